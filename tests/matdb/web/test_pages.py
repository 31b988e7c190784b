import re
import threading
from pathlib import Path

import pandas as pd
import pytest

import matdb
from fitting.core import progress
from fitting.fits.result import FitResult
from fitting.models import MODELS
from matdb.web import limits
from tests.matdb.web.visitor import commands, errors, link
from tests.support import BOTH_DATABASES, XIII, synthetic_line

SHEET = "smith-1966-unnotched"
QUICK = {"model": "walker", "resamples": 200}


def upload_of(page):
    return re.search(r'name="upload" value="([^"]+)"', page)[1]


def test_the_commands_on_a_page_give_its_downloads(web, cli):
    asked = {
        "where": "stress_max < 70 ksi",
        "fix": "gamma=0.5",
        "reliability": "99%",
        "cycles": "1e4,1e5",
        "ratios": "-1,0",
    }
    page = web.page(
        "/fit", source=SHEET, **QUICK, **asked, unit="MPa", export="nastran", export_curve="design"
    )
    shown = {words[0]: words for words in reversed(commands(page))}
    cli(*shown["fit"])
    cli(*shown["allowables"], "-o", "a.csv")
    cli(*shown["export"])
    assert web.get(link(page, "CSV")).text == Path("a.csv").read_text()
    assert web.get(link(page, "Download the nastran file")).text == Path("curve.bdf").read_text()
    for number in re.findall(r"\d{3}\.\d", cli(*shown["allowables"]).stdout):
        assert number in page
    for text, start in (
        ("workbook", b"PK"),
        ("PDF report", b"%PDF"),
        ("PNG figure", b"\x89PNG"),
        ("fit.json", b"{"),
    ):
        assert web.get(link(page, text)).content.startswith(start)


def test_every_bundled_name_has_a_page(web):
    found = matdb.catalogue()
    for each in found["datasets"]:
        assert each["metadata"]["description"].partition("'")[0] in web.page(
            "/data", name=each["name"]
        )
    for each in found["fits"]:
        assert "published constants" in web.page("/fit", fit=each["name"])
    assert "B-basis" in web.page("/data", name="smith-1966-tensile")
    assert "Ramberg" not in web.page("/", search="notched")


def test_every_model_is_offered_for_some_kind_of_table(web):
    table = synthetic_line(1)
    matdb.import_data(table.drop(columns="cycles"), "steps", synthetic=True)
    matdb.import_data(
        table[["cycles"]].assign(**{"frequency [Hz]": [1, 10, 50] * 4}), "speeds", synthetic=True
    )
    names = [XIII, "synthetic-7075-t6511", "synthetic-7075-t6511-relaxation", "steps", "speeds"]
    offered = {
        m
        for name in names
        for m in re.findall(r'<option value="([^"]+)"', web.page("/data", name=name))
    }
    assert offered == {*MODELS, "auto"}
    for name, model in (
        ("speeds", "frequency"),
        (names[2], "landgraf"),
        (f"{names[1]}-cyclic", "ramberg-osgood"),
    ):
        assert "SYNTHETIC" in web.page("/fit", source=name, model=model, resamples=200)


