"""The four constants of the plain strain-life equation, and the cyclic curve that goes with them."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fitting.approximation.target import Rounding, Shape, Target
from fitting.core.arrays import LOG_2, Array
from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.options import FIRST_RULES
from fitting.core.wording import Setting
from fitting.fits import companions
from fitting.models.strain_life.curves import StrainLife, solve_two_powers

# An approximation keeps each term recognisable.
_COEFFICIENT_DECADES, _ELASTIC_EXPONENTS, _PLASTIC_EXPONENTS = 0.7, (-0.4, -0.02), (-1.19, -0.2)
_ONCE_IMPLIED = Note(
    "cyclic-curve-changed",
    "K' and n' are those of the measured cyclic curve. Cards that an earlier matdb wrote from this "
    "fit hold those that its strain-life constants imply.",
)


@dataclass(frozen=True)
class StrainTerms(Shape):
    """eps_a = sigma_f/modulus * (2N)^b + eps_f * (2N)^c."""

    sigma_f: float
    b: float
    eps_f: float
    c: float
    modulus: float

    def log_life(self, log_load: Array) -> Array:
        elastic = np.log10(self.sigma_f / self.modulus)
        return np.asarray(
            solve_two_powers(log_load, elastic, self.b, np.log10(self.eps_f), self.c) - LOG_2
        )

    def shifted(self, decades: float) -> Self:
        return replace(
            self,
            sigma_f=self.sigma_f * 10 ** (-self.b * decades),
            eps_f=self.eps_f * 10 ** (-self.c * decades),
        )

    def rounded(self, rounding: Rounding) -> Self:
        return type(self)(*map(rounding, (self.sigma_f, self.b, self.eps_f, self.c, self.modulus)))


class CyclicConstants(NamedTuple):
    """H and n, which solvers call K' and n'."""

    strength: float
    hardening: float
    notes: list[Note]


def strain_curve(target: Target) -> StrainLife:
    curve = target.fit.life_curve
    if not isinstance(curve, StrainLife):
        raise FitError(
            "this format needs an elastic and a plastic branch, and the curve is one power law"
            if curve.load == StrainLife.load
            else f"this format needs total strain, and the curve gives {curve.load}",
            code="cannot-export",
            advice="csv and python can hold it",
        )
    return curve


def nearest_terms(target: Target) -> StrainTerms:
    """Exact for a curve with one elastic segment and no confidence."""
    curve = strain_curve(target)
    median = StrainTerms(
        *(float(curve[name]) for name in ("sigma_f", "b", "eps_f", "c", "modulus"))
    )
    loads, lives = target.matched
    start = median.shifted(float(np.median(lives - median.log_life(loads))))
    return (
        start
        if np.allclose(start.log_life(loads), lives, 0, 1e-6)
        else _minimax(target, start, median.sigma_f)
    )


def cyclic_curve(target: Target) -> CyclicConstants:
    """H and n of the material, whatever the level: a shorter life is no softer metal."""
    strain_curve(target)  # refuses a curve that no card holds
    fit, notes = target.fit, []
    carried = companions.cyclic_curve(fit)
    if carried.origin == "compatible":
        refusal = fit.measured
        why = (" (", refusal.stated, ")") if isinstance(refusal, FitError) else ""
        implied = ", so K' and n' are those that its strain-life constants imply."
        notes.append(
            Note(
                "implied-cyclic-curve",
                ("The fit has no cyclic curve of its own", why, implied),
                ("To attach one, fit again with ", Setting("cyclic"), "."),
            )
        )
    elif carried.origin == "measured" and fit.recipe.rules == FIRST_RULES:
        notes.append(_ONCE_IMPLIED)
    return CyclicConstants(float(carried.curve["H"]), float(carried.curve["n"]), notes)


def _minimax(target: Target, start: StrainTerms, strongest: float) -> StrainTerms:
    """sigma_f may not rise, since solvers also use it for mean stress, which it would then play down."""
    from scipy.optimize import minimize

    # The unknowns x are log sigma_f, b, log eps_f, c, and last the largest error.
    def terms(x: Array) -> StrainTerms:
        return StrainTerms(
            float(10 ** x[0]), float(x[1]), float(10 ** x[2]), float(x[3]), start.modulus
        )

    def errors(x: Array) -> tuple[Array, Array]:
        too_long = terms(x).log_life(upper.log_loads) - upper.log_lives
        return too_long, lower.log_lives - terms(x).log_life(lower.log_loads)

    def slack(x: Array) -> Array:
        too_long, too_short = errors(x)
        longer_allowed = 0.0 if target.is_design else x[4]
        return np.append(longer_allowed - too_long, x[4] - too_short)

    def spread(x: Array) -> float:
        return float(sum(each.max() for each in errors(x)))

    lower, upper = target.matched, target.guarded if target.is_design else target.matched
    first = np.array(
        [np.log10(min(start.sigma_f, strongest)), start.b, np.log10(start.eps_f), start.c, 1.0]
    )
    around = np.array([-_COEFFICIENT_DECADES, _COEFFICIENT_DECADES])
    bounds = [
        (np.log10(strongest) - _COEFFICIENT_DECADES, np.log10(strongest)),
        _ELASTIC_EXPONENTS,
        first[2] + around,
        _PLASTIC_EXPONENTS,
        (0, None),
    ]
    found = minimize(
        lambda x: x[4],
        first,
        method="SLSQP",
        bounds=bounds,
        constraints={"type": "ineq", "fun": slack},
    ).x
    # However the search ended, the error that is reported is measured afterwards.
    best = min(found, first, key=spread)
    too_long, too_short = (float(each.max()) for each in errors(best))
    return terms(best).shifted(-too_long if target.is_design else (too_short - too_long) / 2)
