"""What is fitted in place of a strain-life curve whose four constants the data do not identify."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.recipe import Recipe
from fitting.core.wording import Command, Setting
from fitting.curves.base import LIFE_SCATTER, Constant, exponent, positive
from fitting.inference.sample import Sample
from fitting.models.base import SIMPLER_CURVE, Estimate
from fitting.models.shared.line import Line, LineFamily, PowerLaw
from fitting.models.strain_life.from_tensile import UNIVERSAL_SLOPES

CONSTANTS = ("sigma_f", "b", "eps_f", "c")
# Only two branches can follow measured stresses, so a line must gain this much log-likelihood.
_WORTH_OF_STRESSES = 3.0
_MORE_DATA = "To separate the branches, test a wider range of strains and record the stresses."


class StrainLine(PowerLaw):
    """One power law for the total strain. It says nothing of stress."""

    glossary: ClassVar[Mapping[str, Constant]] = {
        "eps_total": positive("total strain amplitude at one reversal, on one power law"),
        "c_total": exponent("exponent of total strain, on one power law"),
    } | LIFE_SCATTER
    names = ("eps_total", "c_total")
    load = "strain_amplitude"
    load_dimension = "strain"
    stress_life_exponent = None

    def equation(self) -> list[str]:
        return [
            f"eps_a = {self['eps_total']:.6g} * (2N)^{self['c_total']:.5g}",
            f"eps_a = strain amplitude at R = {self.reference_ratio:g}",
        ]


def line_family(sample: Sample, recipe: Recipe, ratio: float) -> LineFamily:
    line = Line(sample, recipe.fixed, with_gamma=False, names=StrainLine.names)
    try:
        return LineFamily(sample, recipe, line, StrainLine({}, only_ratio=ratio))
    except FitError as error:
        if error.code != "not-identified":
            raise
        # A line's own advice is to fix its slope, which this one does not offer.
        raise FitError(error.stated, code=error.code, advice="test at a second strain") from error


def simpler_curve(
    recipe: Recipe,
    two_branches: Callable[[Recipe], Estimate | None],
    one_line: Callable[[], Estimate],
    *,
    has_stresses: bool,
) -> Estimate:
    """Manson's slopes or one power law, whichever gives the lives the higher likelihood.

    `two_branches` gives None where the data do not identify what a recipe leaves free.
    """
    # A line would drop what was fixed. Its refusals, as of lives that rise, hold for any curve.
    line = None if recipe.fixed.keys() & set(CONSTANTS) else one_line()
    slopes = {name: value for name, value in UNIVERSAL_SLOPES.items() if name not in recipe.fixed}
    held = two_branches(replace(recipe, fixed={**recipe.fixed, **slopes})) if slopes else None
    allowance = _WORTH_OF_STRESSES if has_stresses else 0.0
    if held is not None and (line is None or _height(held) + allowance >= _height(line)):
        return held.noting(_slopes_held(slopes))
    if line is None:
        raise FitError(
            f"with {' and '.join(n for n in CONSTANTS if n in recipe.fixed)} fixed, the data do "
            "not identify an elastic and a plastic branch",
            code="not-identified",
            advice=("use ", Setting("model", "coffin-manson"), " with nothing fixed"),
        )
    return line.noting(_ONE_LINE)


def _height(estimate: Estimate) -> float:
    return np.inf if estimate.log_likelihood is None else estimate.log_likelihood


def _slopes_held(slopes: Mapping[str, float]) -> Note:
    values = " and ".join(f"{name} = {value:g}" for name, value in slopes.items())
    return Note(
        SIMPLER_CURVE,
        "The data do not identify every constant of the two branches, so the fit holds Manson's "
        f"universal {values}. Intervals and bounds take that as true, so the material's own "
        "coefficients may lie well outside their intervals.",
        _MORE_DATA,
        about=slopes,
    )


_ONE_LINE = Note(
    SIMPLER_CURVE,
    "The data do not identify an elastic and a plastic branch, so one power law was fitted to the "
    "total strain. It gives no stresses, and its bounds take the line as true.",
    (_MORE_DATA, " For typical constants from a tension test, use ", Command("estimate"), "."),
)