@BOTH_DATABASES
def test_import_correct_exclude_save_append_refit(web, cli):
    pasted = (
        synthetic_line(1)
        .rename(columns={"stress_amplitude [MPa]": "Level"})
        .to_csv(sep="\t", index=False)
    )
    page = web.send_form("/import", 422, pasted=pasted)
    assert "Level" in errors(page)["columns"]
    fields = {
        "upload": upload_of(page),
        "field_1": "stress_amplitude",
        "unit_1": "MPa",
        "synthetic": "1",
        "action": "import",
    }
    assert "cannot be a name" in errors(web.send_form("/import", 422, **fields, name="a/b"))["name"]
    assert (
        "needs a unit"
        in errors(web.send_form("/import", 422, **fields, name="lab", ultimate="600"))["ultimate"]
    )
    Path("pasted.txt").write_text(pasted)
    cli(*commands(web.send_form("/import", **fields | {"action": "check"}, name="by-command"))[0])
    assert "Stored, as revision 1" in web.send_form("/import", **fields, name="lab")
    assert matdb.load("lab").content_hash == matdb.load("by-command").content_hash

    state = {"source": "lab", "model": "basquin", "resamples": "200", "seen": "lab@1"}
    refused = web.send_form("/exclude", 422, **state, row="4", reason=" ")
    assert list(errors(refused)) == ["reason"]
    assert 'name="row" value="4"' in refused
    assert "excluded: grip failure" in web.send_form(
        "/exclude", **state, row="4", reason="grip failure"
    )
    overtaken = web.send_form("/exclude", 422, **state, row="5", reason="x")
    assert "newer revision" in errors(overtaken)["row"]
    assert 'name="row" value=""' in overtaken
    del state["seen"]
    assert "specimen is excluded" in web.page("/fit", **state, excluded=4)
    assert "specimen is excluded" not in web.page("/fit", **state, excluded=5)

    assert "Saved" in web.send_form("/save", **state | {"seen": "lab@2"}, save="curve")
    assert matdb.load_fit("curve").counts["excluded"] == 1
    more = {"file": ("more.csv", synthetic_line(2).to_csv(index=False))}
    web.send_form("/import", files=more, name="lab", mode="append", action="import")
    assert "Refit on the latest data" in web.page("/fit", fit="curve")
    assert "Stored as version 2" in web.send_form("/refit", fit="curve")
    web.send_form("/include", name="lab", row="4", reason="it was sound")
    assert matdb.load("lab").summary()["excluded"] == []


def test_a_bundled_specimen_is_excluded_from_a_copy(web):
    page = web.send_form(
        "/exclude", source=SHEET, seen=SHEET, **QUICK, row="9", reason="an example", copy="mine"
    )
    assert "mine@2" in page
    assert matdb.load("mine").summary()["excluded"] == [{"row": 9, "reason": "an example"}]


@pytest.mark.parametrize(
    ("field", "typed", "has_curve"),
    [
        ("where", "stress_max <", False),
        ("fix", "b=1", False),
        ("fix", "q=1", False),
        ("lot", "zz", False),
        ("resamples", str(limits.RESAMPLES + 1), False),
        ("seed", "x", False),
        ("modulus", "7 kg", False),
        ("reliability", "150%", True),
        ("cycles", "1e4;1e5", True),
        ("cycles", ",".join(["1e4"] * 21), True),
        ("ratios", "1", True),
    ],
)
def test_an_error_is_beside_its_field_which_keeps_what_was_typed(field, typed, has_curve, web):
    page = web.page("/fit", 422, source=SHEET, **QUICK | {field: typed})
    assert list(errors(page)) == [field]
    assert f'name="{field}" value="{typed.replace("<", "&lt;")}"' in page
    assert ("<circle" in page) == has_curve


def test_a_comparison_links_to_each_fit(web, cli):
    matdb.import_data(synthetic_line(1), "lab", synthetic=True)
    page = web.page("/compare", source="lab", resamples=200, unit="ksi")
    (command,) = commands(page)
    assert f"{cli.json(*command)['models'][0]['aic']:.1f}" in page
    assert "basquin: lab" in web.page(link(page, "basquin"))


def test_a_stated_ratio_goes_from_a_comparison_to_its_fits(web):
    matdb.import_data(
        synthetic_line(1)[["stress_amplitude [MPa]", "cycles"]], "lab", synthetic=True
    )
    assert list(errors(web.page("/fit", 422, source="lab", model="basquin"))) == ["stress_ratio"]
    asked = {"stress_ratio": 0.1, "reliability": "99%", "unit": "ksi", "fix": "b=-0.1"}
    page = web.page("/compare", source="lab", resamples=200, **asked)
    assert "Not used in the comparison: fix b=-0.1" in page
    fit = web.page(link(page, "basquin"))
    assert "stress_max [ksi] at cycles" in fit
    assert "99% reliability" in fit
    assert "R = -1" not in fit
    other = web.page("/fit", 422, source="lab", model="basquin", stress_ratio=0.1, ratios="0.5")
    assert list(errors(other)) == ["ratios"]


