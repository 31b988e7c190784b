"""Lines that show which parts of a curve rest on tests."""

from collections.abc import Sequence

import numpy as np

from fitting.core.arrays import Array
from fitting.core.chart import Trace
from fitting.core.covers import covers_sentence
from fitting.core.notes import Note
from fitting.core.wording import DOCUMENT
from fitting.fits.predict_life import MEDIAN, Level, Points
from fitting.fits.result import FitResult

# As many as there are colours.
MOST_SERIES = 8
# The last colour, for what is no series of its own.
GREY_SERIES = MOST_SERIES - 1


class Ray(Trace):
    """A faint guide, named at its end and not in the legend."""


class Remark(Trace):
    """Words in the legend, with no line."""


def covers_key(covers: str | None) -> list[Remark]:
    """In the legend, since a figure that stands alone has no caption."""
    return [] if covers is None else [Remark(np.zeros(0), np.zeros(0), covers_sentence(covers))]


def curve_name(level: Level) -> str:
    return "median" if level == MEDIAN else str(level)


def backed(points: Points) -> Array:
    """Neither extrapolated nor capped. Bare constants have no known tests, so nothing is."""
    if points.fit.validity is None:
        return np.zeros(points.load.shape, bool)
    return np.asarray(~np.any([*points.outside().values()], axis=0) & (points.limited_by == ""))


def split_traces(x: Array, y: Array, solid: Array, label: str, series: int) -> list[Trace]:
    dashed = Trace(x, y, "" if solid.any() else label, series, "dashed")
    if not solid.any():
        return [dashed]
    return [dashed, Trace(x, np.where(solid, y, np.nan), label, series)]


def unbacked_key(fits: Sequence[FitResult]) -> Trace:
    """An empty line, for the legend to explain the dashes."""
    known = [fit.validity is not None for fit in fits]
    reasons = ["extrapolated or capped"] if any(known) else []
    if not all(known):
        reasons.append("tested range unknown")
    return Trace(np.zeros(0), np.zeros(0), ", or ".join(reasons).capitalize(), style="dashed")


def release_remarks(*curves: Points) -> str:
    """To end a caption: what of these curves is not from a release's record."""
    notes = dict.fromkeys(note for points in curves for note in points.release_notes())
    return "".join(f" {note.spelled(DOCUMENT)}" for note in notes)


def release_mark(*curves: Points) -> str:
    return mark_for([note for points in curves for note in points.release_notes()])


def mark_for(release_notes: Sequence[Note]) -> str:
    """Ends the name of a released curve that is not wholly from its record."""
    if any(note.code == "release-not-reproduced" for note in release_notes):
        return ", recomputed; release not reproduced"
    return ", recomputed" if release_notes else ""
