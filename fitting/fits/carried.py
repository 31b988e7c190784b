"""A curve that a strain-life fit carries beside its own, and where it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, NamedTuple, Self, TypeVar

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


class Role(NamedTuple):
    """`key` is its entry in a fit's JSON."""

    title: str
    model: str
    key: str


ROLES = {
    "cyclic": Role("Cyclic curve", "ramberg-osgood", "cyclic_curve"),
    "relaxation": Role("Relaxation", "landgraf", "relaxation"),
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
    fixed: tuple[str, ...] = ()

    def is_fixed(self, name: str) -> bool:
        return name in self.fixed or self.curve.glossary[name].given

    @property
    def description(self) -> str:
        """Follows "The cyclic curve is"."""
        if self.origin != "attached":
            return _ORIGINS[self.origin]
        name, version = self.source["name"], self.source["version"]
        return f"attached from {name}" + ("" if version is None else f"@{version}")

    @property
    def provenance(self) -> str:
        """The description, with all that is needed to trace it."""
        source = self.source
        if not source:
            return self.description
        if self.origin == "attached" and source["origin"] != "fitted":
            facts = [f"{source['origin']} constants", source["citation"]]
        else:
            facts = [f"method {source['method']}, {source['rows']:,} rows"]
        if self.origin == "attached":
            revision = f"@{source['revision']}" if source["revision"] else ""
            if source["content_hash"]:
                facts.append(f"data {source['data']}{revision}, hash {source['content_hash']}")
            if source["synthetic"]:
                facts.append("SYNTHETIC data, not measurements")
        return f"{self.description} ({'; '.join(filter(None, facts))})"

    def scaled(self, factor: float) -> Self:
        curve = self.curve.scaled(factor)
        intervals = dict(ScaledIntervals(self.intervals, curve, factor, dict))
        return replace(self, curve=curve, intervals=intervals)


def carried_notes(carried: Mapping[str, Carried[Curve]]) -> list[Note]:
    """Under a code of their own, so that none is taken for a warning about the life curve."""
    return [
        Note("carried-curve", (f"{ROLES[role].title} ({each.origin}): ", note.stated), note.advised)
        for role, each in carried.items()
        for note in each.warnings
    ]
