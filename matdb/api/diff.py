"""Old against new, for any two fits."""

from typing import Any

from fitting.comparisons.two_fits import difference
from fitting.core.errors import FitError
from fitting.fits.result import FitResult
from matdb.common.arguments import Share, in_unit, listed
from matdb.common.files import PathLike
from matdb.common.load_keywords import Amounts
from matdb.common.units import COUNT, PLAIN
from matdb.results.base import DocumentResult, Tabular
from matdb.results.design_level import USUAL_CONFIDENCE, USUAL_RELIABILITY, level_for
from matdb.results.fit import Fit, opened
from matdb.results.frames import Row
from reports.layout.blocks import Block
from reports.text.store import difference_blocks


class Difference(DocumentResult, Tabular):
    """Old against new, from `matdb.diff`.

    `to_frame` lists the constants and then the allowables; its column `part` says which is which.

    Example:
        >>> found = matdb.diff("dowling-7075-t6511", "dowling-7249-t76511", cycles=1e4)
        >>> list(found.to_frame()["part"].unique())
        ['constant', 'allowable']
    """

    @property
    def constants(self) -> list[dict[str, Any]]:
        """A row for each constant, with `old`, `new` and `change_percent`."""
        return list(self._document["constants"])

    @property
    def allowables(self) -> list[dict[str, Any]]:
        """A row for each life and stress ratio, with `old`, `new` and `change_percent`."""
        return list(self._document["allowables"])

    def _frame_rows(self) -> list[Row]:
        level = {name: self._document[name] for name in ("reliability", "confidence")}
        if level["confidence"] is not None:
            level |= {f"{side}_covers": self._document[side]["covers"] for side in ("old", "new")}
        constants = [{"part": "constant", **row} for row in self.constants]
        allowables = [
            {"part": "allowable", "name": row["of"], **level}
            | {name: cell for name, cell in row.items() if name != "of"}
            for row in self.allowables
        ]
        return [*constants, *allowables]

    def _blocks(self) -> list[Block]:
        return difference_blocks(self._document)


def diff(
    old: Fit | PathLike,
    new: Fit | PathLike,
    *,
    cycles: Amounts | None = None,
    stress_ratio: Amounts | None = None,
    reliability: Share = USUAL_RELIABILITY,
    confidence: Share = USUAL_CONFIDENCE,
    unit: str | None = None,
    db: PathLike | None = None,
) -> Difference:
    """The constants of two fits side by side, and the percentage change in their allowables.

    If either has no specimens, and so no bounds, the medians are compared. A released fit's
    allowables come from its record, whose level is the default.

    Args:
        old: A fit, or anything that `matdb.load_fit` opens.
        new: The fit to set beside it.
        cycles: The lives of the allowables; by default, a range of those tested.
        stress_ratio: Their ratios; by default, those tested.
        reliability: The share of parts that survive, as 0.9 or "90%".
        confidence: The one-sided confidence of each allowable.
        unit: The unit of stress; by default, the old fit's.
        db: The store in which names are looked up.

    Returns:
        A `Difference`.

    Example:
        >>> found = matdb.diff("dowling-7075-t6511", "dowling-7075-t6511", cycles=1e4)
        >>> found.allowables[0]["change_percent"]
        0.0
    """
    before = in_unit(opened(old, db).core, unit)
    after = opened(new, db).core
    if before.load != after.load:
        raise FitError(
            f"one fit is of {before.load.name} and the other of {after.load.name}, "
            "so they cannot be compared",
            code="wrong-kind",
        )
    after = in_unit(after, before.stress_unit)
    lives, ratios = listed(cycles, COUNT, "cycles"), listed(stress_ratio, PLAIN, "stress_ratio")
    found = difference(
        before, after, level_for(reliability, confidence, before, after), lives, ratios
    )
    return Difference(
        {
            "old": _side(before),
            "new": _side(after),
            "constants": found.constants,
            "reliability": found.level.reliability,
            "confidence": found.level.confidence,
            "allowables": found.allowables,
            "warnings": [note.to_dict() for note in (*found.notes, *after.findings.warnings)],
        }
    )


def _side(fit: FitResult) -> dict[str, Any]:
    return {
        "name": fit.standing and fit.standing.name,
        "version": fit.standing and fit.standing.version,
        "released": bool(fit.standing and fit.standing.released),
        "model": fit.recipe.model,
        "source": fit.source.name,
        "synthetic": fit.source.synthetic,
        "inputs": [{"name": each.name, "revision": each.revision} for each in fit.source.inputs],
        "counts": fit.counts,
        "covers": fit.covers,
    }
