"""The cyclic curve of the tests behind a strain-life fit, as `ramberg-osgood` fits it."""

import numpy as np

from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Selection, Specimens
from fitting.curves.base import Curve
from fitting.fits.carried import Carried
from fitting.fits.estimation import estimate_from

_STRESS_FROM = ("stress_amplitude", "plastic_strain_amplitude")
# Its other warnings are about the table, and the life curve gives them too.
_OF_THE_CURVE = ("implausible-constant", "implausible-modulus", "outliers")


def measured_cyclic(
    specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...]
) -> Carried[Curve] | FitError | None:
    """None if the table has no stresses; the refusal if they give no curve."""
    if specimens.kind != "strain-life" or "strain_amplitude" not in specimens.values:
        return None
    if not any(np.isfinite(specimens.values.get(name, np.nan)).any() for name in _STRESS_FROM):
        return None
    own = Recipe(
        "ramberg-osgood",
        recipe.method,
        options={"plastic_threshold": recipe.number("plastic_threshold")},
        seed=recipe.seed,
        resamples=recipe.resamples,
    )
    by_user = tuple(group for group in left_out if group.by_user)
    try:
        estimate, _, aside = estimate_from(specimens, own, by_user, brief=True)
    except FitError as refusal:
        return refusal
    strains = Selection(specimens, aside).kept()["strain_amplitude"]
    return Carried(
        estimate.curve,
        "measured",
        dict(estimate.intervals()),
        {"method": own.method, "rows": len(strains)},
        (float(strains.min()), float(strains.max())),
        tuple(note for note in estimate.notes if note.code in _OF_THE_CURVE),
    )
