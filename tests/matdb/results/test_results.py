"""What every result does: it pickles, displays, and gives its numbers to pandas and pint."""

import contextlib
import os
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pytest

import matdb
from matdb.results.base import Result
from matdb.results.frames import frame_of
from tests.promises import surface
from tests.support import KSI, XIII, synthetic_line

HANDBOOK = "mil-hdbk-5j-7075-t6-sheet"
HOSTILE = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """One of each type, by its name."""
    folder = tmp_path_factory.mktemp("results")
    with contextlib.chdir(folder), pytest.MonkeyPatch.context() as patch:
        patch.setitem(os.environ, "MATDB_DB", str(folder / "store.db"))
        surface.write_synthetic_inputs()
        matdb.import_data("lives.csv", "lives")
        fit, handbook = matdb.fit("lives", "basquin", resamples=200), matdb.load_fit(HANDBOOK)
        matdb.save_fit(fit, "curve")
        found = [
            matdb.load("lives"),
            fit,
            fit.parameters["b"],
            handbook.warnings[0],
            fit.predict(cycles=[1e4, 1e5], band="confidence"),
            matdb.fit("frequency.csv", "frequency", resamples=200).predict(frequency="5 Hz"),
            fit.allowables([1e4, 1e5]),
            fit.export("csv"),
            fit.against("lives"),
            matdb.basis_values("smith-1966-tensile"),
            matdb.compare("lives", resamples=200, cycles=[1e5]),
            matdb.compare_mean_stress_rules(XIII),
            matdb.reduce("loops.csv", modulus="70 GPa", life=3),
            matdb.miner(handbook, history="history.csv"),
            matdb.diff(fit, fit.to("ksi"), cycles=1e5),
            matdb.refit("curve", dry_run=True),
            matdb.refit_all(dry_run=True),
            matdb.verify("lives"),
            matdb.fit_by("smith-1965-joints", "basquin", "configuration", keep_going=True),
            matdb.allowables([fit], [1e4, 1e5]),
            matdb.export([handbook], "csv", "curve.csv"),
        ]
    return {type(each).__name__: each for each in found}


TYPES = [
    name
    for name in matdb.__all__
    if name[0].isupper() and not issubclass(getattr(matdb, name), Exception)
]
TABULAR = [
    *("Allowables", "BasisValues", "Dataset", "Difference", "Fit", "LifeComparison"),
    *("MeanStressRanking", "ModelRanking", "Prediction", "Reduction", "RelationPrediction"),
]


@pytest.mark.parametrize("name", TYPES)
def test_it_pickles(results, name):
    result = results[name]
    again = pickle.loads(pickle.dumps(result))
    assert type(again) is getattr(matdb, name)
    assert str(again) == str(result)
    if hasattr(result, "to_dict"):
        assert again.to_dict() == result.to_dict()
    if hasattr(result, "to_frame"):
        pd.testing.assert_frame_equal(again.to_frame(), result.to_frame())


@pytest.mark.parametrize("name", TABULAR)
def test_its_frame_is_flat_and_holds_numbers(results, name):
    frame = results[name].to_frame()
    assert len(frame.select_dtypes("number").columns) >= 2
    assert not [cell for cell in frame.to_numpy().flat if isinstance(cell, dict | list | tuple)]
    assert len(frame) > 0


@pytest.mark.parametrize("name", sorted(set(TABULAR) - {"Prediction", "RelationPrediction"}))
def test_it_displays_as_a_table(results, name):
    assert "<table>" in results[name]._repr_html_()


def test_a_display_has_the_warnings_and_no_flags(results):
    for result in results.values():
        if isinstance(result, Result):
            shown = result._repr_html_()
            assert shown.count("<li>") == len(result.warnings)
    curved = matdb.fit("smith-1966-unnotched", "stussi", resamples=200)
    assert "A narrower `cycles`" in curved.export("fatpack", stress_ratio=0)._repr_html_()


