"""Each document is read back by a reader that did not write it. Generated tables are synthetic."""

import csv
import html
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from pypdf import PdfReader

import matdb
from fitting.core.notes import Note
from matdb.results.fit import core_of
from reports.layout.csv_rows import result_csv, rows_csv
from reports.layout.numbers import significant
from reports.text.fit import recipe_facts
from tests.support import in_terminal, synthetic_knee, synthetic_line

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
GRID = ("--cycles", "100,2e4,3e8", "--stress-ratio", "-1,0.1", "--reliability", "99%")
AWKWARD = '=1+1 <b>σ&amp;</b> $\\x{$ *a* _b_ [c](d) `e` | ~~f~~ <img src="x"/>'


def records(path, sheet, first_header):
    rows = list(openpyxl.load_workbook(path)[sheet].values)
    start = next(at for at, row in enumerate(rows) if row[0] == first_header)
    end = next((at for at in range(start, len(rows)) if rows[at][0] is None), len(rows))
    return [dict(zip(rows[start], row, strict=True)) for row in rows[start + 1 : end]]


def text_of(path):
    path = Path(path)
    if path.suffix == ".pdf":
        pages = PdfReader(path).pages
        assert len(pages) <= 2
        text = " ".join(page.extract_text() for page in pages)
    elif path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        text = " ".join(str(v) for sheet in book for row in sheet.values for v in row if v)
    elif path.suffix == ".md":
        inline = [
            t for block in MARKDOWN.parse(path.read_text("utf-8")) for t in block.children or ()
        ]
        text = " ".join(token.content for token in inline if token.type == "text")
    else:
        text = path.read_text("utf-8")
    return " ".join(text.split())


@pytest.fixture(scope="module")
def awkward():
    data = synthetic_line(1).assign(
        lot=AWKWARD, link="https://example.org", **{"=A1+1": "<r>&</r>"}
    )
    return matdb.fit(data, "basquin", material=AWKWARD, synthetic=True, resamples=200)


def test_workbook_holds_the_numbers_of_the_api(cli, quick_walker):
    cli("allowables", quick_walker.write("f.json"), *GRID, "--unit", "MPa", "-o", "a.xlsx")
    fit = quick_walker.to("MPa")
    sheets = openpyxl.load_workbook("a.xlsx").sheetnames
    assert sheets == ["Constants", "Allowables", "Specimens", "Provenance"]
    expected = fit.allowables([100, 2e4, 3e8], [-1, 0.1], reliability=0.99).rows
    for found, row in zip(records("a.xlsx", "Allowables", "cycles"), expected, strict=True):
        assert found["stress_max [MPa]"] == pytest.approx(row["stress_max"]["value"], rel=1e-12)
        for name in ("cycles", "stress_ratio", "reliability", "extrapolated", "limited_by"):
            assert found[name] == row[name]
    for found in records("a.xlsx", "Constants", "name"):
        each = fit.parameters[found["name"]]
        numbers = [found["value"], found["lower"], found["upper"]]
        assert numbers == pytest.approx([each.value, each.lower, each.upper], rel=1e-12)
    specimens = records("a.xlsx", "Specimens", "Row")
    assert [row["cycles"] for row in specimens] == list(core_of(fit).specimens["cycles"])
    assert sum(bool(row["Why left out"]) for row in specimens) == fit.counts["excluded"]


@pytest.mark.parametrize("suffix", [".pdf", ".md", ".html"])
def test_printed_allowables_are_the_grid_asked_for_rounded_down(quick_walker, suffix):
    table = quick_walker.allowables([100, 2e4, 3e8], [-1, 0.1], reliability=0.99)
    text = text_of(table.write(f"a{suffix}"))
    assert "99% reliability with 95% confidence" in text
    assert {row["limited_by"] for row in table.rows} == {None, "ultimate_strength"}
    for row in table.rows:
        marks = "u" * bool(row["limited_by"]) + "*" * row["extrapolated"]
        assert significant(row["stress_max"]["value"], 4, down=True) + marks in text
    assert "capped at the ultimate strength" in text


