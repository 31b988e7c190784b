"""Seeded properties that every stress-life fit must have, on synthetic campaigns."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import matdb
from tests.support import KSI, synthetic_knee, synthetic_line, values

CASES = {
    "basquin": ("basquin", synthetic_line, {}),
    "basquin exact": ("basquin", lambda seed: synthetic_line(seed, limit=np.inf), {}),
    "basquin ols": ("basquin", synthetic_line, {"method": "ols"}),
    "walker": ("walker", lambda seed: synthetic_line(seed, (-1, 0.1)), {}),
    "walker weibull": (
        "walker",
        lambda seed: synthetic_line(seed, (-1, 0.1)),
        {"distribution": "weibull"},
    ),
    "knee": ("walker-two-segment", synthetic_knee, {}),
    "knee ols": ("walker-two-segment", synthetic_knee, {"method": "ols", "split_cycles": 3000}),
}
DESIGN = {"reliability": 0.9, "confidence": 0.95}
# The suite over every model changes the unit for each default method.
OTHER_METHODS = ["basquin exact", "basquin ols", "walker weibull", "knee ols"]
every_case = pytest.mark.parametrize("case", CASES)
pytestmark = pytest.mark.parametrize("seed", range(3))


@cache
def fitted(case, seed, change=lambda frame: frame):
    model, make, own = CASES[case]
    return matdb.fit(change(make(seed)), model, resamples=400, **own)


def allowable(fit):
    return fit.strength(1e5, -1, **DESIGN).stress_amplitude.to("MPa").magnitude


@pytest.mark.parametrize("case", OTHER_METHODS)
def test_units_do_not_matter(case, seed):
    def in_psi(frame):
        frame["stress_amplitude [psi]"] = frame.pop("stress_amplitude [MPa]") / KSI * 1000
        return frame

    metric, imperial = fitted(case, seed), fitted(case, seed, in_psi)
    assert values(imperial.to("MPa")) == pytest.approx(values(metric), rel=1e-5)
    assert imperial.log_likelihood == pytest.approx(metric.log_likelihood, abs=1e-7)
    assert allowable(imperial) == pytest.approx(allowable(metric), rel=1e-4)


@every_case
def test_row_order_does_not_matter(case, seed):
    plain, shuffled = (
        fitted(case, seed),
        fitted(case, seed, lambda f: f.sample(frac=1, random_state=seed)),
    )
    assert values(shuffled) == values(plain)
    assert allowable(shuffled) == allowable(plain)


@pytest.mark.parametrize("level", [{}, {"reliability": 0.99}, DESIGN])
@every_case
def test_life_and_strength_are_inverses(case, seed, level):
    fit, lives = fitted(case, seed), 10 ** np.random.default_rng(seed).uniform(4.5, 6, 20)
    loads = fit.strength(lives, -1, **level).stress_max
    assert fit.life(stress_max=loads, stress_ratio=-1, **level) == pytest.approx(lives, rel=1e-7)


@every_case
def test_allowable_falls_as_life_reliability_or_confidence_rises(case, seed):
    fit, lives = fitted(case, seed), np.geomspace(1e3, 1e7, 200)
    levels = [(0.5, 0.75), (0.5, 0.9), (0.9, 0.9), (0.9, 0.95), (0.99, 0.95)]
    curves = [
        fit.strength(lives, -1, reliability=p, confidence=c).stress_max.magnitude for p, c in levels
    ]
    assert (np.diff(curves, axis=1) <= 0).all()
    assert (np.diff(curves, axis=0) <= 0).all()


@every_case
def test_intervals_hold_their_estimates(case, seed):
    for parameter in fitted(case, seed).parameters.values():
        assert parameter.lower <= parameter.value <= parameter.upper


@every_case
def test_likelihood_is_at_its_peak(case, seed):
    """Against scipy's densities and the printed equation. Off a kink, this is a score of zero."""
    _, make, options = CASES[case]
    frame, fit = make(seed), fitted(case, seed)
    if options.get("method") == "ols":
        frame = frame[frame.status == "failed"]
    weibull = options.get("distribution") == "weibull"

    def log_likelihood(c):
        stress = frame["stress_amplitude [MPa]"] * ((1 - frame.stress_ratio) / 2) ** (
            c.get("gamma", 1) - 1
        )
        life = (stress / c["sigma_f"]) ** (1 / c["b"]) / 2
        if "b2" in c:
            life = np.minimum(life, (stress / c["sigma_f2"]) ** (1 / c["b2"]) / 2)
        family = stats.gumbel_l if weibull else stats.norm
        scale = c["scatter_life"] / family.std()
        if options.get("method") == "ols":
            scale = np.sqrt(np.mean(np.log10(frame.cycles / life) ** 2))
        spread, y = family(np.log10(life), scale), np.log10(frame.cycles)
        return np.where(frame.status == "failed", spread.logpdf(y), spread.logsf(y)).sum()

    best = values(fit)
    assert log_likelihood(best) == pytest.approx(fit.log_likelihood, abs=1e-8)
    for name in best if case != "knee ols" else ():
        up, down = (
            log_likelihood(best | {name: best[name] * (1 + step)}) for step in (1e-6, -1e-6)
        )
        assert max(up, down) <= fit.log_likelihood + 1e-9
        assert (up - down) / 2e-6 == pytest.approx(0, abs=1e-3)
