"""Fixed-width fields, as solvers read them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from fitting.core.errors import FitError

Field = float | int | str | None
_PLAIN_ENOUGH = 1e-5


@dataclass(frozen=True)
class Columns:
    """With `bare_exponent`, 1.2345+9 may stand for 1.2345E+9, which gains a digit."""

    width: int
    bare_exponent: bool = False

    def real(self, value: float) -> str:
        """The plainest spelling that is exact enough. It has a point, or it would be read as an integer."""
        marks = ("f", "E", "") if self.bare_exponent else ("f", "E")
        styles = [self._spellings(value, mark) for mark in marks]
        best = [min(each, key=lambda text: abs(_read(text) - value)) for each in styles if each]
        allowed = max(min(abs(_read(text) - value) for text in best), _PLAIN_ENOUGH * abs(value))
        return next(text for text in best if abs(_read(text) - value) <= allowed)

    def _spellings(self, value: float, style: str) -> list[str]:
        if style == "f":
            found = [
                re.sub(r"^(-?)0\.(?=\d)", r"\1.", f"{value:#.{digits}f}")
                for digits in range(self.width)
            ]
        else:
            parts = (f"{value:#.{digits}e}".split("e") for digits in range(self.width))
            found = [f"{mantissa}{style}{int(exponent):+d}" for mantissa, exponent in parts]
        return [text for text in found if len(text) <= self.width]

    def rounding(self, value: float) -> float:
        return _read(self.real(value))

    def line(self, fields: Iterable[Field]) -> str:
        return "".join(map(self._field, fields)).rstrip()

    def _field(self, value: Field) -> str:
        if isinstance(value, str):
            return value.ljust(self.width)
        return (
            "" if value is None else self.real(value) if isinstance(value, float) else str(value)
        ).rjust(self.width)


BULK = Columns(8, bare_exponent=True)


def bulk_entry(name: str, rows: Sequence[Sequence[Field]]) -> list[str]:
    """Fields 2 to 9 of each line of a Nastran-style entry."""
    return [BULK.line([name if at == 0 else "+", *row]) for at, row in enumerate(rows)]


def refuse_out_of_range(
    tool: str, values: Mapping[str, float | None], limits: Mapping[str, tuple[float, float]]
) -> None:
    for name, value in values.items():
        low, high = limits[name]
        if value is not None and not low <= value <= high:
            raise FitError(
                f"{name} would be {value:.5g}, outside the range that {tool} documents, {low:.5g} to {high:.5g}",
                code="cannot-export",
            )


def _read(text: str) -> float:
    return float(re.sub(r"(?<=[\d.])(?=[-+])", "E", text))
