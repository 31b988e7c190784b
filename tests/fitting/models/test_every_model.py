"""What every registered model must do. Each is fitted to a small synthetic table of its kind."""

import copy
import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest

import matdb
from fitting.fits.predict_relation import tested_ranges as ranges_tested
from fitting.models import MODELS, model_named
from matdb.results.fit import core_of
from tests.benchmarks.s_curves import FOUR, OWN_KIND
from tests.support import KSI, stopped, synthetic_knee, synthetic_line, values

LEVELS = ({"reliability": 0.5}, {"reliability": 0.9, "confidence": 0.95})
# Options that give a model a curve of another class.
FORMS = {"varying stussi": {"model": "stussi", "scatter": "growing", "walker_exponent": "varying"}}
pytestmark = pytest.mark.parametrize("model", [*MODELS, *FORMS])


def stress_life():
    """Bends towards a limit of about 150 MPa, which differs between specimens; gamma is 0.5."""
    rng = np.random.default_rng(1)
    equivalent = np.tile(np.repeat([420.0, 330, 260, 210, 180, 160], 3), 2)
    ratio = np.repeat([-1.0, 0.1], 18)
    above_limit = np.maximum(equivalent - 150 * 10 ** rng.normal(0, 0.03, 36), 1e-3)
    lives = 10 ** (9 - 2 * np.log10(above_limit) + rng.normal(0, 0.12, 36))
    return stopped(equivalent * np.sqrt((1 - ratio) / 2), lives, 1e7, ratio)


def staircase():
    loads = [300.0, 320, 300, 280, 300, 320, 340, 320, 300, 320, 300, 280, 300, 320]
    status = np.where(np.diff(loads, append=300) > 0, "runout", "failed")
    return pd.DataFrame({"stress_amplitude [MPa]": loads, "stress_ratio": -1, "status": status})


TABLES = {
    "stress-life": stress_life,
    "strain-life": lambda: matdb.load("synthetic-7075-t6511").to_frame()[::2],
    "relaxation": lambda: matdb.load("synthetic-7075-t6511-relaxation").to_frame(),
    "staircase": staircase,
    "frequency": lambda: synthetic_line(1).assign(**{"frequency [Hz]": [1.0, 10, 100] * 4}),
}
# For a model that cannot follow the table of its kind.
OWN_TABLES = {
    "walker-two-segment": lambda: synthetic_knee(1),
    "varying stussi": lambda: OWN_KIND.campaign(FOUR, 6, 2, np.random.default_rng(1)),
}
MATERIAL = {"ultimate": "700 MPa", "modulus": "71 GPa"}


def table_for(model):
    if model in OWN_TABLES:
        return OWN_TABLES[model]()
    declared = model_named(model)
    kind = declared.kinds[0]
    if kind not in TABLES:
        pytest.fail(f"{model} has no example: add a small synthetic {kind} table to TABLES")
    frame = TABLES[kind]()
    if declared.with_mean_stress and kind == "stress-life":
        return frame[frame.stress_ratio == -1]
    return frame


def fit_to(frame, model):
    asked = FORMS.get(model, {"model": model})
    return matdb.fit(frame, **asked, synthetic=True, resamples=200, **MATERIAL)


@cache
def fitted(model):
    return fit_to(table_for(model), model)


def middle_of_the_tests(fit):
    """What to ask a curve that gives no life. It can find a stress, and so is given none."""
    asked = {}
    for name, ends in ranges_tested(core_of(fit)).items():
        dimension = core_of(fit).curve.dimension_of(name)
        if dimension != "stress":
            asked[name] = f"{np.mean(ends)} Hz" if dimension == "frequency" else np.mean(ends)
    return asked


def predicted(fit):
    """A best estimate, and a bound or a band. Stresses are in MPa."""
    curve, fit = core_of(fit).curve, fit.to("MPa")
    if curve.gives_life:
        found = [fit.strength(1e5, -1, **level).to_dict()[curve.load] for level in LEVELS]
    elif curve.gives_strength:
        found = [fit.predict(**level).rows[0]["strength"] for level in LEVELS]
    else:
        (row,) = fit.predict(**middle_of_the_tests(fit)).rows
        found = [row[row["band"]["of"]], row["band"]["lower"], row["band"]["upper"]]
    return [each["value"] if isinstance(each, dict) else each for each in found]


def intervals(fit):
    return {
        f"{name} {end}": getattr(each, end)
        for name, each in fit.parameters.items()
        for end in ("lower", "upper")
        if getattr(each, end) is not None
    }


def test_units_change_nothing(model):
    frame = table_for(model)
    stresses = [name for name in frame if name.endswith("[MPa]")]
    assert stresses
    in_psi = frame.assign(**{name: frame[name] / KSI * 1000 for name in stresses})
    other = fit_to(in_psi.rename(columns=lambda name: name.replace("[MPa]", "[psi]")), model)
    fit = fitted(model)
    assert (fit.unit, other.unit) == ("MPa", "psi")
    assert values(other.to("MPa")) == pytest.approx(values(fit), rel=1e-5)
    assert other.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-7)
    assert intervals(other.to("MPa")) == pytest.approx(intervals(fit), rel=1e-4)
    assert predicted(other) == pytest.approx(predicted(fit), rel=1e-4)


def test_row_order_changes_nothing(model):
    fit, other = fitted(model), fit_to(table_for(model).sample(frac=1, random_state=1), model)
    # A search by least squares ends within about 1e-7 of its optimum.
    assert values(other) == pytest.approx(values(fit), rel=1e-6)
    assert intervals(other) == pytest.approx(intervals(fit), rel=1e-6)
    assert predicted(other) == pytest.approx(predicted(fit), rel=1e-6)


def test_json_gives_the_fit_back(model):
    fit = fitted(model)
    loaded = matdb.load_fit(fit.write("fit.json"))
    assert loaded.to_dict() == fit.to_dict()
    assert predicted(loaded) == predicted(fit)


def test_pickle_gives_the_fit_back(model):
    fit = fitted(model)
    expected = predicted(fit)  # so that its bounds are built before it is copied
    unpickled = pickle.loads(pickle.dumps(fit))
    assert unpickled.to_dict() == copy.deepcopy(fit).to_dict() == fit.to_dict()
    assert predicted(unpickled) == expected


def test_a_prediction_has_its_bound_on_the_safe_side(model):
    best, lower, *upper = predicted(fitted(model))
    assert 0 < lower < best
    assert all(best < each for each in upper)


def test_a_report_has_every_constant(model):
    fit = fitted(model)
    text = fit.report("report.md").read_text("utf-8")
    assert "SYNTHETIC" in text
    assert [name for name in fit.parameters if f"| {name} |" not in text] == []


def test_the_store_gives_the_fit_back(model):
    fit = fitted(model)
    matdb.save_fit(fit, "kept")
    stored = matdb.load_fit("kept")
    assert stored.version == 1
    for key in ("parameters", "recipe", "specimens", "bounds"):
        assert stored.to_dict()[key] == fit.to_dict()[key]
