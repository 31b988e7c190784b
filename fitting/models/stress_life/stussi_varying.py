"""The likelihood of Stussi's curve when its Walker exponent or its scatter varies along it."""

import numpy as np

from fitting.core.arrays import LN_10, Array, Numbers
from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.stress_cycle import log_ratio_term
from fitting.core.wording import Setting
from fitting.curves.base import LifeCurve
from fitting.inference.family import FREE, Objection, columns, stack
from fitting.inference.grouping import group_starts, ratio_groups
from fitting.inference.sample import Responses, Sample
from fitting.inference.standardised import Standardised, StandardisedFamily
from fitting.models.shared.life_model import LEAST_SPREAD
from fitting.models.stress_life.stussi_curve import LEAST_RISE, LEAST_STRETCH, VaryingStussiCurve
from fitting.models.stress_life.stussi_family import LOG_OF_ZERO_LIFE, StussiFamily

# Were no scatter left at the upper plateau, a specimen there would have an endless likelihood.
_MOST_NARROWING = 0.95
_STARTING_NARROWING = 0.5
# A ratio term this far from zero, as at R = -1.25 or -0.8, is a mean stress that can be seen.
_CLEAR_MEAN = 0.045
# Where the plain family's parameters stand among these; `scale` stays the last.
_PLAIN = [0, 1, 2, 3, 4, 8]
# The parameters that are added to those, with the constant that each is.
_ADDED = {
    "gamma_slope": "gamma_slope",
    "gamma_compression": "gamma_compression",
    "scale_growth": "scatter_narrowing",
}


def ratios_with_levels(failures: Sample, levels: int) -> int:
    """How many stress ratios have failures at this many loads or more."""
    groups = ratio_groups(failures.ratio)
    by_ratio = (np.sort(failures.log_load[groups == each]) for each in np.unique(groups))
    return sum(len(group_starts(loads, LEAST_SPREAD)) >= levels for loads in by_ratio)


def _exponent_limits(sample: Sample) -> dict[str, tuple[float, float]]:
    failures = sample.failures()
    if ratios_with_levels(failures, 2) < 2:
        raise FitError(
            "a varying Walker exponent needs two stress ratios, each with failures at two loads",
            code="not-identified",
            advice=("fit with ", Setting("walker_exponent", "constant")),
        )
    # No tested ratio may reach the least stretch.
    terms, room = log_ratio_term(sample.ratio), 1 - LEAST_STRETCH
    limits = {
        "gamma_slope": (
            room / terms.min() if terms.min() < -_CLEAR_MEAN / 100 else -np.inf,
            room / terms.max() if terms.max() > _CLEAR_MEAN / 100 else np.inf,
        )
    }
    terms = log_ratio_term(failures.ratio)
    both_signs = terms.min() < -_CLEAR_MEAN and terms.max() > _CLEAR_MEAN
    if both_signs and ratio_groups(failures.ratio).max() >= 2:
        limits["gamma_compression"] = FREE
    return limits


