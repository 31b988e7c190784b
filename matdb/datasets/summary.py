"""What is shown of a data set: its columns, its files, and life at each load level."""

from dataclasses import asdict
from typing import Any

import numpy as np

from fitting.core.arrays import Array
from fitting.fits.json_format import cells_of
from fitting.preparation.levels import LevelSummary, summarise_levels
from matdb.common.units import STRESS, stress_factor, tidy_unit
from matdb.datasets.join import renumbered
from matdb.datasets.specimen_table import SpecimenTable
from matdb.tables.fields import NUMERIC_FIELDS
from matdb.tables.loads import as_stresses

# Levels in two files are one if they are this near, as a share of the load or in stress ratio.
_CONVERSION_ROUNDING = 1e-3


def summary_of(data: SpecimenTable, unit: str | None = None) -> dict[str, Any]:
    unit = tidy_unit(unit or data.unit)
    columns = data.table.columns.values()
    found = {
        "name": data.name,
        "kind": data.kind,
        "revision": data.revision,
        "rows": len(data),
        "content_hash": data.content_hash,
        "stress_unit": unit,
        "load": {"name": data.meaning.load.name, "unit": unit},
        "columns": [
            {
                "name": column.name,
                "unit": column.unit,
                "read_from": column.read_from,
                "assumed": column.assumed,
            }
            for column in columns
        ],
        "metadata": data.metadata.to_dict(),
        "files": _files(data),
        "excluded": [{"row": row, "reason": why} for row, why in sorted(data.excluded.items())],
        "warnings": [note.to_dict() for note in data.warnings],
        "levels": [_level_row(level, unit, data.traits.life) for level in _levels(data, unit)],
    }
    if data.traits.shows == "specimens":
        cells = {column.header: cells_of(column.values) for column in columns}
        found["specimens"] = [
            dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)
        ]
    return found


def _files(data: SpecimenTable) -> list[dict[str, Any]]:
    """Where each run of rows came from. `row_offset` is the row here less the row in the file."""
    return [
        {
            "name": batch.original and batch.original.name,
            "sha256": batch.original and batch.original.sha256,
            "reading_options": dict(batch.original.options) if batch.original else {},
            "first_row": int(table.rows.min()),
            "last_row": int(table.rows.max()),
            "row_offset": int(table.rows[0] - batch.table.rows[0]),
        }
        for batch, table in zip(data.batches, renumbered(data.batches), strict=True)
    ]


def _levels(data: SpecimenTable, unit: str) -> list[LevelSummary]:
    values, table, kind = data.meaning.values, as_stresses(data.table), data.traits
    life = values.get(kind.life)
    loads = [name for name in kind.level_loads if name in values]
    if kind.shows != "levels" or life is None or not loads:
        return []
    load = next((name for name in loads if name in table or "strain" in name), loads[-1])
    keys = {name: table.columns[name].values for name in data.metadata.never_pool if name in table}
    # In a strain-controlled test the stress ratio is an outcome, and differs every time.
    if "stress_ratio" in values and (not kind.strain_controlled or "stress_ratio" in table):
        keys["stress_ratio"] = values["stress_ratio"]
    keys[load] = values[load] * (
        stress_factor(data.unit, unit) if NUMERIC_FIELDS[load] is STRESS else 1
    )
    if len(data.batches) > 1:
        keys[load] = _as_first_met(keys[load], _CONVERSION_ROUNDING * np.abs(keys[load]))
        if "stress_ratio" in keys:
            keys["stress_ratio"] = _as_first_met(
                keys["stress_ratio"], np.full(len(data), _CONVERSION_ROUNDING)
            )
    known = ~np.isnan(life) & data.included
    return summarise_levels(
        {n: v[known] for n, v in keys.items()}, life[known], data.specimens.failed[known]
    )


def _as_first_met(values: Array, slack: Array) -> Array:
    """Joins levels that differ only by the rounding of a conversion."""
    order = np.argsort(values, kind="stable")
    starts = np.flatnonzero(~(np.diff(values[order], prepend=-np.inf) <= slack[order]))
    found = values.copy()
    for level in np.split(order, starts[1:]):
        if np.ptp(values[level]) <= slack[level[0]]:
            found[level] = values[level.min()]
    return found


def _level_row(summary: LevelSummary, unit: str, life: str) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in summary.level.items():
        if isinstance(value, float) and not np.isfinite(value):
            row[name] = None
        else:
            row[name] = (
                {"value": value, "unit": unit} if NUMERIC_FIELDS.get(name) is STRESS else value
            )
    return row | {
        name.replace("cycles", life): v for name, v in asdict(summary).items() if name != "level"
    }
