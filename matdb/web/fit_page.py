"""The page of one fit, new or stored, and what can be done from it."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response

import matdb
from fitting.core.errors import DataError, MatdbError, UsageError
from fitting.core.options import OPTIONS
from fitting.core.wording import Setting
from fitting.models import AUTOMATIC
from matdb.datasets.dataset import table_of
from matdb.lookup import bundled
from matdb.results.base import blocks_of
from matdb.results.fit import core_of
from matdb.store import names
from matdb.web.bench import Bench, NotFound, Workbench
from matdb.web.calculations import Calculation
from matdb.web.commands import command_line
from matdb.web.controls import NEW_FIT, NO_CONTROLS, STORED_FIT
from matdb.web.fit_view import FitView, view_of
from matdb.web.forms import Asked, Form, Posted
from matdb.web.jobs import PATIENCE_SECONDS
from matdb.web.rendering import address, go_to, render
from matdb.web.subject import (
    GRID,
    RECIPE,
    STATE,
    controls_for,
    load_of,
    methods_for,
    models_for,
    options_for,
    pinned,
    recipe_in,
    subject_of,
    units_for,
)
from reports.documents.html import Cautions
from reports.export import FORMATS, format_named

router = APIRouter(include_in_schema=False)
# After a failed change the page is shown again with what was typed, so it cannot be left to reload.
_PATIENCE_AFTER_POST = 120.0


@router.get("/fit")
def fit_page(bench: Bench, form: Asked) -> Response:
    return _page(bench, form)


@router.post("/exclude")
def exclude(bench: Bench, form: Posted) -> Response:
    """A bundled set is read-only, so the specimen is excluded from a copy of it."""
    form.controls = NEW_FIT
    data = bench.dataset(form["source"])
    with form.blaming("row", {"reason": "reason"}):
        row, name = form.number("row", int), data.name
        if row is None or row not in table_of(data).table.rows:
            raise DataError(
                f"{name} has no row {form['row']!r}",
                code="not-found",
                advice="click a specimen, or give its row number",
            )
        if not form["reason"].strip():
            raise UsageError(
                (Setting("reason"), " is needed: it is listed with every fit"),
                code="missing-option",
            )
        if pinned(bench.dataset(name)) != form["seen"]:
            # That number may be another specimen by now.
            form.values["row"] = ""
            raise DataError(
                f"{name} has a newer revision than the one that was shown",
                code="changed-meanwhile",
                advice="look again before excluding",
            )
        if bundled.is_bundled(name):
            with form.blaming("copy"):
                name = matdb.import_data(
                    data, form["copy"].strip(), db=bench.db, **form.stated(["author"])
                )["name"]
    if not form.errors:
        with form.blaming("row"):
            matdb.exclude(name, row, reason=form["reason"], db=bench.db, **form.stated(["author"]))
            return go_to(f"/fit?{form.query(STATE, source=name, excluded=str(row))}")
    return _page(bench, form, _PATIENCE_AFTER_POST)


@router.post("/save")
def save(bench: Bench, form: Posted) -> Response:
    form.controls = NEW_FIT
    with form.blaming("save"):
        # What is saved is what was seen, even if the data have moved on since.
        subject = subject_of(bench, replace(form, values=form.values | {"source": form["seen"]}))
        name = form["save"].strip()
        with Calculation(bench.calculations) as calculation:
            fit = bench.answer(subject.key, subject.fit, _with_findings, calculation)
        matdb.save_fit(
            fit, name, db=bench.db, replace=form.ticked("replace"), **form.stated(["author"])
        )
        return go_to(f"/fit?{form.query(GRID.values(), fit=name, done='saved')}")
    return _page(bench, form, _PATIENCE_AFTER_POST)


def _with_findings(fit: matdb.Fit) -> matdb.Fit:
    fit.warnings  # noqa: B018 - the slow part of saving
    return fit


@router.post("/refit")
def refit(bench: Bench, form: Posted) -> Response:
    form.controls = STORED_FIT
    name = names.split(form["fit"])[0]
    bench.fit(name)
    with form.blaming("refit"), Calculation(bench.calculations) as calculation:
        calculation.count()
        found = matdb.refit(name, db=bench.db, **form.stated(["author"]))
        return render(
            "refit.html",
            bench,
            form,
            blocks=[Cautions(found.warnings, NO_CONTROLS), *blocks_of(found)],
            found=found,
            link=address("/fit", fit=name),
            commands=[command_line("refit", name, db=bench.db_option)],
        )
    return _page(bench, form, _PATIENCE_AFTER_POST)


def _page(bench: Workbench, form: Form, patience: float = PATIENCE_SECONDS) -> Response:
    data = None if form["fit"] else bench.dataset(form["source"])
    load = core_of(bench.fit(form["fit"])).load if data is None else load_of(data)
    form.controls = controls_for(STORED_FIT if data is None else NEW_FIT, load)
    job = view = None
    try:
        subject, typed = subject_of(bench, form), form.stated(STATE)

        def view_it(fit: matdb.Fit) -> FitView:
            return view_of(fit, subject, Form(typed, controls=form.controls))

        job = bench.jobs.outcome(
            (subject.key, tuple(typed.items())),
            lambda calculation: bench.answer(subject.key, subject.fit, view_it, calculation),
            patience,
        )
        if job.error is not None:
            raise job.error
    except NotFound:
        raise
    except MatdbError as error:
        if data is None:
            raise
        hidden = OPTIONS.keys() - options_for(data, form).keys()
        form.blame(error, "model", [name for name in RECIPE if name not in hidden])
    if job is not None and (view := job.result) is not None:
        form.errors |= view.errors
    context: dict[str, Any] = {"data": data, "view": view, "job": job, "state": STATE}
    formats = [name for name in FORMATS if load.is_stress or format_named(name).takes_any_load]
    context |= {"formats": formats, "units": units_for(load), "load": load}
    if data is not None:
        context |= {
            "models": models_for(data),
            "methods": methods_for(data),
            "options": options_for(data, form),
            "recipe": RECIPE,
        }
        context |= {
            "seen": pinned(data),
            "bundled": bundled.is_bundled(data.name),
            "excluded": data.summary()["excluded"],
        }
        context |= _command_lines(bench, form, data) if view is not None else {}
    return render("fit.html", bench, form, **context)


def _command_lines(bench: Workbench, form: Form, data: matdb.Dataset) -> dict[str, list[str]]:
    """For the exclusion that was just made, and for saving."""
    recipe = {"model": form["model"] or AUTOMATIC, **recipe_in(form)}
    just_now = [each for each in data.summary()["excluded"] if str(each["row"]) == form["excluded"]]
    return {
        "exclude_commands": [
            command_line("exclude", data.name, **each, db=bench.db_option) for each in just_now
        ],
        "save_commands": [
            command_line("fit", pinned(data), **recipe, save="NAME", db=bench.db_option)
        ],
    }
