"""Runs a model on specimens, for a new fit or to rebuild a loaded one's uncertainty."""

from dataclasses import replace
from typing import NamedTuple

from fitting.core.errors import FitError, UsageError
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Selection, Specimens
from fitting.curves.base import Curve, LifeCurve
from fitting.models import model_named
from fitting.models.base import Estimate

STATIC = "static"


class Estimation(NamedTuple):
    estimate: Estimate
    checked_recipe: Recipe
    left_out: tuple[LeftOut, ...]


def estimate_from(
    specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...] = ()
) -> Estimation:
    """`left_out` holds the rows that the caller has already set aside."""
    model = model_named(recipe.model)
    recipe = model.checked(recipe)
    if specimens.kind not in model.kinds:
        raise FitError(
            f"{recipe.model} fits a {' or '.join(model.kinds)} table, "
            f"but {specimens.source.name} is a {specimens.kind} table"
        )
    if recipe.lot is not None:
        specimens.label(recipe.lot)  # says so, if there is no such column
        if not issubclass(model.curve, LifeCurve):
            raise UsageError(f"--lot is for models of life, not {recipe.model}")
    selection = Selection(specimens, left_out)
    leave_out_static(selection, recipe)
    try:
        estimate = model.estimate(selection, recipe)
    except FitError as error:
        if selection.losses() in str(error):
            raise
        raise FitError(f"{error}{selection.losses()}") from error
    if specimens.source.curve_points:
        estimate = replace(estimate, intervals=dict, bounds=None, draws=None, lower_bound=None)
    return Estimation(estimate, recipe, tuple(selection.left_out))


def estimate_again(
    curve: Curve, specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...]
) -> Estimate:
    """Rebuild a loaded fit's uncertainty from the specimens and the recipe that it carries."""
    again = estimate_from(specimens, recipe, left_out).estimate
    for name, value in curve.constants.items():
        found = again.curve.constants.get(name, float("inf"))
        if not abs(found - value) <= 1e-3 * abs(value) + 1e-9:
            raise FitError(
                f"the saved {name} ({value:.6g}) is not what the saved specimens and recipe give "
                f"({found:.6g}), so no bound can be put on it: fit the data again"
            )
    return again


def leave_out_static(selection: Selection, recipe: Recipe) -> None:
    """Such specimens tear rather than fatigue. A strain-controlled metal may harden past it."""
    specimens = selection.all
    ultimate = specimens.material.get("ultimate_strength")
    applies = specimens.kind == "stress-life" and not specimens.source.curve_points
    if ultimate and applies and not recipe.keep_static:
        selection.leave_out(
            specimens["stress_max"] >= ultimate * (1 - 1e-9),
            STATIC,
            f"loaded to the ultimate strength ({ultimate:.6g} {specimens.stress_unit}) or above; "
            "--keep-static keeps them",
        )
