"""A workbook is read as its user sees it. Every table here is synthetic."""

import io
import zipfile
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import matdb
from matdb.datasets.dataset import table_of
from matdb.reading import workbooks
from matdb.reading.cell_ranges import CellRange
from matdb.reading.workbooks import sheet_of_workbook
from matdb.workbook_files import books, xlsx
from tests.refusals import refused
from tests.support import assert_constants, codes

CASES = Path(__file__).parents[2] / "cases" / "tables"
HEAD = ["Stress amplitude [MPa]", "R", "Cycles"]
ROWS = [[400, -1, 12_000], [350, -1, 45_000], [300, -1, 210_000], [250, -1, 900_000]]


@pytest.fixture(autouse=True)
def _without_worker(request, monkeypatch):
    """A process for each workbook would be most of the cost. The shared cases do use it."""
    if "case" not in request.node.name:
        monkeypatch.setattr(workbooks, "_pages", books.pages)


def saved(rows, change=None):
    """A cell may be a pair of a value and its number format."""
    book = openpyxl.Workbook()
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            value, code = cell if isinstance(cell, tuple) else (cell, None)
            written = book.active.cell(number, column, value)
            written.number_format = code or written.number_format
    if change:
        change(book.active)
    book.save("t.xlsx")
    return Path("t.xlsx")


def specimens(path, **options):
    return table_of(matdb.load(path, **options)).specimens


def test_case_of_a_runout_in_the_format():
    counts = matdb.fit(CASES / "gt_format.xlsx", "basquin", resamples=200).counts
    assert (counts["failed"], counts["censored"]) == (12, 2)


def test_case_of_strain_formatted_as_percent():
    fit = matdb.fit(
        CASES / "percent_format.xlsx", "universal-slopes", modulus="200 GPa", resamples=200
    )
    assert_constants(fit, 3e-4, sigma_f=2366)


@pytest.mark.parametrize("kind", ["hidden", "struck"])
def test_case_of_rows_set_aside(kind):
    path, option, code = CASES / f"{kind}_rows.xlsx", f"{kind}_rows", f"{kind}-rows"
    (asked,) = [note for note in matdb.load(path).warnings if note.code == code]
    assert f"--{code} skip" in asked.to_dict()["advice"]
    kept, skipped = matdb.load(path, **{option: "keep"}), matdb.load(path, **{option: "skip"})
    assert (len(kept), len(skipped)) == (14, 12)
    assert code not in codes(kept) | codes(skipped)
    assert "skipped-rows" in codes(skipped)


def test_case_of_a_hidden_sheet():
    with refused(matdb.DataError, r"'Old' \(hidden\) with --sheet"):
        matdb.load(CASES / "hidden_sheet.xlsx")
    assert len(matdb.load(CASES / "hidden_sheet.xlsx", sheet="Old")) > 3


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("error_in_load", r"rows? \d.*#DIV/0!"),
        ("error_in_status", r"rows? \d.*#REF!"),
        ("formula_uncached", r"D2, D3.*open the workbook.*save it"),
    ],
)
def test_case_of_cells_without_a_value(name, message):
    with refused(matdb.DataError, message):
        matdb.load(CASES / f"{name}.xlsx")


