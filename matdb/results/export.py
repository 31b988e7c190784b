"""Hands a curve to a life-prediction tool."""

from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from fitting.approximation.target import Span
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Command, Setting
from fitting.fits.allowables import default_lives
from fitting.fits.carried_json import carried_parts
from fitting.fits.predict_life import MEDIAN, strengths
from fitting.fits.released import record_of
from fitting.fits.result import FitResult
from fitting.fits.terms import worded
from matdb.common.arguments import Share, in_unit, level_of, listed
from matdb.common.files import PathLike, check_output, write_file
from matdb.common.load_keywords import Amounts
from matdb.common.units import COUNT, PLAIN, stress_factor
from matdb.results.base import Result
from reports.export import format_named
from reports.export.base import Draft, Request
from reports.export.header import accuracy, header_of, overall
from reports.layout.blocks import Block, Facts
from reports.layout.numbers import span

# Errors in life up to this are the rounding of a field or the spacing of a table.
_FAITHFUL = 0.005
# Tables are numbered from ten times this, in eight characters.
_LARGEST_ID = 9_999_999
_LONGEST_LIFE = 1e20
# Any life will do for asking whether the fit has a curve at all.
_ANY_LIFE = 1e4
_LIVES_CHECKED = 30
_MOST_RATIOS = 200
_NOT_TEXT = (".xlsx", ".xls", ".ods", ".pdf", ".png", ".svg")
_SHOWN = (
    *("Fit", "Curve", "Covers", "Stress ratio", "Load ratio", "Units", "Convention"),
    *("Cyclic curve", "Relaxation", "Accuracy"),
)


class Export(Result):
    """A file for another tool, from `Fit.export`, and how faithful it is.

    Attributes:
        text: The whole file.

    Example:
        >>> found = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").export("csv", stress_ratio=0)
        >>> found.largest_life_error < 0.01
        True
    """

    def __init__(self, to: str, request: Request, draft: Draft, inputs: Sequence[Path]) -> None:
        self._to, self._inputs = to, inputs
        self._fit, self._level = request.fit, request.level
        self._notes = [*_notes_on(request, draft), *draft.notes, *request.fit.findings.warnings]
        self._header = header_of(request, draft, self._notes)
        self.text = draft.render(self._header)
        # The draft itself is not kept: it holds a local function, which cannot be pickled.
        self._card, self._unit, self._convention = draft.card, draft.unit, draft.convention
        self._carried = carried_parts(request.carried, request.fit.stress_unit)
        self._ratios, self._mismatch = list(draft.mismatches), overall(draft)

    @property
    def largest_life_error(self) -> float:
        """As a share of the fit's own life, over the lives that `to_dict` gives as `cycles`."""
        return self._mismatch.largest

    @property
    def warnings(self) -> list[Note]:
        return list(self._notes)

    def write(self, path: PathLike) -> Path:
        """Write the text to a file.

        Args:
            path: Any file whose extension is not that of a workbook, a PDF or a picture.

        Returns:
            The path that was written.

        Example:
            >>> found = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").export("csv", stress_ratio=0)
            >>> found.write("curve.csv").name
            'curve.csv'
        """
        if (suffix := Path(path).suffix.lower()) in _NOT_TEXT:
            raise UsageError(
                f"an export is text, which cannot be a {suffix} file",
                code="wrong-file-type",
                advice=(
                    f"use {format_named(self._to).suffix}, or ",
                    Command("report"),
                    " for a document",
                ),
            )
        check_output(path, [suffix], self._inputs)
        return write_file(path, self.text)

    def to_dict(self) -> dict[str, Any]:
        fit, level, mismatch = self._fit, self._level, self._mismatch
        return {
            "format": self._to,
            "card": self._card,
            "model": fit.recipe.model,
            "unit": self._unit or fit.stress_unit,
            "convention": self._convention,
            "stress_ratios": list(self._ratios),
            "reliability": level.reliability,
            "confidence": level.confidence,
            "covers": level.covers(fit),
            "cycles": list(mismatch.cycles),
            "life_ratio": [mismatch.least, mismatch.greatest],
            "largest_life_error": mismatch.largest,
            "text": self.text,
            **self._carried,
        } | self._about_fit(fit)

    def _blocks(self) -> list[Block]:
        facts = [pair for pair in self._header if pair[0] in _SHOWN]
        return [Facts([("Format", f"{self._to}, {self._card}"), *facts])]


