"""Old against new, for any two fits."""

from collections.abc import Sequence
from typing import Any

from fitting.comparisons.two_fits import difference
from fitting.fits.result import FitResult
from matdb.common.arguments import Share, in_unit, level_of, listed
from matdb.common.files import PathLike
from matdb.common.units import COUNT, PLAIN
from matdb.results.base import DocumentResult
from matdb.results.fit import Fit, opened
from reports.layout.blocks import Block
from reports.text.store import difference_blocks


class Difference(DocumentResult):
    """Rows of `constants` and `allowables`, each with `old`, `new` and `change_percent`."""

    @property
    def constants(self) -> list[dict[str, Any]]:
        return list(self._document["constants"])

    @property
    def allowables(self) -> list[dict[str, Any]]:
        return list(self._document["allowables"])

    def _blocks(self) -> list[Block]:
        return difference_blocks(self._document)


def diff(
    old: Fit | PathLike,
    new: Fit | PathLike,
    *,
    cycles: Sequence[float] | float | None = None,
    stress_ratio: Sequence[float] | float | None = None,
    reliability: Share = 0.9,
    confidence: Share = 0.95,
    unit: str | None = None,
    db: PathLike | None = None,
) -> Difference:
    """The constants of two fits side by side, and the percentage change in their allowables.

    If either has no specimens, and so no bounds, the medians are compared.
    """
    first = in_unit(opened(old, db).core, unit)
    cores = first, in_unit(opened(new, db).core, first.stress_unit)
    grid = listed(cycles, COUNT, "cycles"), listed(stress_ratio, PLAIN, "stress_ratio")
    found = difference(*cores, level_of(reliability, confidence), *grid)
    return Difference(
        {
            "old": _side(cores[0]),
            "new": _side(cores[1]),
            "constants": found.constants,
            "reliability": found.level.reliability,
            "confidence": found.level.confidence,
            "allowables": found.allowables,
            "warnings": [note.to_dict() for note in (*found.notes, *cores[1].findings.warnings)],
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
    }
