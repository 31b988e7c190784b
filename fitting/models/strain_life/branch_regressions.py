"""The separate regressions for the elastic branch, the plastic branch and the cyclic curve."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import LOG_2, Array, Numbers
from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.core.wording import Setting
from fitting.inference.bounds import Interval
from fitting.inference.regression import LARGEST_LOG, Regression, regress
from fitting.inference.sample import Sample
from fitting.models.shared.life_model import rising_curve
from fitting.models.shared.line import Line, LineFit
from fitting.models.strain_life.curves import PlasticLine


@dataclass(frozen=True, eq=False)
class PowerFit:
    """y = coefficient * x^power, by regressing log y on log x."""

    names: tuple[str, str]
    fixed: Mapping[str, float]
    regression: Regression

    @classmethod
    def of(
        cls, log_x: Array, log_y: Array, names: tuple[str, str], fixed: Mapping[str, float]
    ) -> "PowerFit":
        fixed = {name: fixed[name] for name in names if name in fixed}
        rest = log_y - np.log10(fixed.get(names[0], 1.0)) - fixed.get(names[1], 0.0) * log_x
        design = np.column_stack([np.ones_like(log_x), log_x])[
            :, [name not in fixed for name in names]
        ]
        return cls(names, fixed, regress(design, rest))

    @property
    def _free(self) -> list[str]:
        return [name for name in self.names if name not in self.fixed]

    def _unlogged(self, name: str, value: Numbers) -> Numbers:
        return 10 ** np.clip(value, -LARGEST_LOG, LARGEST_LOG) if name == self.names[0] else value

    def _constants(self, coefficients: Array) -> dict[str, Numbers]:
        return {
            n: self._unlogged(n, coefficients[..., i]) for i, n in enumerate(self._free)
        } | dict(self.fixed)

    def constants(self) -> dict[str, float]:
        return {
            name: float(value)
            for name, value in self._constants(self.regression.coefficients).items()
        }

    def draws(self, rng: np.random.Generator, count: int) -> dict[str, Numbers]:
        return self._constants(self.regression.draws(rng, count))

    def intervals(self) -> dict[str, Interval]:
        ends = {
            n: self._unlogged(n, np.array(self.regression.interval(i)))
            for i, n in enumerate(self._free)
        }
        return {name: (float(low), float(high)) for name, (low, high) in ends.items()}


def branch(
    amplitude: Array, log_life: Array, names: tuple[str, str], recipe: Recipe
) -> LineFit | PowerFit:
    """One branch, with life as the dependent variable unless the recipe says amplitude."""
    sample = points(amplitude, log_life)
    part = " on the plastic branch" if names == PlasticLine.names else " on the elastic branch"
    line = Line(sample, recipe.fixed, with_gamma=False, names=names)
    if recipe.option("regress") != "amplitude":
        return line.regress(sample, part)
    line.require_support(sample, part)
    fit = PowerFit.of(sample.log_life + LOG_2, sample.log_load, names, recipe.fixed)
    if not fit.constants()[names[1]] < 0:
        raise rising_curve()
    return fit


def points(amplitude: Array, log_life: Array) -> Sample:
    order, ones = np.lexsort((log_life, amplitude)), np.ones(len(amplitude))
    return Sample(
        log_load=np.log10(amplitude[order]),
        ratio=-ones,
        log_life=log_life[order],
        failed=ones > 0,
        log_limit=ones * np.inf,
        order=order,
    )


def with_fracture_point(
    specimens: Specimens, recipe: Recipe, plastic: Array, log_life: Array
) -> tuple[Array, Array]:
    """Eq. 24: a tension test is a fatigue test that fails in half a cycle."""
    if not recipe.option("fracture_point"):
        return plastic, log_life
    material = specimens.material
    strain = material.get("true_fracture_strain") or -np.log1p(
        -material.get("reduction_of_area", 0.0)
    )
    if not strain or "true_fracture_strength" not in material:
        raise FitError(
            "the fracture point needs the true fracture strength and strain",
            code="missing-property",
            advice=(
                "give ",
                Setting("true_fracture_strength"),
                ", and ",
                Setting("true_fracture_strain"),
                " or ",
                Setting("reduction_of_area"),
            ),
        )
    fracture = strain - material["true_fracture_strength"] / material["modulus"]
    if fracture <= 0:
        raise FitError(
            "the true fracture strain is no more than its elastic part",
            code="impossible-value",
            advice="check it and the modulus",
        )
    return np.append(plastic, fracture), np.append(log_life, -LOG_2)