def test_case_of_a_stray_far_cell():
    content = (CASES / "stray_far_cell.xlsx").read_bytes()
    assert sum(map(len, sheet_of_workbook(content, None).rows)) < 17_000


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (1e7, '">"#,##0', ">10000000"),
        (1e7, r"\>0.0E+00", ">10000000"),
        (1e7, '[>=10000000]">"0;0', ">10000000"),
        (5e6, '[>=10000000]">"0;0', "5000000"),
        (1e7, '[>=10000000]"runout";0', "10000000 runout"),
        (1e7, '"RO "0', ">10000000"),
        (1e7, '0"+"', "10000000+"),
        (400, '"±"0', "±400"),
        (400.25, '0" MPa"', "400.25 MPa"),
        (4e8, '0.0,," MPa"', "400 MPa"),
        (21_500, '0,"k"', "21500"),
        (0.007, "0.0%", "0.7%"),
        (0.7, '0.0"%"', "0.7%"),
        (0.7, r"0.0\%", "0.7%"),
        (-40, "#,##0_);[Red](#,##0)", "-40"),
        (0, '_(* #,##0_);_(* (#,##0);_(* "-"??_);_(@_)', "0"),
        (1, '"runout";;"failed"', "runout"),
        (0, '"runout";;"failed"', "failed"),
        (850, '0" °C"', "850"),
        (12, ";;;", "12"),
        (12.5, "# ?/?", "12.5"),
        (date(2021, 3, 4), "d-mmm", "2021-03-04"),
        (datetime(2021, 3, 4, 5, 6), "[$-409]m/d/yy h:mm AM/PM;@", "2021-03-04 05:06:00"),
        (time(5, 6), "mm:ss.0", "05:06:00"),
    ],
)
def test_number_formats(value, code, text):
    sheet = sheet_of_workbook(saved([["x"], [(value, code)]]).read_bytes(), None)
    assert sheet.rows[1] == (text,)


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("Strain amplitude [%]", [(0.01, "0%"), 0.5, (0.4, '0.0"%"')], {}),
        ("Strain amplitude", [(0.01, "0%"), (0.005, "0.0%"), (0.004, "0.00%")], {}),
        ("Strain amplitude", [(0.01, "0%"), 0.005, 0.004], {}),
        ("Strain amplitude [mm/mm]", [(0.01, "0%"), (0.005, "0.0%"), (0.004, "0.0%")], {}),
        ("Level", [(0.01, "0%"), 0.5, 0.4], {"columns": "Level=strain_amplitude [%]"}),
    ],
)
def test_percent_is_never_a_hundred_times_out(header, cells, options):
    path = saved([[header, "Cycles"], *zip(cells, [900, 8000, 30_000], strict=True)])
    assert list(specimens(path, **options)["strain_amplitude"]) == pytest.approx(
        [0.01, 0.005, 0.004]
    )


def test_formats_that_only_decorate_change_nothing():
    rows = [[(s, '0" MPa"'), (0.1, "0%"), (n, '#,##0," "')] for s, _, n in ROWS]
    found = specimens(saved([["Stress amplitude", "R", "Cycles"], *rows]))
    assert (found["stress_ratio"][0], found["cycles"][0], found.stress_unit) == (0.1, 12_000, "MPa")


def test_a_scaled_format_is_read_as_shown_under_a_scaled_header():
    rows = [[(s * 1e6, "0,,"), r, n] for s, r, n in ROWS]
    path = saved([HEAD, *rows])
    assert specimens(path)["stress_amplitude"][0] == 400
    assert "scaled-format" in codes(matdb.load(path))


@pytest.mark.parametrize("cell", [(5e4, '"<"0'), (5e4, '0" h"'), (45_000, "yyyy-mm-dd"), "#NUM!"])
def test_a_life_that_is_shown_as_something_else_is_refused(cell):
    with refused(matdb.DataError, "row 6"):
        matdb.load(saved([HEAD, *ROWS, [200, -1, cell], *ROWS]))


@pytest.mark.parametrize("at", [0, 2, 4])
def test_an_error_in_the_first_column_is_no_comment(at):
    with refused(matdb.DataError, f"row {at + 2}: '#DIV/0!'"):
        matdb.load(saved([HEAD, *ROWS[:at], ["#DIV/0!", -1, 70_000], *ROWS[at:]]))


def test_what_is_hidden_or_struck_outside_the_table_is_not_asked_about():
    def change(sheet):
        sheet.row_dimensions[1].hidden = sheet.row_dimensions[20].hidden = True
        sheet["A1"].font = sheet["F3"].font = Font(strike=True)
        sheet.column_dimensions["B"].hidden = True

    found = codes(matdb.load(saved([["Draft"], HEAD, *ROWS], change)))
    assert found - {"skipped-rows"} == {"hidden-columns"}


