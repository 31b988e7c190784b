"""The PDF data sheet: a handbook figure with what is needed to use it, on one or two pages."""

import io
from typing import Any, NamedTuple

from reportlab.lib.pagesizes import A4
from reportlab.platypus import CondPageBreak, Flowable, Image, SimpleDocTemplate
from reportlab.platypus.doctemplate import LayoutError

from fitting.core.errors import DataError
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from fitting.fits.terms import worded
from reports.charts.draw import FIGURE_SIZE, image
from reports.charts.for_fit import main_chart
from reports.documents.content import Dossier, Pairs
from reports.documents.pdf_typesetting import BOLD, REGULAR, Typesetter, drawable
from reports.layout.blocks import Block, Facts, Heading
from reports.layout.terminal import printable
from reports.studies.against_tests import life_error_blocks
from reports.text.fit import constants_blocks, figure_subject, statistics_facts
from reports.text.lots import offset_blocks

_MOST_PAGES = 2
_MOST_LOTS = 10
_MARGIN = 40
_PADDING = 6  # what a frame keeps on each side
TEXT_WIDTH = A4[0] - 2 * _MARGIN - 2 * _PADDING
_FOOTER_SIZE, _FOOTER_HEIGHT, _LONGEST_FOOTER = 6.5, 26, 90


class _Layout(NamedTuple):
    pages: int
    type_size: float
    figure_share: float
    longest_text: int


class _Figure(NamedTuple):
    png: bytes
    caption: str


# Tried in turn, until the sheet fits.
LAYOUTS = (
    _Layout(pages=1, type_size=8.0, figure_share=1.0, longest_text=1500),
    _Layout(pages=1, type_size=7.5, figure_share=0.85, longest_text=1500),
    _Layout(pages=_MOST_PAGES, type_size=8.0, figure_share=1.0, longest_text=1500),
    _Layout(pages=_MOST_PAGES, type_size=7.2, figure_share=0.85, longest_text=600),
    _Layout(pages=_MOST_PAGES, type_size=6.4, figure_share=0.65, longest_text=250),
)
_CUT = "... [cut short; the HTML report has it all]"
_UNTESTED_RATIOS = (
    "The mean-stress equation may give unrealistic lives at stress ratios outside those tested."
)
_NOT_ALLOWABLES = "The equation and its curve describe typical behaviour, and are not allowables."


def data_sheet(dossier: Dossier) -> bytes:
    figure = None if dossier.fit is None else figure_of(dossier.fit, dossier.level)
    for layout in LAYOUTS:
        story = story_of(dossier, figure, layout)
        if (content := set_in(layout.pages, dossier, story)) is not None:
            return content
    raise DataError(
        f"this does not fit a data sheet of {_MOST_PAGES} pages, and no caution or allowable may be "
        "left out",
        code="too-large",
        advice="ask for fewer lives or ratios, or write .html or .xlsx",
    )


def figure_of(fit: FitResult, level: Level) -> _Figure | None:
    if (chart := main_chart(fit, level)) is None:
        return None
    return _Figure(image(chart, figure_subject(fit), "png", dpi=220), chart.caption)


def story_of(dossier: Dossier, figure: _Figure | None, layout: _Layout) -> list[Flowable]:
    fit, setter = dossier.fit, Typesetter(layout.type_size, TEXT_WIDTH)
    story: list[Flowable] = [setter.text(dossier.title, BOLD, 1.5, spaceAfter=4)]

    def section(name: str, *blocks: Block, lines: int = 6) -> None:
        story.append(CondPageBreak(lines * 1.6 * setter.size))
        story.extend(setter.blocks([Heading(name), *blocks]))

    if figure is not None:
        width = TEXT_WIDTH * layout.figure_share
        story.append(Image(io.BytesIO(figure.png), width, width * FIGURE_SIZE[1] / FIGURE_SIZE[0]))
        story.append(setter.text(figure.caption, scale=0.9))
    if cautions := [*dossier.caution_texts, *_standing_cautions(fit)]:
        section("Cautions")
        story += setter.cautions(cautions)
    if fit is not None:
        section("Equation", *constants_blocks(fit))
        section("Statistics", Facts(statistics_facts(fit)), *offset_blocks(fit, _MOST_LOTS))
    if dossier.conditions:
        section(
            "Material and test conditions",
            Facts(_shortened(dossier.conditions, layout.longest_text)),
        )
    if dossier.allowables is not None:
        # The table may be on the second page, and be copied without the first.
        warned = bool(dossier.cautions and dossier.allowables.rows)
        reminder = ["Use these values only with the cautions above."] if warned else []
        section("Allowables", *dossier.allowables.blocks, *reminder, lines=10)
    if dossier.against is not None:
        story += setter.blocks(life_error_blocks(dossier.against))
    section("Provenance", Facts(dossier.provenance))
    return story


def _standing_cautions(fit: FitResult | None) -> list[str]:
    """What a handbook prints under every curve."""
    if fit is None:
        return []
    if fit.curve.mean_stress_exponent is None:
        return [_NOT_ALLOWABLES]
    return [_NOT_ALLOWABLES, worded(fit.load, _UNTESTED_RATIOS)]


def _shortened(pairs: Pairs, longest: int) -> Pairs:
    return [(name, text if len(text) <= longest else text[:longest] + _CUT) for name, text in pairs]


def set_in(pages: int, dossier: Dossier, story: list[Flowable]) -> bytes | None:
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
        if len(name) > _LONGEST_FOOTER:
            name = name[: _LONGEST_FOOTER - len("...")] + "..."
        canvas.setFont(REGULAR, _FOOTER_SIZE)
        canvas.drawString(_MARGIN + _PADDING, _FOOTER_HEIGHT, name)
        page = f"Page {canvas.getPageNumber()}"
        label = f"SYNTHETIC data  |  {page}" if synthetic else page
        canvas.drawRightString(A4[0] - _MARGIN - _PADDING, _FOOTER_HEIGHT, label)

    try:
        sheet.build(story, onFirstPage=footer, onLaterPages=footer)
    except LayoutError:
        return None
    return output.getvalue()
