"""Sheets that hold more than one plain table. All data here are synthetic."""

from collections import Counter
from pathlib import Path

import pytest
import xlsxwriter

import matdb
from matdb.datasets.dataset import table_of
from matdb.reading.cell_ranges import CellRange
from matdb.reading.grid import texts
from matdb.reading.layout import grid_of_sheet
from matdb.reading.options import ReadingOptions
from matdb.reading.sheet import Sheet
from tests.refusals import refused
from tests.support import assert_constants, codes

CASES = Path(__file__).parents[2] / "cases" / "tables"
QUESTIONS = {"skipped-numbers", "assumed-shape"}
HEAD = "Sa [MPa],Nf\n"
A, B = "400,21000\n350,64000\n300,240000\n", "480,30500\n430,88000\n"
LIVES_A, LIVES_B = [21000, 64000, 240000], [30500, 88000]


def load(text, **options):
    Path("t.csv").write_text(text, encoding="utf-8")
    return matdb.load("t.csv", **options)


def beside(*texts, gap=1):
    blocks = [[line.split(",") for line in text.splitlines()] for text in texts]
    lines = [[] for _ in range(max(map(len, blocks)))]
    for block in blocks:
        width = max(map(len, block)) + gap
        for at, line in enumerate(lines):
            cells = block[at] if at < len(block) else []
            line += cells + [""] * (width - len(cells))
    return "".join(",".join(line) + "\n" for line in lines)


def lives(data):
    return list(table_of(data).specimens["cycles"])


def counts(data):
    failed = table_of(data).specimens.failed
    return failed.sum(), (~failed).sum()


def said(data):
    return " ".join(note.message for note in data.warnings)


@pytest.mark.parametrize(
    ("name", "expected", "listed"),
    [
        ("side_runouts", (12, 3), ""),
        ("side_stats", (12, 0), "F2:G4"),
        ("stacked_groups", (24, 0), ""),
        ("transposed", (12, 0), ""),
        ("numbers_beside_header", (12, 0), "D1:F1"),
        ("template_zeros", (12, 0), "rows 14-17 (unused)"),
    ],
)
def test_workbooks(name, expected, listed):
    data = matdb.load(CASES / f"{name}.xlsx")
    assert counts(data) == expected
    assert listed in said(data)
    assert not codes(data) & QUESTIONS


def test_constants_below_are_listed():
    data = matdb.load(CASES / "constants_below.csv")
    assert lives(data) == [290, 1300, 5200, 19000, 98000]
    assert "A8:B9" in said(data)
    assert not codes(data) & QUESTIONS


def test_a_life_with_no_load_is_a_specimen():
    data = matdb.load(CASES / "blank_load_row.csv", columns="Ncycles=cycles")
    fit = matdb.fit(data, "basquin", resamples=200)
    assert fit.counts == {"failed": 7, "censored": 2, "excluded": 1}


GROUPED = {
    "stacked": f"7075\n{HEAD}{A}\n2024\n{HEAD}{B}",
    "under a sheet's title": f"Report 12\n7075\n{HEAD}{A}Mean,108333\n\n2024\n{HEAD}{B}",
    "side by side": beside(f"7075\n{HEAD}{A}", f"2024\n{HEAD}{B}"),
    "with no gap": beside(f"7075\n{HEAD}{A}", f"2024\n{HEAD}{B}", gap=0),
    "away from the corner": beside("\n", f"\n7075\n{HEAD}{A}\n2024\n{HEAD}{B}"),
}


@pytest.mark.parametrize("case", GROUPED)
@pytest.mark.parametrize("titles", [("7075", "2024"), ("as built", "7075-T6")])
def test_titles_become_groups(case, titles):
    data = load(
        GROUPED[case].replace("2024", "@").replace("7075", titles[0]).replace("@", titles[1])
    )
    assert lives(data) == LIVES_A + LIVES_B
    assert (
        list(texts(table_of(data).specimens.labels["group"])) == [titles[0]] * 3 + [titles[1]] * 2
    )


@pytest.mark.parametrize("layout", [*GROUPED.values(), f"{HEAD}7075\n{A}2024\n{B}"])
def test_titles_give_ratios_and_status(layout):
    data = load(layout.replace("7075", "R = 0.1").replace("2024", "R = −1"))
    assert list(table_of(data).specimens["stress_ratio"]) == pytest.approx([0.1] * 3 + [-1] * 2)
    assert "group" not in table_of(data).specimens.labels
    data = load(layout.replace("7075", "Failed specimens").replace("2024", "Run-outs (1e7 cycles)"))
    assert counts(data) == (3, 2)
    assert "group" not in table_of(data).specimens.labels


