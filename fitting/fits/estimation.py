"""Runs a model on specimens, for a new fit or to rebuild a loaded one's uncertainty."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from fitting.core.errors import FitError, UsageError
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Selection, Specimens
from fitting.core.wording import Setting, Wording
from fitting.curves.base import Curve
from fitting.fits.across_lots import across_lots
from fitting.inference.lot_membership import bounded_rows, whom_bounds_cover
from fitting.models import model_named
from fitting.models.base import Estimate, Model
from fitting.models.shared.life_model import LifeModel
from fitting.preparation.strain_as_load import refuse_bare_load

STATIC = "static"
# By the code of rows that were left out, how to have them in the fit.
HOW_TO_KEEP: Mapping[str, Wording] = {STATIC: (Setting("keep_static", True), " keeps them")}
_LOT_SCATTER = Setting("lot_scatter")
# How nearly a refit must give a saved constant, as a share of it.
_REPRODUCED_WITHIN = 1e-3


class Estimation(NamedTuple):
    estimate: Estimate
    checked_recipe: Recipe
    left_out: tuple[LeftOut, ...]


def estimate_from(
    specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...] = (), *, brief: bool = False
) -> Estimation:
    """`left_out` holds the rows that the caller has already set aside.

    Unless it is to be `brief`, a model's refusal also says which rows were left out.
    """
    model = model_named(recipe.model)
    recipe = model.checked(recipe)
    if specimens.kind not in model.kinds:
        refuse_bare_load(specimens)
        raise FitError(
            f"{recipe.model} fits a {' or '.join(model.kinds)} table, "
            f"but {specimens.source.name} is a {specimens.kind} table",
            code="wrong-kind",
        )
    _check_lot_options(model, specimens, recipe)
    selection = Selection(specimens, left_out)
    leave_out_static(selection, recipe)
    try:
        estimate = model.estimate(selection, recipe)
    except FitError as error:
        if brief:
            raise
        raise _with_losses(error, selection) from error
    if specimens.source.curve_points:
        estimate = replace(estimate, intervals=dict, bounds=None, draws=None, lower_bound=None)
    left_out = tuple(selection.left_out)
    covers = whom_bounds_cover(recipe, specimens, left_out)
    if covers == "tested-lots" and recipe.option("bounds_for") == "new-lot":
        raise FitError(
            "one lot cannot show how the next will differ",
            code="too-few-data",
            advice=("name a column of several with ", Setting("lot"), ", or give ", _LOT_SCATTER),
        )
    if covers != "tested-lots" and estimate.bounds and isinstance(model, LifeModel):
        estimate = across_lots(model, estimate, bounded_rows(specimens, left_out), recipe, covers)
    return Estimation(estimate, recipe, left_out)


def _check_lot_options(model: Model, specimens: Specimens, recipe: Recipe) -> None:
    if recipe.lot is not None:
        specimens.label(recipe.lot)  # says so, if there is no such column
    for name in ("lot", "lot_scatter", "bounds_for"):
        if recipe.option(name) is not None and not model.curve.gives_life:
            raise UsageError(
                (Setting(name), f" is for models of life, not {recipe.model}"),
                code="inapplicable-option",
            )
    if recipe.option("lot_scatter") is not None and recipe.option("bounds_for") == "tested-lots":
        raise UsageError(
            (_LOT_SCATTER, " has no part in ", Setting("bounds_for", "tested-lots")),
            code="conflicting-options",
            advice="leave one of them out",
        )


def _with_losses(error: FitError, selection: Selection) -> FitError:
    # An empty selection has said this itself.
    told = error.within(after=selection.losses()) if selection.mask.any() else error
    if error.advised or not any(group.code == STATIC for group in selection.left_out):
        return told
    advice = (Setting("keep_static", True), " keeps those at the ultimate strength")
    return FitError(told.stated, code=error.code, advice=advice)


def estimate_again(
    curve: Curve, specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...]
) -> Estimate:
    """Rebuild a loaded fit's uncertainty from the specimens and the recipe that it carries."""
    again = estimate_from(specimens, recipe, left_out).estimate
    for name, value in curve.constants.items():
        found = again.curve.constants.get(name, float("inf"))
        if not abs(found - value) <= _REPRODUCED_WITHIN * abs(value) + 1e-9:
            raise FitError(
                f"the saved {name} ({value:.6g}) is not what the saved specimens and recipe give "
                f"({found:.6g}), so no bound can be put on it",
                code="not-reproduced",
                advice="fit the data again",
            )
    return again


def leave_out_static(selection: Selection, recipe: Recipe) -> None:
    """Such specimens tear rather than fatigue. A strain-controlled metal may harden past it."""
    specimens = selection.all
    ultimate = specimens.material.get("ultimate_strength")
    applies = specimens.traits.limited_by_ultimate and not specimens.source.curve_points
    if ultimate and applies and not recipe.keep_static:
        selection.leave_out(
            specimens["stress_max"] >= ultimate * (1 - 1e-9),
            STATIC,
            f"loaded to the ultimate strength ({ultimate:.6g} {specimens.stress_unit}) or above",
        )
