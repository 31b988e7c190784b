"""Everything that the coverage study asks of one fit. Each answer is 1 if it holds the truth."""

import numpy as np
from scipy import special

import matdb
from fitting.inference.optimiser import covariance
from matdb.results.fit import core_of

RELIABILITIES, CONFIDENCE = (0.9, 0.99), 0.95
BOUNDS = ("bound", "wald")
EVERYTHING = (*BOUNDS, "confidence", "prediction", "constants")


def measures(fit, truth, wanted):
    """A bound that is refused is left out, so that the measures that remain still count."""
    found = {}
    for name, measure in {
        "bound": lambda: [covers(fit, truth, p) for p in RELIABILITIES],
        "wald": lambda: [wald_covers(fit, truth, p) for p in RELIABILITIES],
        "confidence": lambda: confidence_band_covers(fit, truth),
        "prediction": lambda: truth.share_between(*life_band(fit, truth, "prediction")),
    }.items():
        if name not in wanted:
            continue
        try:
            found[name] = np.ravel(measure()).astype(float)
        except matdb.FitError:
            continue
    if "constants" in wanted:
        found |= {f"constant {name}": held for name, held in intervals_cover(fit, truth).items()}
    return found


def wald_covers(fit, truth, reliability):
    """The estimate less 1.645 standard errors, for comparison. The product does not offer it."""
    loads, lives = truth.checked_loads, truth.true_life(reliability)
    if core_of(fit).estimate.peak is None:
        return np.full(len(loads), np.nan)
    family, theta = core_of(fit).estimate.peak
    at, true = np.log10((loads, lives) if family.bounded == "life" else (lives, loads))
    with np.errstate(all="ignore"):
        value, gradient = family.quantile(theta, at, -1.0, family.distribution.deviate(reliability))
        spread = covariance(family.terms(theta, family.observed())[2], family.free)
        error = np.sqrt(np.einsum("bpn,bpn->bn", spread @ gradient, gradient))
    return (value - special.ndtri(CONFIDENCE) * error)[0] <= true


def covers(fit, truth, reliability):
    """Life and strength bounds are inverses, so ask for whichever is quicker."""
    loads, lives = truth.checked_loads, truth.true_life(reliability)
    ask = {"stress_ratio": -1, "reliability": reliability, "confidence": CONFIDENCE}
    if core_of(fit).bounds.bounded == "life" and truth.stress is None:
        return fit.life(stress_amplitude=[f"{load} MPa" for load in loads], **ask) <= lives
    if truth.stress is None:
        return fit.strength(lives, **ask).stress_amplitude.magnitude <= loads
    return fit.strength(lives, **ask).strain_amplitude <= loads


def life_band(fit, truth, kind):
    loads = truth.checked_loads
    if truth.stress is None:
        given = {"stress_amplitude": [f"{load} MPa" for load in loads]}
    else:
        given = {"strain_amplitude": list(loads)}
    return fit.predict(band=kind, stress_ratio=-1, **given).band


def confidence_band_covers(fit, truth):
    shortest, longest = life_band(fit, truth, "confidence")
    median = truth.true_life(0.5)
    return (shortest <= median) & (median <= longest)


def intervals_cover(fit, truth):
    """An open end holds everything on its side."""
    intervals, found = core_of(fit).findings.intervals, {}
    for name, value in truth.constants.items():
        if value is not None and name in intervals:
            low, high = intervals[name]
            found[name] = float((low is None or low <= value) and (high is None or value <= high))
    return found
