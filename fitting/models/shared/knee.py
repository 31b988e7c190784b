"""Whether the data place a knee, which takes failures at two load levels on each side of it."""

from collections.abc import Mapping

import numpy as np

from fitting.core.arrays import Array
from fitting.core.notes import Note
from fitting.core.options import FIRST_RULES
from fitting.core.recipe import INTERVAL_CONFIDENCE, Recipe
from fitting.core.wording import Wording
from fitting.inference.grouping import load_levels
from fitting.inference.rivals import MOST_SPECIMENS, allowed_loss
from fitting.models.base import Estimate

# For each segment's exponent: the lives that it governs, the loads that test it, and its side in life.
_SIDES = {"b": ("long", "lower", 1), "b2": ("short", "higher", -1)}


def inner_levels(log_load: Array, failed: Array) -> Array:
    """The failing loads that are one level in from the lowest, and from the highest.

    Loads that nearly coincide, as those of two ratios may, give no slope and count as one level.
    """
    loads = log_load[failed]
    levels = load_levels(log_load, np.full(len(log_load), -1.0))[failed]
    above_lowest, below_highest = loads[levels > levels.min()], loads[levels < levels.max()]
    return np.array([above_lowest.min(initial=loads.max()), below_highest.max(initial=loads.min())])


def knee_notes(
    estimate: Estimate, recipe: Recipe, knee: str, edges: Mapping[str, float], simpler: Wording
) -> list[Note]:
    """`edges` has, for each exponent, the value of `knee` past which it would rest on one level."""
    if estimate.peak is None or recipe.rules == FIRST_RULES or "knee_cycles" in recipe.fixed:
        return []
    family, theta = estimate.peak
    peak = family.terms(theta, family.observed())[0][0]
    floor = peak - allowed_loss(family, (1 - INTERVAL_CONFIDENCE) / 2)
    towards_long = np.sign(edges["b"] - edges["b2"])
    fitted, notes = theta[0, family.names.index(knee)], []
    for exponent, edge in edges.items():
        lives, loads, beyond = _SIDES[exponent]
        if exponent in recipe.fixed:
            continue
        inside = beyond * towards_long * (fitted - edge) < 0
        if inside and family.holding(knee, edge, theta).log_likelihood[0] < floor:
            continue
        if len(family.sample) <= MOST_SPECIMENS:
            outcome = "The bounds allow for that, and can be very wide there."
        else:
            outcome = "The bounds of so large a table do not allow for that."
        statement = (
            f"The data do not place the knee: the slope at {lives} lives, {exponent}, may rest on "
            f"failures at one load level. {outcome}"
        )
        advice = (f"Test to failure at {loads} loads, or ", simpler, ".")
        notes.append(Note("knee-not-placed", statement, advice, about=["knee_cycles", exponent]))
    return notes
