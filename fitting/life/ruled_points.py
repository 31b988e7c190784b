"""Life from load and load from life, by a mean-stress rule in place of the curve's own."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitting.core.arrays import Array, Numbers, solve_falling
from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.stress_cycle import measures_at
from fitting.core.wording import Setting
from fitting.curves.base import LifeCurve
from fitting.fits import predict_life
from fitting.fits.predict_life import SHORTEST_LIFE, ULTIMATE, Level, Points
from fitting.fits.result import FitResult
from fitting.life.rules import Conversion

# The strains between which a product of stress and strain is looked for, in log10.
_LEAST_STRAIN, _MOST_STRAIN = -30.0, 30.0
_CRUSHED = Note(
    "compression-beyond-ultimate",
    "The minimum stress goes beyond the ultimate strength, in compression. The metal would not "
    "keep such a mean stress, so any life gained by it is not real.",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class RuledPoints(Points):
    """The real cycles. `on_curve` has those of equal life at the ratio where the curve is read."""

    conversion: Conversion
    on_curve: Points

    def outside(self) -> dict[str, Array]:
        validity, found = self.fit.validity, self.on_curve.outside()
        if validity is not None:
            found["stress_ratio"] = ~validity.covers(self.ratio, self.fit.life_curve.only_ratio)
        return found

    def _recorded(self, stress_max: Numbers) -> Numbers:
        """A release's cells are by the curve's own rule."""
        return stress_max

    def cautions(self) -> list[Note]:
        if self.fit.life_curve.load_dimension == "stress":
            return self.on_curve.cautions()
        # Whether a mean stress relaxes depends on the real strain.
        stresses, ultimate = self.stresses(), self.fit.material.get("ultimate_strength", np.inf)
        crushed = (stresses["stress_min"] < -ultimate) & (stresses["stress_mean"] < 0)
        return [*super().cautions(), *([_CRUSHED] if crushed.any() else [])]

    def band(self, kind: str, confidence: float) -> tuple[Array, Array]:
        ends = self.on_curve.band(kind, confidence)
        if self.found == "life":
            lower, upper = (np.where(self.limited_by == ULTIMATE, 0.0, end) for end in ends)
        else:
            highest = predict_life.highest_amplitude(self.fit, self.ratio)
            loads = (_real_loads(self.fit, self.conversion, end, self.ratio) for end in ends)
            lower, upper = (np.minimum(load, highest) for load in loads)
        return lower, upper

    def rows(self) -> Iterator[dict[str, Any]]:
        rule = self.conversion.describe(self.fit.stress_unit)
        return (row | {"mean_stress_rule": rule} for row in super().rows())


def for_strains(fit: FitResult, rule: Conversion) -> Conversion:
    """The rule as a notch life applies it, for a strain that is given or is to be found."""
    by_strain = fit.life_curve.load_dimension == "strain"
    return replace(rule, by_product=by_strain and rule.rule.name == "swt")


def lives(fit: FitResult, rule: Conversion, load: Numbers, ratio: Numbers, level: Level) -> Points:
    curve = fit.life_curve
    load, ratio = _checked(fit, rule, curve.load, load, ratio)
    broken = predict_life.breaks(fit, load, ratio)
    amplitude = np.asarray(curve.stress_amplitude(load))
    # A cycle that breaks the part has no life, even if its mean is past the rule's intercept.
    mean = np.where(broken, 0.0, measures_at(amplitude, ratio)["stress_mean"])
    if rule.by_product:
        equivalent = _of_equal_product(curve, load, ratio, rule.ratio)
    else:
        equivalent = np.asarray(curve.load_at_stress(rule.amplitudes(amplitude, mean)))
    read = predict_life.lives(fit, equivalent, rule.ratio, level, capped=False)
    cycles = np.where(broken, 0.0, read.cycles)
    limited_by = np.where(broken, ULTIMATE, read.limited_by)
    found = (load, cycles, ratio, limited_by, read.from_record)
    return RuledPoints(fit, level, "life", *found, conversion=rule, on_curve=read)


def strengths(
    fit: FitResult, rule: Conversion, cycles: Numbers, ratio: Numbers, level: Level
) -> Points:
    cycles, ratio = _checked(fit, rule, "cycles", cycles, ratio)
    read = predict_life.strengths(fit, cycles, rule.ratio, level, capped=False).complete()
    load = _real_loads(fit, rule, read.load, ratio)
    highest = predict_life.highest_amplitude(fit, ratio)
    load, limited_by = (
        np.minimum(load, highest),
        np.where(load > highest, ULTIMATE, read.limited_by),
    )
    if (load >= np.maximum(_breaking_load(fit.life_curve), read.load * (1 + 1e-9))).any():
        raise FitError(
            f"at so short a life and so compressive a stress ratio, the {rule.rule.name} rule "
            "allows a load that would break the metal at once",
            code="outside-curve",
        )
    found = (load, cycles, ratio, limited_by, read.from_record)
    return RuledPoints(fit, level, "load", *found, conversion=rule, on_curve=read)


def not_covered(fit: FitResult) -> Note:
    """For any answer but the bare median."""
    by_strain = fit.life_curve.load_dimension == "strain"
    also = ", or of the stresses that it takes from the elastic branch" if by_strain else ""
    return Note(
        "bound-on-curve-only",
        "The reliability and confidence are those of the curve at "
        f"R = {fit.life_curve.reference_ratio:g}. They do not cover the error of the "
        f"mean-stress rule{also}.",
    )


def _breaking_load(curve: LifeCurve) -> Numbers:
    """No ultimate strength caps a strain, but the top of its curve does."""
    if curve.load_dimension == "stress":
        return np.inf
    return 10 ** curve.log_load(np.log10(SHORTEST_LIFE), curve.reference_ratio)


def _real_loads(fit: FitResult, rule: Conversion, on_curve: Array, ratio: Array) -> Array:
    """A load of zero or infinity, as at the open end of a band, stays as it is."""
    curve, usable = fit.life_curve, (on_curve > 0) & (on_curve < np.inf)
    load = np.where(usable, on_curve, 1.0)
    if rule.by_product:
        return np.where(usable, _of_equal_product(curve, load, rule.ratio, ratio), on_curve)
    amplitude = rule.amplitudes_at(np.asarray(curve.stress_amplitude(load)), ratio)
    return np.where(usable, np.asarray(curve.load_at_stress(amplitude)), on_curve)


def _of_equal_product(curve: LifeCurve, strain: Array, ratio: Numbers, other: Numbers) -> Array:
    """The strain amplitude at the `other` ratio with the same maximum stress times strain."""

    def product(strain: Array, ratio: Numbers) -> Array:
        return np.asarray(np.asarray(curve.stress_amplitude(strain)) * strain / (1 - ratio))

    wanted = product(strain, ratio)
    found = solve_falling(
        lambda at: wanted - product(10**at, other),
        np.full(wanted.shape, _LEAST_STRAIN),
        _MOST_STRAIN,
    )
    return np.asarray(10**found)


def _checked(
    fit: FitResult, rule: Conversion, name: str, values: Numbers, ratio: Numbers
) -> tuple[Array, Array]:
    curve = fit.life_curve
    if curve.load_at_stress(1.0) is None:
        raise FitError(
            ("this curve knows no stresses, so it takes no ", Setting("mean_stress_rule")),
            code="not-offered",
        )
    if curve.load_dimension != "stress" and fit.model_warned("elastic-branch-misses-stress"):
        raise FitError(
            (
                "this curve's elastic branch misses the measured stresses, so it takes no ",
                Setting("mean_stress_rule"),
            ),
            code="not-offered",
        )
    values, ratio = predict_life.checked_numbers(fit.load.label(name), values, ratio)
    if rule.spares_compression and (ratio > 1).any():
        raise FitError(
            f"the {rule.rule.name} rule is undefined for R above 1, where the whole cycle is compressive",
            code="outside-curve",
            advice=("to go by the amplitude alone, give ", Setting("mean_stress_rule", "none")),
        )
    return values, ratio
