"""Figures of one fit, of several, or of a data set."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from fitting.core.errors import DataError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from matdb.common.arguments import Share
from matdb.common.files import FIGURE_SUFFIXES, PathLike, check_output
from matdb.common.load_keywords import Amounts
from matdb.common.units import stress_factor, tidy_unit
from matdb.datasets import where as conditions
from matdb.datasets.dataset import Dataset, table_of
from matdb.datasets.selection import selected
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup.fits import FoundFit
from matdb.results.figure import draw, shown
from matdb.results.fit import MatdbWarning
from matdb.results.plotted_column import at_rows, column_of
from matdb.results.several import Fits, Several, open_several
from reports.charts.colouring import coloured
from reports.charts.data_set import data_chart
from reports.text.fit import source_label
from reports.text.lineup import subject_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Plotted(NamedTuple):
    axes: "Axes"
    not_drawn: list[Note]


def plot(
    fits: Fits | Dataset,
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
    colour_by: str | None = None,
    where: str | None = None,
    db: PathLike | None = None,
) -> "Axes":
    """Draw one fit, several, or a data set. A notebook shows it, unless `ax` or `path` is given.

    Args:
        fits: A fit, what `fit_by` returns, a file of groups, or a list of fits, files and stored
            names. A data set from `matdb.load` is drawn with no curve.
        path: A .png, .svg or .pdf file to write.
        kind: "curve", or for one fit "bands", "haigh", "residuals", "probability" or "lots".
        ax: Matplotlib axes to draw on; by default, new ones.
        stress_ratio: The one ratio at which the curves are drawn.
        cycles: The lives of a Haigh diagram.
        reliability: The share of parts that survive. Curves are medians without it.
        confidence: Draws lower bounds with this confidence.
        labels: A name for each fit, in the legend.
        unit: The unit of stress; by default, the first fit's.
        colour_by: A column by which the specimens are coloured.
        where: Chooses rows of a data set, as in "stress_ratio == 0".
        db: The store that holds fits which are named.

    Returns:
        The matplotlib axes.

    Example:
        >>> handbook = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
        >>> ours = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
        >>> axes = matdb.plot([ours, handbook], "curves.svg", stress_ratio=0)
    """
    of_curves = {
        "stress_ratio": stress_ratio,
        "cycles": cycles,
        "reliability": reliability,
        "confidence": confidence,
        "labels": labels,
        "kind": None if kind == "curve" else kind,
    }
    asked = {name: value for name, value in of_curves.items() if value is not None}
    if isinstance(fits, Dataset):
        found = plot_data(table_of(fits), path, ax, where, unit, colour_by, asked)
        for note in found.not_drawn:
            warnings.warn(note.message, MatdbWarning, stacklevel=2)
        return found.axes
    if where is not None:
        raise UsageError((Setting("where"), " chooses rows of a table"), code="inapplicable-option")
    return plot_fits(open_several(fits, db), path, ax=ax, unit=unit, colour_by=colour_by, **asked)


def plot_fits(several: Several, path: PathLike | None, **options: Any) -> "Axes":
    members = several.members
    chosen = [FoundFit(each.fit, several.paths) for each in members]
    if len(members) > 1 and all(each.fit.group for each in members):
        options = {"labels": [each.label for each in members]} | options
        return draw(chosen, path, subject=subject_of(members), as_tested=True, **options)
    return draw(chosen, path, **options)


def _own_name(data: SpecimenTable, name: str) -> str:
    """A column may be named by the header that it had in its file, such as Nf."""
    try:
        return conditions.column_named(data, name).name
    except DataError:
        return name


def plot_data(
    data: SpecimenTable,
    path: PathLike | None,
    ax: "Axes | None",
    where: str | None,
    unit: str | None,
    colour_by: str | None,
    of_curves: dict[str, Any],
) -> Plotted:
    if of_curves:
        raise UsageError(
            f"a plot of a table has no curve, and takes no {next(iter(of_curves)).replace('_', ' ')}",
            code="inapplicable-option",
            advice=("choose its rows with ", Setting("where")),
        )
    if path is not None:
        check_output(path, FIGURE_SUFFIXES, data.paths)
    specimens, included = data.specimens, data.included
    if unit is not None:
        specimens = specimens.in_unit(tidy_unit(unit), stress_factor(data.unit, tidy_unit(unit)))
    if where is not None:
        selected(data, where)  # says so, if no row matches
        chosen = conditions.select(data, where)
        specimens, included = specimens.take(chosen), included[chosen]
    chart, notes = data_chart(specimens, included)
    if colour_by is not None:
        title, cells = column_of(specimens, _own_name(data, colour_by), specimens.source.details)
        chart = coloured(chart, title, lambda markers: at_rows(specimens, cells, markers.rows))
    subject = source_label(specimens.source) + (f", where {where}" if where else "")
    return Plotted(shown(chart, subject, path, ax), notes)
