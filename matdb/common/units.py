"""Units at the edges: everything that a user types becomes plain floats here."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from fitting.core import dimensions
from fitting.core.arrays import Numbers
from fitting.core.errors import DataError, UsageError
from fitting.core.frequency_units import HERTZ
from fitting.core.wording import Setting, Wording
from matdb.common.usual_units import USUAL_FACTORS

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*", re.ASCII | re.DOTALL)
_PLAIN_UNIT = re.compile(
    r"[^\W\d][\w²]{0,24}(?:(?:\^|\*\*)\d)?(?:\s?[/*]\s?[^\W\d]{1,12}(?:(?:\^|\*\*)?\d|²)?){0,2}"
)


@dataclass(frozen=True)
class Dimension:
    """`spellings` maps lower-case spellings to a unit for pint, or to a plain factor."""

    noun: str
    base: str | None
    example: str
    spellings: Mapping[str, str | float]


_BARE = {"": 1.0, "-": 1.0, "1": 1.0}
STRESS = Dimension(
    "stress",
    "MPa",
    "MPa or ksi",
    {unit.lower(): unit for unit in ("Pa", "kPa", "MPa", "GPa", "psi", "ksi")}
    | {"n/mm2": "N/mm**2", "dan/mm2": "daN/mm**2", "kgf/mm2": "kgf/mm**2", "msi": "Mpsi"}
    | {
        "kg/mm2": "kgf/mm**2",
        "kp/mm2": "kgf/mm**2",
        "hbar": "hectobar",
        "mn/m2": "MPa",
        "n/m2": "Pa",
    },
)
FORCE = Dimension(
    "force", "N", "kN or lbf", {"n": "N", "kn": "kN", "lb": "lbf", "lbs": "lbf", "kips": "kip"}
)
AREA = Dimension(
    "area", "mm**2", "mm2 or in2", {"mm2": "mm**2", "cm2": "cm**2", "m2": "m**2", "in2": "inch**2"}
)
TORQUE = Dimension(
    "torque or moment",
    "N*m",
    "Nm or in·lbf",
    {
        joint.join(pair): f"{force}*{arm}"
        for forces, arms in (
            (
                {"n": "N", "kn": "kN", "dan": "daN", "kgf": "kgf"},
                {"m": "m", "cm": "cm", "mm": "mm"},
            ),
            (
                {"lbf": "lbf", "lb": "lbf", "lbs": "lbf", "kip": "kip", "kips": "kip"},
                {"in": "inch", "ft": "ft"},
            ),
        )
        for f, force in forces.items()
        for a, arm in arms.items()
        # "mN" is a millinewton.
        for pair in ([(f, a)] if "m" in a else [(f, a), (a, f)])
        for joint in ("", "·", "⋅", ".", "-", "*")
    },
)
LENGTH = Dimension("length", "mm", "mm or in", {"in": "inch"})
STRAIN = Dimension(
    "strain",
    None,
    "% or mm/mm",
    {
        **_BARE,
        **dict.fromkeys(("mm/mm", "in/in", "m/m", "strain"), 1.0),
        **dict.fromkeys(("%", "percent", "pct"), 0.01),
        **dict.fromkeys(("‰", "permille", "permil", "promille", "mm/m"), 1e-3),
        **dict.fromkeys(
            ("µε", "με", "microstrain", "ue", "µe", "μe", "µm/m", "μm/m", "um/m"), 1e-6
        ),
    },
)
RELATIVE = replace(STRAIN, noun="strain or ratio", example="%")
FRACTION = Dimension("fraction", None, "%", _BARE | {"%": 0.01, "percent": 0.01})
COUNT = Dimension(
    "count",
    None,
    "cycles or kcycles",
    _BARE
    | {
        "cyc": 1.0,
        "cycle": 1.0,
        "cycles": 1.0,
        "n": 1.0,
        "lw": 1.0,
        "zyklen": 1.0,
        **dict.fromkeys(("ciclos", "cicli", "次", "周", "周次", "回"), 1.0),
        "kcycles": 1e3,
        "thousands": 1e3,
        "tenthousands": 1e4,
        "hundredthousands": 1e5,
        "millions": 1e6,
    },
)
FREQUENCY = Dimension("frequency", None, "Hz or cpm", HERTZ)
PLAIN = Dimension("plain number", None, "none", _BARE)
# By the names that fields, constants and curves declare.
DIMENSIONS: dict[dimensions.Dimension, Dimension] = {
    "stress": STRESS,
    "strain": STRAIN,
    "cycles": COUNT,
    "frequency": FREQUENCY,
    "fraction": FRACTION,
    "plain": PLAIN,
}


class _Scale(NamedTuple):
    freezing_point: float
    kelvin_per_degree: float


_ABSOLUTE_ZERO = -273.15
_TEMPERATURES = {"c": _Scale(0.0, 1.0), "f": _Scale(32.0, 5 / 9), "k": _Scale(-_ABSOLUTE_ZERO, 1.0)}
# In degrees Celsius: what counts as room temperature, and how far a stated one may be rounded.
_ROOM = (18.0, 27.0)
_HALF_A_DEGREE = 0.5


@cache
def registry() -> Any:
    """Pint's application registry, so that our quantities mix with the user's own."""
    import pint

    return pint.get_application_registry()  # type: ignore[no-untyped-call]


def _key(unit: str) -> str:
    return re.sub(r"\s|\^|\*\*", "", unit.replace("²", "2"))


def _spelled(unit: str, dimension: Dimension) -> str | float:
    key = _key(unit)
    if key == "mPa":
        raise DataError(
            "the unit 'mPa' means millipascals", code="bad-unit", advice="for megapascals write MPa"
        )
    return dimension.spellings.get(key.lower(), unit)


def is_spelled(unit: str, dimension: Dimension) -> bool:
    """Whether this is one of the usual spellings, without asking pint."""
    return bool(unit) and _key(unit).lower() in dimension.spellings


def load_dimension(unit: str) -> Dimension:
    """Stress, unless this is a unit of some other load."""
    for dimension in (STRESS, TORQUE, RELATIVE, FORCE):
        if _key(unit).lower() in dimension.spellings:
            return dimension
    for dimension in (FORCE, TORQUE, LENGTH):
        if conversion(str(_spelled(unit, dimension)), str(dimension.base)):
            return dimension
    return STRESS


def tidy_unit(unit: str) -> str:
    """The unit as results show it: 'Mpa' and 'M Pa' become 'MPa'. It may also be one of pint's."""
    if not isinstance(unit, str):
        unit = f"{unit:~C}" if hasattr(unit, "dimensionality") else str(unit)
    dimension = load_dimension(unit)
    factor(unit, dimension)
    spelled = _spelled(unit, dimension)
    if isinstance(spelled, str) and _key(unit).lower() in dimension.spellings:
        if spelled.lower() in (unit.lower(), _key(unit).lower()):
            return spelled
        if not _PLAIN_UNIT.fullmatch(unit):
            return _key(unit)
    # Reading ignores any white space, but only a plain space may be shown.
    return re.sub(r"[^\S ]", "", unit)


