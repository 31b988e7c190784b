"""What a document says, gathered once so that every format says the same."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitting.comparisons.against_tests import LifeError
from fitting.core.covers import covers_sentence
from fitting.core.errors import FitError
from fitting.core.loads import Load
from fitting.core.notes import Note
from fitting.core.specimens import Source, Specimens
from fitting.core.wording import DOCUMENT
from fitting.curves.base import Curve
from fitting.curves.relation import Relation
from fitting.fits.allowables import allowables
from fitting.fits.carried import Carried
from fitting.fits.findings import as_warning
from fitting.fits.predict_life import MEDIAN, Level, Points
from fitting.fits.predict_relation import answer_at_level
from fitting.fits.released import recomputed_notes
from fitting.fits.result import FitResult
from fitting.fits.terms import field_header, meaning_of, shown_name
from fitting.inference.basis import Basis
from reports.layout.blocks import Block
from reports.layout.numbers import significant, words
from reports.text.allowables import allowables_blocks, with_unit
from reports.text.basis import basis_blocks
from reports.text.fit import conditions, fit_title, provenance_facts, source_facts, source_label

Row = Mapping[str, Any]
Pairs = Sequence[tuple[str, str]]
_IN_LEGEND = ("extrapolated", "ultimate-strength", "no-bound")


@dataclass(frozen=True)
class DesignValues:
    """Allowables twice over: `blocks` rounded down to be read, `rows` unrounded to compute with."""

    blocks: Sequence[Block]
    rows: Sequence[Row] = ()
    notes: Sequence[Note] = ()

    @property
    def unmarked_notes(self) -> list[Note]:
        """Those that the marks in the table do not already convey."""
        return [note for note in self.notes if note.code not in _IN_LEGEND]


@dataclass(frozen=True)
class Dossier:
    """Basis values have no `fit`, and a model that gives no strength has no `allowables`."""

    title: str
    cautions: Sequence[Note]
    conditions: Pairs
    provenance: Pairs
    allowables: DesignValues | None
    fit: FitResult | None = None
    level: Level = MEDIAN
    against: LifeError | None = None

    @property
    def load(self) -> Load:
        return Load() if self.fit is None else self.fit.load

    @property
    def caution_texts(self) -> list[str]:
        """For a single list, where those about the table must not be read as about the curve."""
        of_cells = () if self.allowables is None else self.allowables.notes
        notes = [
            note.within("In the allowables: ") if note in of_cells else note
            for note in self.cautions
        ]
        return [note.spelled(DOCUMENT) for note in notes]


def fit_dossier(
    fit: FitResult,
    level: Level,
    values: DesignValues | None = None,
    against: LifeError | None = None,
) -> Dossier:
    """Without `values`, the allowables are those for the tested lives and ratios."""
    values = values or _tested_grid(fit, level)
    cautions = [*fit.findings.warnings, *(values.notes if values else ())]
    cautions += [] if against is None else against.specimens.source.all_warnings
    return Dossier(
        fit_title(fit),
        list(dict.fromkeys(cautions)),
        conditions(fit),
        provenance_facts(fit),
        values,
        fit,
        level,
        against,
    )


def basis_dossier(
    source: Source,
    unit: str,
    values: Sequence[Basis],
    rows: Sequence[Row],
    cautions: Sequence[Note],
    recipe: Pairs,
) -> Dossier:
    return Dossier(
        f"Basis values: {source_label(source)}",
        cautions,
        [(words(name), text) for name, text in source.details.items()],
        [*source_facts(source), *recipe],
        DesignValues(basis_blocks(source, unit, values)[1:], rows),
    )


def grid_values(points: Points) -> DesignValues:
    return DesignValues(
        allowables_blocks(points, heading=False), list(points.rows()), points.notes()
    )


def strength_values(fit: FitResult, level: Level) -> DesignValues:
    """For a model that gives one strength, such as the staircase."""
    assert isinstance(fit.curve, Relation)
    answer = answer_at_level(fit, fit.curve, level.reliability, level.confidence)
    bound, unit = float(answer.found["strength"]), fit.stress_unit
    row = {
        "strength": {"value": bound, "unit": unit},
        **{name: value for name, value in answer.context.items() if value is not None},
        "reliability": level.reliability,
        "confidence": level.confidence,
        "covers": level.covers(fit),
    }
    if answer.from_record is not None:
        row["from_record"] = bool(answer.from_record)
    text = f"Strength at {level}: {with_unit(fit, significant(bound, 4, down=True))}, rounded down."
    context = [
        f"{words(shown_name(fit.load, name))}: {value if isinstance(value, str) else significant(value)}."
        for name, value in answer.context.items()
        if value is not None
    ]
    if level.confidence is not None:
        context.append(covers_sentence(fit.covers))
    return DesignValues(
        [" ".join([text, *context])], [row], recomputed_notes(fit, answer.from_record)
    )


def _tested_grid(fit: FitResult, level: Level) -> DesignValues | None:
    try:
        if fit.curve.gives_life:
            return grid_values(allowables(fit, level=level))
        return strength_values(fit, level) if fit.curve.gives_strength else None
    except FitError as error:
        return DesignValues(
            [as_warning("no-bounds", "None can be given: ", error).spelled(DOCUMENT)]
        )


def constant_rows(fit: FitResult) -> list[Row]:
    return [
        {
            "name": name,
            "value": float(value),
            "unit": fit.curve.glossary[name].unit_given(fit.stress_unit),
            "lower": lower,
            "upper": upper,
            "fixed": fit.is_fixed(name),
            "meaning": meaning_of(fit, name),
        }
        for name, value in fit.curve.parameters().items()
        for lower, upper in [fit.findings.intervals.get(name, (None, None))]
    ]


def carried_rows(carried: Carried[Curve], unit: str) -> list[Row]:
    glossary = carried.curve.glossary
    return [
        {
            "name": name,
            "value": float(value),
            "unit": glossary[name].unit_given(unit),
            "lower": lower,
            "upper": upper,
            "fixed": carried.is_fixed(name),
            "meaning": glossary[name].meaning,
        }
        for name, value in carried.curve.parameters().items()
        for lower, upper in [carried.intervals.get(name, (None, None))]
    ]


def specimen_columns(fit: FitResult, specimens: Specimens) -> list[tuple[str, list[Any]]]:
    """The row number and the fields, then status, use and the user's own columns."""
    use = np.full(len(specimens), "used", object)
    for group in fit.left_out:
        use[group.mask] = f"left out: {group.code}"
    fields = [(field_header(fit, name), values) for name, values in specimens.values.items()]
    texts = [("status", specimens.status), ("In the fit", use), *specimens.labels.items()]
    return [
        (name, values[fit.own_mask].tolist())
        for name, values in [("Row", specimens.rows), *fields, *texts]
    ]
