import csv
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from matdb.cli.menu import PANELS
from tests.support import KSI, ROOT, XIII, synthetic_line, synthetic_strains


def test_printed_fit_says_what_it_rests_on(cli):
    text = cli("fit", XIII, "--model", "walker").stdout
    for part in (
        "S_ar = 220.041 * (2N)^-0.16071",
        "270 failed, 29 censored, 87 left out",
        "rows 2-36",
        "ultimate strength",
        "41 to 15,320,000 cycles",
    ):
        assert part in text


def test_fit_json(cli):
    fit = cli.json("fit", XIII, "--model", "walker", "--unit", "MPa")
    assert (fit["format"], fit["model"], fit["method"]) == ("matdb.fit/1", "walker", "ml")
    sigma_f = fit["parameters"]["sigma_f"]
    assert (sigma_f["value"], sigma_f["unit"]) == (pytest.approx(220.0408 * KSI, rel=1e-6), "MPa")
    assert sigma_f["lower"] < sigma_f["value"] < sigma_f["upper"]
    assert [row["left_out"] for row in fit["specimens"]].count("static") == 87


def test_groups_are_printed_and_saved(cli):
    arguments = [
        "fit",
        XIII,
        "--model",
        "basquin",
        "--by",
        "stress_ratio",
        "--where",
        "stress_ratio < -1",
    ]
    assert cli(*arguments).stdout.count("S_a = stress amplitude") == 2
    fits = cli.json(*arguments, "--save", "line")["fits"]
    assert [fit["group"] for fit in fits] == ["-4", "-2"]
    assert cli.json("show", "line--2")["parameters"] == fits[1]["parameters"]


def test_predict_goes_both_ways_in_any_unit(cli, walker):
    level = [
        walker.write("f.json"),
        "--stress-ratio",
        0,
        "--reliability",
        "90%",
        "--confidence",
        "95%",
    ]
    stress = cli.json("predict", *level, "--cycles", "1e5", "--unit", "MPa")["stress_max"]
    back = cli.json("predict", *level, "--stress-max", f"{stress['value']} MPa")
    assert back["cycles"] == pytest.approx(1e5)
    assert back["stress_max"] == {"value": pytest.approx(stress["value"] / KSI), "unit": "ksi"}
    assert (back["bound_method"], back["limited_by"], back["unbounded"]) == (
        "bootstrap-t",
        None,
        False,
    )
    banded = cli(
        "predict", "f.json", "--cycles", "1e9", "--stress-ratio", 0, "--band", "prediction"
    )
    assert "95% prediction band" in banded.stdout
    assert "Extrapolated" in banded.stderr


def test_allowables_print_rounded_down_and_files_hold_the_same_cells(cli, walker):
    ask = [
        "allowables",
        walker.write("f.json"),
        "--cycles",
        "1e3,1e5,1e8",
        "--stress-ratio",
        "-1,0.5",
    ]
    rows = cli.json(*ask, "-o", "a.json")["rows"]
    exact = [row[name]["value"] for name in ("stress_max", "stress_amplitude") for row in rows]
    lines = [
        line for line in cli(*ask, "-o", "a.csv").stdout.splitlines() if line.startswith("R = ")
    ]
    cells = [cell for line in lines for cell in line.split()[3:]]
    for cell, value, row in zip(cells, exact, rows * 2, strict=True):
        assert value * 0.999 < float(cell.rstrip("u*")) <= value
        assert ("*" in cell, "u" in cell) == (row["extrapolated"], row["limited_by"] is not None)
    assert json.loads(Path("a.json").read_text())["rows"] == rows
    written = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [float(row["stress_max [ksi]"]) for row in written] == exact[:6]
    assert {(row["reliability"], row["confidence"]) for row in written} == {("0.9", "0.95")}


def test_a_thousands_comma_in_a_list_is_not_taken_as_two_lives(cli, walker):
    assert "1e4,1e5" in cli.error(
        "allowables", walker.write("f.json"), "--cycles", "100,000", status=2
    )


def test_basis_values(cli):
    result = cli("allowables", "smith-1966-tensile", "--unit", "ksi", "-o", "b.csv")
    assert "81.09" in result.stdout
    assert "Shapiro-Wilk" in result.stderr
    assert "ultimate_strength,ksi" in Path("b.csv").read_text()
    assert "fit it first" in cli.error("allowables", XIII)


def test_output_never_replaces_the_input(cli, walker):
    before = walker.write("f.json").read_text()
    assert "is the input" in cli.error("allowables", "f.json", "-o", "f.json")
    assert Path("f.json").read_text() == before