def factor(unit: str, dimension: Dimension) -> float:
    """What a value in this unit is multiplied by to be in the dimension's base unit."""
    spelled = _spelled(unit, dimension)
    if isinstance(spelled, float):
        return spelled
    if not unit:
        raise DataError(
            f"a {dimension.noun} needs a unit, such as {dimension.example}", code="bad-unit"
        )
    found = conversion(spelled, dimension.base) if dimension.base else None
    if found is None:
        raise DataError(
            f"{unit!r} is not a unit of {dimension.noun}",
            code="bad-unit",
            advice=f"use one such as {dimension.example}",
        )
    return found


@lru_cache(maxsize=256)
def conversion(unit: str, target: str) -> float | None:
    """None unless pint knows both units, and one is a multiple of the other."""
    if unit == target:
        return 1.0
    if (unit, target) in USUAL_FACTORS:
        return USUAL_FACTORS[unit, target]
    if {unit.lower(), target.lower()} <= HERTZ.keys():
        # Pint takes a revolution to be 2 pi, where a test counts it as one cycle.
        return HERTZ[unit.lower()] / HERTZ[target.lower()]
    # Pint evaluates arithmetic in a unit, so it is only shown what looks like one.
    if not (_PLAIN_UNIT.fullmatch(unit) and _PLAIN_UNIT.fullmatch(target)):
        return None
    try:
        zero, one = registry().Quantity(np.array([0.0, 1.0]), unit).to(target).magnitude
    except Exception:  # pint raises many unrelated types for text that it cannot parse
        return None
    return float(one) if zero == 0 else None