class VaryingStussiFamily(StandardisedFamily):
    """`gamma` and `scale` hold at `reference`, the middle equivalent stress of the failures."""

    reported = {**StussiFamily.reported, "gamma_slope": ("gamma_slope",)}
    scatter_moves_with_curve = True

    def __init__(self, sample: Sample, recipe: Recipe) -> None:
        added = _exponent_limits(sample) if recipe.option("walker_exponent") == "varying" else {}
        if recipe.option("scatter") == "growing":
            added["scale_growth"] = (0.0, _MOST_NARROWING)
        self.plain = plain = StussiFamily(sample, recipe)
        self.axis, self.added, failures = plain.axis, tuple(added), sample.failures()
        self.reference = float(np.median(self.axis.equivalent(failures.log_load, failures.ratio)))
        limits = {name: plain.limits_of(name) for name in plain.names[:-1]}
        limits |= {name: added.get(name, (0.0, 0.0)) for name in _ADDED}
        limits["scale"] = plain.limits_of("scale")
        super().__init__(sample, plain.distribution, limits, {})

    def starts(self) -> Array:
        """The plain curve's own starts, and its peak, so that this fit is never the worse."""
        plain = self.plain.on(self.sample)
        peaks = plain.search()
        rows = np.vstack([plain.starts(), peaks.theta[np.argmax(peaks.log_likelihood)]])
        starts = np.zeros((len(rows), len(self.names)))
        starts[:, _PLAIN] = rows
        starts[:-1, self.names.index("scale_growth")] = _STARTING_NARROWING
        return starts

    def _equivalent(
        self, theta: Array, log_load: Array, ratio: Numbers
    ) -> tuple[Array, list[Array]]:
        """Log stress at R = -1, above the reference, and its gradient in the three exponents."""
        gamma, slope, compression = columns(theta[:, 4:7])
        term = log_ratio_term(ratio)
        stretch, compressive = 1 - slope * term, np.maximum(term, 0)
        walker = self.axis.equivalent(log_load, ratio, gamma) + compression * compressive
        above = (walker - self.reference) / stretch
        return above, [term / stretch, above * term / stretch, compressive / stretch]

    def standardise(
        self, theta: Array, log_load: Array, ratio: Numbers, log_life: Array
    ) -> Standardised:
        """As `VaryingStussiCurve.deviate`, with log stresses counted from the reference."""
        narrowing, log_scale = columns(theta[:, 7:])
        load, d_load = self._equivalent(theta, log_load, ratio)
        here = self.plain.height(theta, log_life)
        with np.errstate(divide="ignore"):
            plateau = self.plain.height(theta, np.array([LOG_OF_ZERO_LIFE]))
        height, top = (np.log10(each.value) - self.reference for each in (here, plateau))
        middle_scale, rise = np.exp(log_scale), np.maximum(top, LEAST_RISE)
        growth = middle_scale * narrowing / rise

        # A specimen so strong that its curve has the least stretch has the scatter of the top.
        strong = growth * (load - height) > (1 - LEAST_STRETCH) * (middle_scale - growth * height)
        kept, scatter_at = np.where(strong, LEAST_STRETCH, 1.0), np.where(strong, top, height)
        scale = middle_scale - growth * scatter_at
        z = (load - top + kept * (top - height)) / scale
        stretch = np.where(strong, LEAST_STRETCH, 1 - growth * z)
        by_stretch = np.where(strong, 0.0, -1 / stretch)

        def chained(d_gap: Numbers, d_growth: Numbers, d_scale: Numbers) -> tuple[Array, Array]:
            """Gradients of z and of the log slope; `d_scale` is apart from what growth adds."""
            d_log_scale = (d_scale - scatter_at * d_growth) / scale
            d_z = d_gap / scale - z * d_log_scale
            return d_z, by_stretch * (z * d_growth + growth * d_z) - d_log_scale

        found = []
        by_top = np.where(top > LEAST_RISE, -growth / rise, 0.0)
        for at in range(4):
            d_height, d_top = here.gradient[at] / LN_10, plateau.gradient[at] / LN_10
            d_z, d_slope = chained(
                kept * (d_top - d_height) - d_top,
                by_top * d_top,
                -growth * np.where(strong, d_top, d_height),
            )
            found.append((d_z, d_slope + here.slope_gradient[at]))
        for each in d_load:
            d_z = each / scale
            found.append((d_z, by_stretch * growth * d_z))
        found += [chained(0.0, middle_scale / rise, 0.0), chained(0.0, growth, middle_scale)]
        gradient, slope_gradient = map(stack, zip(*found, strict=True))
        return z, gradient, here.log_slope + np.log(stretch / scale), slope_gradient

    def curve(self, theta: Array) -> LifeCurve:
        plain = self.plain.curve(theta[:, _PLAIN])
        values = dict(zip(self.names, columns(theta), strict=True))
        constants = {**plain.constants, **{_ADDED[name]: values[name] for name in self.added}}
        constants["sigma_ref"] = 10 ** (self.axis.centre + self.reference)
        return VaryingStussiCurve(constants, self.distribution, plain.only_ratio)

    def objections(self, theta: Array, responses: Responses) -> list[Objection]:
        return self.plain.objections(theta[:, _PLAIN], responses)
