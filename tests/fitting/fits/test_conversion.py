"""A fit in another unit says what a fit made in that unit says, with no refit. Tables are synthetic."""

import pickle
from dataclasses import replace

import pytest

import matdb
from fitting.fits import result
from fitting.fits.json_format import from_document, to_document
from fitting.fits.predict_life import strengths
from fitting.models import MODELS
from matdb.results.fit import Fit, core_of
from tests.fitting.models.test_every_model import fitted, predicted
from tests.support import KSI, synthetic_line


def leaves(thing, path=""):
    if not isinstance(thing, dict | list):
        return {path: thing}
    items = thing.items() if isinstance(thing, dict) else enumerate(thing)
    return {at: leaf for key, each in items for at, leaf in leaves(each, f"{path}/{key}").items()}


def in_ksi(core):
    return core.in_unit("ksi", 1 / KSI)


def refitted_in_ksi(core):
    return replace(in_ksi(core), converted_from=None)


def forbid_refits(monkeypatch):
    monkeypatch.setattr(result, "estimate_again", lambda *_: pytest.fail("it was refitted"))


@pytest.mark.parametrize("model", MODELS)
def test_the_document_is_that_of_a_refit_in_the_other_unit(model, monkeypatch):
    core = core_of(fitted(model))
    expected = {
        at: pytest.approx(leaf, rel=1e-4, abs=1e-9) if isinstance(leaf, float) else leaf
        for at, leaf in leaves(to_document(refitted_in_ksi(core))).items()
    }
    forbid_refits(monkeypatch)
    assert leaves(to_document(in_ksi(core))) == expected
    assert predicted(Fit(in_ksi(core))) == pytest.approx(predicted(Fit(core)), rel=1e-9)


def test_a_loaded_fit_predicts_and_warns_with_no_refit(monkeypatch):
    fit = fitted("random-fatigue-limit")
    loaded = Fit(from_document(fit.to_dict())).to("ksi")
    forbid_refits(monkeypatch)
    assert loaded.predict(cycles=1e5, stress_ratio=-1).to_dict()["stress_max"]["unit"] == "ksi"
    assert loaded.warnings == fit.warnings
    limit = fit.parameters["fatigue_limit"]
    assert loaded.parameters["fatigue_limit"].lower == pytest.approx(limit.lower / KSI)
    assert loaded.to("MPa").parameters["A1"].lower == fit.parameters["A1"].lower


def test_a_fit_that_is_not_reproduced_still_shows_and_gives_its_median():
    document = fitted("equivalent-stress").to_dict()
    document["parameters"]["A2"]["value"] *= 1.01
    loaded = from_document(document)
    shown = to_document(in_ksi(loaded))["parameters"]
    assert (shown["A1"]["lower"], shown["A1"]["upper"]) == (None, None)
    assert shown["A2"] == document["parameters"]["A2"]
    median = strengths(loaded, 1e5, -1).load
    assert strengths(in_ksi(loaded), 1e5, -1).load == pytest.approx(median / KSI)


def test_an_interval_that_needs_a_refit_is_worked_out_once(monkeypatch):
    core = core_of(matdb.fit(synthetic_line(1), "equivalent-stress", resamples=200))
    expected = refitted_in_ksi(core).findings.intervals["A1"]
    assert in_ksi(core).findings.intervals["A1"] == pytest.approx(expected)
    assert pickle.loads(pickle.dumps(in_ksi(core))).findings.intervals["A1"] == pytest.approx(
        expected
    )
    forbid_refits(monkeypatch)
    assert in_ksi(core).findings.intervals["A1"] == pytest.approx(expected)
    (note,) = [each for each in in_ksi(core).findings.warnings if each.code == "no-fatigue-limit"]
    assert "the best A4" not in note.statement


def test_a_fixed_stress_is_quoted_in_the_new_unit():
    fit = matdb.fit(synthetic_line(1), "basquin", fix={"sigma_f": "200 ksi"}, resamples=200)
    (note,) = [each for each in fit.to("ksi").warnings if each.code == "fixed-constants"]
    assert note.statement.endswith("sigma_f = 200.")