def test_rows_below_a_skipped_row_still_take_its_load():
    def change(sheet):
        sheet.row_dimensions.group(5, 5, hidden=True)

    loads = [400, None, None, 300, None, None]
    path = saved([HEAD, *([s, -1, 1000 * n] for n, s in enumerate(loads, 1))], change)
    found = specimens(path, hidden_rows="skip")
    assert list(found["stress_amplitude"]) == [400, 400, 400, 300, 300]
    assert list(found.rows) == [2, 3, 4, 6, 7]


def test_a_bad_cell_in_a_struck_row_names_the_way_past_it():
    def change(sheet):
        sheet["A3"].font = Font(strike=True)

    path = saved([HEAD, ROWS[0], [380, -1, "12x5"], *ROWS[1:]], change)
    with refused(matdb.DataError, "--struck-rows skip"):
        matdb.load(path)
    assert len(matdb.load(path, struck_rows="skip")) == 4


def test_a_correction_stands_without_what_it_strikes_out():
    corrected = CellRichText(TextBlock(InlineFont(strike=True), "12"), " 500")
    path = saved([HEAD, [500, -1, corrected], *ROWS])
    assert "struck-rows" in codes(matdb.load(path))
    assert specimens(path, struck_rows="keep")["cycles"][0] == 500


def test_a_hidden_table_beside_a_visible_one_is_an_assumption():
    def change(sheet):
        sheet.parent.copy_worksheet(sheet).sheet_state = "veryHidden"

    path = saved([HEAD, *ROWS], change)
    assert "hidden-sheet" in codes(matdb.load(path))
    assert not codes(matdb.load(path, sheet="Sheet"))


def test_only_formulas_that_the_table_needs_must_have_values():
    logs = [[*row, f"=LOG(C{number})"] for number, row in enumerate(ROWS, 2)]
    assert len(matdb.load(saved([[*HEAD, "Helper"], *logs]))) == 4
    marks = [[*row, '=IF(C2>1e6,"runout","")'] for row in ROWS]
    with refused(matdb.DataError, "D2.*save it"):
        matdb.load(saved([[*HEAD, "Remark"], *marks]))
    with refused(matdb.DataError, "A6.*save it"):
        matdb.load(saved([HEAD, *ROWS, ["=A5", "=B5", "=C5"]]))


def test_the_zeros_that_stand_in_for_uncalculated_formulas_are_not_values():
    def write(*result):
        with xlsxwriter.Workbook("t.xlsx") as book:
            sheet = book.add_worksheet()
            for at, row in enumerate([HEAD, *ROWS]):
                sheet.write_row(at, 0, row)
            sheet.write_formula("B2", "=-A2/A2", None, *result)

    write()
    with refused(matdb.DataError, "B2.*save it"):
        matdb.load("t.xlsx")
    write(-1)
    assert len(matdb.load("t.xlsx")) == 4


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: None,
        lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True),
        lambda sheet: setattr(sheet["C3"], "font", Font(strike=True)),
        lambda sheet: setattr(sheet["C3"], "number_format", '">"0'),
        lambda sheet: sheet.cell(3, 3, "#REF!"),
        lambda sheet: sheet.cell(3, 3, "=C2"),
        lambda sheet: sheet.cell(3, 3, CellRichText(TextBlock(InlineFont(strike=True), "1"), "2")),
        lambda sheet: sheet.cell(1_048_576, 16_384, "x"),
        lambda sheet: sheet.merge_cells("B2:B3"),
    ],
)
def test_the_quick_way_for_large_sheets_sees_the_same(monkeypatch, change):
    content = saved([[*row, date(2020, 1, 2), True] for row in [HEAD, *ROWS]], change).read_bytes()
    careful = sheet_of_workbook(content, None)
    monkeypatch.setattr(xlsx, "LARGE_BYTES", 0)
    assert vars(sheet_of_workbook(content, None)) == vars(careful)


