"""A- and B-basis values of static strength, assuming a normal distribution."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.inference.regression import tolerance_factor

HANDBOOK_SPECIMENS = 100
_CONFIDENCE = 0.95
_A_RELIABILITY, _B_RELIABILITY = 0.99, 0.9
_NORMALITY_LEVEL = 0.05
# The sizes for which the Shapiro-Wilk test has a p-value.
_FEWEST_SPECIMENS, _MOST_TESTED = 3, 5000


@dataclass(frozen=True)
class Basis:
    property: str
    count: int
    mean: float
    standard_deviation: float
    a_basis: float
    b_basis: float
    normality_p: float


def one_sample_factor(size: int, reliability: float, confidence: float) -> float:
    return float(tolerance_factor(1 / size, size - 1, special.ndtri(reliability), confidence))


def basis_values(properties: Mapping[str, Array]) -> tuple[list[Basis], list[Note]]:
    """Blank (NaN) cells are counted in a warning."""
    found = [_basis(name, column[~np.isnan(column)]) for name, column in properties.items()]
    notes = []
    for each in found:
        if blank := len(properties[each.property]) - each.count:
            notes.append(Note("blank-cells", f"{each.property} is blank in {blank} of the rows."))
        if each.normality_p < _NORMALITY_LEVEL:
            notes.append(
                Note(
                    "not-normal",
                    f"{each.property} fails a normality test "
                    f"(Shapiro-Wilk p = {each.normality_p:.1g}), and its basis values assume normality.",
                    "Look for an outlier or mixed lots.",
                )
            )
    if (fewest := min(each.count for each in found)) < HANDBOOK_SPECIMENS:
        message = (
            f"{fewest} specimens are far fewer than a handbook asks for basis values (about "
            f"{HANDBOOK_SPECIMENS}, from 10 lots). These values describe only the lots tested."
        )
        notes.append(Note("few-specimens", message))
    return found, notes


def _basis(name: str, values: Array) -> Basis:
    from scipy.stats import shapiro

    if len(values) < _FEWEST_SPECIMENS:
        raise FitError(
            f"basis values need at least {_FEWEST_SPECIMENS} specimens; {name} has {len(values)}",
            code="too-few-data",
        )
    if np.ptp(values) == 0:
        raise FitError(
            f"every {name} is the same, so there is no scatter to base a value on",
            code="unsuitable-data",
        )
    mean, deviation = float(values.mean()), float(values.std(ddof=1))
    a, b = (
        mean - one_sample_factor(len(values), p, _CONFIDENCE) * deviation
        for p in (_A_RELIABILITY, _B_RELIABILITY)
    )
    if a <= 0:
        raise FitError(
            f"{name} scatters too much for {len(values)} specimens to give a basis value",
            code="too-few-data",
        )
    spread = np.sort(values)[
        np.linspace(0, len(values) - 1, min(len(values), _MOST_TESTED)).astype(int)
    ]
    return Basis(name, len(values), mean, deviation, a, b, float(shapiro(spread).pvalue))
