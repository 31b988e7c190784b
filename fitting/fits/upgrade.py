"""How a recipe stands against today's defaults, and the same recipe moved to them."""

from dataclasses import replace
from typing import Any, NamedTuple

from fitting.core.options import FIT_OPTIONS, GENERAL_OPTIONS, OPTIONS
from fitting.core.recipe import METHOD, Recipe
from fitting.models import MODELS, model_named

# These stand in the place of a method where nothing was fitted.
_NOT_FITTED = ("published", "estimated")


class Change(NamedTuple):
    option: str
    old: Any
    new: Any


def options_in_force(recipe: Recipe) -> dict[str, Any]:
    """The value of each option that can bear on this fit."""
    if recipe.method in _NOT_FITTED or recipe.model not in MODELS:
        return {}
    chosen = model_named(recipe.model)
    models = [chosen]
    if recipe.automatic:
        models += [each for each in map(model_named, MODELS) if each.compared_on in chosen.kinds]
    # Least squares may take its bounds from the likelihood fit.
    taken = {
        name
        for model in models
        for method in (recipe.method, "ml")
        for name in model.options.get(method, ())
    }
    return {
        name: recipe.option(name)
        for name in FIT_OPTIONS
        if name in GENERAL_OPTIONS or name in taken
    }


def outdated(recipe: Recipe) -> list[Change]:
    """What was left to a default that has changed since."""
    method = _method_today(recipe)
    changes = [] if method == recipe.method else [Change(METHOD, recipe.method, method)]
    return changes + [
        each
        for each in _off_default(replace(recipe, method=method))
        if not recipe.states(each.option)
    ]


def held_back(recipe: Recipe) -> list[Change]:
    """What counts as stated, but at a value that was once the default."""
    return [
        each
        for each in _off_default(recipe)
        if each.option in recipe.stated and each.old == FIT_OPTIONS[each.option].when_missing
    ]


def upgraded(recipe: Recipe) -> Recipe:
    changes = {each.option: each.new for each in outdated(recipe)}
    if not changes:
        return recipe
    method = changes.pop(METHOD, recipe.method)
    # A model's default that has no bearing today would bear on whatever is refitted from this.
    today = {name: OPTIONS[name].default for name in recipe.defaults}
    return replace(recipe, method=method).with_defaults(today | changes)


def _off_default(recipe: Recipe) -> list[Change]:
    return [
        Change(name, value, FIT_OPTIONS[name].default)
        for name, value in options_in_force(recipe).items()
        if value != FIT_OPTIONS[name].default
    ]


def _method_today(recipe: Recipe) -> str:
    if recipe.states(METHOD) or recipe.automatic or recipe.method in _NOT_FITTED:
        return recipe.method
    return model_named(recipe.model).default_method(recipe.options)
