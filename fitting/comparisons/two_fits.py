"""One fit against another: constants, and strengths on a common grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.curves.base import LifeCurve
from fitting.curves.relation import Relation
from fitting.fits.allowables import default_lives, default_ratios
from fitting.fits.predict_life import MEDIAN, Level, strengths
from fitting.fits.predict_relation import answer_at_level
from fitting.fits.result import FitResult

Row = dict[str, Any]


@dataclass(frozen=True)
class Difference:
    """Each row has `old`, `new` and `change_percent`, which are None where a fit has no value."""

    constants: list[Row]
    allowables: list[Row]
    level: Level
    notes: list[Note]


def difference(
    old: FitResult,
    new: FitResult,
    level: Level,
    cycles: Sequence[float] | None = None,
    ratios: Sequence[float] | None = None,
) -> Difference:
    """Both are in one unit. The grid is the old fit's, unless it is given."""
    before, after, notes = old.curve.parameters(), new.curve.parameters(), []
    glossary = {**new.curve.glossary, **old.curve.glossary}
    same_model = old.recipe.model == new.recipe.model
    constants = [
        {"name": name, "unit": glossary[name].unit_given(old.stress_unit)}
        | _change(before.get(name), after.get(name))
        for name in {**before, **after}
    ]
    if not same_model:
        message = f"The model changed from {old.recipe.model} to {new.recipe.model}, so compare the allowables only."
        notes.append(Note("model-changed", message))
    if measure_of(old) != measure_of(new):
        raise FitError(
            f"{old.recipe.model} and {new.recipe.model} do not give the same quantity, so they cannot be compared"
        )
    if (
        old.specimens is None
        or new.specimens is None
        or old.source.curve_points
        or new.source.curve_points
    ):
        level = MEDIAN
    cells = grid_of(old if old.specimens is not None else new, cycles, ratios)
    values = []
    for label, fit in (("old", old), ("new", new)):
        found, problems = values_on(fit, cells, level)
        values.append(found)
        notes += [
            Note("no-bound", f"The {label} fit leaves cells empty: {problem}.")
            for problem in problems
        ]
    rows = [
        cell | {"of": measure_of(old), "unit": unit_of(old)} | _change(*pair)
        for cell, *pair in zip(cells, *values, strict=True)
    ]
    return Difference(constants, rows, level, notes)


def measure_of(fit: FitResult) -> str | None:
    """What a fit's allowables are of, if it has any."""
    if isinstance(fit.curve, LifeCurve):
        return "stress_max" if fit.curve.load == "stress_amplitude" else fit.curve.load
    return (
        "strength"
        if isinstance(fit.curve, Relation) and "reliability" in fit.curve.inputs
        else None
    )


def unit_of(fit: FitResult) -> str:
    return "" if "strain" in (measure_of(fit) or "") else fit.stress_unit


def grid_of(
    fit: FitResult, cycles: Sequence[float] | None = None, ratios: Sequence[float] | None = None
) -> list[Row]:
    if not isinstance(fit.curve, LifeCurve):
        return [{"cycles": None, "stress_ratio": None}] * (measure_of(fit) is not None)
    return [
        {"cycles": life, "stress_ratio": ratio}
        for ratio in (default_ratios(fit) if ratios is None else ratios)
        for life in (default_lives(fit) if cycles is None else cycles)
    ]


def values_on(
    fit: FitResult, cells: Sequence[Row], level: Level
) -> tuple[list[float | None], list[str]]:
    """The allowable in each cell, and the reasons why any are missing."""
    values: list[float | None] = []
    problems: dict[str, None] = {}
    for cell in cells:
        try:
            values.append(_value(fit, cell, level))
        except FitError as error:
            values.append(None)
            problems[str(error)] = None
    return values, list(problems)


def _value(fit: FitResult, cell: Row, level: Level) -> float:
    if isinstance(fit.curve, Relation):
        return float(
            answer_at_level(fit, fit.curve, level.reliability, level.confidence).found["strength"]
        )
    points = strengths(fit, cell["cycles"], cell["stress_ratio"], level).complete()
    return float(
        points.stresses()["stress_max"] if measure_of(fit) == "stress_max" else points.load
    )


def _change(old: float | None, new: float | None) -> Row:
    old, new = (
        None if each is None or not np.isfinite(each) else float(each) for each in (old, new)
    )
    percent = (new - old) / abs(old) * 100 if old and new is not None else None
    return {"old": old, "new": new, "change_percent": percent}
