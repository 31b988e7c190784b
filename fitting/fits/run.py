"""Specimens and a recipe in, a fit out."""

from dataclasses import replace

from fitting.core.errors import FitError, UsageError
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Selection, Specimens
from fitting.curves.base import LifeCurve
from fitting.fits.result import FitResult
from fitting.models import model_named
from fitting.models.base import Estimate

STATIC = "static"


def fit_specimens(
    specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...] = ()
) -> FitResult:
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
    return FitResult(
        recipe,
        estimate.curve,
        specimens.stress_unit,
        specimens.material,
        specimens.source,
        specimens=specimens,
        left_out=tuple(selection.left_out),
        log_likelihood=estimate.log_likelihood,
        fresh=estimate,
    )


def estimate_again(fit: FitResult, specimens: Specimens) -> Estimate:
    """Rebuild a loaded fit's uncertainty from the specimens and the recipe that it carries."""
    again = fit_specimens(specimens, fit.recipe, tuple(g for g in fit.left_out if g.by_user))
    for name, value in fit.curve.constants.items():
        found = again.curve.constants.get(name, float("inf"))
        if not abs(found - value) <= 1e-3 * abs(value) + 1e-9:
            raise FitError(
                f"the saved {name} ({value:.6g}) is not what the saved specimens and recipe give "
                f"({found:.6g}), so no bound can be put on it: fit the data again"
            )
    return again.estimate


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
