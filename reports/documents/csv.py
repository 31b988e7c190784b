"""A report as one long table, whose first column says what each line is."""

from collections.abc import Iterator
from typing import Any

from fitting.core.wording import DOCUMENT
from fitting.fits.carried import ROLES
from fitting.fits.result import FitResult
from fitting.fits.terms import shown_name, shown_row
from reports.documents.content import Dossier, Row, carried_rows, constant_rows
from reports.layout.csv_rows import rows_csv
from reports.studies.against_tests import life_error_facts, life_error_subject
from reports.text.fit import equation_with_key, statistics_facts
from reports.text.lots import OFFSET_KEY, lot_name, lot_rows

_OF_A_CELL = ("cycles", "stress_ratio", "reliability", "confidence", "extrapolated", "limited_by")
COLUMNS = ("section", "name", "value", "unit", "lower", "upper", *_OF_A_CELL, "text", "covers")
_ALLOWED = (
    "stress_max",
    "stress_amplitude",
    "strain_amplitude",
    "plastic_strain_amplitude",
    "strength",
)


def report_csv(dossier: Dossier) -> str:
    load = dossier.load
    return rows_csv(
        [{shown_name(load, name): line.get(name) for name in COLUMNS} for line in lines_of(dossier)]
    )


def lines_of(dossier: Dossier) -> Iterator[Row]:
    fit, values, against = dossier.fit, dossier.allowables, dossier.against
    load = dossier.load
    facts = {
        "title": [("Title", dossier.title)],
        "warning": [(note.code, note.spelled(DOCUMENT)) for note in dossier.cautions],
        "condition": dossier.conditions,
        "provenance": dossier.provenance,
    }
    if fit is not None:
        facts["equation"] = [("Equation", line) for line in equation_with_key(fit)]
        facts["statistic"] = statistics_facts(fit)
    if against is not None:
        facts["against"] = [("Tests", life_error_subject(against)), *life_error_facts(against)]
    for section, pairs in facts.items():
        yield from ({"section": section, "name": name, "text": text} for name, text in pairs)
    for row in [] if fit is None else constant_rows(fit):
        yield {**row, "section": "constant", "text": row["meaning"]}
    if fit is not None:
        yield from _carried_lines(fit)
    for row in [] if fit is None else lot_rows(fit):
        named = {"section": "lot", "name": lot_name(row), "value": row["offset"]}
        yield {**row, **named, "text": OFFSET_KEY}
    if values is not None:
        if not values.rows:
            yield {"section": "allowable", "text": values.blocks[0]}
        for row in values.rows:
            shown = shown_row(load, row)
            names = (load.label(name) for name in _ALLOWED if name in row)
            yield from ({**row, **_allowable(name, shown[name])} for name in names)


def _carried_lines(fit: FitResult) -> Iterator[Row]:
    for role, carried in fit.companions.items():
        section = {"section": ROLES[role].key}
        for line in carried.curve.equation():
            yield {**section, "name": "Equation", "text": line}
        for row in carried_rows(carried, fit.stress_unit):
            yield {**row, **section, "text": row["meaning"]}


def _allowable(name: str, found: Any) -> Row:
    number = found if isinstance(found, dict) else {"value": found}
    return {"section": "allowable", "name": name, **number}
