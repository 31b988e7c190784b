"""A released number never moves, whatever becomes of the software."""

import csv
import io
import json
import pickle
import re
import shutil
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fastapi.testclient import TestClient

import matdb
from fitting.fits import estimation
from fitting.inference import optimiser
from matdb.web.app import application
from tests.support import FIXTURES, KSI, codes, synthetic_line

LEVEL = {"reliability": 0.9, "confidence": 0.95}


def replace_everywhere(monkeypatch, function, other):
    for name, module in list(sys.modules.items()):
        if (
            name.startswith(("fitting.", "matdb."))
            and vars(module).get(function.__name__) is function
        ):
            monkeypatch.setattr(module, function.__name__, other)


def change_the_software(monkeypatch, shift=1.0):
    """Another random stream, a looser optimiser, and stress constants `shift` times as large."""
    generator, maximise, estimate = (
        np.random.default_rng,
        optimiser.maximise,
        estimation.estimate_from,
    )

    def looser(*args, tolerance, **options):
        return maximise(*args, tolerance=tolerance * 10, **options)

    def shifted(*args, **options):
        found = estimate(*args, **options)
        curve = found.estimate.curve.scaled(shift)
        return found._replace(estimate=replace(found.estimate, curve=curve))

    monkeypatch.setattr(
        np.random, "default_rng", lambda seed=0: generator(generator(seed).integers(9**9))
    )
    replace_everywhere(monkeypatch, maximise, looser)
    replace_everywhere(monkeypatch, estimate, shifted)


def forbid_refits(monkeypatch):
    replace_everywhere(
        monkeypatch, estimation.estimate_from, lambda *_, **__: pytest.fail("refitted")
    )


def stresses(rows):
    return [row["stress_max"]["value"] for row in rows]


def record_of(name):
    (entry,) = (each for each in matdb.history(name)["entries"] if each["action"] == "released")
    return entry["allowables"]


def saved(table=None, model="walker", **options):
    if table is None:
        table = synthetic_line(1, ratios=(-1.0, 0.0))
    matdb.import_data(table, "lab", synthetic=True, **options)
    fit = matdb.fit("lab", model, resamples=200)
    matdb.save_fit(fit, "curve")
    return fit


@pytest.fixture(params=["store-0002", "store-0003", "dump-1", "new"])
def name(request, store):
    """That of a fit whose first version is released."""
    if request.param == "new":
        before = saved().allowables().rows
        recorded = matdb.release("curve")["allowables"]["rows"]
        assert [cell["value"] for cell in recorded] == stresses(before)
        return "curve"
    if request.param == "dump-1":
        with zipfile.ZipFile(FIXTURES / "dump-1.zip") as archive:
            archive.extractall("d")
        matdb.restore("d")
    else:
        shutil.copy(FIXTURES / f"{request.param}.sqlite", store)
    return "sheet-sn"


@pytest.mark.parametrize(("unit", "shift"), [("MPa", 1.0), ("ksi", 1.002)])
def test_released_numbers_outlast_a_change_of_software(name, unit, shift, monkeypatch):
    record, address = record_of(name), f"{name}@released"
    lives, ratios, values = (
        pd.DataFrame(record["rows"])[["cycles", "stress_ratio", "value"]].to_numpy().T
    )
    values = values * {"ksi": KSI, "MPa": 1}[record["unit"]] / {"ksi": KSI, "MPa": 1}[unit]
    same = pytest.approx(values, rel=1e-12)
    change_the_software(monkeypatch, shift)

    fit = matdb.load_fit(address).to(unit)
    with monkeypatch.context() as patch:
        forbid_refits(patch)
        table = fit.allowables()
        assert stresses(table.rows) == same
        assert all(row["from_record"] for row in table.rows)
        assert "recomputed" not in codes(table)
        assert fit.strength(lives, ratios, **LEVEL).stress_max.magnitude == same
        loads = [f"{value:.17g} {unit}" for value in values]
        found = fit.predict(stress_max=loads, stress_ratio=ratios, **LEVEL)
        assert found.cycles == pytest.approx(lives, rel=1e-12)
        assert stresses(matdb.load_fit(fit.write("fit.json")).allowables().rows) == same
        assert stresses(pickle.loads(pickle.dumps(fit)).allowables().rows) == same
        web = TestClient(application(), base_url="http://127.0.0.1")
        assert (
            stresses(web.get(f"/api/fits/{name}@1/allowables?unit={unit}").json()["rows"]) == same
        )
        assert [row["old"] for row in matdb.diff(address, address, unit=unit).allowables] == same

    assert f"{values[1]:.12g}"[:-1] in fit.report("report.csv").read_text()
    card = csv.DictReader(io.StringIO(fit.export("csv", **LEVEL).text))
    points = {
        (float(row["cycles"]), float(row["stress_ratio"])): float(row[f"stress_max [{unit}]"])
        for row in card
    }
    assert [points[cell] for cell in zip(lives, ratios, strict=True)] == pytest.approx(values, 1e-7)
    if name == "curve":
        rows = matdb.refit(name, dry_run=True, unit=unit).allowables
        assert [row["old"] for row in rows] == same
        # The change of software is one that moves what is not released.
        assert max(abs(row["change_percent"]) for row in rows) > 0.1
    assert record_of(name) == record


