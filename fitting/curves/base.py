"""What every curve offers. A curve is an equation with constants and knows nothing of data."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self, TypeVar

import numpy as np

from fitting.core.arrays import LN_10, Numbers
from fitting.core.dimensions import Dimension
from fitting.core.distributions import LOGNORMAL, WEIBULL, Distribution
from fitting.core.notes import Note
from fitting.core.stress_cycle import log_ratio_term

Role = Literal["shape", "scatter", "mean-stress"]
_DIMENSIONS: Mapping[str, Dimension] = {"stress": "stress", "cycles": "cycles", "Hz": "frequency"}


@dataclass(frozen=True)
class Constant:
    """How to read one constant.

    Attributes:
        unit: As it is shown. The word "stress" stands for the fit's unit of stress.
        scale: The one on which its estimate is nearest to normal.
        given: It comes from the material or the data, and is never estimated.
        role: "scatter" if it describes the spread about the curve, "mean-stress" for Walker's
            exponent under any name, and otherwise "shape".
        shifts_with_unit: It is no stress, and yet it changes with the unit of stress, by more than
            a factor. `Curve.scaled` converts it; its interval must be worked out again.
    """

    meaning: str
    unit: str = ""
    scale: Literal["linear", "log", "reciprocal"] = "linear"
    low: float = -np.inf
    high: float = np.inf
    given: bool = False
    role: Role = "shape"
    shifts_with_unit: bool = False

    @property
    def dimension(self) -> Dimension:
        """A logarithm, an exponent and a strain have no unit, and count as plain numbers."""
        return _DIMENSIONS.get(self.unit, "plain")

    @property
    def is_scatter(self) -> bool:
        return self.role == "scatter"

    def allows(self, value: float) -> bool:
        may_be_zero = self.scale != "log" or self.unit in ("log10", "log10 cycles")
        return self.low <= value < self.high and (value != 0 or may_be_zero)

    def unit_given(self, stress_unit: str) -> str:
        return self.unit.replace("stress", stress_unit)


def positive(meaning: str, unit: str = "") -> Constant:
    return Constant(meaning, unit, "log", low=0.0)


def scatter(meaning: str, unit: str = "") -> Constant:
    return replace(positive(meaning, unit), role="scatter")


def exponent(meaning: str) -> Constant:
    return Constant(meaning, scale="reciprocal", high=0.0)


GAMMA = {"gamma": Constant("Walker mean-stress exponent", role="mean-stress")}
MODULUS = {"modulus": Constant("elastic modulus", "stress", "log", low=0.0, given=True)}
LIFE_SCATTER = {
    "scatter_life": scatter("standard deviation of log10 life", "log10 cycles"),
    "weibull_shape": scatter("Weibull shape of life"),
}


@dataclass(frozen=True, eq=False)
class Curve(ABC):
    """An equation. Its constants are floats, or columns with one row for each resample.

    A curve declares what it can do, so that nothing is guessed from its class or from a name.

    Attributes:
        glossary: Every constant that it may have, with its dimension and its role.
        gives_life: It gives life against load and stress ratio: it is a `LifeCurve`. Any other
            curve is a `Relation`.
        gives_strength: It gives one strength at a reliability, as a staircase does. That strength
            is in the table's own unit of load, which need not be a stress.
        stress_life_exponent: The constant that is the slope of log stress on log life, where the
            curve is straight. None for a curved one, and for a curve of strain.
    """

    constants: Mapping[str, Numbers]
    distribution: Distribution = LOGNORMAL
    only_ratio: float | None = None

    glossary: ClassVar[Mapping[str, Constant]]
    gives_life: ClassVar[bool] = False
    gives_strength: ClassVar[bool] = False
    stress_life_exponent: ClassVar[str | None] = None

    def __getitem__(self, name: str) -> Numbers:
        return self.constants[name]

    @property
    def mean_stress_exponent(self) -> str | None:
        """The name that Walker's exponent has among these constants; None if they have none."""
        return next(iter(self.names_with_role("mean-stress")), None)

    def names_with_role(self, role: Role) -> list[str]:
        """Of the constants that this curve has, in the order of the glossary."""
        return [
            name
            for name, constant in self.glossary.items()
            if constant.role == role and name in self.constants
        ]

    @abstractmethod
    def equation(self) -> list[str]:
        """The equation as lines of plain text, with the constants written in."""

    def legend(self, unit: str) -> str:
        """How to read the equation."""
        units = f"Stresses in {unit}; N in cycles."
        if self.distribution is WEIBULL:
            return (
                f"{units} This is the Weibull characteristic curve (63.2% failed), not the median."
            )
        return units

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
            name: value * factor if self.glossary[name].dimension == "stress" else value
            for name, value in self.constants.items()
        }
        return replace(self, constants=constants)


AnyCurve = TypeVar("AnyCurve", bound=Curve)


class LifeCurve(Curve):
    """Life against load amplitude and stress ratio, both in log10.

    `z` is a standardised deviate of the distribution: zero gives the curve as its equation reads.

    Attributes:
        load: The field whose amplitude drives life.
        load_dimension: What that load measures: "stress" or "strain".
    """

    gives_life = True
    load: ClassVar[str] = "stress_amplitude"
    load_dimension: ClassVar[Dimension] = "stress"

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
        return load if self.load_dimension == "stress" else None

    def load_at_stress(self, stress_amplitude: Numbers) -> Numbers | None:
        return stress_amplitude if self.load_dimension == "stress" else None

    def cautions(self, load: Numbers, ratio: Numbers) -> list[Note]:
        """Warnings about using the equation at these loads."""
        return []

    def branches(self, log_life: Numbers) -> dict[str, Numbers]:
        """Parts of the load that are worth drawing, at the reference ratio."""
        return {}

    @property
    def exponent_varies(self) -> bool:
        """Whether the effect of mean stress is more than any one Walker exponent can state."""
        return False

    def ratio_shift(self, ratio: Numbers) -> Numbers:
        """What to add to log amplitude to get the fully reversed amplitude of equal life.

        For a curve's own equation. Other code calls `collapse`, which holds if the exponent varies.
        """
        name = self.mean_stress_exponent
        if name is None:
            return np.zeros_like(ratio, float)
        return (self[name] - 1) * log_ratio_term(ratio)

    def collapse(
        self, log_load: Numbers, log_life: Numbers, ratio: Numbers
    ) -> tuple[Numbers, Numbers]:
        """Move a point to where it would lie on the curve for the reference ratio."""
        return log_load + self.ratio_shift(ratio), log_life

    def log_load_at_ratio(self, collapsed: Numbers, ratio: Numbers) -> Numbers:
        """The log load that `collapse` moves to this one."""
        return collapsed - self.ratio_shift(ratio)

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
        if name := self.mean_stress_exponent:
            return "S_ar", [f"S_ar = S_max * ((1 - R)/2)^{self[name]:.5g}"]
        return "S_a", [f"S_a = stress amplitude at R = {self.reference_ratio:g}"]
