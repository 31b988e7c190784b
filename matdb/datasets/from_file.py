"""Makes a data set of a file or a DataFrame, or lays options over one that is already read."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fitting.core.errors import DataError, UsageError
from fitting.core.option import declared_in
from fitting.core.wording import Setting
from matdb.common.files import PathLike, naming_errors
from matdb.common.notices import announce
from matdb.common.table_keywords import FormatKeywords
from matdb.common.units import PLAIN, magnitude
from matdb.datasets.batch import Batch, Original, read_again, with_one_limit
from matdb.datasets.specimen_table import SpecimenTable
from matdb.reading.containers import STANDARD_INPUT, content_of
from matdb.reading.grid import grid_of_frame
from matdb.reading.options import ReadingOptions, column_fields, runout_marks
from matdb.reading.own_numbers import with_own_numbers
from matdb.reading.steps import read_file, read_new_table
from matdb.tables.faults import interpret_sound, with_faults
from matdb.tables.metadata import OF_MATERIAL, Metadata, checked

if TYPE_CHECKING:
    import pandas as pd


def options_and_metadata(given: Mapping[str, Any]) -> tuple[ReadingOptions, dict[str, Any]]:
    rest = dict(given)
    # `compare` passes the ratio of its allowables, which is also that of a table that has none.
    fallback, ratio = rest.pop("default_stress_ratio", None), rest.pop("stress_ratio", None)
    ratio = fallback if ratio is None else ratio
    options = ReadingOptions(
        column_fields(rest.pop("columns", None)),
        None if ratio is None else float(magnitude(ratio, PLAIN, "stress_ratio")),
        runout_marks(rest.pop("runout_when", None)),
        ratio_is_default=fallback is not None,
        defer_faults=bool(rest.pop("defer_faults", False)),
        **{name: rest.pop(name, None) for name in declared_in(FormatKeywords)},
    )
    return options, checked(rest)


def overlaid(
    data: SpecimenTable, options: ReadingOptions, metadata: Mapping[str, Any]
) -> SpecimenTable:
    """With options laid over it, which are recorded so that a refit can lay them again."""
    batches = read_again(data.batches, options)
    batches = with_one_limit(batches) if "runout_at" in metadata else batches
    if batches == data.batches and not metadata:
        return data
    if data.excluded and sum(len(each.table.rows) for each in batches) != len(data):
        raise DataError(
            f"that would renumber the rows of {data.name}, some of which are excluded",
            code="conflicting-options",
            advice=("import its file again with that option and ", Setting("replace", True)),
        )
    origin, stated = data.origin, dict(metadata)
    if batches != data.batches:
        ratio = "default_stress_ratio" if options.ratio_is_default else "stress_ratio"
        reading = {
            "columns": options.columns,
            "runout_when": options.runout_when,
            ratio: options.stress_ratio,
        }
        stated |= {name: value for name, value in reading.items() if value not in (None, {})}
    if origin is not None:
        earlier = origin.read_with or {}
        both = {
            n: earlier[n] | stated[n]
            for n in ("columns", "runout_when")
            if n in earlier and n in stated
        }
        origin = replace(origin, read_with=json.loads(json.dumps({**earlier, **stated, **both})))
    # A name alone is only a label; with properties, it is another material.
    update = data.metadata.restated if metadata.keys() & set(OF_MATERIAL) else data.metadata.updated
    return replace(
        data,
        batches=batches,
        metadata=update(metadata),
        origin=origin,
        revision=data.revision if batches == data.batches else None,
    )


def dataset_of(
    source: "Original | PathLike | pd.DataFrame",
    options: ReadingOptions,
    metadata: Mapping[str, Any],
) -> SpecimenTable:
    data = _unchecked(source, options, metadata)
    if not options.defer_faults:
        return data
    try:
        return data.checked()
    except DataError:
        (batch,) = data.batches
    with naming_errors(data.name):
        table = with_faults(
            batch.table, lambda each: interpret_sound(each, data.unit, data.metadata)
        )
    return replace(data, batches=(replace(batch, table=table),))


def _unchecked(
    source: "Original | PathLike | pd.DataFrame",
    options: ReadingOptions,
    metadata: Mapping[str, Any],
) -> SpecimenTable:
    if isinstance(source, Original):
        return _parsed(source, options, metadata)
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "iloc") or source.ndim != 2:
            raise UsageError(
                f"a table is a name, a path or a DataFrame, not a {type(source).__name__}",
                code="bad-value",
            )
        table = with_own_numbers(read_new_table(grid_of_frame(source), options))
        return SpecimenTable("DataFrame", (Batch(table),), Metadata().updated(metadata))
    path = None if source == STANDARD_INPUT else Path(source).absolute()
    with naming_errors("standard input" if path is None else path.name):
        content = content_of(source)
    return _parsed(Original(path.name if path else None, content, {}, path), options, metadata)


def _parsed(file: Original, options: ReadingOptions, metadata: Mapping[str, Any]) -> SpecimenTable:
    name, described = file.name or "standard input", Metadata().updated(metadata)
    with naming_errors(name):
        table, stated = read_file(file.content, options)
        if stated:
            described = Metadata().updated(stated).updated(metadata)
    announce(f"Read {name} as {table.reading()}.")
    return SpecimenTable(name, (Batch(table, replace(file, options=options.to_dict())),), described)