def test_what_an_old_release_lacks_is_recomputed_and_said_to_be(store, monkeypatch):
    shutil.copy(FIXTURES / "store-0002.sqlite", store)
    table = matdb.load_fit("sheet-sn@released").allowables([1e5, 2e5], 0)
    assert [row["from_record"] for row in table.rows] == [True, False]
    assert "recomputed" in codes(table)
    assert "release-not-reproduced" not in codes(table)
    axes = matdb.load_fit("sheet-sn@released").plot(stress_ratio=0, **LEVEL)
    assert axes.figure.get_suptitle().endswith(", recomputed")

    change_the_software(monkeypatch, 1.002)
    fit = matdb.load_fit("sheet-sn@released")
    table = fit.allowables([0.9999e5, 1e5, 1.0001e5], 0)
    before, cell, after = stresses(table.rows)
    assert cell == 41.01308102183642
    assert cell * 1.0001 > before > cell > after > cell * 0.9999
    both = {"recomputed", "release-not-reproduced"}
    assert both <= set(codes(table))
    assert both <= set(codes(fit.export("csv", stress_ratio=0, **LEVEL)))
    for kind in ("curve", "bands", "haigh"):
        fit.plot(path="plot.svg", kind=kind, **LEVEL)
        assert re.search("recomputed.+reproduced", Path("plot.svg").read_text(), re.DOTALL)
    Path("loads.csv").write_text("stress [ksi]\n40\n0\n")
    assert both <= set(codes(matdb.miner(fit, history="loads.csv", **LEVEL)))
    with pytest.warns(matdb.MatdbWarning) as caught:
        fit.life(stress_max="40 ksi", stress_ratio=0, **LEVEL)
    assert any("no longer reproduces" in str(each.message) for each in caught)


def test_a_new_release_answers_any_life_and_ratio_from_its_record(monkeypatch):
    direct = saved(synthetic_line(1, ratios=np.linspace(-1, 0.3, 20), replicates=1))
    level = {"reliability": 0.99, "confidence": 0.9}
    assert len(json.dumps(matdb.release("curve", **level)["allowables"])) < 50_000
    lives, ratios = np.geomspace(30, 3e9, 23), [-1, -0.83, -0.31, 0.07, 0.22, 0.3]
    expected = np.array(stresses(direct.allowables(lives, ratios, **level).rows))

    forbid_refits(monkeypatch)
    fit = matdb.load_fit("curve")
    found = np.array(stresses(fit.allowables(lives, ratios).rows))
    assert (found / expected).min() > 0.995
    assert (found / expected).max() < 1 + 1e-5
    loads = [f"{each:.17g} MPa" for each in found]
    back = fit.predict(stress_max=loads, stress_ratio=np.repeat(ratios, len(lives)), **level)
    assert back.cycles == pytest.approx(np.tile(lives, len(ratios)), rel=1e-9)


