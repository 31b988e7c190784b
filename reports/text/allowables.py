"""Predictions and allowables as blocks. Anything that is a bound rounds down."""

from collections.abc import Mapping, Sequence
from typing import Any

from fitting.core.covers import covers_facts, covers_sentence
from fitting.core.fields import FIELD_DIMENSIONS
from fitting.core.notes import percent
from fitting.fits.predict_life import TOO_FEW_DATA, ULTIMATE, UNPROVEN, Points
from fitting.fits.result import FitResult
from fitting.fits.terms import field_header, shown_name, unit_phrase, worded
from reports.layout.blocks import Block, Facts, Heading, Table
from reports.layout.numbers import cell, significant, words
from reports.text.fit import fit_title

Row = Mapping[str, Any]
_LOADS = ("stress_max", "stress_amplitude")
_LEGEND = {
    "*": "* outside the tested range",
    "u": "u capped at the ultimate strength, which is a nominal value and not a basis value",
    "s": "s lowered to the slope that the tests prove",
    "-": "- the data cannot bound this cell",
    "r": "r recomputed, and not in the release's record",
}


def allowables_blocks(points: Points, *, heading: bool = True) -> list[Block]:
    rows, width = list(points.rows()), points.load.shape[1]
    blocks: list[Block] = [Heading(fit_title(points.fit))] if heading else []
    covered = covers_sentence(points.fit.covers)
    blocks.append(f"Allowables at {points.level} ({points.method}), rounded down. {covered}")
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
        blocks.append(Table([f"{field_header(points.fit, name)} at cycles:", *lives], cells))
    return [*blocks, *legend(rows)]


def with_unit(fit: FitResult, number: str) -> str:
    unit = f"on {unit_phrase(fit)}" if fit.load.is_ratio else fit.stress_unit
    return f"{number} {unit}".strip()


def legend(rows: Sequence[Row]) -> list[Block]:
    marks = "".join(_marks(row) for row in rows)
    texts = [text for mark, text in _LEGEND.items() if mark in marks]
    return ["; ".join(texts)] if texts else []


def _marks(row: Row) -> str:
    if row["limited_by"] == TOO_FEW_DATA:
        return "-"
    applies = {
        "u": row["limited_by"] == ULTIMATE,
        "s": row["limited_by"] == UNPROVEN,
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
    fit = points.fit
    blocks: list[Block] = [Heading(fit_title(fit))]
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
                number = significant(value["value"], 5, down=down)
                facts.append((words(fit.load.label(name)), with_unit(fit, number)))
        facts.append((worded(fit.load, "Stress ratio"), f"{row['stress_ratio']:.4g}"))
        facts.append(("Curve", str(points.level) + (f" ({row['bound_method']})" if bound else "")))
        if "mean_stress_rule" in row:
            facts.append(("Mean-stress rule", row["mean_stress_rule"]))
        if "band" in row:
            facts.append(("Band", _band(row["band"], fit)))
        facts += covers_facts(row["covers"])
        if row["limited_by"]:
            facts.append(("Limited by", words(row["limited_by"]).lower()))
        if row["extrapolated"]:
            beyond = ", ".join(row["extrapolated_in"]).replace("_", " ")
            facts.append(("Extrapolated", worded(fit.load, f"in {beyond}")))
        blocks.append(Facts(facts))
    return blocks


def answer_blocks(fit: FitResult, rows: Sequence[Row], names: Sequence[str]) -> list[Block]:
    blocks: list[Block] = [Heading(fit_title(fit))]
    for row in rows:
        facts = [
            (
                words(shown_name(fit.load, n)),
                with_unit(fit, significant(row[n]["value"], 5, down="confidence" in row)),
            )
            if isinstance(row[n], dict)
            else (words(shown_name(fit.load, n)), cell(row[n], 5))
            for n in names
        ]
        if row["band"]:
            facts.append(("Band", _band(row["band"], fit)))
        blocks.append(Facts(facts + covers_facts(row.get("covers"))))
    return blocks


def _life(row: Row, *, down: bool) -> str:
    if row["unbounded"]:
        return "unbounded: the load is below the fatigue limit"
    if row["cycles"] == 0:
        return "no fatigue life"
    return f"{significant(row['cycles'], down=down)} cycles"


def _band(band: Row, fit: FitResult) -> str:
    ends = " to ".join(
        "unbounded" if band[e] is None else significant(band[e], 4) for e in ("lower", "upper")
    )
    measure = words(band["of"]).lower()
    if band["of"] == "stress_amplitude":
        measure = f"{fit.stress_unit or fit.load.noun} amplitude"
    return f"{ends} {measure} ({percent(band['confidence'])} {band['kind']} band, {band['method']})"
