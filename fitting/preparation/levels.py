"""Plain statistics of life at each load level, before any curve is fitted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array


@dataclass(frozen=True)
class LevelSummary:
    """Runouts count at the life where they were stopped, so with any the figures err low."""

    level: Mapping[str, float | str]
    count: int
    runouts: int
    median_cycles: float
    sd_log_cycles: float | None
    population_sd_log_cycles: float


def summarise_levels(keys: Mapping[str, Array], cycles: Array, failed: Array) -> list[LevelSummary]:
    """Groups rows by `keys`: rising in each but the last, the load, which falls."""
    codes = [np.unique(_comparable(column), return_inverse=True)[1] for column in keys.values()]
    codes[-1] = -codes[-1]
    order = np.lexsort(codes[::-1])
    changes = np.any(np.diff(np.array(codes)[:, order]), axis=0)
    summaries = []
    for rows in np.split(order, np.flatnonzero(changes) + 1):
        logs = np.log10(cycles[rows])
        summaries.append(
            LevelSummary(
                {name: _plain(column[rows[0]]) for name, column in keys.items()},
                len(rows),
                int((~failed[rows]).sum()),
                float(np.median(cycles[rows])),
                float(logs.std(ddof=1)) if len(rows) > 1 else None,
                float(logs.std()),
            )
        )
    return summaries


def _comparable(column: Array) -> Array:
    if column.dtype.kind != "f":
        return column.astype(str)
    size = np.abs(column[np.isfinite(column)]).max(initial=0.0) or 1.0
    return np.round(column / size, 10)


def _plain(value: object) -> float | str:
    return float(f"{value:.12g}") if isinstance(value, float) else str(value)
