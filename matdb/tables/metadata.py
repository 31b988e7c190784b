"""What is known about a table besides its rows. Quantities stay as they were entered."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from fitting.core.errors import DataError, UsageError
from fitting.core.wording import Setting
from matdb.common.units import (
    FRACTION,
    FREQUENCY,
    LENGTH,
    STRAIN,
    STRESS,
    celsius_span,
    magnitude,
    number_and_unit,
)

PROPERTIES = {
    "ultimate_strength": STRESS,
    "yield_strength": STRESS,
    "modulus": STRESS,
    "reduction_of_area": FRACTION,
    "elongation": FRACTION,
    "true_fracture_strength": STRESS,
    "true_fracture_strain": STRAIN,
}
QUANTITIES = PROPERTIES | {"notch_radius": LENGTH, "frequency": FREQUENCY}
OF_MATERIAL = ("alloy", "temper", "product_form", *PROPERTIES)
CONDITIONS = (
    "kt",
    "notch_radius",
    "orientation",
    "surface",
    "temperature",
    "environment",
    "loading",
    "frequency",
)
# These describe a table, and change no fit of it.
LABELS = ("description", "source", "notes", "tags")
# A value converted by hand is seldom closer than this.
_ROUNDING = 2e-3
# No structural material stretches elastically by a fifth.
_LEAST_MODULUS_OVER_STRENGTH = 5
_ALLOY_AND_TEMPER = re.compile(r"(.+?)[- ]([THOWF]\d*)", re.IGNORECASE)
_FLAGS = ("curve_points", "synthetic")
_SHORT_NAMES = {"ultimate": "ultimate_strength"}
_DETAILS = (
    "description",
    "material",
    "alloy",
    "temper",
    "product_form",
    *CONDITIONS,
    "source",
    "tags",
)


@dataclass(frozen=True)
class Metadata:
    description: str | None = None
    source: str | None = None
    material: str | None = None
    alloy: str | None = None
    temper: str | None = None
    product_form: str | None = None
    kt: float | None = None
    notch_radius: str | None = None
    orientation: str | None = None
    surface: str | None = None
    temperature: str | None = None
    environment: str | None = None
    frequency: str | None = None
    ultimate_strength: str | None = None
    yield_strength: str | None = None
    modulus: str | None = None
    reduction_of_area: str | None = None
    elongation: str | None = None
    true_fracture_strength: str | None = None
    true_fracture_strain: str | None = None
    runout_at: float | None = None
    never_pool: tuple[str, ...] = ()
    lot_ultimates: Mapping[str, Mapping[str, str]] | None = None
    curve_points: bool = False
    synthetic: bool = False
    notes: str | None = None
    tags: tuple[str, ...] = ()
    loading: str | None = None

    def updated(self, changes: Mapping[str, Any]) -> "Metadata":
        """With checked changes; None changes nothing."""
        given = checked(changes)
        result = replace(self, **given)
        if "material" not in given and self.material == self.designation:
            result = replace(result, material=result.designation)
        if given.keys() & PROPERTIES.keys():
            result.check_consistent()
        return result

    def restated(self, changes: Mapping[str, Any]) -> "Metadata":
        """As `updated`, except that another material keeps none of this one's properties."""
        named = checked(changes).get("material")
        other = named and self.material and not alike("material", named, self.material)
        return (self.without([*OF_MATERIAL, "lot_ultimates"]) if other else self).updated(changes)

    def without(self, names: Iterable[str]) -> "Metadata":
        return replace(
            self, **{name: getattr(Metadata(), name) for name in map(field_named, names)}
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            name: list(v) if isinstance(v, tuple) else v for name, v in asdict(self).items() if v
        }

    def details(self) -> dict[str, str]:
        """The test conditions, for people."""
        return {name: in_words(value) for name in _DETAILS if (value := getattr(self, name))}

    @property
    def designation(self) -> str | None:
        return self.alloy and "-".join(filter(None, (self.alloy, self.temper)))

    def properties(self, stress_unit: str) -> dict[str, float]:
        return {
            name: float(magnitude(text, kind, name, stress_unit if kind is STRESS else None))
            for name, kind in PROPERTIES.items()
            if (text := getattr(self, name))
        }

    def check_consistent(self) -> None:
        known = self.properties("MPa")
        strongest = max(known.get("ultimate_strength", 0), known.get("yield_strength", 0))
        if known.get("modulus", float("inf")) < _LEAST_MODULUS_OVER_STRENGTH * strongest:
            raise DataError(
                f"a modulus of {self.modulus} is too low for the strength given",
                code="inconsistent-values",
                advice=("check the unit of ", Setting("modulus")),
            )


