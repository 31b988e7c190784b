"""A PDF of several fits: the summary, and then the data sheet of each on a new page."""

import io
import sys
from collections.abc import Sequence

from reportlab.platypus import Image, PageBreak

from fitting.core.chart import Chart
from fitting.core.errors import DataError
from reports.charts.draw import image
from reports.documents.content import Dossier
from reports.documents.pdf import LAYOUTS, TEXT_WIDTH, figure_of, set_in, story_of


def sheets(summary: Dossier, overlays: Sequence[Chart], each: Sequence[Dossier]) -> bytes:
    # A figure grows taller for a long legend.
    layout, tallest = LAYOUTS[0], TEXT_WIDTH
    title, *rest = story_of(summary, None, layout)
    figures = [image(chart, summary.title, "png", dpi=220) for chart in overlays]
    story = [
        title,
        *(Image(io.BytesIO(png), TEXT_WIDTH, tallest, "proportional") for png in figures),
        *rest,
    ]
    for dossier in each:
        assert dossier.fit is not None
        story += [
            PageBreak(),
            *story_of(dossier, figure_of(dossier.fit, dossier.level), layout),
        ]
    if (content := set_in(sys.maxsize, summary, story)) is None:
        raise DataError(
            "a part of this document does not fit on a page",
            code="too-large",
            advice="ask for fewer lives, or write .html or .xlsx",
        )
    return content