def test_users_text_stays_text():
    table = synthetic_line(1, replicates=4).assign(**{HOSTILE: HOSTILE})
    data = matdb.load(table, source=HOSTILE)
    shown = data._repr_html_()
    assert "<script>" not in shown
    assert shown.count("&lt;script&gt;") > 2


def test_frames_hold_the_numbers_of_the_result(results):
    prediction, basis = results["Prediction"], results["BasisValues"]
    frame = prediction.to_frame()
    assert list(frame["stress_max [MPa]"]) == list(prediction.stress_max.magnitude)
    assert list(frame["band_lower [MPa]"]) == list(prediction.band[0].magnitude)
    assert frame.attrs["warnings"] == prediction.warnings
    assert list(basis.to_frame()["a_basis [psi]"]) == [row["a_basis"] for row in basis.rows]
    constants = results["Fit"].to_frame().set_index("name")
    assert constants.loc["b", "lower"] == results["Parameter"].lower


def test_an_unbounded_life_is_infinite_in_a_frame():
    fit = matdb.fit("smith-1966-unnotched", "stussi", resamples=200)
    found = fit.predict(stress_max=["0.001 ksi", "50 ksi"], stress_ratio=0)
    assert (
        list(np.isinf(found.to_frame()["cycles"])) == list(np.isinf(found.cycles)) == [True, False]
    )


def test_a_column_of_mixed_units_keeps_each():
    rows = [{"size": {"value": 1.0, "unit": "ksi"}}, {"size": {"value": 2.0, "unit": "MPa"}}]
    assert frame_of(rows, []).to_dict("list") == {"size": [1.0, 2.0], "size_unit": ["ksi", "MPa"]}


def test_attributes_that_depend_on_the_result_are_listed(results):
    assert {"frequency", "cycles", "life_ratio"} <= set(dir(results["RelationPrediction"]))
    assert "blocks" in dir(results["Life"])


def test_a_written_table_gives_no_advice():
    allowables = matdb.fit(XIII, "walker", resamples=200).allowables(1e5, 0)
    text = Path(allowables.write("allowables.csv")).read_text()
    assert "Lack of fit" in text
    assert "--" not in text


@pytest.fixture(params=["as imported", "the user's own"])
def units(request):
    before = pint.get_application_registry().get()
    if request.param == "as imported":
        yield pint.get_application_registry()
        return
    own = pint.UnitRegistry()
    pint.set_application_registry(own)
    yield own
    pint.set_application_registry(before)


def test_results_mix_with_quantities_of_the_application_registry(results, units):
    fit = matdb.load_fit("dowling-7075-t6511").to("ksi")
    for each in (fit, pickle.loads(pickle.dumps(fit))):
        stress = pickle.loads(pickle.dumps(each.strength(1e4, -1))).stress_max
        assert (1 * units.MPa + stress).m_as("MPa") == pytest.approx(stress.magnitude * KSI + 1)
        sigma_f, b = each.parameters["sigma_f"], each.parameters["b"]
        by_hand = sigma_f.quantity * 2e4**b.quantity - 1 * units.MPa
        assert by_hand.m_as("MPa") == pytest.approx(sigma_f.value * 2e4**b.value * KSI - 1)
    assert (results["RelationPrediction"].frequency * 2 * units.s).m_as("") == pytest.approx(10)
    assert fit.life(
        strain_amplitude=490 * units.MPa / (70 * units.GPa), stress_ratio=-1
    ) == pytest.approx(fit.life(strain_amplitude=0.007, stress_ratio=-1))
    with pytest.raises(matdb.DataError, match="not a unit of strain"):
        fit.life(strain_amplitude=0.007 * units.radian, stress_ratio=-1)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(matdb.MatdbWarning) as issued:
        matdb.load_fit(HANDBOOK).life(stress_max="40 ksi")
    assert {each.filename for each in issued} == {__file__}