def stress_factor(unit: str, target: str) -> float:
    dimension = load_dimension(unit)
    return 1.0 if unit == target else factor(unit, dimension) / factor(target, dimension)


def _subject(name: Wording) -> Wording:
    """What an error calls a value. A plain name is an option's; other words come in a tuple."""
    return Setting(name) if isinstance(name, str) else name


def split_quantity(text: str, name: Wording) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text)
    if match is None or not math.isfinite(float(match[1])):
        raise DataError(
            (_subject(name), f" must be a number, with its unit if it has one, not {text!r}"),
            code="bad-value",
        )
    return float(match[1]), match[2]


def magnitude(
    value: object, dimension: Dimension, name: Wording, target: str | None = None
) -> Numbers:
    """Text, a pint quantity, or a list of either, in `target` or else the base unit.

    `name` is the option that gave the value. For anything else give a tuple: `("sigma_f",)`.
    """
    if isinstance(value, list | tuple | np.ndarray) and not _is_numeric(value):
        return np.array([magnitude(each, dimension, name, target) for each in value], float)
    number, unit = number_and_unit(value, name)
    try:
        if target is not None and unit == target:
            return number
        return number * factor(unit, dimension) / (factor(target, dimension) if target else 1.0)
    except DataError as error:
        statement, advice = (_subject(name), ": ", error.stated), error.advised
        if not unit and np.ndim(number) == 0:
            advice = f'write it after the number: "{number:g} UNIT"'
        raise DataError(statement, code="bad-unit", advice=advice) from error


def number_and_unit(value: Any, name: Wording) -> tuple[Numbers, str]:
    if isinstance(value, str):
        return split_quantity(value, name)
    unit = f"{value.units:~C}" if hasattr(value, "units") else ""
    try:
        return np.asarray(getattr(value, "magnitude", value), float)[()], unit
    except (TypeError, ValueError) as error:
        raise DataError(
            (_subject(name), f" must be a number or a quantity, not {value!r}"), code="bad-value"
        ) from error


def _is_numeric(values: Any) -> bool:
    if isinstance(values, np.ndarray):
        return values.dtype.kind in "fiu"
    return all(isinstance(each, Real) for each in values)


def celsius_span(value: object) -> tuple[float, float]:
    """The temperatures that this one may stand for, given how people round them."""
    if str(value).strip().lower() in ("room", "room temperature", "rt", "ambient"):
        return _ROOM
    number, unit = number_and_unit(value, "temperature")
    scale = _TEMPERATURES.get(re.sub(r"[°º\s_]|deg(rees?)?", "", unit.lower()))
    if scale is None:
        raise DataError(
            (Setting("temperature"), f" cannot be {value!r}"),
            code="bad-unit",
            advice='write a temperature as "23 C", "70 F", "296 K" or "room"',
        )
    celsius = (float(number) - scale.freezing_point) * scale.kelvin_per_degree
    if not celsius > _ABSOLUTE_ZERO:
        raise DataError(
            f"a temperature of {value} is not above absolute zero",
            code="impossible-value",
            advice=("correct ", Setting("temperature")),
        )
    return celsius - _HALF_A_DEGREE, celsius + _HALF_A_DEGREE


def stress_quantity(value: Numbers, unit: str) -> Any:
    """A strain or a ratio stays a plain number."""
    spelled = _spelled(unit, load_dimension(unit))
    return value if isinstance(spelled, float) else registry().Quantity(value, spelled)


def share(value: float | str, name: str, lowest: float = 0.0) -> float:
    """A reliability or confidence, from 0.95 or '95%'."""
    try:
        found = round(float(magnitude(value, FRACTION, name)), 12)
    except (DataError, TypeError):
        found = math.nan
    if not (lowest <= found < 1 and found > 0):
        least = f"from {lowest:g}" if lowest else "above 0"
        raise UsageError(
            (Setting(name), f" must be {least} and below 1, as in 0.95 or 95%; not {value!r}"),
            code="bad-value",
        )
    return found
