"""The PDF data sheet: a handbook figure with what is needed to use it, on one or two pages."""

import io
from typing import Any

from reportlab.lib.pagesizes import A4
from reportlab.platypus import CondPageBreak, Flowable, Image, SimpleDocTemplate
from reportlab.platypus.doctemplate import LayoutError

from fitting.core.errors import DataError
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from reports.charts.draw import FIGURE_SIZE, image
from reports.charts.for_fit import main_chart
from reports.documents.content import Dossier, Pairs
from reports.documents.pdf_typesetting import BOLD, REGULAR, Typesetter, drawable
from reports.layout.blocks import Block, Facts, Heading
from reports.layout.terminal import printable
from reports.studies.against_tests import life_error_blocks
from reports.text import fit as summary

_MOST_PAGES = 2
_MARGIN = 40
_WIDTH = A4[0] - 2 * _MARGIN - 12  # a frame keeps six points on each side
# Tried in turn: pages, size of type, the figure's share of the width, and the longest description.
_LAYOUTS = (
    (1, 8.0, 1.0, 1500),
    (1, 7.5, 0.85, 1500),
    (_MOST_PAGES, 8.0, 1.0, 1500),
    (_MOST_PAGES, 7.2, 0.85, 600),
    (_MOST_PAGES, 6.4, 0.65, 250),
)
_CUT = "... [cut short; the HTML report has it all]"
_UNTESTED_RATIOS = (
    "The mean-stress equation may give unrealistic lives at stress ratios outside those tested."
)
_NOT_ALLOWABLES = "The equation and its curve describe typical behaviour, and are not allowables."


def data_sheet(dossier: Dossier) -> bytes:
    figure = None if dossier.fit is None else _figure(dossier.fit, dossier.level)
    for pages, size, share, longest in _LAYOUTS:
        story = _story(dossier, Typesetter(size, _WIDTH), figure, share, longest)
        if (content := _set_in(pages, dossier, story)) is not None:
            return content
    raise DataError(
        f"this does not fit a data sheet of {_MOST_PAGES} pages, and no caution or allowable may be "
        "left out: ask for fewer lives or ratios, or write .html or .xlsx"
    )


def _figure(fit: FitResult, level: Level) -> tuple[bytes, str] | None:
    if (chart := main_chart(fit, level)) is None:
        return None
    return image(chart, summary.figure_subject(fit), "png", dpi=220), chart.caption


def _story(
    dossier: Dossier,
    setter: Typesetter,
    figure: tuple[bytes, str] | None,
    share: float,
    longest: int,
) -> list[Flowable]:
    fit = dossier.fit
    story: list[Flowable] = [setter.text(dossier.title, BOLD, 1.5, spaceAfter=4)]

    def section(name: str, *blocks: Block, lines: int = 6) -> None:
        story.append(CondPageBreak(lines * 1.6 * setter.size))
        story.extend(setter.blocks([Heading(name), *blocks]))

    if figure is not None:
        width = _WIDTH * share
        story.append(Image(io.BytesIO(figure[0]), width, width * FIGURE_SIZE[1] / FIGURE_SIZE[0]))
        story.append(setter.text(figure[1], scale=0.9))
    if cautions := [*dossier.caution_texts, *_standing_cautions(fit)]:
        section("Cautions")
        story += setter.cautions(cautions)
    if fit is not None:
        section("Equation", *summary.constants_blocks(fit))
        section("Statistics", Facts(summary.statistics_facts(fit)))
    if dossier.conditions:
        section("Material and test conditions", Facts(_shortened(dossier.conditions, longest)))
    if dossier.allowables is not None:
        # The table may be on the second page, and be copied without the first.
        warned = bool(dossier.cautions and dossier.allowables.rows)
        reminder = ["Use these values only with the cautions above."] * warned
        section("Allowables", *dossier.allowables.blocks, *reminder, lines=10)
    if dossier.against is not None:
        story += setter.blocks(life_error_blocks(dossier.against))
    section("Provenance", Facts(dossier.provenance))
    return story


def _standing_cautions(fit: FitResult | None) -> list[str]:
    """What a handbook prints under every curve."""
    if fit is None:
        return []
    by_ratio = "gamma" in fit.curve.constants or "A3" in fit.curve.constants
    return [_NOT_ALLOWABLES, *[_UNTESTED_RATIOS] * by_ratio]


def _shortened(pairs: Pairs, longest: int) -> Pairs:
    return [(name, text if len(text) <= longest else text[:longest] + _CUT) for name, text in pairs]


def _set_in(pages: int, dossier: Dossier, story: list[Flowable]) -> bytes | None:
    """None if the story runs too long."""
    output = io.BytesIO()
    margins: dict[str, Any] = {
        f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")
    }
    sheet = SimpleDocTemplate(
        output, pagesize=A4, title=printable(dossier.title), author="", invariant=True, **margins
    )
    synthetic = any(note.code == "synthetic" for note in dossier.cautions)

    def footer(canvas: Any, _: object) -> None:
        if canvas.getPageNumber() > pages:
            raise LayoutError("too many pages")
        name = drawable(dossier.title)
        canvas.setFont(REGULAR, 6.5)
        canvas.drawString(_MARGIN + 6, 26, name if len(name) <= 90 else f"{name[:87]}...")
        label = "SYNTHETIC data  |  " * synthetic + f"Page {canvas.getPageNumber()}"
        canvas.drawRightString(A4[0] - _MARGIN - 6, 26, label)

    try:
        sheet.build(story, onFirstPage=footer, onLaterPages=footer)
    except LayoutError:
        return None
    return output.getvalue()
