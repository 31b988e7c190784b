"""Loads written as ±400, or as a mean with an amplitude, 100 ± 400."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitting.core.fields import TOTAL_STRAINS
from fitting.core.stress_cycle import MEASURES
from matdb.reading.grid import Grid
from matdb.reading.headers import Header
from matdb.reading.numbers import rough_values, written
from matdb.reading.vocabulary import is_missing
from matdb.tables.fields import LOAD

_SIGNS = ("±", "+/-", "+/−", "+-")
_SIGN = re.compile("|".join(map(re.escape, _SIGNS)))
_CYCLIC = ("stress_amplitude", "stress_range", "stress_max", *TOTAL_STRAINS, LOAD)
# 400 ± 5 is a tolerance, not a cycle.
_LARGEST_TOLERANCE = 0.1


class Signed(NamedTuple):
    """`about_zero` if a stress is given as ± alone, which implies R = -1."""

    grid: Grid
    headers: list[Header]
    about_zero: bool = False


def without_plus_minus(grid: Grid, headers: list[Header]) -> Signed:
    """Cells that could mean something else are left as they are, to be refused as numbers."""
    result = Signed(grid, headers)
    for at, (header, cells) in enumerate(zip(headers, grid.columns, strict=True)):
        if header.known and header.name in _CYCLIC and not isinstance(cells, np.ndarray):
            text = "\n".join(cells)
            if any(sign in text for sign in _SIGNS):
                result = _read(result, at, cells)
    return result


def _read(before: Signed, at: int, cells: Sequence[str]) -> Signed:
    grid, headers = before.grid, list(before.headers)
    header, columns = headers[at], list(grid.columns)
    parts = [[part.strip() for part in _SIGN.split(cell, maxsplit=1)] for cell in cells]
    if any(len(each) > 1 and not written(each[1]) for each in parts):
        parts = [
            each if written(each[-1]) else [cell] for each, cell in zip(parts, cells, strict=True)
        ]
    means = [each[0] if len(each) > 1 else "" for each in parts]
    columns[at] = amplitudes = [each[-1] for each in parts]
    throughout = all(len(each) > 1 or is_missing(each[0]) or not written(each[0]) for each in parts)
    others = {each.name for each in headers if each.known} - {header.name}
    is_stress = header.name in MEASURES
    name = "stress_amplitude" if is_stress else header.name.replace("range", "amplitude")
    if name != header.name and (not throughout or name in others):
        return before
    if header.name == "stress_max" and others & set(MEASURES):
        return before
    if throughout:
        headers[at] = replace(header, name=name, bare=False)
    if not any(means):
        return Signed(
            replace(grid, columns=columns), headers, before.about_zero or (is_stress and throughout)
        )
    narrow = rough_values(amplitudes) <= _LARGEST_TOLERANCE * np.abs(rough_values(means))
    tolerances = 2 * narrow.sum() > sum(map(bool, means))
    if tolerances or not (is_stress and throughout) or "stress_mean" in others:
        return before
    if not header.bare and header.name != "stress_amplitude":
        return before
    unit = next((form.unit for form in map(written, amplitudes) if form and form.unit), "")
    columns.append(
        [mean or ("0" if len(each) > 1 else "") for mean, each in zip(means, parts, strict=True)]
    )
    return Signed(
        replace(grid, headers=[*grid.headers, f"mean in {grid.headers[at]}"], columns=columns),
        [*headers, Header("stress_mean", header.unit or unit, known=True)],
    )
