"""What a fit says about its lots, and why it may have no bounds for them."""

from collections.abc import Mapping, Sequence

import numpy as np

from fitting.core.errors import FitError
from fitting.core.notes import Note, count, percent
from fitting.core.wording import Setting
from fitting.inference.lot_membership import Lots
from fitting.lots.pivot import Pivot

# With fewer comparisons between lots than this, bounds are wide for want of lots.
_ENOUGH_FREEDOM = 4
_FROM_EXPERIENCE = ("give the scatter between lots from experience, with ", Setting("lot_scatter"))
_TESTED_LOTS = ("fit with ", Setting("bounds_for", "tested-lots"))

LEAST_SQUARES = Note(
    "lots-by-likelihood",
    "These constants and their intervals ignore lots. The bounds, and all that is said of lots, "
    "come from the likelihood fit.",
    ("For constants that allow for lots, fit with ", Setting("method", "ml"), "."),
)
ONE_FAILURE_EACH = Note(
    "lots-not-separated",
    "Hardly any lot has two failures, so the scatter cannot be split into that within and that "
    "between lots. The specimens count as independent, and the usual bounds hold for a new lot.",
)


def about_blanks(lots: Lots, column: str) -> list[Note]:
    if not (blanks := int(np.count_nonzero(lots.names[lots.index] == ""))):
        return []
    statement = (
        f"{column} is blank for {count(blanks, 'specimen')}. They are fitted as one more group, "
        "which may hide a difference between lots."
    )
    return [Note("blank-lots", statement, "Fill in the lot of every specimen.")]


def two_lots(table: Sequence[Mapping[str, object]]) -> Note:
    weaker = next(row["lot"] for row in table if row["failures"])
    statement = (
        "The scatter between lots cannot be estimated from two. Bounds are those of the weaker, "
        f"{weaker!r}, or of both together where those are lower, and may not hold for a new lot."
    )
    for row in table:
        if not row["failures"]:
            statement += f" Lot {row['lot']!r} has only runouts, and no bound of its own."
    return Note("two-lots", statement, ("Test a third lot, or ", _FROM_EXPERIENCE, "."))


def about_scatter(pivot: Pivot, stated: float | None) -> list[Note]:
    notes, freedom = [], round(pivot.freedom)
    if stated is not None:
        statement = (
            f"The scatter between lots is taken to be at least {percent(stated)} of strength, "
            "and more if the lots suggest it."
            if pivot.estimated
            else f"Bounds hold for a new lot only if lots scatter by at most {percent(stated)} "
            "of strength, as was stated."
        )
        notes.append(Note("lot-scatter-stated", statement))
    if pivot.estimated and freedom < _ENOUGH_FREEDOM:
        statement = (
            f"The scatter between lots rests on {count(freedom, 'comparison')} between them, so "
            "bounds for a new lot are wide."
        )
        advice = "More lots, each with failures at several loads, help more than more specimens."
        notes.append(Note("few-lots", statement, advice))
    return notes


def scatter_exceeded(stated: float) -> Note:
    return Note(
        "lot-scatter-exceeded",
        f"The tested lots differ by more than a scatter of {percent(stated)} explains. The bounds "
        "take in the weaker, but may not hold for a new lot.",
        ("Give a larger ", Setting("lot_scatter"), ", or test more lots."),
    )


def no_replicates() -> FitError:
    return FitError(
        "the lots have too few failures each to tell the scatter within them from that between",
        code="no-bounds",
        advice=("test more specimens of each lot, or ", _TESTED_LOTS),
    )


def not_separable() -> FitError:
    return FitError(
        "the lots cannot be compared: too few have failures, or each was tested at its own load",
        code="no-bounds",
        advice=("test them at the same loads, or ", _FROM_EXPERIENCE, ", or ", _TESTED_LOTS),
    )
