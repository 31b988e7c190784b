"""Coffin-Manson with Manson's slopes held, so that a few specimens settle the two coefficients."""

from dataclasses import replace

from fitting.core.recipe import Recipe
from fitting.models.strain_life.coffin_manson import CoffinManson
from fitting.models.strain_life.from_tensile import UNIVERSAL_SLOPES


class UniversalSlopes(CoffinManson):
    options = {
        method: tuple(name for name in names if name != "branches")
        for method, names in CoffinManson.options.items()
    }
    fixable = {"ml": ("sigma_f", "eps_f", "scatter_life"), "ols": ("sigma_f", "eps_f")}

    def checked(self, recipe: Recipe) -> Recipe:
        # A saved recipe already holds the slopes.
        own = {name: v for name, v in recipe.fixed.items() if UNIVERSAL_SLOPES.get(name) != v}
        return replace(super().checked(replace(recipe, fixed=own)), fixed=own | UNIVERSAL_SLOPES)


MODEL = UniversalSlopes()
