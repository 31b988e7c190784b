"""Curves that do not give life against load, such as the cyclic curve and relaxation."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from fitting.core.arrays import Array, Numbers
from fitting.core.chart import Chart
from fitting.core.dimensions import Dimension
from fitting.core.specimens import Specimens
from fitting.curves.base import Curve

# The two-sided confidence band of a function of the curve, or None if the fit has no uncertainty.
Bander = Callable[[Callable[[Any], Numbers]], tuple[Array, Array] | None]


class Relation(Curve):
    """A curve that answers with quantities of its own. It declares what each one measures.

    Attributes:
        inputs: The quantities that `answer` can be given, each with its dimension.
        outputs: Those that it can give back.
        context_dimensions: The entries of `context` that are numbers.
        signed_inputs: The inputs that may be zero or negative. All others are above zero.
        tested_in: For an input, the column of the table that holds the values tested.
    """

    inputs: ClassVar[Mapping[str, Dimension]]
    outputs: ClassVar[Mapping[str, Dimension]]
    context_dimensions: ClassVar[Mapping[str, Dimension]] = {}
    signed_inputs: ClassVar[tuple[str, ...]] = ()
    tested_in: ClassVar[Mapping[str, str]] = {}

    @classmethod
    def dimension_of(cls, name: str) -> Dimension:
        """Of an input, an output or an entry of the context. Anything else is a plain number."""
        return {**cls.inputs, **cls.outputs, **cls.context_dimensions}.get(name, "plain")

    @abstractmethod
    def answer(self, given: Mapping[str, Numbers]) -> dict[str, Numbers]:
        """What follows from the given quantities. Bands are put on the first."""

    def tested(self, used: Specimens) -> dict[str, Array]:
        """The values at which each input was tested, where the specimens say."""
        return {
            name: used[column] for name, column in self.tested_in.items() if column in used.values
        }

    def context(
        self, used: Specimens | None, statistics: Mapping[str, float]
    ) -> dict[str, str | float | None]:
        """What must be said beside an answer for it to be understood."""
        return {}

    @abstractmethod
    def charts(
        self, specimens: Specimens | None, used: Array, unit: str, band: Bander
    ) -> list[Chart]: ...