def field_named(name: str) -> str:
    name = _SHORT_NAMES.get(name, name)
    if name not in {each.name for each in fields(Metadata)}:
        raise UsageError(f"there is no option {name!r}", code="unknown-option")
    return name


def checked(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are given, under their full names and in the form in which they are kept."""
    if all(changes.get(name) is not None for name in ("ultimate", "ultimate_strength")):
        raise UsageError(
            (Setting("ultimate"), " and ultimate_strength are one option"),
            code="conflicting-options",
            advice="give it once",
        )
    given = {field_named(name): value for name, value in changes.items() if value is not None}
    return {name: _checked(name, value) for name, value in given.items()}


def in_words(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(value)
    return f"{value:g}" if isinstance(value, float) else str(value)


def alike(name: str, first: Any, second: Any) -> bool:
    """Whether two values of a field mean the same, in whatever units and spelling."""
    if name == "temperature":
        lows, highs = zip(celsius_span(first), celsius_span(second), strict=True)
        return max(lows) < min(highs)
    if name in QUANTITIES:
        sizes = (magnitude(each, QUANTITIES[name], name) for each in (first, second))
        return math.isclose(*sizes, rel_tol=_ROUNDING)
    return squashed(first) == squashed(second) if isinstance(first, str) else bool(first == second)


def with_alloy_and_temper(about: Mapping[str, Any]) -> dict[str, Any]:
    """Where they are not stated, those that a name such as 7075-T6 implies."""
    parts = _ALLOY_AND_TEMPER.fullmatch(about.get("material", ""))
    return ({"alloy": parts[1], "temper": parts[2]} if parts else {}) | dict(about)


def squashed(text: str) -> str:
    """So that '7075 t6' is '7075-T6'."""
    return re.sub(r"[\s_-]", "", text.casefold())


def _option(name: str) -> Setting:
    """The option that gives a field, under its usual name."""
    return Setting(next((short for short, full in _SHORT_NAMES.items() if full == name), name))


def _checked(name: str, value: Any) -> Any:
    if name in _FLAGS and isinstance(value, str):
        raise DataError((_option(name), " must be true or false, without quotes"), code="bad-value")
    if isinstance(value, bool) and name not in _FLAGS:
        raise DataError((_option(name), f" needs a value, not {value}"), code="bad-value")
    try:
        return _converted(name, value)
    except (TypeError, AttributeError) as error:
        raise DataError((_option(name), f" cannot be {value!r}"), code="bad-value") from error


def _converted(name: str, value: Any) -> Any:
    if name in QUANTITIES:
        size = magnitude(value, QUANTITIES[name], _option(name))
        if not size > 0:
            raise DataError((_option(name), f" must be above zero, not {value}"), code="bad-value")
        if name == "reduction_of_area" and size >= 1:
            raise DataError(
                (_option(name), f" must be below 100 %, not {value}"),
                code="bad-value",
                advice="write 26.4% or 0.264",
            )
        number, unit = number_and_unit(value, name)
        return f"{number:.15g} {unit}".strip()
    if name in ("kt", "runout_at"):
        number, unit = number_and_unit(value, name)
        if unit or not 1 <= number < float("inf"):
            raise DataError(
                (_option(name), f" must be a plain number, at least 1, not {value}"),
                code="bad-value",
            )
        return float(number)
    if name == "lot_ultimates":
        return {
            column: {str(lot): _checked("ultimate_strength", q) for lot, q in lots.items()}
            for column, lots in value.items()
        }
    if name == "temperature":
        celsius_span(value)
        return (
            value.strip()
            if isinstance(value, str)
            else "{:.15g} {}".format(*number_and_unit(value, name))
        )
    if name == "tags":
        listed = value if isinstance(value, str) else ",".join(map(str, value))
        return tuple(dict.fromkeys(filter(None, map(str.strip, listed.split(",")))))
    if name == "never_pool":
        return (value,) if isinstance(value, str) else tuple(value)
    return bool(value) if name in _FLAGS else str(value).replace("\0", " ").strip()
