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
        if each.normality_p < 0.05:
            message = (
                f"{each.property} fails a normality test (Shapiro-Wilk p = {each.normality_p:.1g}), "
                "and its basis values assume normality. Look for an outlier or mixed lots."
            )
            notes.append(Note("not-normal", message))
    if (fewest := min(each.count for each in found)) < HANDBOOK_SPECIMENS:
        message = (
            f"{fewest} specimens are far fewer than a handbook asks for basis values (about "
            f"{HANDBOOK_SPECIMENS}, from 10 lots). These values describe only the lots tested."
        )
        notes.append(Note("few-specimens", message))
    return found, notes


def _basis(name: str, values: Array) -> Basis:
    from scipy.stats import shapiro

    if len(values) < 3:
        raise FitError(f"basis values need at least 3 specimens; {name} has {len(values)}")
    if np.ptp(values) == 0:
        raise FitError(f"every {name} is the same, so there is no scatter to base a value on")
    mean, deviation = float(values.mean()), float(values.std(ddof=1))
    a, b = (mean - one_sample_factor(len(values), p, _CONFIDENCE) * deviation for p in (0.99, 0.9))
    if a <= 0:
        raise FitError(
            f"{name} scatters too much for {len(values)} specimens to give a basis value"
        )
    # The test's p-value is only tabulated up to 5,000 values.
    spread = np.sort(values)[np.linspace(0, len(values) - 1, min(len(values), 5000)).astype(int)]
    return Basis(name, len(values), mean, deviation, a, b, float(shapiro(spread).pvalue))