def test_a_recorded_curve_and_the_documents_of_any_level_outlast_the_software(monkeypatch):
    saved()
    level = {"reliability": 0.999, "confidence": 0.75}
    matdb.release("curve", **level)
    Path("loads.csv").write_text("stress [MPa]\n300\n0\n280\n-60\n300\n")

    def outputs():
        fit = matdb.load_fit("curve@released")
        return [
            fit.allowables([3.3e4, 7e6], [-0.7, -0.2]).to_dict(),
            fit.report("report.md").read_text(),
            fit.export("nastran", **level).text,
            matdb.miner(fit, history="loads.csv", **level).to_dict(),
        ]

    before = outputs()
    change_the_software(monkeypatch, 1.002)
    assert outputs() == before
    other = matdb.load_fit("curve").report("other.md", **LEVEL).read_text()
    assert "no longer reproduces" in other
    # Only a release that has no curve is scaled to its cells.
    assert "scaled to meet" not in other
    assert re.search(r"at 1[,0]+ cycles and R = (0|-1) is", matdb.verify().warnings[0].message)


def test_a_version_is_released_at_one_level_which_history_shows(lab, cli):
    cli("release", "curve", "--reliability", "99%", "--confidence", "90%")
    assert "as released: 99% reliability with 90% confidence" in cli("history", "curve").stdout
    assert not matdb.release("curve")["changed"]
    with pytest.raises(matdb.DataError, match="already released at 99% reliability"):
        matdb.release("curve", **LEVEL)
    assert "recomputed" in codes(matdb.load_fit("curve").allowables(**LEVEL))


def test_the_workbench_opens_a_release_at_its_own_level():
    saved()
    matdb.release("curve", reliability=0.999, confidence=0.75)
    web = TestClient(application(), base_url="http://127.0.0.1")
    for page in ("/download/allowables.md", "/download/report.md", "/fit"):
        # A page that is not ready asks to be loaded again.
        while 'http-equiv="refresh"' in (text := web.get(f"{page}?fit=curve@released").text):
            pass
        assert "99.9% reliability with 75% confidence" in text
        assert "not in the release" not in text


def test_a_fit_that_gives_no_allowable_is_not_released():
    saved(synthetic_line(1).drop(columns="stress_ratio"), "basquin")
    with pytest.raises(matdb.FitError) as caught:
        matdb.release("curve")
    assert caught.value.code == "unsettled-assumption"
    assert not matdb.load_fit("curve").released


def test_a_staircase_strength_comes_from_the_record(monkeypatch):
    steps = {
        "stress_amplitude [MPa]": [300, 290, 280, 290, 300, 310, 300, 290, 300, 290, 280, 290],
        "stress_ratio": -1,
        "status": [{"f": "failed", "r": "runout"}[each] for each in "ffrrrffrffrr"],
    }
    before = saved(pd.DataFrame(steps), "staircase").allowables().rows[0]["strength"]["value"]
    matdb.release("curve")
    forbid_refits(monkeypatch)
    (row,) = matdb.load_fit("curve").to("ksi").allowables().rows
    assert row["from_record"]
    assert row["strength"]["value"] == pytest.approx(before / KSI, rel=1e-12)


def test_published_constants_are_released_as_a_median():
    matdb.save_fit(matdb.load_fit("mil-hdbk-5j-7075-t6-sheet"), "handbook")
    with pytest.raises(matdb.UsageError, match="cannot be released at a level"):
        matdb.release("handbook", reliability=0.99)
    cell = matdb.release("handbook")["allowables"]["rows"][2]
    found = matdb.load_fit("handbook").strength(cell["cycles"], cell["stress_ratio"])
    assert found.stress_max.magnitude == cell["value"]


def test_a_grid_beyond_the_limit_is_refused():
    fit = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
    lives, ratios = np.geomspace(1e3, 1e7, 5000), np.linspace(-1, 0.5, 1000)
    for call in (
        lambda: fit.allowables(lives, ratios),
        lambda: matdb.diff(fit, fit, cycles=lives, stress_ratio=ratios),
        lambda: fit.export("csv", stress_ratio=ratios),
    ):
        with pytest.raises(matdb.UsageError) as caught:
            call()
        assert caught.value.code == "too-large"
