"""Synthetic specimens, laid out in seeded combinations of the shapes that labs use, all come back."""

import random
from pathlib import Path

import pytest

import matdb
from fitting.core.codes import ASSUMPTIONS
from matdb.datasets.dataset import table_of
from matdb.reading import workbooks
from matdb.workbook_files import books
from tests.matdb.reading.lab_sheets import SHAPES, LabSheet, Specimen
from tests.refusals import refused
from tests.support import codes


@pytest.fixture(autouse=True)
def _without_worker(monkeypatch):
    """A process for each workbook would be most of the cost."""
    monkeypatch.setattr(workbooks, "_pages", books.pages)


def specimens_in(data):
    found = table_of(data).specimens
    groups = data.to_frame().get("group", [""] * len(data))
    columns = (found[name].tolist() for name in ("stress_ratio", "stress_amplitude", "cycles"))
    return sorted(map(Specimen, groups, *columns, (~found.failed).tolist()))


@pytest.mark.parametrize("seed", [*range(120), 156, 308, 440, 455])
def test_the_specimens_come_back_with_no_question(seed):
    sheet = LabSheet.drawn(seed)
    sheet.save("t.xlsx")
    data = matdb.load("t.xlsx", **sheet.options)
    assert specimens_in(data) == sorted(sheet.specimens), sheet
    assert not codes(data) & ASSUMPTIONS.keys(), sheet
    assert len(set(table_of(data).specimens.rows)) == len(data), sheet
    if sheet.options:
        asked = {name.replace("_", "-") for name in sheet.options}
        assert codes(matdb.load("t.xlsx")) & ASSUMPTIONS.keys() == asked, sheet


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("trait", ["side by side", "merged loads"])
def test_blocks_are_stored_whole(shape, trait):
    sheet = LabSheet(shape, "en", {"stacked", trait}, random.Random(1))
    sheet.save("t.xlsx")
    matdb.import_data("t.xlsx", "lab", synthetic=True)
    assert specimens_in(matdb.load("lab")) == sorted(sheet.specimens)


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("Sa [MPa],Cycles,\n,1,2", 1),
        ("Sa,Cycles to failure,\nMPa,#1,#2", 1),
        ("Sa [MPa],Cycles [x1000],\n,Test 1,Test 2", 1000),
        ("Report 17\n,Life (thousands),\nSa [MPa],1,2", 1000),
        ("Sa [MPa],Reversals,\n,1,2", 0.5),
    ],
)
def test_a_life_over_numbered_columns(heading, scale):
    Path("t.csv").write_text(f"{heading}\n400,1200,1500\n300,9100,8300\n")
    found = table_of(matdb.load("t.csv")).specimens
    assert list(found["cycles"] / scale) == [1200, 1500, 9100, 8300]
    assert list(found["stress_amplitude"]) == [400, 400, 300, 300]


@pytest.mark.parametrize(
    ("header", "marks"),
    [
        ("Status", ["failed", "failed", "runout"]),
        ("Result", ["failed", "failed", "failed"]),
        ("Runout", [0, 0, 1]),
        ("Runout", ["", "", "x"]),
        ("Failed", [1, 1, 0]),
    ],
)
def test_a_status_that_was_not_found_is_no_failure(header, marks):
    rows = f"Sa [MPa],Nf,{header}\n" + "400,12000,{}\n350,48000,{}\n250,9e6,{}\n".format(*marks)
    Path("t.csv").write_text(rows + "260,7e6,#N/A\n")
    with refused(matdb.DataError, "row 5: .*(#N/A|is blank)"):
        matdb.load("t.csv")
    Path("t.csv").write_text(rows + "260,,#N/A\n")
    assert len(matdb.load("t.csv")) >= 3


def test_a_bad_cell_of_a_transposed_table_can_be_found():
    Path("t.csv").write_text("Sa [MPa],400,350,300\nNf,1200,4k00,9100\n")
    with refused(matdb.DataError, "row 3: '4k00'.*row 2 means column B"):
        matdb.load("t.csv")
