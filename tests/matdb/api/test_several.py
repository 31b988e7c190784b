"""Allowables, reports, exports and plots of a programme's fits."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import matdb
from matdb.lookup import bundled_entries
from tests.support import ROOT

SHEET = ROOT / "tests/cases/fits/programme.csv"
PUBLISHED = "mil-hdbk-5j-7075-t6-sheet"
CONDITIONS = {(kt, f"{degrees} °F") for kt in "13" for degrees in (70, 600)}


@pytest.fixture(scope="module")
def fits():
    return matdb.fit_by(SHEET, "walker", "conditions", resamples=200)


def drawn(axes):
    """The specimens of a plot, by their colour."""
    found = {}
    for line in axes.lines:
        if line.get_linestyle() == "None" and isinstance(line.get_marker(), str):
            found.setdefault(line.get_markerfacecolor(), []).extend(line.get_xdata())
    return found


def legend(axes):
    return [text.get_text().replace("\n", " ") for text in axes.get_legend().get_texts()]


def test_a_sheet_becomes_one_table_in_two_commands(cli):
    cli(
        "fit",
        str(SHEET),
        "--model",
        "walker",
        "--by",
        "conditions",
        "--resamples",
        "200",
        "-o",
        "f.json",
    )
    cli("allowables", "f.json", "--cycles", "1e4,1e5", "--stress-ratio", "-1", "-o", "a.csv")
    table = pd.read_csv("a.csv", dtype={"kt": str})
    assert list(table.columns[:3]) == ["kt", "temperature", "cycles"]
    assert set(zip(table.kt, table.temperature, strict=True)) == CONDITIONS
    sheet = pd.read_csv(SHEET)
    own = sheet[(sheet.Kt == 3) & (sheet["Temp [F]"] == 600)]
    alone = matdb.fit(own, "walker", resamples=200).allowables([1e4, 1e5], -1).to_frame()
    hot = table[(table.kt == "3") & (table.temperature == "600 °F")]
    assert hot["stress_max [ksi]"].tolist() == pytest.approx(alone["stress_max [ksi]"].tolist())


def test_the_manual_shows_the_table_of_the_same_sheet():
    page = (ROOT / "docs/programmes.md").read_text(encoding="utf-8")
    shown = page.split("```text\n")[2].split("```")[0].strip()
    assert shown in str(
        matdb.allowables(matdb.fit_by(SHEET, "walker", "conditions"), [1e4, 1e5, 1e6])
    )
    assert (ROOT / "docs/synthetic-programme.csv").read_bytes() == SHEET.read_bytes()


def test_fits_share_lives_and_a_unit(fits):
    first, second, *_ = fits.values()
    frame = matdb.allowables([first.to("MPa"), second]).to_frame()
    assert frame.groupby("label").cycles.apply(frozenset).nunique() == 1
    last = frame.iloc[-1]
    own = second.allowables(last.cycles, last.stress_ratio).rows[0]["stress_max"]["value"]
    assert last["stress_max [MPa]"] == pytest.approx(own * 6.894757)


def test_a_torque_and_a_stress_never_share_a_column():
    path = SHEET.with_name("staircase_torque.csv")
    stresses = pd.read_csv(path).rename(columns={"Load (Nm)": "stress_amplitude [MPa]"})
    both = [matdb.fit(each, "staircase", resamples=200) for each in (path, stresses)]
    table = pd.read_csv(matdb.allowables(both).write("a.csv"))
    known = table[["strength [Nm]", "strength [MPa]"]].notna().to_numpy()
    assert known.tolist() == [[True, False], [False, True]]


def test_any_column_of_groups_is_a_column_of_the_table():
    sheet = pd.read_csv(SHEET).query("Kt == 1 and `Temp [F]` == 70")
    sheet["model"] = np.resize(["=A1", "b", "b", "=A1", "b"], len(sheet))
    table = matdb.allowables(matdb.fit_by(sheet, "walker", "model", resamples=200), 1e5)
    assert set(table.to_frame()["model (condition)"]) == {"=A1", "b"}
    assert "'=A1" in table.write("a.csv").read_text(encoding="utf-8")


def test_a_fit_with_no_allowables_is_listed_and_the_rest_are_given(cli, fits):
    fits.write("f.json")
    found = json.loads(cli("allowables", "f.json", PUBLISHED, "--json", status=1).stdout)
    assert len({row["label"] for row in found["rows"]}) == 4
    assert [each["code"] for each in found["not_given"]] == ["no-bounds"]
    table = matdb.allowables([*fits.values(), PUBLISHED], 1e5)
    for suffix in ("csv", "md", "html", "json"):
        assert "no specimens behind them" in table.write(f"a.{suffix}").read_text(encoding="utf-8")
    assert table.write("a.pdf").read_bytes().startswith(b"%PDF")
    cells = openpyxl.load_workbook(table.write("a.xlsx"))["Allowables"].values
    assert any("no specimens behind them" in str(cell) for row in cells for cell in row)
    with pytest.raises(matdb.FitError, match="none of these fits"):
        matdb.allowables([PUBLISHED, PUBLISHED])


def test_a_group_that_was_not_fitted_is_listed():
    sheet = pd.read_csv(SHEET).query("Kt == 1 and `Temp [F]` == 70").assign(rig="a")
    sheet.loc[sheet.index[0], "rig"] = "b"
    groups = matdb.fit_by(sheet, "walker", "rig", keep_going=True, resamples=200)
    for given in (groups, groups.write("f.json")):
        assert [each["label"] for each in matdb.allowables(given, 1e5).not_given] == ["rig = b"]


def test_stored_fits_answer_from_their_record_and_are_found_by_their_conditions(fits):
    names = {}
    for at, fit in enumerate(fits.values()):
        matdb.save_fit(fit, f"p{at}")
        names[tuple(fit.to_dict()["source"]["conditions"].values())] = f"p{at}"
    record = matdb.release("p0", reliability=0.95)["allowables"]["rows"]
    rows = matdb.allowables(["p1", "p0"]).rows
    assert {row["reliability"] for row in rows} == {0.95}
    cells = {(row["cycles"], row["stress_ratio"]): row for row in rows if row["fit"] == "p0@1"}
    assert record
    assert all(cells[row["cycles"], row["stress_ratio"]]["from_record"] for row in record)
    (found,) = matdb.catalogue(kt=3, temperature="300 C..")["fits"]
    assert found["name"] == names["3", "600 °F"]
    assert found["conditions"] == {"kt": "3", "temperature": "600 °F"}
    assert matdb.verify().to_dict()["problems"] == []


def test_the_shipped_catalogue_is_what_is_bundled():
    """To bring it up to date: python -m tests.references.bundled_catalogue"""
    assert bundled_entries.entries() == json.loads(json.dumps(bundled_entries.read_entries()))


def test_a_report_has_a_summary_and_then_each_fit(fits):
    text = matdb.report(fits, "r.md").read_text(encoding="utf-8")
    assert text.index("## Summary") < text.index("## Fit 1.") < text.index("## Fit 4.")
    assert text.count("## Constants") == 4
    assert "4 Specimens" in openpyxl.load_workbook(matdb.report(fits, "r.xlsx")).sheetnames
    with matdb.report(fits, "r.csv").open(encoding="utf-8") as file:
        assert {row["fit"] for row in csv.DictReader(file)} == {"", "1", "2", "3", "4"}


def test_exports_have_their_own_files_numbers_and_names(fits):
    cards = matdb.export(fits, "nastran", "cards", material_id=7)
    assert sorted(Path("cards").iterdir()) == sorted(cards.paths)
    lines = [line for path in cards.paths for line in path.read_text().splitlines()]
    numbers = [int(line[8:24].split()[0]) for line in lines if line.startswith("MATFTG")]
    assert numbers == [7, 8, 9, 10]
    twins = matdb.export([PUBLISHED, PUBLISHED], "ansys", "twin.xml").paths
    names = {path.read_text(encoding="utf-8").split("<Name>")[1].split("<")[0] for path in twins}
    assert len(set(twins)) == len(names) == 2


def test_files_are_named_safely_whatever_the_groups_are_called():
    sheet = pd.read_csv(SHEET).query("Kt == 1 and `Temp [F]` == 70")
    rigs = ["../a", "a/", "A", "鋼"]
    stacked = pd.concat(sheet.assign(rig=rig) for rig in rigs).drop(columns="Specimen")
    paths = matdb.export(matdb.fit_by(stacked, "walker", "rig", resamples=200), "csv", "out").paths
    assert {path.parent for path in paths} == {Path("out")}
    assert len({path.name.lower() for path in paths}) == len(rigs)


def test_a_table_is_plotted_with_no_fit_in_the_colours_of_a_column(cli):
    sheet = pd.read_csv(SHEET)
    found = drawn(matdb.plot(matdb.load(SHEET), "a.svg", colour_by="Heat"))
    lives = sorted(sorted(each.Nf) for _, each in sheet.groupby("Heat"))
    assert sorted(sorted(each) for each in found.values() if each) == lives
    shutil.copy(SHEET, "p.csv")
    assert (
        "no column 'Lot'"
        in cli("plot", "p.csv", "--color-by", "Lot", "-o", "a.svg", status=1).stderr
    )


@pytest.mark.parametrize(("column", "classes"), [("Nf", 6), ("Specimen", 8)])
def test_many_values_are_classed_and_no_specimen_is_lost(column, classes):
    found = drawn(matdb.plot(matdb.load(SHEET), colour_by=column))
    assert len([each for each in found.values() if each]) == classes
    assert sum(map(len, found.values())) == len(pd.read_csv(SHEET))


def test_groups_are_overlaid_under_their_conditions(fits):
    assert "kt = 3, temperature = 600 °F" in legend(matdb.plot(fits))
    assert "Heat: H3" in legend(matdb.plot(fits, colour_by="Heat"))
    by_ratio = matdb.fit_by("smith-1966-unnotched", "basquin", "stress_ratio", resamples=200)
    used = sum(each.counts["failed"] + each.counts["censored"] for each in by_ratio.values())
    assert sum(map(len, drawn(matdb.plot(by_ratio)).values())) == used
