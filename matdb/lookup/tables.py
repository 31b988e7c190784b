"""Finds tables and fits, whether in a file, in the store or bundled."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from fitting.core.errors import DataError, UsageError
from fitting.fits.json_format import from_document
from matdb.common.files import PathLike, is_file, read_bytes, starts_like_json
from matdb.datasets.batch import Original
from matdb.datasets.from_file import dataset_of, options_and_metadata, overlaid
from matdb.datasets.pool import pool, refuse_disguise
from matdb.datasets.specimen_table import Dataset
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_found
from matdb.lookup.materials import with_catalogued
from matdb.lookup.published_fits import read_constants
from matdb.reading.containers import STANDARD_INPUT
from matdb.reading.options import ReadingOptions
from matdb.results.fit import Fit
from matdb.store import location, names
from matdb.tables.metadata import alike

if TYPE_CHECKING:
    import pandas as pd

OneSource: TypeAlias = "Dataset | Original | PathLike | pd.DataFrame"
Source: TypeAlias = "OneSource | Sequence[OneSource]"
Pairs: TypeAlias = Mapping[str, object] | Sequence[str] | str | None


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
    pool_different: Sequence[str] | str | None = None,
    **metadata: Any,
) -> Dataset:
    """Read a table: a file as it was saved, "-" for standard input, NAME, NAME@2, or a DataFrame.

    `columns` maps a header (or its number from 1) to 'field [unit]'; `runout_when` maps a header to
    the value that marks a runout; `stress_ratio` is for a table without one. `metadata` adds to
    or overrides what is known: `ultimate="82.5 ksi"`, `modulus`, `runout_at`, `material`, `kt` and
    the others listed in docs/data.md.

    A list of tables is pooled. If they differ in material, kt or temperature, `pool_different`
    must name each.
    """
    reading: dict[str, Any] = {"sheet": sheet, "decimal": decimal, "encoding": encoding}
    reading |= {"columns": columns, "stress_ratio": stress_ratio, "runout_when": runout_when}
    catalogued = with_catalogued(metadata, db)
    tables: Sequence[Any] = table if isinstance(table, list | tuple) else [table]
    if catalogued != metadata and (stored := list(filter(_is_read_already, tables))):
        for each in stored:
            _refuse_other_material(read(each, db, {}), catalogued["material"])
        catalogued = metadata
    return read(table, db, catalogued | reading, pool_different)._checked()


def read(
    table: Source,
    db: PathLike | None,
    given: Mapping[str, Any],
    pool_different: Sequence[str] | str | None = None,
) -> Dataset:
    """As `load`, with the rows not yet checked against the metadata."""
    options, metadata = options_and_metadata(given)
    if isinstance(table, Dataset) and table._members:
        pool_different, table = pool_different or table._pool_different, table._members
    tables: list[Any] = list(table) if isinstance(table, list | tuple) else [table]
    if not tables:
        raise UsageError("give at least one table")
    if len(tables) == 1:
        if pool_different:
            raise UsageError("--pool-different is for several tables")
        return _one(tables[0], db, options, metadata)
    return pool(_several(tables, db, options, metadata), pool_different)


def load_fit(source: PathLike, *, db: PathLike | None = None) -> Fit:
    """Open a fit: its JSON file, a TOML file of constants, or NAME, NAME@2 or NAME@released."""
    found = _find_fit(source, db)
    if found is None:
        raise not_found("fit", os.fspath(source), db)
    return found


def as_fit(source: Fit | PathLike, db: PathLike | None) -> Fit:
    return source if isinstance(source, Fit) else load_fit(source, db=db)


def load_any(source: PathLike, db: PathLike | None, **reading: Any) -> Dataset | Fit:
    """For commands that take either a fit or a table."""
    found = _find_fit(source, db)
    if found is not None and reading:
        raise UsageError(
            f"{source} is a fit, and the options for reading a table do not apply to it"
        )
    return found or load(source, db=db, **reading)


def is_constants_file(source: object) -> TypeGuard[PathLike]:
    return (
        isinstance(source, str | os.PathLike)
        and os.fspath(source).lower().endswith(".toml")
        and is_file(source)
    )


def _refuse_other_material(data: Dataset, material: str) -> None:
    """Properties laid over a stored set would not follow the material's later revisions."""
    if not alike("material", data._metadata.material or "", material):
        raise DataError(
            f"{data.name} is not recorded as {material}; to take that material's properties, "
            "give --material to matdb edit or matdb import"
        )