@pytest.mark.parametrize(
    "text",
    [
        beside(HEAD + A, "\nMean,108333\nMax,240000\n"),
        beside("\nUTS,572\nE,71000\n", HEAD + A),
        beside(HEAD + A, "Summary,\nFailures,3\nRunouts,0\n"),
        beside(HEAD + A, "Sa [MPa],Mean life\n400,21000\n"),
        beside("Sa [MPa]\n400\n350\n300\n", "Nf\n21000\n64000\n240000\n"),
        f"{HEAD}{A}\nFit\nb,-0.1\nUTS,572\n",
        f"{HEAD}{A}\nLevel,Mean life\n400,21000\n",
        f"{HEAD}{A}0,0\n0,\n",
        "ID,Sa [MPa],Nf\nA1,400,21000\nA2,,\nA3,350,64000\nA4,300,240000\nA5,,\n",
        "Tests of bar\nStress amplitude,MPa,400,350,300\nCycles,-,21000,64000,240000\n",
    ],
)
def test_what_surrounds_a_table_changes_nothing(text):
    data = load(text)
    assert (lives(data), counts(data)) == (LIVES_A, (3, 0))
    assert not codes(data) & QUESTIONS


def test_a_mark_beyond_a_blank_column_still_counts():
    assert counts(load(beside(HEAD + A, "\n\n\nrunout\n"))) == (2, 1)
    assert counts(load(beside(HEAD + A, "\n\nrunout,3\nrunout,4\n"))) == (1, 2)


def test_a_bad_load_after_a_blank_row_is_not_taken_for_a_constant():
    with refused(matdb.DataError, "row 6: 'ca. 280'"):
        load(f"{HEAD}{A}\nca. 280,640000\n")


@pytest.mark.parametrize(
    ("text", "outcomes"),
    [
        (beside(HEAD + A, "\n230,10000000\n"), [LIVES_A]),
        (beside(HEAD + A, "Smax [ksi],Nf\n40,90000\n"), [LIVES_A]),
        (f"{HEAD}{A}\nSmax [ksi],Nf\n40,90000\n", [LIVES_A]),
        (beside(HEAD + A, HEAD + B), [LIVES_A + LIVES_B, LIVES_A]),
    ],
)
def test_doubtful_numbers_withhold_allowables_until_the_advised_range_is_given(text, outcomes):
    data = load(text, stress_ratio=-1)
    with refused(matdb.FitError, "--range"):
        matdb.fit(data, "basquin", resamples=200).allowables()
    (note,) = (each for each in data.warnings if each.code in QUESTIONS)
    ranges = [each for each in note.settings if each.name == "range"]
    for setting, expected in zip(ranges, outcomes, strict=True):
        settled = load(text, range=setting.value)
        assert lives(settled) == expected
        assert not codes(settled) & QUESTIONS


@pytest.mark.parametrize("cells", ["B2:C5", "b2:c", "$B$2:$C$99"])
def test_a_range_in_a_text_file(cells):
    text = "1,2,3\n" + beside("7\n8\n", HEAD + A, gap=0)
    assert lives(load(text, range=cells)) == LIVES_A
    assert "A1:C1, A2:A3 (outside the range)" in said(load(text, range=cells))


@pytest.mark.parametrize("cells", ["B3", "F4:B9", "A0:B4", "A9:B2", "", "H1:K9"])
def test_a_bad_range_is_refused(cells):
    with refused(matdb.MatdbError, "--range.*(not a range|filled cells are in A1:B4)"):
        load(HEAD + A, range=cells)


def test_one_specimen_merged_over_two_rows_counts_once():
    rows = [("Specimen", "Sa [MPa]", "Nf", "Width"), ("A1", "400", "21000", "5"), ("", "", "", "6")]
    merged = [CellRange(2, at, 3, at) for at in range(3)]
    grid = grid_of_sheet(Sheet(rows, [1, 2, 3], "", merged=merged), ReadingOptions())
    assert list(grid.rows) == [2]
    assert "D3" in grid.notes[0].message


def test_merged_cases():
    assert counts(matdb.load(CASES / "merged_runout.xlsx")) == (12, 3)
    path = CASES / "merged_group.xlsx"
    groups = Counter(table_of(matdb.load(path)).specimens.labels["Condition"])
    assert groups == {"as built": 12, "machined": 12}
    fit = matdb.fit(path, "basquin", where="Condition != machined", resamples=200)
    assert_constants(fit, 5e-3, b=-0.115)


def test_merged_cells_of_a_transposed_table():
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Sa [MPa]", 400])
        sheet.merge_range(0, 2, 0, 3, 350)
        sheet.write_row(1, 0, ["Nf", *LIVES_A])
        sheet.write_row(2, 0, ["R", 0.1, 0.1, 0.1])
    specimens = table_of(matdb.load("t.xlsx")).specimens
    assert list(specimens["stress_amplitude"]) == [400, 350, 350]


def test_text_between_specimens_is_refused_until_the_first_group_has_a_title_or_a_range():
    text = f"{HEAD}{A}notched\n{B}"
    with refused(matdb.DataError, "row 5: text inside.*--range"):
        load(text)
    assert lives(load(text, range="A1:B4")) == LIVES_A
    titled = load(text.replace(HEAD, HEAD + "smooth\n"))
    assert list(table_of(titled).specimens.labels["group"]) == ["smooth"] * 3 + ["notched"] * 2
