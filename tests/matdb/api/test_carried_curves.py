"""The cyclic curve and the relaxation that a strain-life fit carries."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import matdb
from fitting.fits.companions import cyclic_curve, relaxation_curve
from matdb.results.fit import core_of

TABLE = Path(__file__).parents[2] / "cases" / "fits" / "strain_with_stresses.csv"
READ = {"modulus": "200 GPa", "resamples": 200}
CYCLIC, RELAXATION = "dowling-7075-t6511-cyclic", "dowling-7075-t6511-relaxation"
MPA_IN_KSI = 6.894757293168


def constants(fit, key="cyclic_curve", part="value"):
    return {name: each[part] for name, each in fit.to_dict()[key]["parameters"].items()}


@pytest.fixture(scope="module")
def measured():
    return matdb.fit(TABLE, "coffin-manson", method="ols", **READ)


@pytest.fixture(scope="module")
def attached():
    return matdb.fit(
        TABLE, "coffin-manson", method="ols", cyclic=CYCLIC, relaxation=RELAXATION, **READ
    )


def test_least_squares_gives_the_plain_regression(measured):
    table = pd.read_csv(TABLE)
    stress = table["Stress amplitude [MPa]"]
    plastic = table["Strain amplitude [%]"] / 100 - stress / 200_000
    kept = plastic >= 2.5e-4
    n, log_h = np.polyfit(np.log10(plastic[kept]), np.log10(stress[kept]), 1)
    assert (constants(measured)["H"], constants(measured)["n"]) == pytest.approx((10**log_h, n))
    assert (round(10**log_h), round(n, 3)) == (1721, 0.161)


@pytest.mark.parametrize("model", ["coffin-manson", "universal-slopes", "walker-strain-life"])
def test_it_is_what_ramberg_osgood_gives_for_the_same_rows(model):
    options = {"segments": 1} if model.startswith("walker") else {}
    fit = core_of(matdb.fit(TABLE, model, where="row > 3", **options, **READ))
    apart = matdb.fit(TABLE, "ramberg-osgood", where="row > 3", **READ).parameters
    found = cyclic_curve(fit)
    assert found.origin == "measured"
    for name in ("H", "n"):
        assert found.curve[name] == pytest.approx(apart[name].value)
        assert found.intervals[name] == pytest.approx((apart[name].lower, apart[name].upper))


@pytest.mark.parametrize(
    "to", ["ansys", "csv", "ls-dyna", "nastran", "optistruct", "python", "sae"]
)
def test_every_export_says_which_curve_it_holds(measured, attached, to):
    for fit, said in ((measured, "K' = 1720.98 MPa (95%"), (attached, "K' = 655 MPa")):
        export = fit.export(to)
        assert said in " ".join(export.text.replace("&apos;", "'").split())
        assert "implied-cyclic-curve" not in [note.code for note in export.warnings]
    assert RELAXATION in export.text
    assert export.to_dict()["cyclic_curve"]["origin"] == "attached"


def test_a_design_card_holds_the_measured_curve(measured):
    lines = measured.export("ls-dyna", reliability=0.9).text.splitlines()
    card = lines[lines.index("*MAT_ADD_FATIGUE_EN") + 2]
    assert (float(card[10:20]), float(card[20:30])) == pytest.approx((1720.98, 0.16137), 1e-4)


def test_the_stresses_of_an_sae_file_lie_on_the_cyclic_curve(measured):
    strain, _, stress = np.loadtxt(io.StringIO(measured.export("sae").text)).T[:3]
    assert stress / 200_000 + (stress / 1720.981) ** (1 / 0.161371) == pytest.approx(strain, 1e-4)


def test_without_stresses_a_card_says_that_its_curve_is_implied():
    table = pd.read_csv(TABLE).drop(columns="Stress amplitude [MPa]")
    fit = matdb.fit(table, "universal-slopes", **READ)
    export = fit.export("nastran")
    assert "cyclic_curve" not in fit.to_dict()
    assert export.to_dict()["cyclic_curve"]["origin"] == "compatible"
    assert "implied-cyclic-curve" in [note.code for note in export.warnings]


def test_documents_hold_both(attached, tmp_path):
    for suffix in (".md", ".csv"):
        text = attached.report(tmp_path / f"report{suffix}").read_text()
        assert all(each in text for each in (f"attached from {CYCLIC}", "0.02335", "eps_th1"))
    attached.report(tmp_path / "report.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "report.xlsx")["Constants"].values)
    assert ("H", 655, "MPa") in [row[:3] for row in rows]
    assert f"attached from {RELAXATION}" in str(attached)


def test_they_survive_files_pickles_and_units(measured, attached, tmp_path):
    for fit in (measured, attached):
        loaded = matdb.load_fit(fit.write(tmp_path / "fit.json"))
        assert loaded.to_dict() == fit.to_dict() == pickle.loads(pickle.dumps(fit)).to_dict()
        for each in (fit, loaded):
            assert constants(each.to("ksi"))["H"] == pytest.approx(constants(fit)["H"] / MPA_IN_KSI)
    lower = constants(measured, part="lower")["H"]
    assert constants(measured.to("ksi"), part="lower")["H"] == pytest.approx(lower / MPA_IN_KSI)
    published = core_of(matdb.load_fit(RELAXATION)).curve
    assert relaxation_curve(core_of(loaded.to("ksi"))).curve.constants == published.constants


def test_a_curve_of_another_metal_is_warned_of(attached):
    (note,) = [each for each in attached.warnings if "modulus is 70336" in each.message]
    assert note.code == "carried-curve"


@pytest.mark.slow
def test_a_stored_curve_is_traced_and_kept_through_refit_and_release():
    matdb.import_data(TABLE, "tests", modulus="200 GPa")
    apart = matdb.fit("tests", "ramberg-osgood", unit="ksi", resamples=200)
    matdb.save_fit(apart, "loops")
    options = {"method": "ols", "resamples": 200}
    matdb.save_fit(matdb.fit("tests", "coffin-manson", **options), "life")
    fit = matdb.fit("tests", "coffin-manson", cyclic="loops", **options)
    assert matdb.save_fit(fit, "life", replace=True) == 2
    assert not matdb.refit("life").changed
    matdb.exclude("tests", 2, reason="buckled")
    assert matdb.refit("life").version == 3
    matdb.release("life")
    stored = matdb.load_fit("life@released")
    source = stored.to_dict()["cyclic_curve"]["source"]
    assert (source["name"], source["version"]) == ("loops", 1)
    assert source["content_hash"] == apart.to_dict()["source"]["content_hash"]
    assert constants(stored)["H"] == pytest.approx(apart.parameters["H"].value * MPA_IN_KSI)
    checked = matdb.verify()
    assert checked.ok
    assert checked.to_dict()["not_reproduced"] == []


def test_every_group_carries_it():
    table = pd.read_csv(TABLE).assign(lab=lambda rows: np.where(rows.index % 3, "a", "b"))
    fits = matdb.fit_by(table, "coffin-manson", "lab", method="ols", cyclic=CYCLIC, **READ)
    assert [constants(each)["H"] for each in fits.values()] == [655, 655]


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("coffin-manson", {"cyclic": RELAXATION}),
        ("coffin-manson", {"relaxation": CYCLIC}),
        ("coffin-manson", {"cyclic": "mil-hdbk-5j-7075-t6-sheet"}),
        ("ramberg-osgood", {"relaxation": RELAXATION}),
        ("basquin", {"cyclic": CYCLIC}),
    ],
)
def test_wrong_kinds_are_refused(model, options):
    with pytest.raises(matdb.MatdbError) as refusal:
        matdb.fit(TABLE, model, **options, **READ)
    assert refusal.value.code == "wrong-kind"


def test_a_damaged_curve_is_refused(measured, tmp_path):
    document = measured.to_dict()
    document["cyclic_curve"]["parameters"]["H"]["value"] = -1
    (tmp_path / "fit.json").write_text(json.dumps(document))
    with pytest.raises(matdb.MatdbError, match="H of its cyclic curve cannot be -1"):
        matdb.load_fit(tmp_path / "fit.json")


def test_attaching_makes_another_version_which_verifies(measured, attached):
    assert matdb.save_fit(measured, "life") == 1
    assert [matdb.save_fit(attached, "life", replace=True) for _ in range(2)] == [2, 2]
    assert constants(matdb.load_fit("life"), "relaxation") == constants(attached, "relaxation")
    checked = matdb.verify("life@2")
    assert (checked.ok, checked.to_dict()["not_reproduced"]) == (True, [])


def test_a_fit_saved_without_its_cyclic_curve_gains_it(measured, tmp_path):
    document = measured.to_dict()
    del document["cyclic_curve"], document["recipe"]["rules"]
    (tmp_path / "old.json").write_text(json.dumps(document))
    export = matdb.load_fit(tmp_path / "old.json").export("nastran")
    assert constants(export) == pytest.approx(constants(measured))
    assert "cyclic-curve-changed" in [note.code for note in export.warnings]