def _is_read_already(table: OneSource) -> bool:
    return isinstance(table, Dataset) or (
        isinstance(table, str) and not is_file(table) and table != STANDARD_INPUT
    )


def _one(
    table: OneSource, db: PathLike | None, options: ReadingOptions, metadata: Mapping[str, Any]
) -> Dataset:
    if isinstance(table, Dataset):
        return overlaid(table, options, metadata)
    if isinstance(table, str) and _is_read_already(table):
        if (named := named_dataset(table, db)) is None:
            raise not_found("table", table, db)
        return overlaid(named, options, metadata)
    if is_constants_file(table):
        raise DataError(f"{table} holds constants, and this needs a table of specimens")
    return dataset_of(table, options, metadata)


def _several(
    tables: Sequence[OneSource],
    db: PathLike | None,
    options: ReadingOptions,
    metadata: Mapping[str, Any],
) -> list[Dataset]:
    """The stress ratio goes to those without one; other reading options to the files, if there are any."""
    lenient = replace(options, ratio_is_default=options.stress_ratio is not None)
    for_stored = lenient
    if not all(map(_is_read_already, tables)):
        for_stored = ReadingOptions(
            stress_ratio=lenient.stress_ratio, ratio_is_default=lenient.ratio_is_default
        )
    members = []
    for each in tables:
        if _is_read_already(each):
            each = _one(each, db, ReadingOptions(), {})
            refuse_disguise(each, metadata)
        members.append(
            _one(each, db, for_stored if isinstance(each, Dataset) else lenient, metadata)
        )
    ratios = [
        batch.table.columns.get("stress_ratio") for member in members for batch in member._batches
    ]
    if lenient != options and not any(
        each and each.read_from == "--stress-ratio" for each in ratios
    ):
        raise DataError(
            "--stress-ratio is for a table without one, and these all have theirs; choose rows with --where"
        )
    return members


def named_dataset(address: str, db: PathLike | None) -> Dataset | None:
    """Bundled or stored, and never a file."""
    name, number = names.split(address)
    if name in bundled.dataset_names() and number in (None, 1):
        return bundled.dataset(name)
    if isinstance(number, str) or not location.exists(db):
        return None
    from matdb.store import database, stored_datasets

    with database.reading(db) as connection:
        return None if connection is None else stored_datasets.get(connection, name, number)


def _find_fit(source: PathLike, db: PathLike | None) -> Fit | None:
    if is_constants_file(source):
        return Fit(read_constants(read_bytes(source), Path(source).name), [Path(source).absolute()])
    if is_file(source):
        if not (starts_like_json(source) or os.fspath(source).lower().endswith(".json")):
            return None
        content = read_bytes(source)
        try:
            return Fit(from_document(json.loads(content)), [Path(source).absolute()])
        except (ValueError, RecursionError) as error:
            problem = error if isinstance(error, DataError) else f"this is not valid JSON ({error})"
            raise DataError(f"{source}: {problem}") from error
    return named_fit(os.fspath(source), db)


def named_fit(address: str, db: PathLike | None) -> Fit | None:
    """Bundled or stored, and never a file."""
    name, number = names.split(address)
    if name in bundled.fit_names() and number in (None, 1):
        return Fit(bundled.fit(name))
    return None if bundled.is_bundled(name) else stored_fit(name, number, db)


def stored_fit(name: str, number: int | str | None, db: PathLike | None) -> Fit | None:
    if not location.exists(db):
        return None
    from matdb.store import database, stored_fits

    with database.reading(db) as connection:
        if connection is None or (row := stored_fits.version(connection, name, number)) is None:
            return None
        document = stored_fits.document_of(row)
        standing = stored_fits.standing(connection, row, number is None)
    place = location.locate(db)
    return Fit(
        replace(from_document(document), standing=standing),
        [place] if isinstance(place, Path) else [],
    )
