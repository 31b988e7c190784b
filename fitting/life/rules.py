"""Mean-stress rules that stand in for a curve's own."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fitting.comparisons.mean_stress_rules import Rule, unknown_strength
from fitting.core.arrays import Array
from fitting.core.errors import FitError, UsageError
from fitting.core.wording import Setting
from fitting.curves.base import LifeCurve

RULES = ("goodman", "gerber", "morrow", "swt", "walker", "none")


@dataclass(frozen=True)
class Conversion:
    """Turns cycles into amplitudes of equal life at `ratio`, where the curve is read.

    `by_product` marks Smith, Watson and Topper's form for strains, which needs the curve as well.
    """

    rule: Rule
    ratio: float
    by_product: bool = False

    @property
    def spares_compression(self) -> bool:
        """Walker's form is undefined where there is no tension."""
        return self.rule.intercept is None

    def amplitudes(self, amplitude: Array, mean: Array) -> Array:
        if self.rule.intercept is not None and (mean >= self.rule.intercept).any():
            raise FitError(
                f"a mean stress of {mean.max():.5g} reaches the {self.rule.name} intercept, {self.rule.intercept:.5g}",
                code="outside-curve",
            )
        return self.rule.amplitude_at(self.rule.equivalent(amplitude, mean), self.ratio)

    def amplitudes_at(self, on_curve: Array, ratio: Array) -> Array:
        """The way back: from amplitudes on the curve to those of equal life at other ratios."""
        mean = on_curve * (1 + self.ratio) / (1 - self.ratio)
        with np.errstate(divide="ignore", invalid="ignore"):
            equivalent = self.rule.equivalent(on_curve, mean)
        beyond = mean >= (self.rule.intercept or np.inf)
        return self.rule.amplitude_at(np.where(beyond, np.inf, equivalent), ratio)

    def describe(self, unit: str) -> str:
        rule = self.rule
        if self.by_product:
            return "swt, as maximum stress times strain amplitude"
        if rule.name in ("goodman", "gerber", "morrow"):
            return f"{rule.name}, with the intercept {rule.intercept:.6g} {unit}"
        return f"walker, with gamma {rule.gamma:.4g}" if rule.name == "walker" else rule.name


def conversion(
    name: str, curve: LifeCurve, material: Mapping[str, float], gamma: float | None
) -> Conversion:
    if name not in RULES:
        raise UsageError(
            (Setting("mean_stress_rule"), f" must be one of {', '.join(RULES)}, not {name!r}"),
            code="unknown-choice",
        )
    if curve.reference_ratio > 1 and name != "none":
        raise FitError(
            "this curve is for fully compressive cycles, which no mean-stress rule can convert",
            code="not-offered",
        )
    if name == "walker":
        if gamma is None and curve.mean_stress_exponent is not None and not curve.exponent_varies:
            gamma = curve[curve.mean_stress_exponent]
        if gamma is None:
            raise FitError(
                f"this fit has no {'single ' if curve.exponent_varies else ''}Walker exponent",
                code="missing-option",
                advice=("give ", Setting("gamma")),
            )
        return Conversion(Rule(name, gamma=float(gamma)), curve.reference_ratio)
    intercept = {
        "goodman": material.get("ultimate_strength"),
        "gerber": material.get("ultimate_strength"),
        # Dowling and others find sigma_f far too high an intercept for aluminium.
        "morrow": material.get(
            "true_fracture_strength",
            curve.constants.get("sigma_f") if curve.reference_ratio == -1 else None,
        ),
        "none": np.inf,
    }.get(name)
    if intercept is None and name != "swt":
        raise unknown_strength(
            name, "true_fracture_strength" if name == "morrow" else "ultimate_strength"
        )
    return Conversion(
        Rule(name, None if intercept is None else float(intercept)), curve.reference_ratio
    )
