"""Finds tables and fits, whether in a file, in the store or bundled, and stores new ones."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fitting.document import from_document, headline, to_document
from fitting.errors import DataError, UsageError
from matdb import bundled
from matdb.announcing import announce
from matdb.dataset import Dataset, Original
from matdb.fields import FIELDS
from matdb.files import PathLike, is_file, naming_errors, read_bytes, starts_like_json
from matdb.fitted import Fit
from matdb.metadata import Metadata
from matdb.reading.columns import defines_cycle, read_table
from matdb.reading.containers import STANDARD_INPUT, content_of, sheet_of
from matdb.reading.grid import Cells, Grid, grid_of_frame
from matdb.reading.headers import Header
from matdb.reading.layout import grid_of_sheet
from matdb.reading.options import ReadingOptions, pairs, runout_marks
from matdb.store import location
from matdb.units import PLAIN, magnitude

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "Dataset | PathLike | pd.DataFrame"
Pairs: TypeAlias = Mapping[str, object] | Sequence[str] | str | None
_LONGEST_NAME = 100


def load(
    table: Source,
    *,
    db: PathLike | None = None,
    columns: Pairs = None,
    stress_ratio: float | None = None,
    runout_when: Pairs = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **metadata: Any,
) -> Dataset:
    """Read a table: a file as it was saved, "-" for standard input, a name, or a DataFrame.

    `columns` maps a header (or its number from 1) to 'field [unit]'; `runout_when` maps a header to
    the value that marks a runout; `stress_ratio` is for a table without one. `metadata` adds to
    or overrides what is known: `ultimate="82.5 ksi"`, `modulus`, `runout_at`, `material`, `kt` and
    the others listed in docs/data.md.
    """
    # `compare` passes the ratio of its allowables, which is also that of a table that has none.
    fallback = metadata.pop("default_stress_ratio", None)
    stress_ratio = fallback if stress_ratio is None else stress_ratio
    options = ReadingOptions(
        {k: str(v) for k, v in pairs(columns, "--column 'HEADER=FIELD [UNIT]'").items()},
        None if stress_ratio is None else float(magnitude(stress_ratio, PLAIN, "stress_ratio")),
        runout_marks(runout_when),
        sheet,
        decimal,
        encoding,
        fallback is not None,
    )
    if isinstance(table, Dataset) or (
        isinstance(table, str) and not is_file(table) and table != STANDARD_INPUT
    ):
        data = table if isinstance(table, Dataset) else _named_dataset(table, db)
        data = _read_again(data, options)
        if any(value is not None for value in metadata.values()):
            data = replace(data, _metadata=data._metadata.updated(metadata))
    else:
        data = _read(table, options, metadata)
    data._meaning  # noqa: B018 - checks the rows now, rather than at the first fit
    return data


def load_fit(source: PathLike, *, db: PathLike | None = None) -> Fit:
    """Open a fit: its JSON file, or a stored or bundled name."""
    found = _find_fit(source, db)
    if found is None:
        raise _not_found("fit", os.fspath(source), db)
    return found


def load_any(source: PathLike, db: PathLike | None, **reading: Any) -> Dataset | Fit:
    """For commands that take either a fit or a table."""
    found = _find_fit(source, db)
    if found is not None and reading:
        raise UsageError(
            f"{source} is a fit, and the options for reading a table do not apply to it"
        )
    return found or load(source, db=db, **reading)


def import_data(
    table: Source, name: str, *, db: PathLike | None = None, dry_run: bool = False, **options: Any
) -> dict[str, Any]:
    """Store a table under a name, with its original file. `options` are those of `load`.

    In the result, `changed` is False if the same content was already there, or with `dry_run`,
    which only reads the table.
    """
    from matdb.store import database, stored_datasets

    _check_name(name)
    data = load(table, db=db, **options)
    if dry_run:
        return data.summary() | {"changed": False}
    with database.writing(db) as connection:
        changed = stored_datasets.add(connection, name, data)
    return replace(data, name=name, revision=1).summary() | {"changed": changed}


def save_fit(fit: Fit, name: str, *, db: PathLike | None = None, replace: bool = False) -> int:
    """Store a fit and return its version. With `replace`, a taken name gains a new version."""
    return save_fits({name: fit}, db, replace)[name]


def save_fits(fits: Mapping[str, Fit], db: PathLike | None, replace: bool) -> dict[str, int]:
    """All of them or none."""
    from matdb.store import database, stored_fits

    for name in fits:
        _check_name(name)
    documents = {name: fit.to_dict() for name, fit in fits.items()}
    with database.writing(db) as connection:
        return {n: stored_fits.add(connection, n, each, replace) for n, each in documents.items()}


def catalogue(*, db: PathLike | None = None) -> dict[str, list[dict[str, Any]]]:
    """The stored and bundled `datasets` and `fits`, as `matdb list --json` prints them."""
    sets, fits = [], []
    if location.exists(db):
        from matdb.store import database, stored_datasets, stored_fits

        with database.reading(db) as connection:
            if connection is not None:
                sets = [each | {"bundled": False} for each in stored_datasets.listing(connection)]
                fits = [each | {"bundled": False} for each in stored_fits.listing(connection)]
    for data in map(bundled.dataset, bundled.dataset_names()):
        entry = {"name": data.name, "kind": data.kind, "revision": data.revision, "rows": len(data)}
        sets.append(entry | {"metadata": data.metadata, "bundled": True})
    for name in bundled.fit_names():
        published = bundled.fit(name)
        entry = headline(to_document(published)) | {
            "source": published.source.details["description"]
        }
        fits.append({"name": name, "version": 1, **entry, "bundled": True})
    return {"datasets": sets, "fits": fits}


def _read(
    source: "PathLike | pd.DataFrame", options: ReadingOptions, metadata: Mapping[str, Any]
) -> Dataset:
    described = Metadata().updated(metadata)
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "iloc") or source.ndim != 2:
            raise UsageError(
                f"a table is a name, a path or a DataFrame, not a {type(source).__name__}"
            )
        return Dataset("DataFrame", read_table(grid_of_frame(source), options), described)
    path = None if source == STANDARD_INPUT else Path(source).absolute()
    name = "standard input" if path is None else path.name
    with naming_errors(name):
        content = content_of(source)
        sheet = sheet_of(content, options)
        if sheet.metadata:
            described = Metadata().updated(sheet.metadata).updated(metadata)
        grid = grid_of_sheet(sheet)
        del sheet  # its rows are as large again as the grid's columns
        table = read_table(grid, options)
    announce(f"Read {name} as {table.reading()}.")
    return Dataset(name, table, described, _original=Original(path, content, asdict(options)))


def _read_again(data: Dataset, options: ReadingOptions) -> Dataset:
    """Apply reading options to a table that was read before, as when settling an assumption."""
    if options.ratio_is_default and defines_cycle(data._table.columns):
        options = replace(options, stress_ratio=None, ratio_is_default=False)
    if options == ReadingOptions():
        return data
    if options.sheet or options.decimal or options.encoding:
        raise UsageError(
            f"{data.name} is already read, so --sheet, --decimal and --encoding do not apply"
        )
    old = list(data._table.columns.values())
    # Status is listed under its own name, as it may have come from a column that is still there.
    headers = [column.header if column.name == "status" else column.read_from for column in old]
    known = {
        h: Header(c.name, c.unit, c.name in FIELDS, c.assumed, c.assumed)
        for h, c in zip(headers, old, strict=True)
    }
    by_field = {column.name: str(at) for at, column in enumerate(old, 1) if column.name in FIELDS}
    options = replace(
        options,
        columns={by_field.get(name, name): field for name, field in options.columns.items()},
    )
    cells: list[Cells] = [
        column.values if column.is_numeric else column.values.tolist() for column in old
    ]
    grid = Grid(headers, cells, data._table.rows, data._table.described_as, notes=data._table.notes)
    table = read_table(grid, options, known.__getitem__)
    return replace(
        data, _table=replace(table, notes=tuple(dict.fromkeys(table.notes))), revision=None
    )


def _named_dataset(name: str, db: PathLike | None) -> Dataset:
    if name in bundled.dataset_names():
        return bundled.dataset(name)
    if location.exists(db):
        from matdb.store import database, stored_datasets

        with database.reading(db) as connection:
            if (
                connection is not None
                and (data := stored_datasets.get(connection, name)) is not None
            ):
                return data
    raise _not_found("table", name, db)


def _find_fit(source: PathLike, db: PathLike | None) -> Fit | None:
    if is_file(source):
        if not (starts_like_json(source) or os.fspath(source).lower().endswith(".json")):
            return None
        content = read_bytes(source)
        try:
            return Fit(from_document(json.loads(content)), Path(source).absolute())
        except (ValueError, RecursionError) as error:
            problem = error if isinstance(error, DataError) else f"this is not valid JSON ({error})"
            raise DataError(f"{source}: {problem}") from error
    name = os.fspath(source)
    if name in bundled.fit_names():
        return Fit(bundled.fit(name))
    if bundled.is_bundled(name) or not location.exists(db):
        return None
    from matdb.store import database, stored_fits

    with database.reading(db) as connection:
        document = None if connection is None else stored_fits.get(connection, name)
    return None if document is None else Fit(from_document(document))


def _not_found(noun: str, name: str, db: PathLike | None) -> DataError:
    known = {each["name"]: kind for kind, entries in catalogue(db=db).items() for each in entries}
    if name in known or is_file(name):
        if noun == "table":
            return DataError(f"{name!r} is a fit, and this needs a table of specimens")
        return DataError(
            f"{name!r} is not a fit; make one with: matdb fit {name} --model MODEL -o fit.json"
        )
    close = get_close_matches(name, known, 1)
    hint = f"did you mean {close[0]!r}?" if close else "matdb list shows the names"
    return DataError(f"there is no file, and no stored or bundled {noun}, called {name!r}; {hint}")


def _check_name(name: str) -> None:
    plain = name == name.strip() and name.isprintable() and not set(name) & set("/\\@")
    if not plain or not 0 < len(name) <= _LONGEST_NAME or name.startswith(("-", ".")):
        raise DataError(
            f"{name!r} cannot be a name: use up to {_LONGEST_NAME} characters, without / \\ or @, "
            "and not starting with - or a point"
        )
    if bundled.is_bundled(name):
        raise DataError(f"{name!r} is a bundled name, which is read-only; choose another")