def test_xls():
    path = Path(__file__).with_name("synthetic_formats.xls")
    sheet = sheet_of_workbook(path.read_bytes(), None)
    assert sheet.rows[1] == ("1%", "900", "synthetic", "2023-03-15")
    assert [row[2] for row in sheet.rows[4:6]] == ["bent", "#REF!"]
    assert sheet.rows[6][1] == ">10000000"
    assert list(sheet.merged) == [CellRange(2, 2, 3, 2)]
    seen = sheet.appearance
    assert (seen.hidden_rows, seen.hidden_columns, seen.struck) == ({4}, {3}, {5: [1, 2]})


ODS = """<office:document-content {spaces}><office:automatic-styles>
<number:number-style style:name="N1"><number:text>&gt;</number:text><number:number/></number:number-style>
<style:style style:name="over" style:data-style-name="N1"/>
<style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/></style:style>
<style:style style:name="unseen"><style:table-properties table:display="false"/></style:style>
</office:automatic-styles><office:body><office:spreadsheet>
<table:table table:name="Old" table:style-name="unseen"><table:table-row>{old}</table:table-row></table:table>
<table:table table:name="Tests"><table:table-column table:number-columns-repeated="16384"/>
<table:table-row>{headers}</table:table-row>
<table:table-row><table:table-cell office:value-type="percentage" office:value="0.007"
 table:number-rows-spanned="2"/><table:table-cell office:value-type="float" office:value="900"
 table:style-name="struck"/></table:table-row>
<table:table-row table:visibility="filter"><table:covered-table-cell/>
<table:table-cell office:value-type="float" office:value="1e7" table:style-name="over"/></table:table-row>
<table:table-row><table:table-cell table:formula="of:=1/0" office:value-type="float" office:value="0">
<text:p>#DIV/0!</text:p></table:table-cell><table:table-cell table:formula="of:=[.B2]"/></table:table-row>
<table:table-row table:number-rows-repeated="1048000">
<table:table-cell table:number-columns-repeated="16384">{filling}</table:table-cell></table:table-row>
<table:table-row>{old}</table:table-row></table:table>
</office:spreadsheet></office:body></office:document-content>"""


def ods(filling=""):
    names = {name: name for name in ("office", "table", "text", "style")} | {"number": "datastyle"}
    spaces = [
        f'xmlns:{a}="urn:oasis:names:tc:opendocument:xmlns:{b}:1.0"' for a, b in names.items()
    ]
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    headers = cell.format("Strain range [%]") + cell.format("Cycles")
    text = ODS.format(
        spaces=" ".join(spaces), old=cell.format("x"), headers=headers, filling=filling
    )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("content.xml", text)
    return packed.getvalue()


def test_ods():
    sheet = sheet_of_workbook(ods(), None)
    assert sheet.rows[1:] == [("0.7%", "900"), ("", ">10000000"), ("#DIV/0!", ""), ("x", "")]
    assert (sheet.numbers[-1], list(sheet.merged)) == (1_048_005, [CellRange(2, 0, 3, 0)])
    seen = sheet.appearance
    assert (seen.hidden_rows, seen.struck, list(seen.unsaved)) == ({3}, {2: [1]}, [(4, 1)])
    with refused(matdb.DataError, r"'Old' \(hidden\)"):
        sheet_of_workbook(ods(), "none")
    with refused(matdb.DataError, "the limit"):
        sheet_of_workbook(ods("<text:p>1</text:p>"), "Tests")


def test_in_a_transposed_table_the_specimens_are_columns():
    def change(sheet):
        sheet.column_dimensions["C"].hidden = True
        sheet["E2"].font = Font(strike=True)

    strains = [(each, "0.0%") for each in (0.01, 0.008, 0.006, 0.005, 0.004)]
    lives = [900, 2100, 5000, 9000, 31_000]
    path = saved([["Strain amplitude [%]", *strains], ["Cycles", *lives]], change)
    assert {"hidden-rows", "struck-rows"} <= codes(matdb.load(path))
    found = specimens(path, hidden_rows="skip", struck_rows="skip")
    assert list(found["strain_amplitude"]) == pytest.approx([0.01, 0.006, 0.004])
