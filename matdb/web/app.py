"""The application: its routes, its guard, and how it reports errors."""

from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from fitting.core.errors import MatdbError, UsageError
from fitting.core.wording import TERMINAL
from matdb.common.memory import is_out_of_memory
from matdb.store.location import without_passwords
from matdb.version import __version__
from matdb.web import api, browse_pages, compare_page, downloads, fit_page, import_page
from matdb.web.bench import Bench, NotFound, Workbench
from matdb.web.calculations import RETRY_AFTER, Busy, Cancelled, out_of_memory
from matdb.web.controls import NO_CONTROLS
from matdb.web.forms import Form
from matdb.web.guard import Guard
from matdb.web.rendering import render


def application(db: str | None = None, token: str | None = None) -> FastAPI:
    # FastAPI's own pages for the API would load scripts from the internet.
    app = FastAPI(
        title="matdb", version=__version__, docs_url=None, redoc_url=None, redirect_slashes=False
    )
    app.state.bench = Workbench(db, shared=token is not None)
    for module in (browse_pages, import_page, fit_page, compare_page, downloads, api):
        app.include_router(module.router)
    app.get("/progress/{job_id}", include_in_schema=False)(_progress)
    app.get("/api", include_in_schema=False)(_api_page)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.middleware("http")(Guard(token))
    for kind in (MatdbError, HTTPException, RequestValidationError, Cancelled):
        app.add_exception_handler(kind, _failure)
    for perhaps_memory in (MemoryError, OSError, ImportError):
        app.add_exception_handler(perhaps_memory, _failure)
    return app


async def _progress(job_id: str, bench: Bench) -> dict[str, Any]:
    job = bench.jobs.polled(job_id)
    return {"finished": True} if job is None else job.step._asdict()


def _api_page(request: Request, bench: Bench) -> Response:
    return render("api.html", bench, Form({}), paths=request.app.openapi()["paths"])


class _Failure(NamedTuple):
    status: int
    error: MatdbError


def _failure(request: Request, raised: Exception) -> Response:
    status, error = _explained(raised)
    busy = isinstance(error, Busy)
    if request.scope["path"].startswith("/api/"):
        message = without_passwords(error.spelled(TERMINAL))
        return JSONResponse(
            {"error": message, "code": error.code}, status, RETRY_AFTER if busy else None
        )
    message = without_passwords(error.spelled(NO_CONTROLS))
    return render(
        "error.html", request.app.state.bench, Form({}, busy=busy), status, message=message
    )


def _explained(raised: Exception) -> _Failure:
    if isinstance(raised, HTTPException):
        if raised.status_code == HTTPStatus.NOT_FOUND:
            return _Failure(raised.status_code, NotFound(raised.detail, code="not-found"))
        return _Failure(raised.status_code, UsageError(raised.detail, code="bad-value"))
    if isinstance(raised, RequestValidationError):
        problems = raised.errors()
        statement = "; ".join(f"{each['loc'][-1]}: {each['msg']}" for each in problems)
        if any(each["type"] == "extra_forbidden" for each in problems):
            return _Failure(400, UsageError(statement, code="unknown-option"))
        return _Failure(400, UsageError(statement, code="bad-value"))
    if isinstance(raised, Cancelled):  # otherwise there is nobody left to read this
        return _Failure(503, MatdbError("the server is stopping", code="cannot-serve"))
    if is_out_of_memory(raised):
        return _Failure(503, out_of_memory())
    if isinstance(raised, Busy):
        return _Failure(429, raised)
    if not isinstance(raised, MatdbError):
        raise raised
    if isinstance(raised, NotFound):
        return _Failure(404, raised)
    return _Failure(400 if isinstance(raised, UsageError) else 422, raised)
