"""What a fit found about its lots: the scatter between and within them, and each one's offset."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fitting.core.notes import percent
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.fits.result import FitResult
from reports.layout.blocks import Block, Table
from reports.layout.numbers import significant

TABLE = "lots"
BETWEEN, WITHIN, OF_STRENGTH = "scatter_between_lots", "scatter_within_lots", "lot_scatter"
OFFSET_KEY = "An offset is in log10 life, from the fitted curve: -0.3 is half the life."
_INTERVAL = f"{percent(INTERVAL_CONFIDENCE)} interval"


def is_of_lots(statistic: str) -> bool:
    name = statistic.removesuffix("_lower").removesuffix("_upper")
    return name in ("lots", BETWEEN, WITHIN, OF_STRENGTH)


def lot_rows(fit: FitResult) -> Sequence[Mapping[str, Any]]:
    """The weakest first."""
    return fit.findings.tables.get(TABLE, ())


def lot_name(row: Mapping[str, Any]) -> str:
    return str(row["lot"]) or "not stated"


def scatter_facts(fit: FitResult) -> list[tuple[str, str]]:
    found, facts = fit.findings.statistics, []
    if fit.recipe.lot is not None and "lots" in found:
        facts.append(("Lots", f"{found['lots']:,.0f}, in the column {fit.recipe.lot}"))
    between = [
        _with_interval(found, name, shown, measure)
        for name, shown, measure in (
            (BETWEEN, _decades, "in log10 life"),
            (OF_STRENGTH, _share, "of strength"),
        )
        if name in found
    ]
    if between:
        stated = ", as stated" if fit.recipe.option("lot_scatter") is not None else ""
        facts.append(("Between lots", f"standard deviation {', or '.join(between)}{stated}"))
    if WITHIN in found:
        within = _with_interval(found, WITHIN, _decades, "in log10 life")
        facts.append(("Within a lot", f"standard deviation {within}"))
    return facts


def _decades(value: float) -> str:
    return significant(value, 3)


def _share(value: float) -> str:
    return f"{significant(value * 100, 3)}%"


def _with_interval(
    found: Mapping[str, float], name: str, shown: Callable[[float], str], measure: str
) -> str:
    ends = [found.get(f"{name}_{end}") for end in ("lower", "upper")]
    text = f"{shown(found[name])} {measure}"
    if ends == [None, None]:
        return text
    return f"{text} ({_INTERVAL} {' to '.join('open' if e is None else shown(e) for e in ends)})"


def offset_blocks(fit: FitResult, most: int | None = None) -> list[Block]:
    """`most` is for a page of fixed size."""
    rows = [
        [
            lot_name(row),
            f"{row['specimens']:,}",
            f"{row['failures']:,}",
            _offset(row["offset"]),
            _offset_interval(row),
        ]
        for row in lot_rows(fit)
    ]
    if not rows:
        return []
    key = OFFSET_KEY
    if most is not None and len(rows) > most:
        key += f" These are the weakest {most} of {len(rows):,}; the HTML report has them all."
    return [Table(["Lot", "Specimens", "Failures", "Offset", _INTERVAL], rows[:most], (0, 4)), key]


def _offset(value: float | None) -> str:
    return "open" if value is None else f"{round(value, 3) + 0:+.3f}"


def _offset_interval(row: Mapping[str, Any]) -> str:
    if row["lower"] is None and row["upper"] is None:
        return "none"
    return f"{_offset(row['lower'])} to {_offset(row['upper'])}"