def test_a_name_is_never_a_formula_in_csv(cli):
    synthetic_line(1).to_csv("=1+1.csv", index=False)
    cli("fit", "=1+1.csv", "--model", "basquin", "-o", "f.json")
    cli("allowables", "f.json", "-o", "a.csv")
    assert next(csv.DictReader(Path("a.csv").read_text().splitlines()))["source"] == "'=1+1.csv"


@pytest.mark.slow
def test_demo(cli, store):
    result = cli("demo", "-o", "out")
    assert "Allowables at 90% reliability" in result.stdout
    assert "step 1 of" in result.stderr
    links = re.findall(r'href="([^"]+)"', Path("out/index.html").read_text())
    assert {"walker.html", "allowables.xlsx", "data-sheet.pdf"} <= set(links)
    assert sum(link.startswith("solver-files/") for link in links) == 9
    assert all(Path("out", link).exists() for link in links)
    assert cli.json("show", "table-xiii", "--db", "out/demo.db")["rows"] == 386
    assert not store.exists()


def test_groups_are_never_lost_and_a_failed_write_stores_nothing(cli, store):
    synthetic_line(1, replicates=4).assign(lot=["A/1", "A-1"] * 8).to_csv("t.csv", index=False)
    fit = ["fit", "t.csv", "--model", "basquin"]
    assert "under one name" in cli.error(*fit, "--by", "lot", "--save", "g")
    assert "cannot write" in cli.error(*fit, "--save", "g", "-o", "t.csv/f.json")
    assert not store.exists()
    cli(*fit, "--by", "lot", "-o", "groups.json")
    assert "one fit for each group" in cli.error("predict", "groups.json", "--cycles", "1e5")


def test_help_lists_the_commands_in_the_order_of_the_job(cli):
    text = cli("-h").stdout
    places = [
        text.index(part) for panel, lines in PANELS.items() for part in (panel, *lines.values())
    ]
    assert places == sorted(places)
    assert "<bool>" not in text + cli("fit", "--help").stdout + cli("life", "--help").stdout


def test_help_loads_no_heavy_library():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "matdb", "--help"],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        cwd=ROOT,
        check=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"fastapi", "matplotlib", "numpy", "pandas", "pint", "sqlalchemy"}


def test_a_repeated_where_keeps_every_condition(cli):
    synthetic_line(1, ratios=(-1, 0)).to_csv("t.csv", index=False)
    both = ["--where", "stress_ratio == -1", "--where", "stress_amplitude > 260 MPa"]
    fit = cli.json("fit", "t.csv", "--model", "basquin", *both)
    assert fit["counts"]["failed"] + fit["counts"]["censored"] == 9
    cli("import", "t.csv", "--name", "t")
    assert len(cli.json("exclude", "t", *both, "-m", "a reason")["excluded"]) == 9


def test_a_repeated_list_keeps_every_value(cli, walker):
    ask = ["allowables", walker.write("f.json"), "--stress-ratio", -1, "--stress-ratio", 0]
    rows = cli.json(*ask, "--cycles", "1e4,1e5", "--cycles", "1e6")["rows"]
    assert [(row["stress_ratio"], row["cycles"]) for row in rows] == [
        (ratio, cycles) for ratio in (-1, 0) for cycles in (1e4, 1e5, 1e6)
    ]


def test_a_fit_without_a_model_names_the_choices(cli):
    assert re.search("walker.*auto.*matdb compare", cli.error("fit", XIII, status=2))


def test_storing_options_without_save_are_warned_of(cli, store):
    synthetic_line(1).to_csv("t.csv", index=False)
    fit = ["fit", "t.csv", "--model", "basquin"]
    assert "Nothing is stored" not in cli(*fit).stderr
    assert "Nothing is stored: --message needs --save" in cli(*fit, "-m", "why").stderr
    assert not store.exists()


def test_an_estimate_reads_its_tests_with_the_reading_options(cli):
    tests = synthetic_strains(1)
    tests.to_csv("plain.csv", index=False)
    tests.rename(columns={"cycles": "tally"}).to_csv("odd.csv", index=False)
    ask = ["estimate", "--ultimate", "600 MPa", "--modulus", "200 GPa", "--reduction-of-area", 0.4]
    plain = cli(*ask, "--against", "plain.csv").stdout
    odd = cli(*ask, "--against", "odd.csv", "--column", "tally=cycles").stdout
    assert odd.split() == plain.replace("plain.csv", "odd.csv").split()
