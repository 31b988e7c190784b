"""Specimens and a recipe in, a fit out."""

from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Specimens
from fitting.fits.estimation import estimate_from
from fitting.fits.result import FitResult
from fitting.fits.software import stamped


def fit_specimens(
    specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...] = (), *, brief: bool = False
) -> FitResult:
    """The arguments are those of `estimate_from`."""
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
