"""What every curve offers. A curve is an equation with constants and knows nothing of data."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self, TypeVar

import numpy as np

from fitting.core.arrays import LN_10, Numbers
from fitting.core.distributions import LOGNORMAL, WEIBULL, Distribution
from fitting.core.notes import Note
from fitting.core.stress_cycle import log_ratio_term


@dataclass(frozen=True)
class Constant:
    """How to read one constant. `scale` is the one on which its estimate is nearest to normal.

    A `given` constant comes from the material, and is never estimated.
    """

    meaning: str
    unit: str = ""
    scale: Literal["linear", "log", "reciprocal"] = "linear"
    low: float = -np.inf
    high: float = np.inf
    given: bool = False

    def allows(self, value: float) -> bool:
        may_be_zero = self.scale != "log" or self.unit.startswith("log10")
        return self.low <= value < self.high and (value != 0 or may_be_zero)

    def unit_given(self, stress_unit: str) -> str:
        return self.unit.replace("stress", stress_unit)


def positive(meaning: str, unit: str = "") -> Constant:
    return Constant(meaning, unit, "log", low=0.0)


def exponent(meaning: str) -> Constant:
    return Constant(meaning, scale="reciprocal", high=0.0)


GAMMA = {"gamma": Constant("Walker mean-stress exponent")}
MODULUS = {"modulus": Constant("elastic modulus", "stress", "log", low=0.0, given=True)}
LIFE_SCATTER = {
    "scatter_life": positive("standard deviation of log10 life", "log10 cycles"),
    "weibull_shape": positive("Weibull shape of life"),
}


@dataclass(frozen=True, eq=False)
class Curve(ABC):
    """Constants are floats, or columns with one row for each resample."""

    constants: Mapping[str, Numbers]
    distribution: Distribution = LOGNORMAL
    only_ratio: float | None = None

    glossary: ClassVar[Mapping[str, Constant]]

    def __getitem__(self, name: str) -> Numbers:
        return self.constants[name]

    @abstractmethod
    def equation(self) -> list[str]:
        """The equation as lines of plain text, with the constants written in."""

    def legend(self, unit: str) -> str:
        """How to read the equation."""
        weibull = " This is the Weibull characteristic curve (63.2% failed), not the median."
        return f"Stresses in {unit}; N in cycles." + weibull * (self.distribution is WEIBULL)

    def derived(self) -> dict[str, Numbers]:
        """Values that follow from the constants."""
        return {}

    def parameters(self) -> dict[str, Numbers]:
        found = {**self.constants, **self.derived()}
        return {name: found[name] for name in self.glossary if name in found}

    def single(self) -> Self:
        """A batch of one, with its constants as floats."""
        constants = {name: float(np.squeeze(value)) for name, value in self.constants.items()}
        return replace(self, constants=constants)

    def scaled(self, factor: float) -> Self:
        """The same curve with stresses in a unit that makes them `factor` times larger."""
        constants = {
            name: value * factor if self.glossary[name].unit == "stress" else value
            for name, value in self.constants.items()
        }
        return replace(self, constants=constants)


AnyCurve = TypeVar("AnyCurve", bound=Curve)


class LifeCurve(Curve):
    """Life against load amplitude and stress ratio, both in log10.

    `z` is a standardised deviate of the distribution: zero gives the curve as its equation reads.
    """

    @property
    def load(self) -> str:
        """The field whose amplitude drives life."""
        return "stress_amplitude"

    @property
    def has_fatigue_limit(self) -> bool:
        return False

    @property
    def has_scatter(self) -> bool:
        return bool(self.constants.get("scatter_life") or self.constants.get("scatter_strength"))

    @abstractmethod
    def log_life(self, log_load: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        """log10 cycles: +inf below a fatigue limit, -inf above the curve's top."""

    @abstractmethod
    def log_load(self, log_life: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        """The inverse of `log_life`."""

    def stress_amplitude(self, load: Numbers) -> Numbers | None:
        """The stress that goes with a load, if the curve can say."""
        return load if self.load == "stress_amplitude" else None

    def load_at_stress(self, stress_amplitude: Numbers) -> Numbers | None:
        return stress_amplitude if self.load == "stress_amplitude" else None

    def cautions(self, load: Numbers, ratio: Numbers) -> list[Note]:
        """Warnings about using the equation at these loads."""
        return []

    def branches(self, log_life: Numbers) -> dict[str, Numbers]:
        """Parts of the load that are worth drawing, at the reference ratio."""
        return {}

    def ratio_shift(self, ratio: Numbers) -> Numbers:
        """What to add to log amplitude to get the fully reversed amplitude of equal life."""
        if "gamma" not in self.constants:
            return np.zeros_like(ratio, float)
        return (self["gamma"] - 1) * log_ratio_term(ratio)

    def collapse(
        self, log_load: Numbers, log_life: Numbers, ratio: Numbers
    ) -> tuple[Numbers, Numbers]:
        """Move a point to where it would lie on the curve for the reference ratio."""
        return log_load + self.ratio_shift(ratio), log_life

    @property
    def reference_ratio(self) -> float:
        return -1.0 if self.only_ratio is None else self.only_ratio

    @property
    def life_scale(self) -> Numbers:
        return self.constants.get("scatter_life", 0.0) / self.distribution.standard_deviation

    def deviate(self, log_load: Numbers, log_life: Numbers, ratio: Numbers) -> Numbers:
        """The `z` of a specimen."""
        return (log_life - self.log_life(log_load, ratio)) / self.life_scale

    def derived(self) -> dict[str, Numbers]:
        if self.distribution is WEIBULL and np.all(self.life_scale > 0):
            return {"weibull_shape": 1 / (self.life_scale * LN_10)}
        return {}

    def load_definition(self) -> tuple[str, list[str]]:
        """The symbol for stress in the equation, and the line that defines it."""
        if "gamma" in self.constants:
            return "S_ar", [f"S_ar = S_max * ((1 - R)/2)^{self['gamma']:.5g}"]
        return "S_a", [f"S_a = stress amplitude at R = {self.reference_ratio:g}"]
