"""Blocks and charts as one self-contained HTML page."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined

from fitting.core.chart import Chart
from fitting.core.notes import Note
from fitting.core.wording import DOCUMENT, Spelling
from reports.layout.blocks import Block

_TEMPLATES = Environment(
    loader=PackageLoader("reports"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
)


@dataclass(frozen=True)
class Picture:
    address: str
    description: str
    caption: str


@dataclass(frozen=True)
class Links:
    """Each is a relative address, its text, and a remark."""

    entries: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Cautions:
    """Warnings. The default spelling is a document's, which gives no advice."""

    notes: Sequence[Note]
    spelling: Spelling = DOCUMENT

    @property
    def texts(self) -> list[str]:
        return [note.spelled(self.spelling) for note in self.notes]


Part = Block | Picture | Links | Cautions


def picture(chart: Chart, subject: str) -> Picture:
    from reports.charts.draw import image

    address = "data:image/svg+xml;base64," + base64.b64encode(image(chart, subject)).decode()
    return Picture(
        address, f"{chart.title}: {chart.y.label} against {chart.x.label}", chart.caption
    )


def page(title: str, parts: Sequence[Part]) -> str:
    return _rendered("page.html", title, parts)


def fragment(title: str, parts: Sequence[Part]) -> str:
    """For a notebook: its styles reach nothing outside it."""
    return _rendered("fragment.html", title, parts)


def _rendered(template: str, title: str, parts: Sequence[Part]) -> str:
    kinds = [(type(part).__name__, part) for part in parts]
    return _TEMPLATES.get_template(template).render(title=title, parts=kinds)
