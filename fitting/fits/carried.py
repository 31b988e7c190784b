"""A curve that a strain-life fit carries beside its own, and where it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, Self, TypeVar

from fitting.core.notes import Note
from fitting.curves.base import Curve
from fitting.fits.conversion import ScaledIntervals
from fitting.inference.bounds import Interval

AnyCurve = TypeVar("AnyCurve", bound=Curve, covariant=True)
Origin = Literal["attached", "measured", "published", "estimated", "compatible"]
_ORIGINS: Mapping[Origin, str] = {
    "measured": "fitted to the stresses measured in the same tests",
    "published": "published with the strain-life constants",
    "estimated": "estimated from tensile properties",
    "compatible": "implied by the strain-life constants, and not measured",
}


@dataclass(frozen=True, eq=False)
class Carried(Generic[AnyCurve]):
    """In the unit of the fit that carries it."""

    curve: AnyCurve
    origin: Origin
    intervals: Mapping[str, Interval] = field(default_factory=dict)
    # The fit behind it: its name, version, origin, method, data and count of rows.
    source: Mapping[str, Any] = field(default_factory=dict)
    # The least and the greatest strain amplitude that was tested.
    strains: tuple[float, float] | None = None
    warnings: tuple[Note, ...] = ()

    @property
    def description(self) -> str:
        """Follows "The cyclic curve is"."""
        if self.origin != "attached":
            return _ORIGINS[self.origin]
        name, version = self.source["name"], self.source["version"]
        return f"attached from {name}" + ("" if version is None else f"@{version}")

    def scaled(self, factor: float) -> Self:
        curve = self.curve.scaled(factor)
        intervals = dict(ScaledIntervals(self.intervals, curve, factor, dict))
        return replace(self, curve=curve, intervals=intervals)
