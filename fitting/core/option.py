"""How an option is declared: as a key of a TypedDict, annotated with an `Option`."""

import math
from dataclasses import dataclass, replace
from enum import Enum
from numbers import Integral, Real
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from fitting.core.errors import UsageError
from fitting.core.wording import Setting, Wording


class _Former(Enum):
    AS_TODAY = "the default has never changed"


@dataclass(frozen=True)
class Option:
    """`help` reads the same in a terminal, a docstring and a form, so it names no flag."""

    help: str
    metavar: str = "TEXT"
    default: Any = None
    # The type that it was declared with.
    hint: Any = None
    # What a form calls it.
    label: str = ""
    choices: tuple[str, ...] = ()
    # The least and the most that a number may be. With no range, it must be positive.
    range: tuple[float, float] | None = None
    # A fraction within `range`, which may be written as a percentage.
    is_share: bool = False
    # The method that giving the option selects, when none is stated.
    implies: str | None = None
    # What a saved recipe that lacks the option was made with, if that is not today's default.
    formerly: Any = _Former.AS_TODAY

    @property
    def kind(self) -> Any:
        """The first of the types that it may have."""
        is_union = get_origin(self.hint) in (Union, UnionType)
        return get_args(self.hint)[0] if is_union else self.hint

    @property
    def is_switch(self) -> bool:
        return self.kind is bool

    @property
    def when_missing(self) -> Any:
        """Its value in a saved recipe that does not mention it."""
        return self.default if self.formerly is _Former.AS_TODAY else self.formerly

    @property
    def default_text(self) -> str:
        """Empty where there is no default worth stating."""
        if self.default is None or self.is_switch:
            return ""
        return f"{self.default:g}" if isinstance(self.default, float) else str(self.default)

    def checked(self, name: str, value: object) -> Any:
        """The value as a plain bool, int, float or str."""
        if self.is_switch:
            return checked_switch(name, value)
        if self.is_share:
            return self._share(name, value)
        if self.choices:
            if str(value) not in self.choices:
                raise UsageError(
                    _must_be(name, " or ".join(self.choices), value), code="unknown-choice"
                )
            return self.kind(str(value))
        return self._number(name, value) if self.kind in (int, float) else str(value)

    def _share(self, name: str, value: object) -> float:
        text, (least, most) = str(value).strip(), self.range or (0, 1)
        try:
            share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        except ValueError:
            share = math.nan
        if not least <= share <= most:
            allowed = f"from {least:.0%} to {most:.0%}, written as in 5% or 0.05"
            raise UsageError(_must_be(name, allowed, value), code="bad-value")
        return share

    def _number(self, name: str, value: Any) -> Any:
        if self.kind is int and not isinstance(value, Integral):
            raise UsageError(_must_be(name, "a whole number", value), code="bad-value")
        number: Any = value if isinstance(value, Real) else math.nan
        if self.range is None:
            if not 0 < number < math.inf:
                raise UsageError(_must_be(name, "a positive number", value), code="bad-value")
        elif not self.range[0] <= number <= self.range[1] or abs(number) == math.inf:
            least, most = self.range
            allowed = f"{least:,} or more" if most == math.inf else f"from {least:,} to {most:,}"
            raise UsageError(_must_be(name, allowed, value), code="bad-value")
        return self.kind(number)


def checked_switch(name: str, value: Any) -> bool:
    """Text is refused, since "no" would count as true. None is off."""
    is_numpy_scalar = getattr(value, "shape", None) == ()
    plain = value.item() if is_numpy_scalar else value
    if plain is None or (isinstance(plain, int | float) and plain in (0, 1)):
        return bool(plain)
    raise UsageError(_must_be(name, "True or False", value), code="bad-value")


def declared_in(*groups: type) -> dict[str, Option]:
    found = {}
    for group in groups:
        for name, annotated in get_type_hints(group, include_extras=True).items():
            hint, option = get_args(annotated)
            label = option.label or name.replace("_", " ").capitalize()
            found[name] = replace(option, hint=hint, label=label)
    return found


def _must_be(name: str, allowed: str, value: object) -> Wording:
    return Setting(name), f" must be {allowed}, not {value!r}"