def test_report_csv_is_one_table(quick_walker):
    frame = pd.read_csv(quick_walker.report("r.csv", reliability=0.95))
    constants = frame[frame.section == "constant"].set_index("name").value.to_dict()
    assert constants == pytest.approx({n: p.value for n, p in quick_walker.parameters.items()})
    cells = frame[(frame.section == "allowable") & (frame.name == "stress_max")]
    rows = quick_walker.allowables(reliability=0.95).rows
    assert list(cells.value) == pytest.approx([row["stress_max"]["value"] for row in rows])
    assert list(cells.extrapolated) == [row["extrapolated"] for row in rows]
    assert set(cells.unit) == {"ksi"}


@pytest.mark.parametrize(
    ("source", "model"),
    [
        ("smith-1966-unnotched", "stussi"),
        ("synthetic-7075-t6511", "walker-strain-life"),
        ("synthetic-7075-t6511-cyclic", "ramberg-osgood"),
        ("synthetic-7075-t6511-relaxation", "landgraf"),
        ("mil-hdbk-5j-7075-t6-sheet", None),
        ("dowling-7075-t6511-relaxation", None),
    ],
)
def test_every_kind_of_fit_keeps_its_constants_and_warnings(source, model):
    method = "ols" if model == "walker-strain-life" else None
    fit = (
        matdb.fit(source, model, method=method, resamples=200) if model else matdb.load_fit(source)
    )
    for suffix in (".pdf", ".md", ".xlsx", ".csv"):
        text = text_of(fit.report(f"r{suffix}"))
        assert ("SYNTHETIC" in text) == source.startswith("synthetic")
        assert [note.code for note in fit.warnings if note.statement not in text] == []
        if suffix in (".pdf", ".md"):
            assert all(significant(each.value) in text for each in fit.parameters.values())


def test_nothing_that_is_written_gives_advice_or_names_a_flag():
    """With static failures, and an assumption that bars any bound."""
    table = synthetic_line(1).drop(columns="stress_ratio")
    fit = matdb.fit(table, "basquin", ultimate="390 MPa", synthetic=True, resamples=200)
    advised = [note for note in fit.warnings if note.advice]
    assert "assumed-stress-ratio" in {note.code for note in advised}
    assert fit.counts["excluded"] == 3
    paths = [fit.report(f"r{suffix}") for suffix in (".html", ".pdf", ".xlsx", ".md", ".csv")]
    Path("p.csv").write_text(result_csv(fit.strength(1e5).to_dict()), "utf-8")
    paths += ["p.csv", fit.export("csv").write("e.csv")]
    for path in paths:
        text = html.unescape(re.sub(r'src="[^"]*"', "", text_of(path)))
        assert re.findall(r"--[a-z]+|`\w+[`=]", text) == []
        assert [note.code for note in advised if note.statement not in text] == []
        assert [note.code for note in advised if note.advice[:12] in text] == []


def test_a_card_states_its_warnings_without_their_advice():
    export = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").export("nastran")
    (note,) = (each for each in export.warnings if each.code == "mmpds-unconfirmed")
    assert "--card table" in in_terminal(note)
    text = export.text.replace("\n$ | ", " ")
    assert note.statement in text
    assert "Check one life" not in text


def test_the_recipe_names_every_option_that_was_changed():
    options = {"keep_static": True, "split_cycles": 3000, "distribution": "lognormal"}
    fit = matdb.fit(synthetic_knee(1), "walker-two-segment", resamples=200, **options)
    assert dict(recipe_facts(core_of(fit)))["Options"] == "--split-cycles 3000 --keep-static"


def test_basis_values_and_staircase(cli):
    basis = matdb.basis_values("smith-1966-tensile")
    cli("allowables", "smith-1966-tensile", "-o", "b.xlsx")
    found = [row["a_basis"] for row in records("b.xlsx", "Allowables", "property")]
    assert found == pytest.approx([row["a_basis"] for row in basis.rows], rel=1e-12)
    loads = [300, 320, 300, 280, 300, 320, 340, 320, 300, 320, 300, 280, 300, 320]
    status = [
        "failed" if b < a else "runout" for a, b in zip(loads, [*loads[1:], 300], strict=True)
    ]
    steps = pd.DataFrame({"stress_amplitude [MPa]": loads, "status": status})
    table = matdb.fit(steps, "staircase", synthetic=True).allowables(reliability=0.95)
    strength = table.strength.magnitude.item()
    (row,) = records(table.write("s.xlsx"), "Allowables", "strength [MPa]")
    assert (row["strength [MPa]"], row["reliability"]) == pytest.approx((strength, 0.95))
    for suffix in (".pdf", ".md", ".html"):
        assert significant(strength, 4, down=True) in text_of(table.write(f"s{suffix}"))
        text = text_of(basis.write(f"b{suffix}"))
        assert significant(basis.rows[0]["b_basis"], 4, down=True) in text


