"""The broken line in logs, and the regression recipe for it (Dowling et al., Eqs. 20-22)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from fitting.core.arrays import LOG_2, Numbers
from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.recipe import Recipe
from fitting.core.stress_cycle import log_ratio_term
from fitting.core.wording import Setting
from fitting.curves.base import GAMMA, LIFE_SCATTER, Constant, LifeCurve, exponent, positive
from fitting.inference.sample import Sample
from fitting.models.shared.life_model import ratio_without_gamma
from fitting.models.shared.line import ELASTIC, Line, LineFit

SHORT_SEGMENT = {
    "sigma_f2": positive("fatigue strength coefficient of the shorter-life segment", "stress"),
    "b2": exponent("exponent of the shorter-life segment"),
    "knee_cycles": positive("life at which the segments meet", "cycles"),
}
# A knee further than this factor in life from the split is warned about.
_KNEE_FACTOR = 3
# The step of a finite difference in gamma.
_NUDGE = 1e-4
_PARALLEL = 1e-6


def log_knee_reversals(constants: Mapping[str, Numbers]) -> Numbers:
    """Eq. 22."""
    with np.errstate(all="ignore"):
        rise = np.log10(constants["sigma_f"] / constants["sigma_f2"])
        return np.divide(rise, constants["b2"] - constants["b"])


class Knee(NamedTuple):
    log_load: Numbers
    log_life: Numbers


class BrokenLine(LifeCurve):
    """`sigma_f` and `b` are always the longer-life segment."""

    glossary: ClassVar[Mapping[str, Constant]] = ELASTIC | GAMMA | SHORT_SEGMENT | LIFE_SCATTER
    stress_life_exponent = "b"

    def _knee(self) -> Knee:
        log_reversals = log_knee_reversals(self.constants)
        return Knee(np.log10(self["sigma_f"]) + self["b"] * log_reversals, log_reversals - LOG_2)

    def log_life(self, log_load: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        knee_load, knee_life = self._knee()
        above = log_load + self.ratio_shift(ratio) - knee_load
        return knee_life + above / np.where(above > 0, self["b2"], self["b"]) + z * self.life_scale

    def log_load(self, log_life: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        knee_load, knee_life = self._knee()
        past = log_life - z * self.life_scale - knee_life
        return (
            knee_load + past * np.where(past < 0, self["b2"], self["b"]) - self.ratio_shift(ratio)
        )

    def derived(self) -> dict[str, Numbers]:
        with np.errstate(over="ignore"):
            return {"knee_cycles": 10 ** self._knee().log_life} | super().derived()

    def equation(self) -> list[str]:
        symbol, definition = self.load_definition()
        knee = f"{self.derived()['knee_cycles']:,.0f}"
        return [
            f"{symbol} = {self['sigma_f']:.6g} * (2N)^{self['b']:.5g}   for N >= {knee}",
            f"{symbol} = {self['sigma_f2']:.6g} * (2N)^{self['b2']:.5g}   for N <= {knee}",
            *definition,
        ]


@dataclass(frozen=True, eq=False)
class LaterStage:
    """A regression that takes gamma from an earlier one."""

    fit_given: Callable[[float], LineFit]
    gamma: float

    def fit(self) -> LineFit:
        return self.fit_given(self.gamma)

    def draws(self, rng: np.random.Generator, count: int, gammas: Numbers) -> dict[str, Numbers]:
        """Its own uncertainty, and to first order what it inherits from gamma."""
        fit, nudged = self.fit(), self.fit_given(self.gamma + _NUDGE).constants()
        coefficient, power = fit.line.names
        centre, draws = fit.constants(), fit.draws(rng, count)
        steps = (gammas - self.gamma) / _NUDGE
        with np.errstate(all="ignore"):
            return {
                coefficient: draws[coefficient]
                * (nudged[coefficient] / centre[coefficient]) ** steps,
                power: draws[power] + (nudged[power] - centre[power]) * steps,
            }


class SplitRegression:
    """Multiple regression on the lives above the split; the rest with the same gamma."""

    def __init__(self, failures: Sample, recipe: Recipe) -> None:
        self.split = recipe.number("split_cycles")
        self.only_ratio = ratio_without_gamma(failures, recipe)
        is_long = failures.log_life > np.log10(self.split)
        long, short = failures.take(is_long), failures.take(~is_long)
        split = Setting("split_cycles", self.split)
        line = Line(long, recipe.fixed, with_gamma=self.only_ratio is None)
        self.long = line.regress(long, (" above ", split))

        def short_given(gamma: float) -> LineFit:
            shifted = replace(
                short, log_load=short.log_load + (gamma - 1) * log_ratio_term(short.ratio)
            )
            line = Line(shifted, recipe.fixed, with_gamma=False, names=("sigma_f2", "b2"))
            return line.regress(shifted, (" up to ", split))

        self.short = LaterStage(short_given, self.long.constants().get("gamma", 1.0))
        short_fit = self.short.fit()
        self.constants = self.long.constants() | short_fit.constants()
        self.size = line.size + short_fit.line.size
        self.counts = {"long_lives": len(long), "short_lives": len(short)}
        self.log_knee = float(log_knee_reversals(self.constants)) - LOG_2
        parallel = abs(self.constants["b2"] / self.constants["b"] - 1) < _PARALLEL
        if parallel or not failures.log_life.min() <= self.log_knee <= failures.log_life.max():
            raise FitError(
                ("the lines above and below ", split, " do not cross within the tested lives"),
                code="implausible-curve",
                advice="try another split, or one segment",
            )

    def draws(self, rng: np.random.Generator, count: int) -> dict[str, Numbers]:
        long = self.long.draws(rng, count)
        return long | self.short.draws(rng, count, long.get("gamma", 1.0))

    def notes(self) -> list[Note]:
        if abs(self.log_knee - np.log10(self.split)) <= np.log10(_KNEE_FACTOR):
            return []
        return [
            Note(
                "knee-far-from-split",
                f"The lines cross at {10**self.log_knee:,.0f} cycles, over a factor of "
                f"{_KNEE_FACTOR} from the split at {self.split:,.0f}. "
                "Choosing rows by their life biases both slopes.",
                (
                    "Move ",
                    Setting("split_cycles"),
                    ", or use ",
                    Setting("method", "ml"),
                    ", which estimates the knee.",
                ),
                about=["knee_cycles"],
            )
        ]
