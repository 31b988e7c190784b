"""Documents, figures and exports of a fit, as the command line would write them."""

import tempfile
from pathlib import Path

from fastapi import APIRouter, Response

from matdb.results.fit import Fit
from matdb.web.bench import Bench, ForCaller, NotFound
from matdb.web.forms import Asked
from matdb.web.subject import export_in, grid_in, level_in, subject_of
from reports.export import format_named

router = APIRouter(include_in_schema=False)
_SUFFIXES = {
    "allowables": ("xlsx", "pdf", "csv", "html", "md", "json"),
    "report": ("pdf", "html", "xlsx", "csv", "md", "png", "svg"),
    "fit": ("json",),
}


@router.get("/download/export")
def export(bench: Bench, form: Asked, calculation: ForCaller) -> Response:
    def write(fit: Fit) -> str:
        return fit.to(form["unit"] or None).export(form["export"], **export_in(form)).text

    with calculation:
        calculation.count()
        subject = subject_of(bench, form)
        text = bench.answer(subject.key, subject.fit, write, calculation)
    return _attachment("curve" + format_named(form["export"]).suffix, text.encode())


@router.get("/download/{kind}.{suffix}")
def document(kind: str, suffix: str, bench: Bench, form: Asked, calculation: ForCaller) -> Response:
    if suffix not in _SUFFIXES.get(kind, ()):
        raise NotFound("there is no such download", code="not-found")

    def write(held: Fit) -> Response:
        with tempfile.TemporaryDirectory() as folder:
            fit, path = held.to(form["unit"] or None), Path(folder, f"{kind}.{suffix}")
            if kind == "allowables":
                fit.allowables(**level_in(form), **grid_in(form)).write(path)
            elif kind == "report":
                fit.report(path, **level_in(form))
            else:
                fit.write(path)
            return _attachment(path.name, path.read_bytes())

    with calculation:
        calculation.count()
        subject = subject_of(bench, form)
        return bench.answer(subject.key, subject.fit, write, calculation)


def _attachment(name: str, content: bytes) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type="application/octet-stream", headers=headers)
