"""Specimens and a recipe in, a fit out."""

from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Specimens
from fitting.fits.estimation import estimate_from
from fitting.fits.result import FitResult
from fitting.fits.software import stamped
from fitting.models import model_named
from fitting.preparation.strain_as_load import strain_as_load


def as_fitted_by(model_name: str, specimens: Specimens) -> Specimens:
    """A model of life or strength against stress takes the strain of a table that has no stress."""
    model = model_named(model_name)
    by_stress = "stress-life" in model.kinds and (
        model.curve.gives_life or model.curve.gives_strength
    )
    return strain_as_load(specimens) if by_stress else specimens


def fit_specimens(
    specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...] = (), *, brief: bool = False
) -> FitResult:
    """The arguments are those of `estimate_from`."""
    specimens = as_fitted_by(recipe.model, specimens)
    estimate, recipe, left_out = estimate_from(specimens, recipe, left_out, brief=brief)
    fit = FitResult(
        recipe,
        estimate.curve,
        specimens.stress_unit,
        specimens.material,
        specimens.source,
        specimens=specimens,
        left_out=left_out,
        log_likelihood=estimate.log_likelihood,
        fresh=estimate,
    )
    return stamped(fit)
