"""The strain-life curve, with or without Walker's mean stress and a knee, and its plastic branch.

Equation numbers are those of Dowling, Arcari, Calhoun and Moore.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from fitting.core.arrays import LN_10, LOG_2, Numbers
from fitting.core.notes import Note
from fitting.core.stress_cycle import log_ratio_term, same_ratio
from fitting.curves.base import (
    GAMMA,
    LIFE_SCATTER,
    MODULUS,
    Constant,
    LifeCurve,
    exponent,
    positive,
    scatter,
)
from fitting.models.shared.broken_line import SHORT_SEGMENT, log_knee_reversals
from fitting.models.shared.line import ELASTIC, PowerLaw

# The plastic strain at which yield is read.
YIELD_OFFSET = 0.002
PLASTIC = {
    "eps_f": positive("fatigue ductility coefficient (plastic amplitude at one reversal)"),
    "c": exponent("fatigue ductility exponent"),
}
CYCLIC = {
    "H": positive("cyclic strength coefficient", "stress"),
    "n": Constant("cyclic hardening exponent", scale="log", low=0.0, high=1.0),
    "cyclic_yield": positive("cyclic yield strength, at 0.2% plastic strain", "stress"),
}
_DERIVED = {
    "knee_strain": positive("strain amplitude at the knee"),
    "transition_cycles": positive("life at which elastic and plastic strain are equal", "cycles"),
    "n_compatible": positive("b/c: the hardening exponent that this curve implies"),
    "H_compatible": positive(
        "sigma_f/eps_f^(b/c): the cyclic strength coefficient it implies", "stress"
    ),
    "scatter_stress": scatter("standard deviation of log10 stress at a given strain", "log10"),
}


def cyclic_yield(constants: Mapping[str, Numbers]) -> dict[str, Numbers]:
    return (
        {"cyclic_yield": constants["H"] * YIELD_OFFSET ** constants["n"]}
        if "H" in constants
        else {}
    )


def solve_two_powers(
    log_total: Numbers, first: Numbers, b: Numbers, second: Numbers, c: Numbers
) -> Numbers:
    """w such that 10^(first + b w) + 10^(second + c w) = 10^log_total, for negative b and c.

    The log of the sum is convex, so Newton's method closes in from one side.
    """
    w = np.maximum((log_total - first) / b, (log_total - second) / c)
    for _ in range(60):
        one, other = (
            np.exp(LN_10 * (first + b * w - log_total)),
            np.exp(LN_10 * (second + c * w - log_total)),
        )
        step = np.log10(one + other) * (one + other) / (b * one + c * other)
        w = w - step
        if not np.any(np.abs(step) > 1e-8):
            break
    return w


class PlasticLine(PowerLaw):
    """The plastic branch alone, for tables that give nothing else."""

    glossary: ClassVar[Mapping[str, Constant]] = PLASTIC | LIFE_SCATTER
    names = ("eps_f", "c")
    load = "plastic_strain_amplitude"
    load_dimension = "strain"
    stress_life_exponent = None

    def equation(self) -> list[str]:
        return [f"eps_pa = {self['eps_f']:.6g} * (2N)^{self['c']:.5g}"]


class StrainLife(LifeCurve):
    """eps_a = sigma_f/E * (2N*)^b + eps_f * (2N*)^c (Eqs. 6, 25 and 26). Below, w is log10 2N*."""

    glossary: ClassVar[Mapping[str, Constant]] = (
        ELASTIC | GAMMA | SHORT_SEGMENT | PLASTIC | MODULUS | CYCLIC | _DERIVED | LIFE_SCATTER
    )
    load = "strain_amplitude"
    load_dimension = "strain"

    @property
    def has_knee(self) -> bool:
        return "b2" in self.constants

    def segment(self, short: Numbers) -> tuple[Numbers, Numbers]:
        """The log of the elastic coefficient, as a strain, and the elastic exponent."""
        coefficient, power = self["sigma_f"], self["b"]
        if self.has_knee:
            coefficient, power = (
                np.where(short, self["sigma_f2"], coefficient),
                np.where(short, self["b2"], power),
            )
        return np.log10(coefficient / self["modulus"]), power

    def _knee(self) -> Numbers:
        return log_knee_reversals(self.constants) if self.has_knee else -np.inf

    def parts(self, w: Numbers) -> tuple[Numbers, Numbers]:
        coefficient, power = self.segment(w < self._knee())
        return 10 ** (coefficient + power * w), self["eps_f"] * 10 ** (self["c"] * w)

    def is_short(self, log_strain: Numbers) -> Numbers:
        return self.has_knee and log_strain > np.log10(sum(self.parts(self._knee())))

    def equivalent_reversals(self, log_strain: Numbers) -> Numbers:
        elastic = self.segment(self.is_short(log_strain))
        return solve_two_powers(log_strain, *elastic, np.log10(self["eps_f"]), self["c"])

    def life_shift(self, short: Numbers, ratio: Numbers) -> Numbers:
        """log N* - log N, by Eq. 19.

        Above the knee a compressive mean stress earns no credit: it relaxes there, and Eq. 26 would
        have life jump up as strain passes the knee.
        """
        if "gamma" not in self.constants:
            return np.zeros_like(ratio, float)
        return (1 - self["gamma"]) * self.ratio_term(short, ratio) / self.segment(short)[1]

    @staticmethod
    def ratio_term(short: Numbers, ratio: Numbers) -> Numbers:
        return log_ratio_term(np.where(short, np.maximum(ratio, -1.0), ratio))

    def knee_life(self, ratio: Numbers) -> Numbers:
        return self._knee() - LOG_2 - self.life_shift(False, ratio)

    def log_life(self, log_load: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        shift = self.life_shift(self.is_short(log_load), ratio)
        return self.equivalent_reversals(log_load) - LOG_2 - shift + z * self.life_scale

    def log_load(self, log_life: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        life = log_life - z * self.life_scale
        short = life < self.knee_life(ratio)
        w = life + LOG_2 + self.life_shift(short, ratio)
        return np.log10(sum(self.parts(np.where(short, np.minimum(w, self._knee()), w))))

    def collapse(
        self, log_load: Numbers, log_life: Numbers, ratio: Numbers
    ) -> tuple[Numbers, Numbers]:
        return log_load, log_life + self.life_shift(self.is_short(log_load), ratio)

    def ratio_shift(self, ratio: Numbers) -> Numbers:
        return np.zeros_like(ratio, float)

    def stress_amplitude(self, load: Numbers) -> Numbers:
        return self["modulus"] * self.parts(self.equivalent_reversals(np.log10(load)))[0]

    def load_at_stress(self, stress_amplitude: Numbers) -> Numbers:
        log_elastic = np.log10(stress_amplitude / self["modulus"])
        coefficient, power = self.segment(False)
        coefficient, power = self.segment((log_elastic - coefficient) / power < self._knee())
        return sum(self.parts((log_elastic - coefficient) / power))

    def branches(self, log_life: Numbers) -> dict[str, Numbers]:
        return dict(
            zip(("Elastic part", "Plastic part"), self.parts(log_life + LOG_2), strict=True)
        )

    def cautions(self, load: Numbers, ratio: Numbers) -> list[Note]:
        if not np.any(self.is_short(np.log10(load) + 1e-9) & ~same_ratio(ratio, -1.0)):
            return []
        return [
            Note(
                "mean-stress-above-knee",
                "At and above the strain of the knee, mean stress relaxes towards zero, and the "
                "equations jump there for any R but -1.",
                "Use the relaxed mean stress for such strains.",
            )
        ]

    def derived(self) -> dict[str, Numbers]:
        def transition(short: Numbers) -> Numbers:
            coefficient, power = self.segment(short)
            return (np.log10(self["eps_f"]) - coefficient) / (power - self["c"])

        with np.errstate(all="ignore"):
            found = {"transition_cycles": 10 ** transition(transition(False) < self._knee()) / 2}
            if self.has_knee:
                found |= {
                    "knee_cycles": 10 ** self._knee() / 2,
                    "knee_strain": sum(self.parts(self._knee())),
                }
            else:
                n = self["b"] / self["c"]
                found |= {"n_compatible": n, "H_compatible": self["sigma_f"] / self["eps_f"] ** n}
        return found | cyclic_yield(self.constants) | super().derived()

    def equation(self) -> list[str]:
        life = "N*" if "gamma" in self.constants else "N"

        def line(coefficient: str, power: str) -> str:
            elastic = f"{self[coefficient]:.6g}/{self['modulus']:.6g} * (2{life})^{self[power]:.5g}"
            return f"eps_a = {elastic} + {self['eps_f']:.6g} * (2{life})^{self['c']:.5g}"

        lines = [line("sigma_f", "b")]
        if self.has_knee:
            knee = f"{self.derived()['knee_strain']:.4g}"
            lines = [
                f"{lines[0]}   for eps_a <= {knee}",
                f"{line('sigma_f2', 'b2')}   for eps_a > {knee}",
            ]
        if "gamma" not in self.constants:
            return [*lines, f"eps_a = strain amplitude at R = {self.reference_ratio:g}"]
        return [
            *lines,
            f"N* = N * ((1 - R)/2)^((1 - {self['gamma']:.5g})/b), with the b of that segment",
        ]
