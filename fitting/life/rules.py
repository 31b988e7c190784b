"""Mean-stress rules that stand in for a curve's own."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fitting.comparisons.mean_stress_rules import Rule, unknown_strength
from fitting.core.arrays import Array
from fitting.core.errors import FitError, UsageError
from fitting.core.wording import Setting
from fitting.curves.base import LifeCurve

RULES = ("goodman", "morrow", "swt", "walker", "none")


@dataclass(frozen=True)
class Conversion:
    """Turns cycles into amplitudes of equal life at `ratio`, where the curve is read."""

    rule: Rule
    ratio: float

    @property
    def spares_compression(self) -> bool:
        """Walker's form is undefined where there is no tension."""
        return self.rule.intercept is None

    def amplitudes(self, amplitude: Array, mean: Array) -> Array:
        if self.rule.intercept is None:
            return np.asarray(
                self.rule.equivalent(amplitude, mean)
                * ((1 - self.ratio) / 2) ** (1 - self.rule.gamma)
            )
        if (mean >= self.rule.intercept).any():
            raise FitError(
                f"a mean stress of {mean.max():.5g} reaches the {self.rule.name} intercept, {self.rule.intercept:.5g}",
                code="outside-curve",
            )
        reversed_ = self.rule.equivalent(amplitude, mean)
        return np.asarray(
            reversed_ / (1 + reversed_ * (1 + self.ratio) / (1 - self.ratio) / self.rule.intercept)
        )

    def describe(self, unit: str) -> str:
        rule = self.rule
        if rule.name in ("goodman", "morrow"):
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
        # Dowling and others find sigma_f far too high an intercept for aluminium.
        "morrow": material.get(
            "true_fracture_strength",
            curve.constants.get("sigma_f") if curve.reference_ratio == -1 else None,
        ),
        "none": np.inf,
    }.get(name)
    if intercept is None and name != "swt":
        raise unknown_strength(
            name, "ultimate_strength" if name == "goodman" else "true_fracture_strength"
        )
    return Conversion(
        Rule(name, None if intercept is None else float(intercept)), curve.reference_ratio
    )