def export(
    fit: FitResult,
    inputs: Sequence[Path],
    to: str,
    path: PathLike | None = None,
    *,
    reliability: Share = 0.5,
    confidence: Share | None = None,
    stress_ratio: Amounts | None = None,
    cycles: Amounts | None = None,
    card: str | None = None,
    material_id: int | None = None,
    unit: str | None = None,
    name: str | None = None,
) -> Export:
    chosen, core, level = format_named(to), in_unit(fit, unit), level_of(reliability, confidence)
    if not (core.load.is_stress or chosen.takes_any_load):
        raise FitError(
            f"{to} would read this curve as one of normal stress, and its load is {core.load.name}",
            code="cannot-export",
            advice=("use ", Setting("to", "csv"), " or ", Setting("to", "python")),
        )
    card = card and card.lower()
    if card is not None and not chosen.cards:
        raise UsageError((f"{to} takes no ", Setting("card")), code="inapplicable-option")
    if card is not None and card not in chosen.cards:
        raise UsageError(
            (Setting("card"), f" for {to} is {' or '.join(chosen.cards)}"), code="unknown-choice"
        )
    if material_id is not None and not chosen.has_material_id:
        raise UsageError((f"{to} takes no ", Setting("material_id")), code="inapplicable-option")
    if material_id is not None and not (
        isinstance(material_id, Integral) and 0 < material_id <= _LARGEST_ID
    ):
        raise UsageError(
            (Setting("material_id"), f" must be a whole number from 1 to {_LARGEST_ID:,}"),
            code="bad-value",
        )
    if (ratios := listed(stress_ratio, PLAIN, "stress_ratio")) == []:
        raise UsageError(worded(core.load, "give at least one stress ratio"), code="missing-option")
    if ratios is not None and len(ratios) > _MOST_RATIOS:
        raise UsageError(
            worded(
                core.load,
                f"an export holds at most {_MOST_RATIOS} stress ratios, not {len(ratios):,}",
            ),
            code="too-large",
        )
    # This says why, if the fit has no such curve at all.
    strengths(core, _ANY_LIFE, ratios or core.life_curve.reference_ratio, level)
    units = (core.stress_unit, "MPa", "Pa", "ksi", "psi") if core.load.is_stress else ()
    sizes = {each: stress_factor(each, "MPa") for each in units}
    request = Request(core, level, ratios, _span(cycles), card, int(material_id or 1), sizes, name)
    draft = chosen.draft(request)
    found = Export(to, request, draft, inputs)
    if level != MEDIAN and overall(draft).greatest > 1 + _FAITHFUL:
        raise FitError(
            f"{to} cannot hold this design curve on the safe side",
            code="cannot-export",
            advice=("narrow it with ", Setting("cycles")),
        )
    if path is not None:
        found.write(path)
    return found


def _span(cycles: Amounts | None) -> Span | None:
    ends = listed(cycles, COUNT, "cycles")
    if ends is None:
        return None
    if len(ends) != 2 or not 1 <= ends[0] < ends[1] <= _LONGEST_LIFE:
        raise UsageError(
            (
                Setting("cycles"),
                " takes the shortest and the longest life, as in ",
                Setting("cycles", [1e3, 1e7]),
            ),
            code="bad-value",
        )
    return ends[0], ends[1]


def _notes_on(request: Request, draft: Draft) -> list[Note]:
    fit, mismatch, notes = request.fit, overall(draft), []
    if mismatch.largest > _FAITHFUL:
        side = "" if request.level == MEDIAN else ", on the safe side"
        notes.append(
            Note(
                "approximated",
                f"This format cannot hold the curve, so it is approximated{side}: {accuracy(mismatch)}.",
                ("A narrower ", Setting("cycles"), ", or a format with a table, comes closer."),
            )
        )
    if fit.validity is not None:
        ratios = np.array(list(draft.mismatches))
        if (untested := ratios[~fit.validity.covers(ratios, fit.life_curve.only_ratio)]).size:
            listing = ", ".join(f"{ratio:g}" for ratio in untested)
            notes.append(
                Note(
                    "extrapolated",
                    worded(
                        fit.load,
                        f"Extrapolated: R = {listing} is outside the tested stress ratios.",
                    ),
                )
            )
        message = f"The other tool will not flag lives outside those tested, {span(*fit.validity.cycles)} cycles."
        notes.append(Note("beyond-tests", message))
    lives = np.geomspace(*mismatch.cycles, _LIVES_CHECKED)
    if record_of(fit) is not None:
        held = [life for life in default_lives(fit) if lives[0] <= life <= lives[-1]]
        drawn = strengths(
            fit, np.append(lives, held), np.array(list(draft.mismatches))[:, None], request.level
        )
        notes += drawn.release_notes()
    for ratio in draft.mismatches:
        loads = 10 ** request.at(ratio).loads_at(lives)
        notes += fit.life_curve.cautions(loads, np.full(len(loads), ratio))
    return list(dict.fromkeys(notes))
