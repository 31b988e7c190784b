"""From a dropped file or pasted cells to a stored data set."""

import hashlib
import json
import secrets
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, Response

import matdb
from fitting.core.errors import DataError, MatdbError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Command
from matdb.datasets.batch import Original
from matdb.lookup import bundled
from matdb.reading.containers import sheet_of
from matdb.reading.count_column import COUNT_FIELD, count_column
from matdb.reading.grid import texts
from matdb.reading.headers import Header, read_header
from matdb.reading.layout import grid_of_sheet
from matdb.reading.naming import name_columns
from matdb.reading.options import ReadingOptions
from matdb.reading.wide_columns import family_of
from matdb.tables.fields import FIELDS
from matdb.web.bench import Bench, Workbench
from matdb.web.commands import command_line
from matdb.web.controls import IMPORT
from matdb.web.forms import Asked, Form, Posted
from matdb.web.rendering import address, go_to, render
from reports.documents.html import Cautions
from reports.text.catalogue import dataset_blocks

router = APIRouter(include_in_schema=False)
_OF_FILE = ("sheet", "range", "hidden_rows", "struck_rows", "decimal", "encoding")
_ABOUT = ("material", "ultimate", "modulus", "kt", "temperature", "source", "description")
_BLAMED = (*_OF_FILE, *_ABOUT, "stress_ratio", "runout_at", "runout_when", "columns")
_UNITS = (
    *("MPa", "ksi", "psi", "GPa", "Pa", "N/mm2", "kgf/mm2"),
    *("%", "mm/mm", "microstrain"),
    *("cycles", "thousands", "millions"),
    *("kN", "N", "lbf", "Hz"),
)
_SAMPLES, _MOST_COLUMNS = 4, 100


@dataclass(frozen=True)
class ColumnRead:
    """`field` is what the column was taken for before any correction; None for a label."""

    number: int
    header: str
    samples: list[str]
    field: str | None
    unit: str
    assumed: bool
    # Whether it is one of several that give the same field, each for another specimen.
    has_fellows: bool


@router.get("/import")
def empty(bench: Bench, form: Asked) -> Response:
    return render(
        "import.html", bench, Form(form.stated(["name", "mode"]), controls=IMPORT), file=None
    )


@router.post("/import")
def sent(bench: Bench, form: Posted) -> Response:
    form.controls, file = IMPORT, None
    with form.blaming("pasted" if form["pasted"].strip() else "file"):
        file = _file_in(bench, form)
    if file is None:
        return render("import.html", bench, form, file=None)
    columns, options, parts, unseen = [], dict[str, Any](), None, False
    with form.blaming("columns", _BLAMED):
        columns = _columns_of(file, form)
        unseen = _forget_corrections_if_moved(form, columns)
        options = _options_in(form, columns)
        if form["mode"]:
            summary = _import(bench, form, file, options, dry_run=True)
        else:
            summary = matdb.load(file, db=bench.db, **options).summary()
        if summary is not None:
            parts = [
                Cautions([Note.from_dict(each) for each in summary["warnings"]], IMPORT),
                *dataset_blocks(summary)[1:],
            ]
    if form["action"] == "import" and unseen and "columns" not in form.errors:
        moved = DataError(
            "these are not the columns that were shown",
            code="changed-meanwhile",
            advice="check them, then import",
        )
        form.blame(moved, "columns")
    if form["action"] == "import" and not form.errors:
        with form.blaming("name"):
            if stored := _import(bench, form, file, options, dry_run=False):
                return go_to(
                    address(
                        "/data",
                        name=stored["name"],
                        done="imported" if stored["changed"] else "unchanged",
                    )
                )
    how = {form["mode"]: True} if form["mode"] in ("append", "replace") else {}
    line = command_line(
        "import",
        file.name or "",
        name=form["name"].strip() or "NAME",
        **how,
        **options,
        db=bench.db_option,
    )
    context: dict[str, Any] = {
        "columns": columns,
        "fields": (*FIELDS, COUNT_FIELD, "other"),
        "units": _UNITS,
        "parts": parts,
        "commands": [line],
    }
    return render("import.html", bench, form, file=file, **context)


