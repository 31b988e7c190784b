"""Finds tables, whether in a file, in the store or bundled."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

from fitting.core.errors import DataError, UsageError
from fitting.core.option import declared_in
from fitting.core.wording import Command, Setting
from matdb.common.files import PathLike, is_file
from matdb.common.table_keywords import FileKeywords, RatioKeywords
from matdb.datasets.batch import Original
from matdb.datasets.dataset import Dataset, table_of
from matdb.datasets.from_file import dataset_of, options_and_metadata, overlaid
from matdb.datasets.pool import allowed_in, pool, refuse_disguise
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_found
from matdb.lookup.fits import is_constants_file
from matdb.lookup.materials import with_catalogued
from matdb.reading.containers import STANDARD_INPUT
from matdb.reading.options import ReadingOptions
from matdb.reading.stress_ratio import FROM_OPTION
from matdb.store import location, names
from matdb.tables.metadata import alike

if TYPE_CHECKING:
    import pandas as pd

_Unwrapped: TypeAlias = "SpecimenTable | Original | PathLike | pd.DataFrame"
OneSource: TypeAlias = "Dataset | _Unwrapped"
Source: TypeAlias = "OneSource | Sequence[OneSource]"
_READING = (*declared_in(FileKeywords, RatioKeywords), "runout_when")


def load_table(
    table: Source,
    where: str | None = None,
    for_groups: bool = False,
    /,
    *,
    db: PathLike | None = None,
    **given: Any,
) -> SpecimenTable:
    """`given` are the keywords of `matdb.load`. Rows that `where` will set aside may be at fault."""
    pool_different = given.pop("pool_different", None)
    reading = {name: given.pop(name, None) for name in _READING}
    reading["defer_faults"] = where is not None
    metadata = given
    catalogued = with_catalogued(metadata, db)
    tables = _listed(table)
    if catalogued != metadata and (stored := list(filter(_is_read_already, tables))):
        for each in stored:
            _refuse_other_material(read(each, db, {}), catalogued["material"])
        catalogued = metadata
    if pool_different and len(tables) == 1 and not getattr(tables[0], "members", None):
        data = read(table, db, catalogued | reading)
        return replace(data, pool_different=allowed_in([data], pool_different)).checked()
    return read(table, db, catalogued | reading, pool_different, for_groups).checked()


def read(
    table: Source,
    db: PathLike | None,
    given: Mapping[str, Any],
    pool_different: Sequence[str] | str | None = None,
    for_groups: bool = False,
) -> SpecimenTable:
    """As `load_table`, with the rows not yet checked against the metadata."""
    options, metadata = options_and_metadata(given)
    if isinstance(table, Dataset):
        table = table_of(table)
    if isinstance(table, SpecimenTable) and table.members:
        pool_different, table = pool_different or table.pool_different, table.members
    tables = _listed(table)
    if not tables:
        raise UsageError(
            "no table is given", code="missing-option", advice="give at least one table"
        )
    if len(tables) == 1:
        if pool_different:
            raise UsageError(
                (Setting("pool_different"), " is for several tables, or for a fit"),
                code="inapplicable-option",
            )
        return _one(tables[0], db, options, metadata)
    return pool(_several(tables, db, options, metadata), pool_different, for_groups=for_groups)


def _listed(table: Source) -> list[Any]:
    tables = table if isinstance(table, list | tuple) else [table]
    return [table_of(each) if isinstance(each, Dataset) else each for each in tables]


def _refuse_other_material(data: SpecimenTable, material: str) -> None:
    """Properties laid over a stored set would not follow the material's later revisions."""
    if not alike("material", data.metadata.material or "", material):
        raise DataError(
            f"{data.name} is not recorded as {material}",
            code="conflicting-options",
            advice=(
                "to take that material's properties, give ",
                Setting("material"),
                " to ",
                Command("edit"),
                " or ",
                Command("import"),
            ),
        )


def _is_read_already(table: _Unwrapped) -> bool:
    return isinstance(table, SpecimenTable) or (
        isinstance(table, str) and not is_file(table) and table != STANDARD_INPUT
    )


def _one(
    table: _Unwrapped, db: PathLike | None, options: ReadingOptions, metadata: Mapping[str, Any]
) -> SpecimenTable:
    if isinstance(table, SpecimenTable):
        return overlaid(table, options, metadata)
    if isinstance(table, str) and _is_read_already(table):
        if (named := named_dataset(table, db)) is None:
            raise not_found("table", table, db)
        return overlaid(named, options, metadata)
    if is_constants_file(table):
        raise DataError(
            f"{table} holds constants, and this needs a table of specimens", code="wrong-kind"
        )
    return dataset_of(table, options, metadata)


def _several(
    tables: Sequence[_Unwrapped],
    db: PathLike | None,
    options: ReadingOptions,
    metadata: Mapping[str, Any],
) -> list[SpecimenTable]:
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
            _one(each, db, for_stored if isinstance(each, SpecimenTable) else lenient, metadata)
        )
    ratios = [
        batch.table.columns.get("stress_ratio") for member in members for batch in member.batches
    ]
    if lenient != options and not any(each and each.read_from == FROM_OPTION for each in ratios):
        raise DataError(
            (Setting("stress_ratio"), " is for a table without one, and these all have theirs"),
            code="inapplicable-option",
            advice=("choose rows with ", Setting("where")),
        )
    return members


def named_dataset(address: str, db: PathLike | None) -> SpecimenTable | None:
    """Bundled or stored, and never a file."""
    name, number = names.split(address)
    if name in bundled.dataset_names() and number in (None, 1):
        return bundled.dataset(name)
    if isinstance(number, str) or not location.exists(db):
        return None
    from matdb.store import database, stored_datasets

    with database.reading(db) as connection:
        return None if connection is None else stored_datasets.get(connection, name, number)
