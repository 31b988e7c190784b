"""Results as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from fitting.core.loads import Load
from fitting.core.notes import Note
from fitting.core.wording import DOCUMENT
from fitting.fits.terms import shown_row

_NOT_CELLS = ("band", "conditions", "fit", "group", "load", "model", "origin", "source", "warnings")


def result_csv(document: Mapping[str, Any]) -> str:
    """One line for each of the document's rows, with its source and warnings on every line."""
    rows, source = document.get("rows", [document]), document["source"]
    rows = [{name: v for name, v in row.items() if name not in _NOT_CELLS} for row in rows]
    load = Load(document["load"]["name"]) if "load" in document else Load()
    rows = [shown_row(load, row) for row in rows]
    shared = {
        "model": document.get("model"),
        "source": source["name"] + (" (synthetic)" if source["synthetic"] else ""),
        "content_hash": source["content_hash"],
        "fit": document.get("fit"),
        "conditions": _listed(document.get("conditions", {})),
        "group": _listed(document.get("group", {})),
        # Extrapolation has a column of its own, being true of some rows only.
        "warnings": " | ".join(
            Note.from_dict(w).spelled(DOCUMENT)
            for w in document["warnings"]
            if w["code"] != "extrapolated"
        ),
    }
    shared = {name: value for name, value in shared.items() if value is not None}
    return rows_csv([{**row, **shared} for row in rows])


def _listed(facts: Mapping[str, str]) -> str | None:
    return "; ".join(f"{name} = {value}" for name, value in facts.items()) or None


def flattened(rows: Sequence[Mapping[str, Any]]) -> tuple[list[str], list[list[Any]]]:
    """Headers that carry the units, and bare values."""
    units = {
        name: cell["unit"] for row in rows for name, cell in row.items() if isinstance(cell, dict)
    }
    headers = [f"{name} [{units[name]}]" if name in units else name for name in rows[0]]
    return headers, [
        [cell["value"] if isinstance(cell, dict) else cell for cell in row.values()] for row in rows
    ]


def rows_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    headers, cells = flattened(rows)
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(
        [_cell(cell) for cell in row] for row in [headers, *cells]
    )
    return output.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, list):
        value = " ".join(value)
    if isinstance(value, bool):
        return str(value).lower()
    # Some versions of the csv module leave a lone carriage return unquoted, which starts a new row.
    return as_text(value.replace("\r", "\n")) if isinstance(value, str) else value


def as_text(text: str) -> str:
    """A spreadsheet would run text that starts like a formula. `from_text` undoes this."""
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@'")) else text


def from_text(cell: str) -> str:
    return cell.removeprefix("'")
