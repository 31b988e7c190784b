from dataclasses import replace

import pandas as pd
import pytest

import matdb
from fitting.core.notes import Note
from fitting.core.wording import DOCUMENT, Setting
from matdb.common.units import STRESS, magnitude
from matdb.datasets.batch import read_again
from matdb.datasets.dataset import table_of
from matdb.datasets.revisions import adds_nothing, same
from matdb.reading.options import ReadingOptions
from tests.refusals import refused
from tests.support import codes, in_terminal, synthetic_line


@pytest.mark.parametrize(
    ("option", "value", "code"),
    [
        ("ultimate", "500", "bad-unit"),
        ("ultimate", "strong", "bad-value"),
        ("modulus", "-70 GPa", "bad-value"),
        ("reduction_of_area", 26.4, "bad-value"),
        ("kt", 0.5, "bad-value"),
        ("temperature", "23", "bad-unit"),
        ("temperature", "-300 C", "impossible-value"),
        ("stress_ratio", 0.1, "inapplicable-option"),
        ("decimal", "dot", "unknown-choice"),
        ("columns", "cycles", "bad-value"),
        ("columns", "nosuch=cycles", "missing-column"),
        ("runout_when", "nosuch=1", "missing-column"),
        ("runout_when", "status=gone", "bad-value"),
        ("where", "cycles ~ 3", "bad-condition"),
        ("where", "stress_max < 3 kg", "bad-unit"),
        ("lot", "heat", "missing-column"),
    ],
)
def test_an_error_about_a_value_names_its_option(option, value, code):
    with pytest.raises(matdb.MatdbError) as caught:
        matdb.fit(synthetic_line(1), "basquin", **{option: value})
    assert (caught.value.code, caught.value.settings[0].name) == (code, option)
    assert "--" not in str(caught.value)


def test_a_value_that_is_no_option_is_named_plainly():
    with refused(matdb.DataError, "^sigma_f: a stress needs a unit", "bad-unit") as caught:
        magnitude(900, STRESS, ("sigma_f",))
    assert caught.value.settings == []


def test_following_the_advice_settles_each_doubt():
    frame = pd.DataFrame({"Stress [MPa]": [400, 300, 250], "cycles": [1200, 45_000, 1e7]})
    doubts = matdb.load(frame).warnings
    assert {note.code for note in doubts} == {
        "assumed-amplitude",
        "assumed-stress-ratio",
        "possible-runouts",
    }
    assert all(note.spelled(DOCUMENT) == note.statement and note.advice for note in doubts)
    advised = {each.name: each.value for note in doubts for each in note.settings}
    assert matdb.load(frame, **advised | {"stress_ratio": -1}).warnings == []


def test_several_problems_keep_their_own_advice():
    frame = pd.DataFrame({"stress_max": [400], "stress_min": [40], "cycles": [1200]})
    with refused(matdb.DataError, "'stress_max'.*'stress_min'", "bad-unit") as caught:
        matdb.load(frame)
    assert caught.value.settings == [
        Setting("columns", {name: f"{name} [UNIT]"}) for name in ("stress_max", "stress_min")
    ]


def test_a_warning_stored_as_one_text_is_no_change_and_is_not_repeated():
    frame = synthetic_line(1).drop(columns=["status", "stress_ratio"])
    new = table_of(matdb.load(frame.assign(remark=["in the grip", *[""] * (len(frame) - 1)])))
    (batch,) = new.batches
    as_released = {
        "code": "possible-runouts",
        "message": "In row 1, remark hints at an invalid failure. "
        "It counts as one unless marked with --runout-when.",
    }
    stored = replace(batch, table=replace(batch.table, notes=(Note.from_dict(as_released),)))
    old = replace(new, batches=(stored,))
    assert "possible-runouts" in codes(old)
    assert same(old, new)
    assert adds_nothing(old, new)
    (again,) = read_again(old.batches, ReadingOptions(stress_ratio=-1))
    assert [in_terminal(note) for note in again.table.notes] == [as_released["message"]]
