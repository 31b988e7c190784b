"""Options on status, and tables that were read before. The tables are synthetic."""

from dataclasses import replace

import pandas as pd
import pytest

import matdb
from matdb.datasets.batch import read_again
from matdb.datasets.dataset import table_of
from matdb.reading.options import ReadingOptions
from tests.matdb.reading.test_status import DOUBTFUL, RIGHT, answers, assert_settled, lab_file
from tests.support import codes


@pytest.mark.parametrize("made", DOUBTFUL)
def test_a_stored_doubt_is_settled_either_way(made):
    matdb.import_data(lab_file(**made), "lab", synthetic=True)
    yes, no = answers(matdb.load("lab"))
    assert_settled(matdb.load("lab", **yes), RIGHT)
    assert_settled(matdb.load("lab", **no), ["failed"] * 10)


@pytest.mark.parametrize(
    "column",
    [
        {"Bruch": ("x", "x")},
        {"status": ("A", "B")},
        {"Runout test": ("maybe", "")},
    ],
)
def test_any_column_can_be_set_aside(column):
    path = lab_file({"kein Bruch": ("", "x"), **column})
    with pytest.raises(matdb.DataError):
        matdb.load(path)
    assert_settled(matdb.load(path, columns=dict.fromkeys(column, "other")), RIGHT)


def test_the_advice_on_a_remark_works_either_way():
    path = lab_file({"Obs": ("", "see the runout log")})
    with pytest.raises(matdb.DataError) as caught:
        matdb.load(path)
    yes, no = ({each.name: each.value} for each in caught.value.settings)
    assert_settled(matdb.load(path, **yes), RIGHT)
    assert_settled(matdb.load(path, **no), ["failed"] * 10)


def test_a_stored_column_can_be_set_aside():
    matdb.import_data(lab_file({"DL": ("", "x")}), "lab", synthetic=True)
    assert_settled(matdb.load("lab", columns={"DL": "other"}), ["failed"] * 10)


def test_a_table_that_was_read_without_status_stays_so():
    path = lab_file({"Etat": ("rupture", "non rupture")}, lives=[1e7, 1e7])
    (batch,) = table_of(matdb.load(path)).batches
    columns = {name: each for name, each in batch.table.columns.items() if name != "status"}
    old = replace(batch, table=replace(batch.table, columns=columns))
    (again,) = read_again([old], ReadingOptions(columns={"R": "stress_ratio"}))
    assert (again.content_hash, again.table.notes) == (old.content_hash, ())


def test_a_frame_is_questioned_but_not_points_off_a_curve():
    frame = pd.read_csv(lab_file(lives=[1e7, 1e7]))
    assert "assumed-status" in codes(matdb.load(frame))
    assert "assumed-status" not in codes(matdb.load(frame, curve_points=True))


def test_importing_again_records_the_answer():
    path = lab_file({"Obs": ("", "?")})
    matdb.import_data(path, "lab", synthetic=True)
    matdb.import_data(path, "lab", synthetic=True, replace=True, columns={"Obs": "other"})
    assert_settled(matdb.load("lab"), ["failed"] * 10)
