"""What is known about a table besides its rows. Quantities stay as they were entered."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from fitting.errors import DataError, UsageError
from matdb.units import FRACTION, LENGTH, STRAIN, STRESS, magnitude, number_and_unit

PROPERTIES = {
    "ultimate_strength": STRESS,
    "yield_strength": STRESS,
    "modulus": STRESS,
    "reduction_of_area": FRACTION,
    "elongation": FRACTION,
    "true_fracture_strength": STRESS,
    "true_fracture_strain": STRAIN,
}
_QUANTITIES = PROPERTIES | {"notch_radius": LENGTH}
_SHORT_NAMES = {"ultimate": "ultimate_strength"}
_DETAILS = ("description", "material", "product_form", "kt", "notch_radius", "source")


@dataclass(frozen=True)
class Metadata:
    description: str | None = None
    source: str | None = None
    material: str | None = None
    product_form: str | None = None
    kt: float | None = None
    notch_radius: str | None = None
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

    def updated(self, changes: Mapping[str, Any]) -> "Metadata":
        """With checked changes; None changes nothing."""
        known = {each.name for each in fields(self)}
        given = {_SHORT_NAMES.get(name, name): v for name, v in changes.items() if v is not None}
        if all(changes.get(name) is not None for name in ("ultimate", "ultimate_strength")):
            raise UsageError("ultimate and ultimate_strength are one option; give it once")
        if unknown := sorted(set(given) - known):
            raise UsageError(f"there is no option {unknown[0]!r}")
        result = replace(self, **{name: _checked(name, value) for name, value in given.items()})
        if given.keys() & PROPERTIES.keys():
            result._check_consistent()
        return result

    def to_dict(self) -> dict[str, Any]:
        found = asdict(self) | {"never_pool": list(self.never_pool)}
        return {name: value for name, value in found.items() if value}

    def details(self) -> dict[str, str]:
        """The test conditions, for people."""
        found = {name: value for name in _DETAILS if (value := getattr(self, name))}
        return {name: f"{v:g}" if isinstance(v, float) else v for name, v in found.items()}

    def properties(self, stress_unit: str) -> dict[str, float]:
        return {
            name: float(magnitude(text, kind, name, stress_unit if kind is STRESS else None))
            for name, kind in PROPERTIES.items()
            if (text := getattr(self, name))
        }

    def _check_consistent(self) -> None:
        known = self.properties("MPa")
        strongest = max(known.get("ultimate_strength", 0), known.get("yield_strength", 0))
        if known.get("modulus", float("inf")) < 5 * strongest:
            raise DataError(
                f"a modulus of {self.modulus} is too low for the strength given; check its unit"
            )


def _checked(name: str, value: Any) -> Any:
    if name in _QUANTITIES:
        size = magnitude(value, _QUANTITIES[name], name)
        if not size > 0:
            raise DataError(f"{name} must be above zero, not {value}")
        if name == "reduction_of_area" and size >= 1:
            raise DataError(f"{name} must be below 100 %: write 26.4% or 0.264, not {value}")
        number, unit = number_and_unit(value, name)
        return f"{number:.15g} {unit}".strip()
    if name in ("kt", "runout_at"):
        number, unit = number_and_unit(value, name)
        if unit or not 1 <= number < float("inf"):
            raise DataError(f"{name} must be a plain number, at least 1, not {value}")
        return float(number)
    if name == "lot_ultimates":
        return {
            column: {str(lot): _checked("ultimate_strength", q) for lot, q in lots.items()}
            for column, lots in value.items()
        }
    if name == "never_pool":
        return (value,) if isinstance(value, str) else tuple(value)
    return bool(value) if name in ("curve_points", "synthetic") else str(value).strip()
