"""Stussi's S-shaped curve, as a model of strength.

    h(N) = sigma_e + (sigma_u - sigma_e) / (1 + (N/N0)^beta)

Log strength scatters about h, which gives life a wide scatter wherever the curve is flat.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy import special

from fitting.core.arrays import LN_10, Numbers
from fitting.core.stress_cycle import log_ratio_term
from fitting.curves.base import GAMMA, Constant, LifeCurve, positive, scatter

# A curve with any of these is a `VaryingStussiCurve`.
VARYING_CONSTANTS = ("gamma_slope", "gamma_compression", "scatter_narrowing", "sigma_ref")
# However extreme the ratio or the deviate, each leaves the curve this share of its fall.
LEAST_STRETCH = 0.2
# Scatter narrows over at least this many decades of stress, so that it stays positive.
LEAST_RISE = 0.01


class StussiCurve(LifeCurve):
    glossary: ClassVar[Mapping[str, Constant]] = {
        "sigma_e": Constant("lower plateau: the fatigue limit", "stress", low=0.0),
        "sigma_u": positive("upper plateau", "stress"),
        "N0": positive("life halfway between the plateaus", "cycles"),
        "beta": positive("steepness"),
        **GAMMA,
        "gamma_slope": Constant("rise in gamma for each decade of equivalent stress"),
        "gamma_compression": Constant("what is added to gamma where R is below -1"),
        "scatter_strength": scatter("standard deviation of log10 strength", "log10"),
        "scatter_narrowing": Constant(
            "share of that scatter that is gone at the upper plateau",
            low=0.0,
            high=1.0,
            role="scatter",
        ),
        "sigma_ref": Constant(
            "stress at which gamma and the scatter are stated", "stress", "log", 0.0, given=True
        ),
    }

    @property
    def has_fatigue_limit(self) -> bool:
        return bool(np.all(self["sigma_e"] > 0))

    @property
    def _scale(self) -> Numbers:
        return self.constants.get("scatter_strength", 0.0) / self.distribution.standard_deviation

    def _log_height(self, log_life: Numbers) -> Numbers:
        share = special.expit(self["beta"] * LN_10 * (np.log10(self["N0"]) - log_life))
        return np.log10(self["sigma_e"] + (self["sigma_u"] - self["sigma_e"]) * share + 1e-300)

    def log_load(self, log_life: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        return self._log_height(log_life) + z * self._scale - self.ratio_shift(ratio)

    def log_life(self, log_load: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        return self._log_life_at(10 ** (log_load + self.ratio_shift(ratio) - z * self._scale))

    def _log_life_at(self, height: Numbers) -> Numbers:
        with np.errstate(divide="ignore"):
            odds = np.log10(np.maximum(self["sigma_u"] - height, 0)) - np.log10(
                np.maximum(height - self["sigma_e"], 0)
            )
        return np.log10(self["N0"]) + odds / self["beta"]

    def deviate(self, log_load: Numbers, log_life: Numbers, ratio: Numbers) -> Numbers:
        return (log_load + self.ratio_shift(ratio) - self._log_height(log_life)) / self._scale

    def equation(self) -> list[str]:
        symbol, definition = self.load_definition()
        low, fall = f"{self['sigma_e']:.6g}", f"(1 + (N/{self['N0']:.6g})^{self['beta']:.5g})"
        return [f"{symbol} = {low} + ({self['sigma_u']:.6g} - {low}) / {fall}", *definition]


class VaryingStussiCurve(StussiCurve):
    """Walker's exponent and the scatter are each linear in log stress.

    So on log axes, the curve for any ratio and any deviate is the plain one, shifted and stretched
    upright. A stretch is always positive: every quantile falls, and inverts in closed form.
    """

    @property
    def exponent_varies(self) -> bool:
        return "gamma_slope" in self.constants or "gamma_compression" in self.constants

    def ratio_shift(self, ratio: Numbers) -> Numbers:
        """At `sigma_ref` only."""
        compression = np.maximum(log_ratio_term(ratio), 0)
        return super().ratio_shift(ratio) + self._or_zero("gamma_compression") * compression

    def collapse(
        self, log_load: Numbers, log_life: Numbers, ratio: Numbers
    ) -> tuple[Numbers, Numbers]:
        above = log_load + self.ratio_shift(ratio) - self._reference
        return self._reference + above / self._ratio_stretch(ratio), log_life

    def log_load_at_ratio(self, collapsed: Numbers, ratio: Numbers) -> Numbers:
        above = (collapsed - self._reference) * self._ratio_stretch(ratio)
        return self._reference + above - self.ratio_shift(ratio)

    def log_load(self, log_life: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        fall = (self._top - self._log_height(log_life)) * self._deviate_stretch(z)
        return self.log_load_at_ratio(self._top + z * self._top_scale - fall, ratio)

    def log_life(self, log_load: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        fall = self._top + z * self._top_scale - self.collapse(log_load, 0.0, ratio)[0]
        return self._log_life_at(
            self["sigma_u"] * 10 ** -np.maximum(fall / self._deviate_stretch(z), 0)
        )

    def deviate(self, log_load: Numbers, log_life: Numbers, ratio: Numbers) -> Numbers:
        above = self.collapse(log_load, 0.0, ratio)[0] - self._top
        fall = self._top - self._log_height(log_life)
        return np.maximum(
            (above + fall) / (self._top_scale + self._growth * fall),
            (above + LEAST_STRETCH * fall) / self._top_scale,
        )

    def load_definition(self) -> tuple[str, list[str]]:
        if not self.exponent_varies:
            return super().load_definition()
        reference, slope = f"{self['sigma_ref']:.6g}", self._or_zero("gamma_slope")
        walker = f"S_w = S_max * ((1 - R)/2)^{self['gamma']:.5g}"
        if "gamma_compression" in self.constants:
            below = self["gamma"] + self["gamma_compression"]
            walker += f", with the exponent {below:.5g} where R < -1"
        return "S_ar", [
            f"S_ar = {reference} * (S_w/{reference})^(1/k)",
            walker,
            f"k = max(1 {_less(slope)} * log10((1 - R)/2), {LEAST_STRETCH:g})",
        ]

    def equation(self) -> list[str]:
        lines, symbol = super().equation(), self.load_definition()[0]
        if "scatter_narrowing" in self.constants:
            growth = self._growth * self.distribution.standard_deviation
            lines.append(
                f"standard deviation of log10 {symbol} = {self['scatter_strength']:.5g} "
                f"{_less(growth)} * log10({symbol}/{self['sigma_ref']:.6g})"
            )
        return lines

    def _or_zero(self, name: str) -> Numbers:
        return self.constants.get(name, 0.0)

    @property
    def _reference(self) -> Numbers:
        return np.log10(self["sigma_ref"])

    @property
    def _top(self) -> Numbers:
        return np.log10(self["sigma_u"])

    @property
    def _growth(self) -> Numbers:
        """The rise in the scale for each decade by which the curve falls."""
        rise = np.maximum(self._top - self._reference, LEAST_RISE)
        return self._scale * self._or_zero("scatter_narrowing") / rise

    @property
    def _top_scale(self) -> Numbers:
        return self._scale - self._growth * (self._top - self._reference)

    def _ratio_stretch(self, ratio: Numbers) -> Numbers:
        return np.maximum(1 - self._or_zero("gamma_slope") * log_ratio_term(ratio), LEAST_STRETCH)

    def _deviate_stretch(self, z: Numbers) -> Numbers:
        return np.maximum(1 - self._growth * z, LEAST_STRETCH)


def _less(value: float) -> str:
    return f"{'-' if value >= 0 else '+'} {abs(value):.5g}"
