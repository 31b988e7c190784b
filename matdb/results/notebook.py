"""Shows a figure in a notebook, without pyplot."""

import sys
from functools import partial
from typing import TYPE_CHECKING

from reports.charts.draw import saved

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SCREEN_DPI = 100


def show_after_cell(axes: "Axes") -> None:
    """As pyplot does, so that the picture holds whatever else the cell draws on these axes."""
    ipython = sys.modules.get("IPython")
    shell = None if ipython is None else ipython.get_ipython()
    if ipython is None or shell is None or not hasattr(shell, "kernel"):
        return
    figure = axes.figure
    # A notebook cannot display a figure by itself until pyplot has made one.
    vars(figure)["_repr_png_"] = partial(saved, axes, "png", _SCREEN_DPI)

    def show() -> None:
        shell.events.unregister("post_execute", show)
        value_of_cell = getattr(shell.last_execution_result, "result", None)
        if value_of_cell is not figure:
            ipython.display.display(figure)

    shell.events.register("post_execute", show)
