"""Basis values as blocks, rounded down."""

from collections.abc import Sequence

from fitting.core.covers import WEAKER_LOT, covers_sentence, whom
from fitting.core.specimens import Source
from fitting.inference.basis import ANOVA, POOLED, Basis
from reports.layout.blocks import Block, Heading, Table
from reports.layout.numbers import significant
from reports.text.fit import source_label

_METHODS = {POOLED: "pooled", ANOVA: "ANOVA", WEAKER_LOT: "each lot alone"}


def basis_blocks(source: Source, unit: str, values: Sequence[Basis]) -> list[Block]:
    rows = [
        [
            each.property,
            str(each.count),
            significant(each.mean, 5),
            significant(each.standard_deviation, 4),
            *(_number(value, 4, down=True) for value in (each.a_basis, each.b_basis)),
        ]
        for each in values
    ]
    if len({each.covers for each in values}) == 1:
        covered = covers_sentence(values[0].covers)
    else:
        covered = " ".join(f"{each.property} covers {whom(each.covers)}." for each in values)
    return [
        Heading(f"Basis values: {source_label(source)}"),
        Table([f"Property [{unit}]", "Tests", "Mean", "Std dev", "A-basis", "B-basis"], rows),
        "With 95% confidence, 99% of the population exceeds A and 90% exceeds B. "
        f"Normal distribution; rounded down. {covered}",
        *_lot_blocks(unit, values),
    ]


def _lot_blocks(unit: str, values: Sequence[Basis]) -> list[Block]:
    rows = [
        [
            each.property,
            str(found.lots),
            _number(found.scatter_between_lots, 4),
            _number(found.scatter_within_lots, 4),
            *(
                "-" if value is None else f"{value:.3f}"
                for value in (found.adk, found.adk_critical)
            ),
            _METHODS[each.method],
        ]
        for each in values
        if (found := each.between_lots)
    ]
    if not rows:
        return []
    headers = [f"Property [{unit}]", "Lots", "Between", "Within", "ADK", "Critical", "Method"]
    return [
        Table(headers, rows, (0, 6)),
        "Between and Within are the standard deviations between and within lots. The lots differ "
        "if ADK is above its critical value (k-sample Anderson-Darling test, at 2.5%).",
    ]


def _number(value: float | None, digits: int, *, down: bool = False) -> str:
    return "-" if value is None else significant(value, digits, down=down)
