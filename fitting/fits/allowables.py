"""A grid of strengths at a stated reliability and confidence."""

from collections.abc import Sequence

import numpy as np

from fitting.core.arrays import distinct
from fitting.core.errors import FitError, UsageError
from fitting.core.wording import Setting
from fitting.fits.predict_life import TOO_FEW_DATA, Level, Points, strengths
from fitting.fits.released import record_of
from fitting.fits.result import FitResult

DESIGN_LEVEL = Level(0.9, 0.95)
_MOST_RATIOS = 8
_USUAL_RATIOS = (-2.0, -1.0, -0.5, 0.0, 0.1, 0.5)
_MOST_DECADES = 5
MOST_CELLS = 100_000
# The lives that are shown for constants whose tests are not known.
USUAL_LIVES = (1e3, 1e7)


def allowables(
    fit: FitResult,
    cycles: Sequence[float] | None = None,
    ratios: Sequence[float] | None = None,
    level: Level = DESIGN_LEVEL,
) -> Points:
    """One row of points for each ratio, one column for each life."""
    fit.life_curve  # noqa: B018 - says why, if the fit has none
    lives = np.array(default_lives(fit) if cycles is None else cycles, float)
    rows = np.array(default_ratios(fit) if ratios is None else ratios, float)
    if not lives.size or not rows.size:
        raise FitError(
            "an allowables table needs at least one life and one stress ratio", code="bad-value"
        )
    check_grid(lives.size, rows.size)
    if record_of(fit) is None:
        fit.bounds  # noqa: B018 - says why, if the fit has none
    points = strengths(fit, lives.ravel(), rows.ravel()[:, None], level)
    return points.complete() if (points.limited_by == TOO_FEW_DATA).all() else points


def check_grid(lives: int, ratios: int) -> None:
    if lives * ratios > MOST_CELLS:
        raise UsageError(
            f"{lives:,} lives at {ratios:,} stress ratios make {lives * ratios:,} cells, and a "
            f"table holds at most {MOST_CELLS:,}",
            code="too-large",
            advice=("give fewer values of ", Setting("cycles"), " or ", Setting("stress_ratio")),
        )


def design_level(*fits: FitResult) -> Level:
    """That of the first of these to have been released with a bound, or else the usual one."""
    for fit in fits:
        if (record := record_of(fit)) is not None and record.confidence is not None:
            return Level(record.reliability, record.confidence)
    return DESIGN_LEVEL


def default_lives(fit: FitResult) -> list[float]:
    """The longest whole decades within the tested lives, or failing that those around them."""
    if (record := record_of(fit)) is not None and record.cells:
        return sorted({cell.cycles for cell in record.cells})
    low, high = np.log10(fit.validity.cycles if fit.validity else USUAL_LIVES)
    decades = np.arange(np.ceil(low), np.floor(high) + 1)[-_MOST_DECADES:]
    if len(decades) < 2:
        decades = np.arange(np.floor(low), np.ceil(high) + 1)
    return [float(10**decade) for decade in decades]


def default_ratios(fit: FitResult) -> list[float]:
    """The tested ratios if they are few; otherwise the usual ones that they span."""
    if (record := record_of(fit)) is not None and record.cells:
        return sorted({cell.ratio for cell in record.cells})
    if fit.life_curve.only_ratio is not None:
        return [fit.life_curve.only_ratio]
    if fit.used is None:
        return [-1.0, 0.0]
    tested = distinct(np.round(fit.used["stress_ratio"][fit.used.failed], 6))
    if len(tested) <= _MOST_RATIOS:
        return [float(ratio) + 0.0 for ratio in tested]
    spanned = [ratio for ratio in _USUAL_RATIOS if tested[0] <= ratio <= tested[-1]]
    return spanned or [round(float(np.median(tested)), 2)]
