"""Predictions, allowables and basis values as blocks. Anything that is a bound rounds down."""

from collections.abc import Mapping, Sequence
from typing import Any

from fitting.core.fields import FIELD_DIMENSIONS
from fitting.core.notes import percent
from fitting.core.specimens import Source
from fitting.fits.predict_life import TOO_FEW_DATA, ULTIMATE, Points
from fitting.fits.result import FitResult
from fitting.inference.basis import Basis
from reports.layout.blocks import Block, Facts, Heading, Table
from reports.layout.numbers import cell, significant, words
from reports.text.fit import fit_title, source_label

Row = Mapping[str, Any]
_LOADS = ("stress_max", "stress_amplitude")
_LEGEND = {
    "*": "* outside the tested range",
    "u": "u capped at the ultimate strength, which is a nominal value and not a basis value",
    "-": "- the data cannot bound this cell",
    "r": "r recomputed, and not in the release's record",
}


def allowables_blocks(points: Points, *, heading: bool = True) -> list[Block]:
    rows, width = list(points.rows()), points.load.shape[1]
    blocks: list[Block] = [Heading(fit_title(points.fit))] if heading else []
    blocks.append(f"Allowables at {points.level} ({points.method}), rounded down.")
    lives = [f"{significant(row['cycles'])}\u00a0\u00a0" for row in rows[:width]]
    curve = points.fit.life_curve
    for name in _LOADS if curve.load_dimension == "stress" else (curve.load,):
        cells = [
            [
                f"R = {rows[at]['stress_ratio']:g}",
                *(marked(row, name) for row in rows[at : at + width]),
            ]
            for at in range(0, len(rows), width)
        ]
        unit = f" [{points.fit.stress_unit}]" if name in _LOADS else ""
        blocks.append(Table([f"{name}{unit} at cycles:", *lives], cells))
    return [*blocks, *legend(rows)]


def legend(rows: Sequence[Row]) -> list[Block]:
    marks = "".join(_marks(row) for row in rows)
    texts = [text for mark, text in _LEGEND.items() if mark in marks]
    return ["; ".join(texts)] if texts else []


def _marks(row: Row) -> str:
    if row["limited_by"] == TOO_FEW_DATA:
        return "-"
    applies = {
        "u": row["limited_by"] == ULTIMATE,
        "*": row["extrapolated"],
        "r": row.get("from_record") is False,
    }
    return "".join(mark for mark in applies if applies[mark])


def marked(row: Row, name: str) -> str:
    number = row[name]["value"] if isinstance(row[name], dict) else row[name]
    value = "" if number is None else significant(number, 4, down=True)
    # No-break spaces keep the digits aligned where a cell has no mark.
    return value + _marks(row).ljust(2, "\u00a0")


def prediction_blocks(points: Points, rows: Sequence[Row]) -> list[Block]:
    blocks: list[Block] = [Heading(fit_title(points.fit))]
    for row in rows:
        bound = row["confidence"] is not None
        facts = [("Life", _life(row, down=bound and points.found == "life"))]
        for name, value in row.items():
            if FIELD_DIMENSIONS.get(name) == "strain":
                facts.append(
                    (words(name), significant(value, 5, down=bound and points.found == "load"))
                )
            if FIELD_DIMENSIONS.get(name) == "stress" and isinstance(value, dict):
                down = bound and points.found == "load" and value["value"] > 0
                facts.append(
                    (words(name), f"{significant(value['value'], 5, down=down)} {value['unit']}")
                )
        facts.append(("Stress ratio", f"{row['stress_ratio']:.4g}"))
        facts.append(("Curve", str(points.level) + (f" ({row['bound_method']})" if bound else "")))
        if "band" in row:
            facts.append(("Band", _band(row["band"], points.fit.stress_unit)))
        if row["limited_by"]:
            facts.append(("Limited by", words(row["limited_by"]).lower()))
        if row["extrapolated"]:
            facts.append(
                ("Extrapolated", "in " + ", ".join(row["extrapolated_in"]).replace("_", " "))
            )
        blocks.append(Facts(facts))
    return blocks


def answer_blocks(fit: FitResult, rows: Sequence[Row], names: Sequence[str]) -> list[Block]:
    blocks: list[Block] = [Heading(fit_title(fit))]
    for row in rows:
        facts = [
            (
                words(n),
                f"{significant(row[n]['value'], 5, down='confidence' in row)} {fit.stress_unit}",
            )
            if isinstance(row[n], dict)
            else (words(n), cell(row[n], 5))
            for n in names
        ]
        if row["band"]:
            facts.append(("Band", _band(row["band"], fit.stress_unit)))
        blocks.append(Facts(facts))
    return blocks


def _life(row: Row, *, down: bool) -> str:
    if row["unbounded"]:
        return "unbounded: the load is below the fatigue limit"
    if row["cycles"] == 0:
        return "no fatigue life"
    return f"{significant(row['cycles'], down=down)} cycles"


def _band(band: Row, unit: str) -> str:
    ends = " to ".join(
        "unbounded" if band[e] is None else significant(band[e], 4) for e in ("lower", "upper")
    )
    measure = f"{unit} amplitude" if band["of"] == "stress_amplitude" else words(band["of"]).lower()
    return f"{ends} {measure} ({percent(band['confidence'])} {band['kind']} band, {band['method']})"


def basis_blocks(source: Source, unit: str, values: Sequence[Basis]) -> list[Block]:
    rows = [
        [
            each.property,
            str(each.count),
            significant(each.mean, 5),
            significant(each.standard_deviation, 4),
        ]
        + [significant(value, 4, down=True) for value in (each.a_basis, each.b_basis)]
        for each in values
    ]
    return [
        Heading(f"Basis values: {source_label(source)}"),
        Table([f"Property [{unit}]", "Tests", "Mean", "Std dev", "A-basis", "B-basis"], rows),
        "With 95% confidence, 99% of the population exceeds A and 90% exceeds B. "
        "Normal distribution; rounded down.",
    ]
