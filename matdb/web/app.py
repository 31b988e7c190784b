"""The application: its routes, its guard, and how it reports errors."""

from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from fitting.core.errors import MatdbError, UsageError
from matdb.store.location import without_passwords
from matdb.version import __version__
from matdb.web import api, browse_pages, compare_page, downloads, fit_page, import_page
from matdb.web.bench import Bench, NotFound, Workbench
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
    for kind in (MatdbError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _failure)
    return app


async def _progress(job_id: str, bench: Bench) -> dict[str, Any]:
    job = bench.jobs.running(job_id)
    return (
        {"finished": True}
        if job is None
        else dict(zip(("task", "done", "total"), job.step, strict=True))
    )


def _api_page(request: Request, bench: Bench) -> Response:
    return render("api.html", bench, Form({}), paths=request.app.openapi()["paths"])


def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, message = error.status_code, str(error.detail)
    elif isinstance(error, RequestValidationError):
        status, message = (
            400,
            "; ".join(f"{each['loc'][-1]}: {each['msg']}" for each in error.errors()),
        )
    else:
        status, message = (
            404 if isinstance(error, NotFound) else 400 if isinstance(error, UsageError) else 422,
            str(error),
        )
    if request.scope["path"].startswith("/api/"):
        return JSONResponse({"error": without_passwords(message)}, status)
    return render(
        "error.html", request.app.state.bench, Form({}), status, message=without_passwords(message)
    )