def test_provenance_says_where_a_stored_fit_stands(cli):
    matdb.import_data(synthetic_line(1), "bars", synthetic=True)
    cli("fit", "bars", "--model", "basquin", "--seed", 7, "--resamples", 200, "--save", "curve")
    cli("release", "curve")
    content_hash = matdb.load("bars").content_hash
    matdb.import_data(synthetic_line(2), "bars", synthetic=True, replace=True)
    for suffix in (".xlsx", ".pdf", ".md", ".csv"):
        text = text_of(matdb.load_fit("curve").report(f"r{suffix}"))
        for fact in ("curve@1, released, STALE", "revision 1", content_hash, "7, 200 resamples"):
            assert fact in text
        assert f"matdb {matdb.__version__}" in text


def test_users_text_is_no_formula(awkward):
    cells = [
        c
        for sheet in openpyxl.load_workbook(awkward.report("r.xlsx"))
        for row in sheet
        for c in row
    ]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {AWKWARD, "=A1+1", "<r>&</r> "} <= {cell.value for cell in cells}
    lines = awkward.report("r.csv").read_text("utf-8").splitlines()
    assert "'" + AWKWARD in [cell for row in csv.reader(lines) for cell in row]
    assert rows_csv([{"=a": "x\r=b", "c": ["@d"]}]) == "'=a,c\n\"x\n=b\",'@d\n"


def test_users_text_is_no_markup(awkward):
    assert AWKWARD in text_of(awkward.report("r.pdf"))
    assert text_of(awkward.report("r.md")).count(AWKWARD) == 13
    tags = set(re.findall(r"<(\w+)", MARKDOWN.render(Path("r.md").read_text("utf-8"))))
    assert not tags & {"a", "b", "em", "img", "s"}


def test_a_character_that_the_font_lacks_is_not_lost():
    fit = matdb.fit(synthetic_line(1), "basquin", surface="鋼 Ωж", resamples=200)
    assert "[U+92FC] Ωж" in text_of(fit.report("r.pdf"))


def test_a_crowded_data_sheet_shrinks_and_then_refuses(awkward):
    def warned(count):
        notes = tuple(Note("n", f"Caution {at} " + "of some length " * 12) for at in range(count))
        saved = replace(core_of(awkward).findings, warnings=notes)
        return matdb.Fit(replace(core_of(awkward), saved=saved))

    text = text_of(warned(45).report("r.pdf"))
    assert all(f"Caution {at} " in text for at in range(45))
    before = Path("r.pdf").read_bytes()
    with pytest.raises(matdb.DataError, match="does not fit a data sheet of 2 pages"):
        warned(200).report("r.pdf")
    assert Path("r.pdf").read_bytes() == before


def test_a_wide_grid_keeps_every_column(awkward):
    table = awkward.allowables([10_000 * at for at in range(1, 25)])
    text = text_of(table.write("a.pdf"))
    assert all(significant(r["stress_max"]["value"], 4, down=True) in text for r in table.rows)


def test_no_document_replaces_an_input(cli, quick_walker):
    synthetic_line(1).to_csv("tests.csv", index=False)
    before = Path("tests.csv").read_bytes()
    with pytest.raises(matdb.DataError, match="is the input"):
        matdb.fit("tests.csv", "basquin").report("tests.csv")
    fit = quick_walker.write("f.json")
    assert "is the input" in cli.error("report", fit, "--against", "tests.csv", "-o", "tests.csv")
    assert Path("tests.csv").read_bytes() == before
    assert ".xlsx" in cli.error("report", fit, "-o", "r.docx", status=2)
