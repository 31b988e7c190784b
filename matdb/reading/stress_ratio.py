"""The stress ratio of a table that has no column for it."""

import re
from collections.abc import Mapping

import numpy as np

from fitting.core.errors import DataError
from fitting.core.fields import LIVES
from fitting.core.stress_cycle import MEASURES, STRESSES
from fitting.core.wording import Setting
from matdb.reading.grid import Grid
from matdb.tables.fields import LOAD_FIELDS, NUMERIC_FIELDS, STRAINS
from matdb.tables.table import Column

# Whatever says this much about the cycle must not be passed over in favour of an assumption.
_MEAN_STRESS_HEADER = re.compile(
    r"^r\b|^r_|ratio|verh[aä]e?ltnis|\bmean\b|mittel|^min\b|^σ_?u$", re.IGNORECASE
)
_OTHER_QUANTITY = re.compile(r"strain|life|cycles|\bNf?\b(?!/)", re.IGNORECASE)
_STATED_RATIO = re.compile(r"(?:\bR|ratio)\s*[=:]?\s*([-−+]?\d*[.,]?\d+)", re.IGNORECASE)
_SEARCHED_TITLE_CHARACTERS = 20_000
_FLOAT_ERROR = 1e-9
# Stored in place of a header, as where the column came from.
FROM_OPTION = "--stress-ratio"


def defines_cycle(columns: Mapping[str, Column]) -> bool:
    fields = {LOAD_FIELDS[name][1] for name in columns if name in LOAD_FIELDS}
    measures = columns.keys() & set(MEASURES)
    if measures.isdisjoint(STRESSES) and columns.keys().isdisjoint(STRAINS):
        measures |= fields
    return "stress_ratio" in measures or (
        len(measures) > 1 and measures != {"stress_range", "stress_amplitude"}
    )


def stated_ratio(columns: Mapping[str, Column], ratio: float, rows: int) -> Column:
    """A column of the ratio that the user gave, if the file does not contradict it."""
    if not np.isfinite(ratio):
        raise DataError((Setting("stress_ratio"), " must be a finite number"), code="bad-value")
    own = columns.get("stress_ratio")
    if own is not None and (np.abs(own.values - ratio) > _FLOAT_ERROR).any():
        raise DataError(
            (Setting("stress_ratio"), " is for a file without one, and this file has other ratios"),
            code="inapplicable-option",
            advice=(
                "leave it out, and choose rows with ",
                Setting("where", f"stress_ratio == {ratio:g}"),
            ),
        )
    return Column("stress_ratio", "", np.full(rows, float(ratio)), FROM_OPTION)


def refuse_overlooked_ratio(columns: Mapping[str, Column], grid: Grid) -> None:
    """Before R = -1 is assumed for a lone stress, look for any sign of another ratio."""
    given = [name for name in MEASURES if name in columns]
    lone_stress = len(given) == 1 and given[0] in STRESSES
    if not (lone_stress and any(name in columns for name in LIVES)):
        return
    for name, column in columns.items():
        if (
            name not in NUMERIC_FIELDS
            and _MEAN_STRESS_HEADER.search(name)
            and not _OTHER_QUANTITY.search(name)
        ):
            raise DataError(
                f"column {name!r} may give the stress ratio or mean stress",
                code="ambiguous-column",
                advice=(
                    "name it with ",
                    Setting("columns", {column.read_from: "stress_ratio"}),
                    " (or =stress_mean), or give ",
                    Setting("stress_ratio"),
                ),
            )
    heading = " ".join([grid.titles[:_SEARCHED_TITLE_CHARACTERS], *grid.headers])
    for mention in _STATED_RATIO.finditer(heading):
        if (value := mention[1].replace("−", "-").replace(",", ".")) not in ("-1", "-1.0"):
            raise DataError(
                f"the heading says {mention[0]!r}, but no column does",
                code="missing-option",
                advice=("give ", Setting("stress_ratio", float(value))),
            )
