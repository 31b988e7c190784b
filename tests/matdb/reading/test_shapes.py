"""Tables in which a row is not one specimen, and faults in rows that are set aside. All synthetic."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import matdb
from matdb.datasets.dataset import table_of

CASES = Path(__file__).parents[2] / "cases" / "tables"
BODY = "400,21000,26000,18500\n350,64000,57000,\n300,240000,>1e7,198000\n"
LIVES = [21000, 26000, 18500, 64000, 57000, 240000, 1e7, 198000]
PAIRS = "400,21000,26000\n350,64000,81000\n300,240000,310000\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return tmp_path / "t.csv"

    return write


def codes(result):
    return {note.code for note in result.warnings}


def test_the_cases():
    assert len(matdb.load(CASES / "replicate_columns.xlsx")) == 12
    wide = matdb.load(CASES / "wide_by_ratio.xlsx").to_frame()
    assert wide["stress_ratio"].tolist() == [0.1] * 12 + [0.5] * 12
    assert wide["stress_max [MPa]"][12] == 480
    counted = matdb.load(CASES / "count_column.csv")
    assert (counted.to_frame()["status"] == "runout").sum() == 18
    assert len(matdb.load(counted.to_frame())) == 26
    assert matdb.fit(counted, "basquin").parameters["b"].value == pytest.approx(-0.0793, abs=5e-5)
    signed = matdb.load(CASES / "plus_minus.csv")
    assert signed.to_frame().iloc[0].tolist() == [400, 21000, -1]
    assert not signed.warnings


@pytest.mark.parametrize(
    "head",
    ["N1,N2,N3", "Test 1,Test 2,Test 3", "Cycles,,", "Nf,Nf,Nf", "Life #1,Life #2,Life #3"],
)
@pytest.mark.parametrize("as_frame", [False, True])
def test_replicates(file, head, as_frame):
    text = f"Sa [MPa],{head}\n{BODY}"
    data = matdb.load(pd.read_csv(io.StringIO(text)) if as_frame else file(text), stress_ratio=-1)
    frame = data.to_frame()
    assert frame["cycles"].tolist() == LIVES
    assert frame["status"].tolist().index("runout") == 6
    assert "assumed-shape" not in codes(data)
    if not as_frame:
        assert frame["cell"][6] == "C4"
        assert table_of(data).table.rows[6] == 402


@pytest.mark.parametrize("head", ["N1,N2,Mean life", "N1,N2,Mean", "Cycles,,"])
def test_a_mean_is_no_specimen(file, head):
    text = f"Sa [MPa],{head}\n400,20000,30000,25000\n300,400000,200000,300000\n"
    assert matdb.load(file(text)).to_frame()["cycles"].tolist() == [2e4, 3e4, 4e5, 2e5]


@pytest.mark.parametrize("above", [",Cycles [x1000],", "Lives in thousands,,"])
def test_a_scale_above_the_replicates_is_not_lost(file, above):
    path = file(f"{above}\nSa [MPa],Test 1,Test 2\n400,21,26\n300,240,210\n")
    try:
        data = matdb.load(path)
    except matdb.DataError as error:
        data = matdb.load(path, columns=error.settings[0].value)
    assert table_of(data).meaning.values["cycles"].tolist() == [21e3, 26e3, 240e3, 210e3]


@pytest.mark.parametrize("seed", range(3))
def test_ragged_workbooks_give_each_life_from_its_cell(tmp_path, seed):
    random, written = np.random.default_rng(seed), {}
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("B2", "Sa [MPa]")
        sheet.merge_range("C2:F2", "Cycles to failure")
        for row in range(3, 9):
            sheet.write(f"B{row}", load := 600 - 40 * row)
            for letter in "CDEF"[: 4 if row == 3 else random.integers(1, 5)]:
                life = round(10 ** random.normal(3 + row / 2, 0.2))
                sheet.write(f"{letter}{row}", life)
                written[f"{letter}{row}"] = [load, life]
    frame = matdb.load(tmp_path / "t.xlsx").to_frame()
    assert {cell: [load, life] for load, life, cell in frame.itertuples(index=False)} == written


def test_a_first_crack_is_no_specimen(file):
    assert len(matdb.load(file(f"Sa [MPa],Cycles to crack,Cycles to failure\n{PAIRS}"))) == 3


def test_lives_by_ratio_and_series(file):
    frame = matdb.load(file(f"Smax [MPa],N (R=-1),N (R = 0.1)\n{PAIRS}")).to_frame()
    assert frame["stress_ratio"].tolist() == [-1, 0.1] * 3
    data = matdb.load(file(f"Sa [MPa],Cycles batch A,Cycles batch B\n{PAIRS}"))
    assert data.to_frame()["group"].tolist() == ["batch A", "batch B"] * 3
    assert "assumed-shape" not in codes(data)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        (f"Sa [MPa],Cycles (air),Cycles (salt)\n{PAIRS}", [6, 3]),
        (f"Sa [MPa],Cycles,\n{PAIRS}", [6, 3]),
        (f"Sa [MPa],Lot 1,Lot 2\n{PAIRS}", [6, 3]),
        ("Sa [MPa],Cycles,n\n400,21000,1\n350,64000,1\n300,>1e7,4\n", [6, 3]),
    ],
)
def test_a_doubt_is_settled_both_ways_before_and_after_storing(file, tmp_path, text, sizes):
    path, db = file(text), tmp_path / "s.db"
    (note,) = [each for each in matdb.load(path).warnings if each.code == "assumed-shape"]
    matdb.import_data(path, "set", db=db)
    for setting, size in zip(note.settings, sizes, strict=True):
        for source in (path, "set"):
            data = matdb.load(source, columns=setting.value, db=db)
            assert (len(data), "assumed-shape" in codes(data)) == (size, False)


@pytest.mark.parametrize(
    ("head", "cells"), [("n", (1, 2, 3, 4)), ("n", (1, 2, 1, 2)), ("Number of specimens", (2,) * 4)]
)
def test_numbers_that_are_no_counts(file, head, cells):
    text = "Sa [MPa],Cycles,{}\n400,21000,{}\n400,26000,{}\n300,240000,{}\n300,310000,{}\n"
    data = matdb.load(file(text.format(head, *cells)))
    assert (len(data), "assumed-shape" in codes(data)) == (4, False)


@pytest.mark.parametrize("count", ["2.5", "0", "1000000000"])
def test_bad_counts(file, count):
    path = file(f"Sa [MPa],Cycles,count\n400,21000,1\n350,64000,1\n300,>1e7,4\n260,>1e7,{count}\n")
    with pytest.raises(matdb.DataError) as caught:
        matdb.load(path)
    assert len(matdb.load(path, columns=caught.value.settings[0].value)) == 4


def test_messages_name_the_cell(file):
    with pytest.raises(matdb.DataError, match="at C3"):
        matdb.load(file("Sa [MPa],N1,N2\n400,21000,26000\n300,240000,-5\n"))
    with pytest.raises(matdb.DataError, match="one status stands for several"):
        matdb.load(file("Sa [MPa],N1,N2,status\n400,21000,26000,failed\n300,240000,1e7,runout\n"))


def test_plus_minus(file):
    frame = matdb.load(file("Stress [MPa],N\n100 ± 400,21000\n+/-300,240000\n")).to_frame()
    assert frame["stress_mean [MPa]"].tolist() == [100, 0]
    assert frame["stress_amplitude [MPa]"].tolist() == [400, 300]
    stated = matdb.load(file("Stress [MPa],N\n±400,21000\n±300,240000\n"), stress_ratio=0.1)
    assert stated.to_frame()["stress_ratio"].tolist() == [0.1, 0.1]
    with pytest.raises(matdb.DataError, match="cannot be read"):
        matdb.load(file("Stress [MPa],N\n400 ± 5,21000\n300 ± 5,240000\n"))


@pytest.mark.parametrize("row", ["2,-120,400,-1", "2,12x3,400,-1", "2,5000,400,1"])
def test_a_fault_that_is_set_aside_blocks_nothing(file, tmp_path, row):
    text = (CASES / "bad_row_other_group.csv").read_text()
    clean = matdb.fit(file(text.replace("2,-120", "2,120")), "basquin", where="set == 1")
    path, db = file(text.replace("2,-120,400,-1", row)), tmp_path / "s.db"
    fit = matdb.fit(path, "basquin", where="set == 1")
    assert fit.parameters["b"].value == clean.parameters["b"].value
    assert any(note.code == "faulty-rows" and "row 10" in note.message for note in fit.warnings)
    matdb.save_fit(fit, "curve", db=db)
    assert matdb.verify(db=db).ok
    for where in (None, "set == 2", "stress_amplitude > 0", "stress_max > 0"):
        with pytest.raises(matdb.DataError, match="row 10"):
            matdb.fit(path, "basquin", where=where)
    with pytest.raises(matdb.DataError, match="row 10"):
        matdb.import_data(path, "set", db=db)


def test_a_summary_word_needs_the_numbers_to_bear_it_out(file):
    text = "Sa [MPa],N,Note\n400,20000,\n400,30000,\n400,25000,mean\n300,2e5,max\n300,3e5,\n"
    assert matdb.load(file(text)).to_frame()["cycles"].tolist() == [2e4, 3e4, 2e5, 3e5]


def test_verify_notes_a_file_that_is_now_read_differently(tmp_path):
    db = tmp_path / "s.db"
    matdb.import_data(CASES / "count_column.csv", "new", db=db)
    assert not matdb.verify(db=db).warnings
    old = table_of(matdb.load(CASES / "count_column.csv", columns={"count": "other"}))
    (batch,) = old.batches
    batch = replace(batch, original=replace(batch.original, options={}))
    matdb.import_data(matdb.Dataset(replace(old, batches=(batch,))), "old", db=db)
    found = matdb.verify(db=db)
    assert found.ok
    assert "26 specimens, not 10" in found.warnings[0].message
    assert len(matdb.load("old", db=db).to_frame()["cycles"]) == 10
