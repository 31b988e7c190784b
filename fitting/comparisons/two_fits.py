"""One fit against another: constants, and strengths on a common grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.wording import Wording
from fitting.curves.base import Constant, Curve
from fitting.curves.relation import Relation
from fitting.fits.allowables import default_lives, default_ratios
from fitting.fits.findings import as_warning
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


class GridValues(NamedTuple):
    """The allowable in each cell, and the reasons why any are missing."""

    values: list[float | None]
    problems: list[FitError]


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
    values = []
    for label, fit in (("old", old), ("new", new)):
        found, problems = values_on(fit, cells, level)
        values.append(found)
        notes += [
            as_warning("no-bound", f"The {label} fit leaves cells empty: ", problem)
            for problem in problems
        ]
    rows = [
        cell | {"of": measure_of(old), "unit": unit_of(old)} | _change(*pair)
        for cell, *pair in zip(cells, *values, strict=True)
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
    return [
        {"cycles": life, "stress_ratio": ratio}
        for ratio in (default_ratios(fit) if ratios is None else ratios)
        for life in (default_lives(fit) if cycles is None else cycles)
    ]


def values_on(fit: FitResult, cells: Sequence[Row], level: Level) -> GridValues:
    values: list[float | None] = []
    problems: dict[Wording, FitError] = {}
    for cell in cells:
        try:
            values.append(_value(fit, cell, level))
        except FitError as error:
            values.append(None)
            problems[error.stated] = error
    return GridValues(values, list(problems.values()))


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
