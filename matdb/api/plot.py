"""Figures of one fit or several."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fitting.core.errors import UsageError
from matdb.common.arguments import Share
from matdb.common.files import PathLike
from matdb.results.figure import draw
from matdb.results.fit import Fit, opened

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    fits: Fit | Sequence[Fit],
    path: PathLike | None = None,
    *,
    kind: str = "curve",
    ax: "Axes | None" = None,
    stress_ratio: float | None = None,
    cycles: Sequence[float] | float | None = None,
    reliability: Share | None = None,
    confidence: Share | None = None,
    labels: Sequence[str] | None = None,
    unit: str | None = None,
) -> "Axes":
    """Draw one fit, or several together, and return the axes. `path` is a .png, .svg or .pdf.

    `kind` is "curve", "bands", "haigh", "residuals" or "probability". Several fits are drawn in the
    first one's unit, at one `stress_ratio`. Curves are medians unless `reliability` is given.
    """
    given = list(fits) if isinstance(fits, list | tuple) else [fits]
    chosen = [opened(each) for each in given if isinstance(each, Fit)]
    if not chosen or len(chosen) < len(given):
        raise UsageError("plot takes a fit or a list of fits; matdb.load_fit opens one by name")
    return draw(
        chosen,
        path,
        kind=kind,
        ax=ax,
        stress_ratio=stress_ratio,
        cycles=cycles,
        reliability=reliability,
        confidence=confidence,
        labels=labels,
        unit=unit,
    )
