"""Pages from templates, which escape everything."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from matdb.version import __version__
from matdb.web import limits
from matdb.web.bench import Workbench
from matdb.web.calculations import RETRY_AFTER
from matdb.web.forms import Form
from reports.documents.html import Part

_TEMPLATES = Environment(
    loader=ChoiceLoader([PackageLoader("matdb.web"), PackageLoader("reports")]),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def address(path: str, **query: str) -> str:
    return f"{path}?{urlencode(query)}"


def _with_kinds(parts: Sequence[Part]) -> list[tuple[str, Part]]:
    return [(type(part).__name__, part) for part in parts]


_TEMPLATES.filters["with_kinds"] = _with_kinds
_TEMPLATES.globals |= {"address": address, "limits": limits, "version": __version__}


def render(
    template: str, bench: Workbench, form: Form, status: int | None = None, **context: Any
) -> HTMLResponse:
    text = _TEMPLATES.get_template(template).render(form=form, bench=bench, **context)
    if form.busy:
        return HTMLResponse(text.encode(errors="replace"), 429, RETRY_AFTER)
    return HTMLResponse(text.encode(errors="replace"), status or (422 if form.errors else 200))


def go_to(target: str) -> RedirectResponse:
    return RedirectResponse(target, 303)
