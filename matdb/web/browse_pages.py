"""The catalogue, and the page of one data set."""

from typing import Any

from fastapi import APIRouter, Response

import matdb
from fitting.core.kinds import KINDS
from fitting.core.options import GENERAL_OPTIONS
from matdb.datasets.dataset import table_of
from matdb.lookup import bundled
from matdb.results.base import blocks_of
from matdb.web.bench import Bench, Workbench
from matdb.web.commands import command_line
from matdb.web.controls import BASIS_FIELDS, BROWSE, DATA, TENSILE_DATA
from matdb.web.forms import Asked, Form, Posted
from matdb.web.rendering import address, go_to, render
from matdb.web.subject import db_for, models_for, pinned
from reports.documents.html import Cautions
from reports.text.catalogue import dataset_blocks
from reports.text.store import history_blocks

router = APIRouter(include_in_schema=False)
_FILTERS = ("material", "kind", "kt", "temperature")
_MOST_LISTED = 200


@router.get("/")
def catalogue(bench: Bench, form: Asked) -> Response:
    form.controls = BROWSE
    filters, words, found = form.stated(_FILTERS), form["search"].strip(), None
    with form.blaming("temperature" if form["temperature"] else "search", _FILTERS):
        found = matdb.catalogue(db=bench.db, search=words, **filters)
    command = ["list", words] if words else ["list"]
    line = command_line(*command, **filters, db=bench.db_option)
    return render(
        "browse.html",
        bench,
        form,
        found=found,
        kinds=sorted(KINDS),
        most=_MOST_LISTED,
        commands=[line],
    )


@router.get("/data")
def dataset(bench: Bench, form: Asked) -> Response:
    form.controls = DATA
    return _page(bench, form)


@router.post("/include")
def include(bench: Bench, form: Posted) -> Response:
    form.controls = DATA
    name = bench.dataset(form["name"]).name
    with form.blaming("row", ["reason"]):
        rows = [form.number("row", int)]
        matdb.exclude(
            name, rows, reason=form["reason"], undo=True, db=bench.db, **form.stated(["author"])
        )
        return go_to(address("/data", name=name))
    return _page(bench, form)


def _page(bench: Workbench, form: Form) -> Response:
    data = bench.dataset(form["name"])
    summary, db = data.summary(), db_for(bench, data.name)
    context: dict[str, Any] = {
        "data": data,
        "models": models_for(data),
        "excluded": summary["excluded"],
    }
    context |= {
        "parts": [Cautions(data.warnings, DATA), *dataset_blocks(summary)[1:]],
        "history": None,
        "fits": [],
        "basis": None,
        "has_basis": KINDS[data.kind].holds_properties,
    }
    context["commands"] = [command_line("show", pinned(data), db=db)]
    if not bundled.is_bundled(data.name):
        story = matdb.history(data.name, db=bench.db)
        context |= {
            "history": history_blocks(story)[1:],
            "fits": list(dict.fromkeys(e["name"] for e in story["fits"])),
        }
        context["history_commands"] = [command_line("history", data.name, db=db)]
    if context["has_basis"]:
        form.controls, asked = TENSILE_DATA, form.stated(BASIS_FIELDS)
        context["label_columns"] = list(table_of(data).specimens.labels)
        context["covers_choices"] = GENERAL_OPTIONS["bounds_for"].choices
        with form.blaming("basis"):
            values = matdb.basis_values(data, **asked)
            context["basis"] = [*blocks_of(values)[1:], Cautions(values.warnings, TENSILE_DATA)]
            context["basis_commands"] = [command_line("allowables", pinned(data), **asked, db=db)]
    return render("data.html", bench, form, **context)
