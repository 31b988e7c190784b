import pickle

import pandas as pd
import pytest

import matdb
from fitting.core.fields import FIELD_DIMENSIONS
from fitting.core.kinds import KINDS, Kind, kind_named
from matdb.datasets.dataset import table_of
from matdb.datasets.selection import prepare
from tests.refusals import refused
from tests.support import KSI, XIII, synthetic_line

LIVES = {"cycles": [1200, 45_000]}
STRESSES = {"stress_amplitude [MPa]": [400, 300], "stress_ratio": -1}
STRAINS = {"strain_amplitude [%]": [0.8, 0.4]}
SYNTHETIC = {
    "relaxation": STRAINS
    | {"specimen": "A", "cycle_number": [1, 9], "stress_mean [MPa]": [90, 80]},
    "spectrum": {"limit_stress [ksi]": [40, 30], "blocks": [12, 70]},
    "strain-life": STRAINS | STRESSES | LIVES,
    "stress-life": STRESSES | LIVES,
    "staircase": {"load [kN]": [11, 10], "status": ["failed", "runout"]},
    "tensile": {"ultimate_strength [MPa]": [560, 570]},
    "frequency": {"frequency [Hz]": [1, 30]} | LIVES,
}


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_is_recognised_and_pickles(name):
    data = table_of(matdb.load(pd.DataFrame(SYNTHETIC[name])))
    assert (data.kind, data.specimens.kind) == (name, name)
    assert data.traits is data.specimens.traits is KINDS[name]
    back = pickle.loads(pickle.dumps(data))
    assert (back.traits, back.content_hash) == (data.traits, data.content_hash)
    assert back.to_frame().equals(data.to_frame())


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_kind_names_only_known_fields(kind):
    needed = [name for group in kind.needs for name in group]
    named = {*needed, *kind.lacks, *kind.identified_by, *kind.level_loads, *kind.series_fields}
    assert named | {kind.life, kind.load} <= {*FIELD_DIMENSIONS, "status", None}


def test_one_entry_adds_a_kind(monkeypatch, cli):
    frame = pd.DataFrame({"elongation [%]": [11, 12]})
    with refused(matdb.DataError, "no life column", "missing-column"):
        matdb.load(frame)
    added = Kind(name="ductility", needs=(("elongation",),), shows="specimens")
    monkeypatch.setitem(KINDS, added.name, added)
    matdb.import_data(frame, "bars")
    shown = cli.json("show", "bars")
    assert shown["kind"] == "ductility"
    assert shown["specimens"] == [{"elongation [%]": 11}, {"elongation [%]": 12}]


def test_a_kind_from_a_later_version_is_refused():
    with refused(matdb.DataError, "'creep'", "newer-format"):
        kind_named("creep")


def test_a_spectrum_lists_blocks_even_beside_cycles():
    alone, beside = (pd.DataFrame(SYNTHETIC["spectrum"] | more) for more in ({}, LIVES))
    assert matdb.load(beside).summary()["levels"] == matdb.load(alone).summary()["levels"] != []


def test_limit_stress_changes_with_the_unit():
    frame = synthetic_line(1).assign(**{"limit_stress [MPa]": 50 * KSI})
    specimens, _ = prepare(table_of(matdb.load(frame)), None, "ksi")
    assert specimens["limit_stress"] == pytest.approx(50)


def test_a_pool_with_its_warnings_pickles():
    data = table_of(matdb.load([XIII, synthetic_line(1).drop(columns="stress_ratio")]))
    back = pickle.loads(pickle.dumps(data))
    assert back.warnings == data.warnings != []
    assert back.source == data.source
