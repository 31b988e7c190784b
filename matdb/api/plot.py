"""Figures of one fit or several."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fitting.core.errors import UsageError
from matdb.common.arguments import Share
from matdb.common.files import PathLike
from matdb.common.load_keywords import Amounts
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
    cycles: Amounts | None = None,
    reliability: Share | None = None,
    confidence: Share | None = None,
    labels: Sequence[str] | None = None,
    unit: str | None = None,
) -> "Axes":
    """Draw one fit, or several together. A notebook shows the picture, unless `ax` or `path` is given.

    Args:
        fits: A fit, or a list of them.
        path: A .png, .svg or .pdf file to write.
        kind: "curve", or for one fit "bands", "haigh", "residuals" or "probability".
        ax: Matplotlib axes to draw on; by default, new ones.
        stress_ratio: The one ratio at which the curves are drawn.
        cycles: The lives of a Haigh diagram.
        reliability: The share of parts that survive. Curves are medians without it.
        confidence: Draws lower bounds with this confidence.
        labels: A name for each fit, in the legend.
        unit: The unit of stress; by default, the first fit's.

    Returns:
        The matplotlib axes.

    Example:
        >>> handbook = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
        >>> ours = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
        >>> axes = matdb.plot([ours, handbook], "curves.svg", stress_ratio=0)
    """
    given = list(fits) if isinstance(fits, list | tuple) else [fits]
    chosen = [opened(each) for each in given if isinstance(each, Fit)]
    if not chosen or len(chosen) < len(given):
        raise UsageError(
            "plot takes a fit or a list of fits",
            code="bad-value",
            advice="matdb.load_fit opens one by name",
        )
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
