"""Static strengths from several lots, following the method of CMH-17-1G, section 8.3."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array

# Scholz and Stephens (1987), table 2, at the handbook's level of 2.5 %.
_CRITICAL = (1.96, 1.149, -0.391)
_FEWEST_FOR_THE_TEST = 4


class LotTest(NamedTuple):
    """The handbook's ADK and its critical value: Scholz and Stephens's, over the lots less one."""

    adk: float
    critical: float

    @property
    def lots_differ(self) -> bool:
        return self.adk > self.critical


class Anova(NamedTuple):
    """The mean squares between and within lots, and the effective size of a lot."""

    between: float
    within: float
    lot_size: float

    @property
    def scatter_between(self) -> float:
        return float(np.sqrt(max(self.between - self.within, 0) / self.lot_size))

    @property
    def scatter_within(self) -> float:
        return float(np.sqrt(self.within))

    def margin(self, of_specimens: float, of_lots: float) -> float:
        """T times S, from the one-sample factors for the numbers of specimens and of lots."""
        size, root = self.lot_size, np.sqrt(self.lot_size)
        deviation = np.sqrt((self.between + (size - 1) * self.within) / size)
        larger = max(self.between, self.within)
        weight = np.sqrt(larger / (larger + (size - 1) * self.within))
        factor = of_specimens - of_lots / root + (of_lots - of_specimens) * weight
        return float(factor / (1 - 1 / root) * deviation)


def analyse(lots: Sequence[Array]) -> Anova:
    """There are two lots or more, and one of them has several specimens."""
    sizes, means = np.array([len(lot) for lot in lots]), np.array([lot.mean() for lot in lots])
    total, number = sizes.sum(), len(lots)
    between = np.sum(sizes * (means - np.average(means, weights=sizes)) ** 2) / (number - 1)
    within = sum(np.sum((lot - lot.mean()) ** 2) for lot in lots) / (total - number)
    size = (total - np.sum(sizes**2) / total) / (number - 1)
    return Anova(float(between), float(within), float(size))


def anderson_darling(lots: Sequence[Array]) -> LotTest | None:
    """The k-sample test, with midranks for ties. None if there are too few specimens for it.

    SciPy gives only the standardised statistic, from which the handbook's cannot be recovered.
    """
    values, ties = np.unique(np.concatenate(lots), return_counts=True)
    total, freedom = float(ties.sum()), len(lots) - 1
    if total < _FEWEST_FOR_THE_TEST:
        return None
    below = np.cumsum(ties) - ties / 2
    weights = ties / (below * (total - below) - total * ties / 4)
    squares = 0.0
    for lot in map(np.sort, lots):
        own = (np.searchsorted(lot, values, "left") + np.searchsorted(lot, values, "right")) / 2
        squares += np.sum(weights * (total * own - len(lot) * below) ** 2) / len(lot)
    standardised = np.dot(_CRITICAL, [1, freedom**-0.5, 1 / freedom])
    critical = 1 + standardised * _deviation([len(lot) for lot in lots]) / freedom
    return LotTest(float(squares * (total - 1) / total**2 / freedom), float(critical))


def _deviation(sizes: Sequence[int]) -> float:
    """Of the statistic, where the lots are alike: equation 4 of Scholz and Stephens."""
    n, k, inverses = sum(sizes), len(sizes), sum(1 / size for size in sizes)
    harmonic = np.cumsum(1 / np.arange(1, n))
    h = harmonic[-1]
    g = np.sum((h - harmonic[:-1]) / (n - np.arange(1, n - 1)))
    powers = [
        (4 * g - 6) * (k - 1) + (10 - 6 * g) * inverses,
        (2 * g - 4) * k**2 + 8 * h * k + (2 * g - 14 * h - 4) * inverses - 8 * h + 4 * g - 6,
        (6 * h + 2 * g - 2) * k**2 + (4 * h - 4 * g + 6) * k + (2 * h - 6) * inverses + 4 * h,
        (2 * h + 6) * k**2 - 4 * h * k,
    ]
    return float(np.sqrt(np.polyval(powers, float(n)) / ((n - 1.0) * (n - 2) * (n - 3))))
