"""Every model to every format: read back by the outside reader, or refused with a reason."""

from functools import cache

import numpy as np
import pytest

import matdb
from fitting.models import MODELS
from reports.export import FORMATS
from tests.support import XIII, codes, synthetic_knee, synthetic_line, synthetic_strains

SHEET, STRAIN = "smith-1966-unnotched", "synthetic-7075-t6511"
STEPS = [300.0, 310, 320, 310, 300, 310, 320, 330, 320, 310]
CASES = {
    "basquin": (synthetic_line(1), {"synthetic": True, "distribution": "weibull"}),
    "walker": (SHEET, {}),
    "walker-two-segment": (synthetic_knee(1), {"synthetic": True, "ultimate": "700 MPa"}),
    "equivalent-stress": (SHEET, {"where": "stress_max < 60 ksi"}),
    "stussi": (SHEET, {}),
    "stussi, varying": (XIII, {"scatter": "growing", "walker_exponent": "varying"}),
    "random-fatigue-limit": (SHEET, {"where": "stress_max < 60 ksi and stress_ratio == -1"}),
    "coffin-manson": (synthetic_strains(1), {"synthetic": True, "modulus": "200 GPa"}),
    "walker-strain-life": (STRAIN, {}),
    "universal-slopes": (synthetic_strains(2), {"synthetic": True, "modulus": "200 GPa"}),
}
NOT_LIFE = {
    "ramberg-osgood": f"{STRAIN}-cyclic",
    "landgraf": f"{STRAIN}-relaxation",
    "staircase": None,
    "frequency": None,
}
BY_STRAIN = ("coffin-manson", "walker-strain-life", "universal-slopes")
STRAIGHT = ("basquin", "walker", "walker-two-segment", "coffin-manson", "universal-slopes")
LEVELS = {
    "median": {},
    "reliability": {"reliability": 0.99},
    "design": {"reliability": 0.9, "confidence": 0.95},
}
# Each point of a random fatigue limit's curve is an integral.
EVERY_MODEL = [
    pytest.param(model, marks=pytest.mark.slow) if model == "random-fatigue-limit" else model
    for model in (*MODELS, "stussi, varying")
]


@cache
def fitted(model):
    if model == "staircase":
        status = np.where(np.diff(STEPS, append=300) > 0, "runout", "failed")
        table = (
            synthetic_line(1)[:10]
            .drop(columns="cycles")
            .assign(status=status, **{"stress_amplitude [MPa]": STEPS})
        )
        return matdb.fit(table, model, synthetic=True)
    if model == "frequency":
        table = synthetic_line(1).assign(**{"frequency [Hz]": [1.0, 10, 100] * 4})
        return matdb.fit(table, model, synthetic=True)
    data, options = CASES.get(model) or (NOT_LIFE[model], {})
    return matdb.fit(data, model.partition(",")[0], resamples=200, **options)


@cache
def document(model):
    return fitted(model).to_dict()


def refusal(model, to):
    if model in NOT_LIFE:
        return "not a curve of life"
    if model in BY_STRAIN:
        return "takes a stress-life curve" if to in ("pylife", "fatpack") else None
    return "holds a strain-life curve" if to == "sae" else None


def must_be_faithful(model, to, level):
    tables = (
        ("sae", "csv", "python")
        if model in BY_STRAIN
        else ("nastran", "ansys", "ls-dyna", "csv", "python")
    )
    return to in tables or (model in STRAIGHT and level != "design")


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("to", FORMATS)
@pytest.mark.parametrize("model", EVERY_MODEL)
@pytest.mark.slow
def test_lives_arrive_as_they_left(model, to, level, read_back):
    fit, asked = fitted(model), LEVELS[level]
    if reason := refusal(model, to):
        with pytest.raises(matdb.FitError, match=reason):
            fit.export(to, **asked)
        return
    ratio = 0.0 if document(model)["only_stress_ratio"] is None and model not in BY_STRAIN else -1.0
    export = fit.export(to, stress_ratio=ratio, **asked)
    stated, tested = export.to_dict(), document(model)["validity"]["cycles"]
    low, high = max(stated["cycles"][0], tested["lower"]), min(stated["cycles"][1], tested["upper"])
    assert high / low > 30
    cycles = np.exp(np.random.default_rng(1).uniform(np.log(low * 1.01), np.log(high / 1.01), 60))
    points, name = (
        fit.strength(cycles, ratio, **asked),
        "strain_amplitude" if model in BY_STRAIN else "stress_amplitude",
    )
    loads = getattr(points, name)[[each is None for each in points.limited_by]]
    expected = fit.life(stress_ratio=ratio, **{name: loads}, **asked)

    ratios = read_back(fit, to, export, getattr(loads, "magnitude", loads), ratio)[0] / expected
    assert len(ratios) > 30
    if must_be_faithful(model, to, level):
        assert ratios == pytest.approx(1, abs=0.005)
    assert ("approximated" in codes(export)) == (export.largest_life_error > 0.005)
    assert (
        stated["life_ratio"][0] * 0.998
        <= ratios.min()
        <= ratios.max()
        <= stated["life_ratio"][1] * 1.002
    )
    if asked:
        assert ratios.max() <= (1.0025 if to == "csv" else 1.0002)