def _file_in(bench: Workbench, form: Form) -> Original:
    new = form.file
    if form["pasted"].strip():
        if new:
            raise UsageError("give a file or pasted cells, not both", code="conflicting-options")
        new = Original("pasted.txt", form["pasted"].encode(errors="replace"), {})
    if new:
        if (new.name or "").lower().endswith(".toml"):
            raise DataError(
                "this page takes tables",
                code="wrong-file-type",
                advice=("enter a file of constants with ", Command("import", (new.name or "",))),
            )
        form.values["upload"] = secrets.token_urlsafe(12)
        return bench.uploads.keep(form["upload"], new, len(new.content))
    if not form["upload"]:
        raise UsageError("choose a file, or paste cells", code="missing-option")
    if (kept := bench.uploads.get(form["upload"])) is None:
        raise DataError("that file is no longer held", code="not-found", advice="choose it again")
    return kept


def _columns_of(file: Original, form: Form) -> list[ColumnRead]:
    """Found apart from the table, so that they can be corrected even when it cannot be read."""
    options = ReadingOptions(**form.stated(_OF_FILE))
    grid = grid_of_sheet(sheet_of(file.content, options), options)
    headers = [read_header(text) for text in grid.headers]
    family = family_of(grid, headers, {})
    reshaped = {each.at: each.header for each in family.members} if family else {}
    if not family and (counts := count_column(grid, headers, {})) and counts.sure:
        reshaped[counts.at] = Header(COUNT_FIELD, known=True)
    with suppress(MatdbError):
        others = ["" if at in reshaped else text for at, text in enumerate(grid.headers)]
        headers = name_columns(others, {}, read_header)[0]
    headers = [reshaped.get(at, each) for at, each in enumerate(headers)]
    return [
        ColumnRead(
            at,
            text,
            list(texts(cells[:_SAMPLES])),
            each.name if each.known else None,
            each.unit,
            each.known and each.bare,
            family is not None and at - 1 in reshaped,
        )
        for at, (text, each, cells) in enumerate(
            zip(grid.headers, headers, grid.columns, strict=True), 1
        )
        if at <= _MOST_COLUMNS and (text or any(texts(cells)))
    ]


def _forget_corrections_if_moved(form: Form, columns: list[ColumnRead]) -> bool:
    """Corrections go by column number, which means something else on another sheet."""
    shown = json.dumps([form["sheet"].strip(), *(each.header for each in columns)])
    before, form.values["shown"] = form["shown"], hashlib.sha256(shown.encode()).hexdigest()
    if before in ("", form["shown"]):
        return False
    for name in [name for name in form.values if name.startswith(("field_", "unit_"))]:
        del form.values[name]
    return True


def _options_in(form: Form, columns: list[ColumnRead]) -> dict[str, Any]:
    stated = []
    # To name one of several lives would leave out the others, which the page shows as read.
    fellow_named = any(
        form[f"unit_{each.number}"] or form[f"field_{each.number}"] == each.field
        for each in columns
        if each.has_fellows
    )
    for column in columns:
        field, unit = form[f"field_{column.number}"], form[f"unit_{column.number}"]
        if unit and not (field or column.field):
            raise DataError(
                f"column {column.number} has been given a unit",
                code="missing-option",
                advice="choose its field too",
            )
        if field or unit or (column.has_fellows and fellow_named):
            meaning = f"{column.number}={field or column.field}"
            stated.append(f"{meaning} [{unit}]" if unit else meaning)
    options = form.stated([*_OF_FILE, *_ABOUT, "runout_when"]) | (
        {"columns": stated} if stated else {}
    )
    options |= {name: form.number(name) for name in form.stated(["stress_ratio", "runout_at"])}
    return options | ({"synthetic": True} if form.ticked("synthetic") else {})


def _import(
    bench: Workbench, form: Form, file: Original, options: dict[str, Any], dry_run: bool
) -> dict[str, Any] | None:
    name = form["name"].strip()
    how: dict[str, Any] = {each: form["mode"] == each for each in ("append", "replace")}
    with form.blaming("name"):
        bundled.check_writable(name)
        if form["mode"]:
            bench.dataset(name)
    if form.errors:
        return None
    return matdb.import_data(
        file, name, db=bench.db, dry_run=dry_run, **how, **options, **form.stated(["author"])
    )
