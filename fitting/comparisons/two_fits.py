"""One fit against another: constants, and strengths on a common grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.wording import Wording
from fitting.curves.base import Constant, Curve
from fitting.curves.relation import Relation
from fitting.fits.allowables import check_grid, default_lives, default_ratios
from fitting.fits.findings import as_warning
from fitting.fits.predict_life import MEDIAN, Level, strengths
from fitting.fits.predict_relation import answer_at_level
from fitting.fits.released import recomputed_notes, record_of
from fitting.fits.result import FitResult

Row = dict[str, Any]


@dataclass(frozen=True)
class Difference:
    """Each row has `old`, `new` and `change_percent`, which are None where a fit has no value."""

    constants: list[Row]
    allowables: list[Row]
    level: Level
    notes: list[Note]


class GridValues(NamedTuple):
    """The allowable in each cell, and the reasons why any are missing."""

    values: list[float | None]
    problems: list[FitError]


class _GridReading(NamedTuple):
    """`from_record` is None for a fit that is not released."""

    grid: GridValues
    from_record: Array | None


def difference(
    old: FitResult,
    new: FitResult,
    level: Level,
    cycles: Sequence[float] | None = None,
    ratios: Sequence[float] | None = None,
) -> Difference:
    """Both are in one unit. The grid is the old fit's, unless it is given."""
    notes = []
    if old.recipe.model != new.recipe.model:
        statement = f"The model changed from {old.recipe.model} to {new.recipe.model}."
        advice = "Compare the allowables only." if measure_of(old) else ""
        notes.append(Note("model-changed", statement, advice))
    if old.load != new.load:
        raise FitError(
            f"one fit is of {old.load.name} and the other of {new.load.name}, so they cannot be compared",
            code="wrong-kind",
        )
    if measure_of(old) != measure_of(new):
        raise FitError(
            f"{old.recipe.model} and {new.recipe.model} do not give the same quantity, so they cannot be compared",
            code="wrong-kind",
        )
    if (
        old.specimens is None
        or new.specimens is None
        or old.source.curve_points
        or new.source.curve_points
    ):
        level = MEDIAN
    cells = grid_of(old if old.specimens is not None else new, cycles, ratios)
    values, origins = [], [Row() for _ in cells]
    for label, fit in (("old", old), ("new", new)):
        (found, problems), from_record = _read_grid(fit, cells, level)
        values.append(found)
        if from_record is not None:
            for origin, recorded in zip(origins, from_record.tolist(), strict=True):
                origin[f"{label}_from_record"] = recorded
            given = from_record[[value is not None for value in found]]
            notes += [note.within(f"In the {label} fit: ") for note in recomputed_notes(fit, given)]
        notes += [
            as_warning("no-bound", f"The {label} fit leaves cells empty: ", problem)
            for problem in problems
        ]
    rows = [
        cell | {"of": measure_of(old), "unit": unit_of(old)} | _change(*pair) | origin
        for cell, origin, *pair in zip(cells, origins, *values, strict=True)
    ]
    return Difference(_constants(old.curve, new.curve, old.stress_unit), rows, level, notes)


def _constants(old: Curve, new: Curve, stress_unit: str) -> list[Row]:
    """A name that the two curves use for different things gets a row for each."""

    def row(curve: Curve, name: str) -> Row:
        return {"name": name, "unit": curve.glossary[name].unit_given(stress_unit)}

    before, after = old.parameters(), new.parameters()
    shared = {
        name: value
        for name, value in after.items()
        if name in before and _alike(old.glossary[name], new.glossary[name])
    }
    return [
        *(row(old, name) | _change(value, shared.get(name)) for name, value in before.items()),
        *(row(new, name) | _change(None, after[name]) for name in after if name not in shared),
    ]


def _alike(one: Constant, other: Constant) -> bool:
    return one.meaning == other.meaning and one.unit == other.unit


def measure_of(fit: FitResult) -> str | None:
    """What a fit's allowables are of, if it has any."""
    if fit.curve.gives_life:
        return "stress_max" if fit.life_curve.load_dimension == "stress" else fit.life_curve.load
    return "strength" if fit.curve.gives_strength else None


def unit_of(fit: FitResult) -> str:
    by_strain = fit.curve.gives_life and fit.life_curve.load_dimension == "strain"
    return "" if by_strain else fit.stress_unit


def grid_of(
    fit: FitResult, cycles: Sequence[float] | None = None, ratios: Sequence[float] | None = None
) -> list[Row]:
    if not fit.curve.gives_life:
        return [] if measure_of(fit) is None else [{"cycles": None, "stress_ratio": None}]
    cycles = default_lives(fit) if cycles is None else cycles
    ratios = default_ratios(fit) if ratios is None else ratios
    check_grid(len(cycles), len(ratios))
    return [{"cycles": life, "stress_ratio": ratio} for ratio in ratios for life in cycles]


def values_on(fit: FitResult, cells: Sequence[Row], level: Level) -> GridValues:
    """As this software computes them, whatever a release may have recorded."""
    unreleased = fit if record_of(fit) is None else replace(fit, standing=None)
    return _read_grid(unreleased, cells, level).grid


def _read_grid(fit: FitResult, cells: Sequence[Row], level: Level) -> _GridReading:
    values: list[float] = []
    recorded: list[bool] = []
    problems: dict[Wording, FitError] = {}
    for ratio, group in groupby(cells, itemgetter("stress_ratio")):
        lives = [cell["cycles"] for cell in group]
        found, from_record = np.full(len(lives), np.nan), None
        try:
            if isinstance(fit.curve, Relation):
                answer = answer_at_level(fit, fit.curve, [level.reliability], level.confidence)
                found, from_record = answer.found["strength"], answer.from_record
            else:
                points = strengths(fit, np.array(lives, float), ratio, level)
                by_stress = measure_of(fit) == "stress_max"
                found = points.stresses()["stress_max"] if by_stress else points.load
                from_record = points.from_record
                points.complete()
        except FitError as error:
            problems[error.stated] = error
        values += found.tolist()
        recorded += [False] * len(lives) if from_record is None else from_record.tolist()
    grid = GridValues([None if np.isnan(each) else each for each in values], [*problems.values()])
    return _GridReading(grid, None if record_of(fit) is None else np.array(recorded, bool))


def _change(old: float | None, new: float | None) -> Row:
    old, new = (
        None if each is None or not np.isfinite(each) else float(each) for each in (old, new)
    )
    percent = (new - old) / abs(old) * 100 if old and new is not None else None
    return {"old": old, "new": new, "change_percent": percent}
