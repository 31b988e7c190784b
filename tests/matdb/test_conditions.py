"""Test conditions in columns and metadata. All tables made here are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from fitting.core.recipe import Recipe
from matdb.api import replay
from matdb.api.fit import follow_on
from matdb.datasets.grouping import groups
from matdb.datasets.selection import prepare, selected
from matdb.lookup.tables import load_table
from matdb.results.fit import Fit

PROGRAMME = Path(__file__).parents[1] / "cases/fits/programme.csv"


def frame(columns, seed=0):
    stress = np.repeat([500.0, 400, 330, 280], 6)
    life = 10 ** (26 - 8 * np.log10(stress) + np.random.default_rng(seed).normal(0, 0.1, 24))
    known = {"stress_max [MPa]": stress, "R": -1, "cycles": life.round(), "status": "failed"}
    return pd.DataFrame(known | {name: (cells * 24)[:24] for name, cells in columns.items()})


def asked(table, where=None):
    return [note.code for note in prepare(table, where, None)[0].source.assumptions]


@pytest.mark.parametrize(
    ("header", "cells", "number"),
    [
        ("Temp [C]", [21, 22, 24], 1),
        ("Prüftemperatur (°C)", [598, 601, 603, 550], 2),
        ("T [°C]", [20, 50], 2),
        ("Temperature", ["RT", "70 F", "296 K", "600 °F"], 2),
        ("试验温度", [20, 26, 32, 38, 44, 50], 3),
        ("Temp_F", [600, None], 2),
        ("Kt", [2.98, 3.02], 1),
        ("Formzahl", [1, 1.2], 2),
        ("Environment", ["Air", "air ", "lab air"], 1),
        ("Orientation", ["+45", "-45"], 2),
        ("Loading", ["axial", "bending"], 2),
    ],
)
def test_set_points(header, cells, number):
    table = load_table(frame({header: cells}))
    found = groups(table, ["conditions"], table.included)
    assert len(found) >= number if header == "试验温度" else len(found) == number
    assert asked(table) == (["mixed-conditions"] if number > 1 else [])
    for group in found:
        assert (selected(table, group.where) == group.mask).all()
        assert asked(table, group.where) == []


@pytest.mark.parametrize("header", ["Heat", "t [mm]", "Fracture surface", "frequency [Hz]"])
def test_other_columns_are_no_conditions(header):
    assert asked(load_table(frame({header: [1, 2]}))) == []


def test_the_advice_settles_it():
    table = load_table(PROGRAMME)
    (note,) = prepare(table, None, None)[0].source.assumptions
    advice = {each.name: each.value for each in note.settings}
    assert len(groups(table, [advice["by"]], table.included)) == 4
    assert asked(table, advice["where"]) == []
    assert asked(load_table(PROGRAMME, pool_different=advice["pool_different"])) == []
    fit = matdb.fit(PROGRAMME, "walker", where="Kt == 3 and Temp == 600", resamples=200)
    assert fit.to_dict()["source"]["conditions"] == {"kt": "3", "temperature": "600 °F"}


def test_a_column_is_compared_with_the_metadata_of_another_set():
    hot = matdb.load(frame({"Temp [F]": [600]}))
    for stated, expected in (("room", ["mixed-conditions"]), ("316 C", [])):
        assert asked(load_table([hot, matdb.load(frame({}, 1), temperature=stated)])) == expected
    unlike = [matdb.load(frame({}, at), surface=each) for at, each in enumerate(("a", "b"))]
    assert asked(load_table(unlike)) == []


@pytest.mark.parametrize("stored", [True, False])
def test_an_old_recipe_warns_until_it_is_upgraded(stored, tmp_path):
    db = tmp_path / "store.sqlite"
    matdb.import_data(PROGRAMME, "lab", db=db)
    table = load_table("lab" if stored else PROGRAMME, db=db)
    old = follow_on(table.specimens, Recipe("walker", resamples=200, rules="0.1"), ())
    matdb.save_fit(Fit(old), "curve", db=db)
    again = replay.on_latest_data(old, old.recipe, db).source
    assert (again.assumptions, again.warnings[-1].code) == ((), "pooled-different")
    assert not matdb.refit("curve", db=db).changed
    assert matdb.refit("curve", db=db, upgrade=True).changed
    assert "mixed-conditions" in [note.code for note in matdb.load_fit("curve", db=db).warnings]


@pytest.mark.parametrize(("limit", "rows"), [("0.9", 18), ("0.009", 18), ("0.9 %", 18)])
def test_percentages(limit, rows):
    strains = frame({"strain_amplitude [%]": [0.3, 0.5, 0.8, 1.2]}).drop(columns="stress_max [MPa]")
    table = load_table(strains)
    assert selected(table, f"strain_amplitude < {limit}").sum() == rows
    assert asked(table, "strain_amplitude < 0.06") == ["assumed-fraction"]


def test_a_weak_laboratory_is_named_and_a_failure_site_is_not():
    table = frame({"Lab": ["A", "B"], "Failure site": ["edge", "face"], "Rig": [1, 2, 3]})
    table.loc[table["Lab"] == "B", "cycles"] //= 2
    notes = matdb.fit(table, "basquin", resamples=200).warnings
    (note,) = [each for each in notes if each.code == "column-effect"]
    assert "Lab" in note.statement
    assert "'B'" in note.statement


def test_each_condition_has_its_own_modulus():
    table = load_table(frame({"Temp [C]": [20, 600], "modulus [GPa]": [200, 150]}))
    hot, _ = prepare(table, "Temp ~ 600", None)
    assert hot.material["modulus"] == pytest.approx(150_000)


def test_basis_values_refuse_mixed_conditions():
    table = pd.DataFrame({"ultimate_strength [MPa]": np.arange(500.0, 512), "Temp": [20, 300] * 6})
    with pytest.raises(matdb.MatdbError, match="differ in Temp"):
        matdb.basis_values(table)
    assert len(matdb.basis_values(table, pool_different="Temp").to_frame())
