"""Rows of a result as a pandas DataFrame."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fitting.core.notes import Note

if TYPE_CHECKING:
    import pandas as pd

Row = Mapping[str, Any]


def frame_of(rows: Sequence[Row], warnings: Sequence[Note]) -> "pd.DataFrame":
    """Flat columns, from rows as `to_dict` holds them.

    A cell `{"value": 40, "unit": "ksi"}` gives 40 under `name [ksi]`. Any other dictionary gives
    a column `name_key` for each key, and a list gives its items as one text.
    """
    import pandas as pd

    flat = [_flat(row) for row in rows]
    columns: dict[str, list[Any]] = {}
    for name in dict.fromkeys(name for row in flat for name in row):
        columns |= _columns(name, [row.get(name) for row in flat])
    frame = pd.DataFrame(columns)
    frame.attrs["warnings"] = list(warnings)
    return frame


def with_band_ends(row: Row, lower: float, upper: float) -> Row:
    """The row with these ends to its band. Unlike those of `to_dict`, they may be infinite."""
    found = dict(row)
    if band := found.pop("band", None):
        found["band"] = {
            "lower": {"value": lower, "unit": band["unit"]},
            "upper": {"value": upper, "unit": band["unit"]},
            **{key: band[key] for key in ("of", "kind", "confidence", "method")},
        }
    return found


def _is_quantity(cell: object) -> bool:
    return isinstance(cell, Mapping) and cell.keys() == {"value", "unit"}


def _flat(row: Row, prefix: str = "") -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, cell in row.items():
        if isinstance(cell, Mapping) and not _is_quantity(cell):
            found |= _flat(cell, f"{prefix}{name}_")
        elif isinstance(cell, list | tuple):
            found[prefix + name] = ", ".join(map(str, cell))
        else:
            found[prefix + name] = cell
    return found


def _columns(name: str, cells: list[Any]) -> dict[str, list[Any]]:
    """One column; or two, where its rows are in different units."""
    values = [cell["value"] if _is_quantity(cell) else cell for cell in cells]
    if all(value is None for value in values):
        values = [float("nan")] * len(values)
    units = [cell["unit"] if _is_quantity(cell) else "" for cell in cells]
    distinct = {unit for unit, cell in zip(units, cells, strict=True) if cell is not None}
    if len(distinct) > 1:
        return {name: values, f"{name}_unit": units}
    unit = next(iter(distinct), "")
    return {f"{name} [{unit}]" if unit else name: values}