def test_corrections_to_one_sheet_do_not_reach_another(web):
    table = synthetic_line(1)
    with pd.ExcelWriter("synthetic.xlsx") as book:
        for sheet, header in (("A", "Stress [MPa]"), ("B", "Smax [ksi]")):
            table.rename(columns={"stress_amplitude [MPa]": header}).to_excel(
                book, sheet_name=sheet, index=False
            )

    def send(page, status, **fields):
        shown = re.search(r'name="shown" value="([^"]+)"', page)[1]
        return web.send_form(
            "/import", status, upload=upload_of(page), shown=shown, name="lab", **fields
        )

    files = {"file": ("synthetic.xlsx", Path("synthetic.xlsx").read_bytes())}
    page = web.send_form("/import", files=files, sheet="A")
    page = send(page, 422, sheet="B", field_1="stress_amplitude", unit_1="MPa", action="import")
    assert "not the columns that were shown" in errors(page)["columns"]
    assert '" selected' not in page
    assert "is read in MPa, as stated, and not in ksi" in send(page, 200, sheet="B", unit_1="MPa")
    assert "stress_max [ksi]" in send(page, 200, sheet="B", action="import")


def test_what_the_import_page_cannot_take(web):
    page = web.send_form("/import", 422, files={"file": ("c.toml", "model = 'basquin'")})
    assert "matdb import" in errors(page)["file"]
    page = web.send_form("/import", 422, pasted="a,b\n1,2", encoding="a\0")
    assert "no text encoding" in errors(page)["encoding"]


def test_users_text_stays_text(web):
    nasty = "<img src=x onerror=alert(1)>\"'{{7*7}}"
    table = synthetic_line(1).assign(**{nasty: nasty})
    matdb.import_data(
        table, nasty, material=nasty, description=nasty, synthetic=True, message=nasty
    )
    matdb.exclude(nasty, 3, reason=nasty, author=nasty)
    matdb.save_fit(matdb.fit(nasty, "basquin", resamples=200), f"f{nasty}")
    pages = [
        web.page("/", search=nasty),
        web.page("/data", name=nasty),
        web.page("/fit", fit=f"f{nasty}"),
    ]
    pages += [
        web.page("/fit", 422, source=nasty, where=nasty),
        web.page("/data", 404, name=f"x{nasty}"),
    ]
    pages += [
        web.send_form(
            "/import", files={"file": (nasty, table.to_csv(index=False))}, description=nasty
        )
    ]
    for page in pages:
        assert "<img src=x" not in page
        assert "{{7*7}}" in page
    assert commands(pages[1])[0] == ["show", f"{nasty}@2"]


def test_a_long_fit_shows_progress_and_blocks_nobody(web, monkeypatch):
    release, worked_out = threading.Event(), FitResult.work_out_findings

    def slowly(fit):
        if fit.recipe.seed == 99:
            progress.report("Calibrating bounds", 3, 10)
            assert release.wait(60)
        return worked_out(fit)

    monkeypatch.setattr(FitResult, "work_out_findings", slowly)
    monkeypatch.setattr(limits, "CALCULATIONS", 2)
    try:
        slow = {"source": SHEET, **QUICK, "seed": 99}
        job = re.search(r'data-job="([^"]+)"', web.get("/fit", params=slow).text)[1]
        assert "Allowables at" in web.page("/fit", source=SHEET, **QUICK)
        assert web.get(f"/progress/{job}").json() == {
            "task": "Calibrating bounds",
            "done": 3,
            "total": 10,
        }
        web.get("/fit", params=slow | {"model": "stussi"})
        assert "running already" in web.page("/fit", 429, source=XIII, **QUICK)
    finally:
        release.set()
    assert "Allowables at" in web.page("/fit", **slow)
    assert web.get(f"/progress/{job}").json() == {"finished": True}
