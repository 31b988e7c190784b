"""The likelihood of Stussi's curve, with one Walker exponent and even scatter."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import LN_10, Array, Numbers
from fitting.core.distributions import DISTRIBUTIONS
from fitting.core.recipe import Recipe
from fitting.core.stress_cycle import log_ratio_term
from fitting.curves.base import LifeCurve
from fitting.inference.family import LOG_SCALE_FLOOR, Objection, columns, held_scale, stack
from fitting.inference.sample import Responses, Sample
from fitting.inference.standardised import Standardised, StandardisedFamily
from fitting.models.shared.life_model import rising_curve
from fitting.models.shared.stress_axis import StressAxis
from fitting.models.stress_life.stussi_curve import StussiCurve

SHAPE = ("sigma_e", "sigma_u", "N0", "beta")
# N0 is sought this far on either side of the tested lives, and beta within these.
_DECADES_BEYOND = 3.0
_LEAST_BETA, _MOST_BETA = 0.02, 5.0
# A log life that stands for no cycles at all, where the curve is at its upper plateau.
LOG_OF_ZERO_LIFE = -1e3
# Otherwise the height is taken at this quantile of the lives.
_ANCHOR_QUANTILE = 0.2


class Height(NamedTuple):
    """h, and the log of its slope on log axes. Gradients are of natural logs, in the shape only."""

    value: Array
    gradient: list[Array]
    log_slope: Array
    slope_gradient: list[Array]


class StussiFamily(StandardisedFamily):
    """`height` is h at a life inside the data, which stays well defined when the plateau is not.

    If `sigma_u` is fixed, that life is zero. Stresses are relative to 10^centre.
    """

    reported = {
        "middle": (
            "N0",
            "sigma_u",
        ),
        "log_beta": ("beta",),
    }

    def __init__(self, sample: Sample, recipe: Recipe) -> None:
        fixed, distribution = recipe.fixed, DISTRIBUTIONS[recipe.distribution]
        self.axis = axis = StressAxis.of(sample, recipe, sum(name not in fixed for name in SHAPE))
        lives = sample.log_life[sample.failed]
        self.anchor = (
            LOG_OF_ZERO_LIFE if "sigma_u" in fixed else float(np.quantile(lives, _ANCHOR_QUANTILE))
        )
        held = {
            p: fixed[n] / 10**axis.centre
            for p, n in (("limit", "sigma_e"), ("height", "sigma_u"))
            if n in fixed
        }
        held |= {
            p: log(fixed[n])
            for p, n, log in (("middle", "N0", np.log10), ("log_beta", "beta", np.log))
            if n in fixed
        }
        held |= held_scale(fixed, distribution, "scatter_strength")
        limits = {"limit": (0.0, np.inf), "height": (1e-3, np.inf)}
        limits |= {"middle": (lives.min() - _DECADES_BEYOND, lives.max() + _DECADES_BEYOND)}
        limits |= {
            "log_beta": (np.log(_LEAST_BETA), np.log(_MOST_BETA)),
            "gamma": axis.gamma_limits,
            "scale": (LOG_SCALE_FLOOR - 2, np.inf),
        }
        super().__init__(
            sample,
            distribution,
            limits,
            held,
        )

    def starts(self) -> Array:
        """For each midpoint and steepness on a grid, the plateaus follow by least squares."""
        failures = self.sample.failures()
        stress = 10 ** self.axis.equivalent(failures.log_load, failures.ratio)
        lives, found = failures.log_life, []
        for middle, beta in product(
            lives.min() + np.ptp(lives) * np.array([-0.3, 0.2, 0.5]), (0.25, 0.6, 1.2)
        ):
            middle, log_beta = np.clip([middle, np.log(beta)], self.lower[2:4], self.upper[2:4])
            share = special.expit(
                np.exp(log_beta) * LN_10 * (middle - np.append(lives, self.anchor))
            )
            design = (
                np.column_stack([1 - share[:-1] / share[-1], share[:-1] / share[-1]])
                / stress[:, None]
            )
            limit, height = np.clip(
                np.linalg.lstsq(design, np.ones(len(lives)))[0], self.lower[:2], self.upper[:2]
            )
            miss = np.sqrt(np.mean(np.log10(np.maximum(design @ [limit, height], 1e-3)) ** 2))
            found.append(
                [
                    min(limit, 0.9 * height),
                    height,
                    middle,
                    log_beta,
                    self.axis.gamma,
                    np.log(miss + 1e-3),
                ]
            )
        return np.array(sorted(found, key=lambda start: start[-1])[:4])

    def height(self, theta: Array, log_life: Array) -> Height:
        limit, height, middle, log_beta = columns(theta[:, :4])
        rate = np.exp(log_beta) * LN_10
        along, at_anchor = rate * (log_life - middle), rate * (self.anchor - middle)
        left, left_at_anchor = 1 / (1 + np.exp(along)), special.expit(-at_anchor)
        gone, gone_at_anchor = 1 - left, 1 - left_at_anchor
        fall = left / left_at_anchor
        excess = (height - limit) * fall
        h = limit + excess
        # Derivatives of the log of `fall`, then of the log of h.
        by_middle, by_beta = (
            rate * (gone - gone_at_anchor),
            at_anchor * gone_at_anchor - along * gone,
        )
        d_h = [(1 - fall) / h, fall / h, excess / h * by_middle, excess / h * by_beta]
        own = [
            -1 / (height - limit),
            1 / (height - limit),
            by_middle - rate * left,
            by_beta + along * left + 1,
        ]
        d_slope = [a - b for a, b in zip(own, d_h, strict=True)]
        return Height(h, d_h, np.log(excess * gone / h) + log_beta, d_slope)

    def standardise(
        self, theta: Array, log_load: Array, ratio: Numbers, log_life: Array
    ) -> Standardised:
        gamma, log_scale = columns(theta[:, 4:])
        h, d_h, log_slope, d_slope = self.height(theta, log_life)
        precision = np.exp(-log_scale)
        z = (self.axis.equivalent(log_load, ratio, gamma) - np.log10(h)) * precision
        d_z = stack(
            [*(d * (-precision / LN_10) for d in d_h), log_ratio_term(ratio) * precision, -z]
        )
        return z, d_z, log_slope - log_scale, stack([*d_slope, 0.0, -1.0])

    def curve(self, theta: Array) -> LifeCurve:
        limit, height, middle, log_beta, gamma, log_scale = columns(theta)
        top = limit + (height - limit) / special.expit(
            np.exp(log_beta) * LN_10 * (middle - self.anchor)
        )
        unit = 10**self.axis.centre
        constants = {
            "sigma_e": limit * unit,
            "sigma_u": top * unit,
            "N0": 10**middle,
            "beta": np.exp(log_beta),
        }
        constants |= {"gamma": gamma} if self.axis.only_ratio is None else {}
        constants["scatter_strength"] = np.exp(log_scale) * self.distribution.standard_deviation
        return StussiCurve(constants, self.distribution, self.axis.only_ratio)

    def objections(self, theta: Array, responses: Responses) -> list[Objection]:
        limit, height = theta[:, 0], theta[:, 1]
        return [Objection(rising_curve(), height <= limit)]
