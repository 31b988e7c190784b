"""Runs a model on specimens, for a new fit or to rebuild a loaded one's uncertainty."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from fitting.core.errors import FitError, UsageError
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Selection, Specimens
from fitting.core.wording import Setting, Wording
from fitting.curves.base import Curve
from fitting.models import model_named
from fitting.models.base import Estimate
from fitting.preparation.strain_as_load import refuse_bare_load

STATIC = "static"
# By the code of rows that were left out, how to have them in the fit.
HOW_TO_KEEP: Mapping[str, Wording] = {STATIC: (Setting("keep_static", True), " keeps them")}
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
    if recipe.lot is not None:
        specimens.label(recipe.lot)  # says so, if there is no such column
        if not model.curve.gives_life:
            raise UsageError(
                (Setting("lot"), f" is for models of life, not {recipe.model}"),
                code="inapplicable-option",
            )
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
    return Estimation(estimate, recipe, tuple(selection.left_out))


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
