"""Whether the data place a knee, which takes failures at two load levels on each side of it."""

from collections.abc import Mapping

from fitting.core.notes import Note
from fitting.core.options import FIRST_RULES
from fitting.core.recipe import INTERVAL_CONFIDENCE, Recipe
from fitting.core.wording import Wording
from fitting.inference.rivals import MOST_SPECIMENS, allowed_loss
from fitting.models.base import Estimate

# For each segment's exponent: the end of the curve that it governs, and the loads that test it.
_SIDES = {"b": ("long", "lower"), "b2": ("short", "higher")}


def knee_notes(
    estimate: Estimate, recipe: Recipe, knee: str, edges: Mapping[str, float], simpler: Wording
) -> list[Note]:
    """`edges` has, for each exponent, the value of `knee` past which it would rest on one level."""
    if estimate.peak is None or recipe.rules == FIRST_RULES or "knee_cycles" in recipe.fixed:
        return []
    family, theta = estimate.peak
    peak = family.terms(theta, family.observed())[0][0]
    floor = peak - allowed_loss(family, (1 - INTERVAL_CONFIDENCE) / 2)
    notes = []
    for exponent, edge in edges.items():
        lives, loads = _SIDES[exponent]
        if exponent in recipe.fixed:
            continue
        fitted = theta[0, family.names.index(knee)]
        inside = min(edges.values()) < fitted < max(edges.values())
        past = not inside and abs(fitted - edge) <= min(abs(fitted - e) for e in edges.values())
        if not past and family.holding(knee, edge, theta).log_likelihood[0] < floor:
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
