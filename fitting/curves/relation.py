"""Curves that do not give life against load, such as the cyclic curve and relaxation."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from fitting.core.arrays import Array, Numbers
from fitting.core.chart import Chart
from fitting.core.specimens import Specimens
from fitting.curves.base import Curve

# The two-sided confidence band of a function of the curve, or None if the fit has no uncertainty.
Bander = Callable[[Callable[[Any], Numbers]], tuple[Array, Array] | None]


class Relation(Curve):
    # The quantities that `answer` can be given, each with the column that holds its tested range.
    inputs: ClassVar[Mapping[str, str | None]]

    @abstractmethod
    def answer(self, given: Mapping[str, Numbers]) -> dict[str, Numbers]:
        """What follows from the given quantities. Bands are put on the first."""

    def tested(self, used: Specimens) -> dict[str, Array]:
        """The values at which each input was tested, where the specimens say."""
        return {n: used[c] for n, c in self.inputs.items() if c is not None and c in used.values}

    def context(
        self, used: Specimens | None, statistics: Mapping[str, float]
    ) -> dict[str, str | float | None]:
        """What must be said beside an answer for it to be understood."""
        return {}

    @abstractmethod
    def charts(
        self, specimens: Specimens | None, used: Array, unit: str, band: Bander
    ) -> list[Chart]: ...
