"""The life models, ranked on one data set."""

from typing import Any, NamedTuple

from fastapi import APIRouter, Response

import matdb
from fitting.core.options import GENERAL_OPTIONS
from matdb.results.base import blocks_of
from matdb.results.rankings import charts_of
from matdb.tables.row_checks import RATIO_ASSUMED
from matdb.web.bench import Bench
from matdb.web.commands import command_line
from matdb.web.controls import COMPARE
from matdb.web.forms import Asked, Form
from matdb.web.rendering import address, render
from matdb.web.subject import (
    RECIPE,
    controls_for,
    db_for,
    key_of,
    level_in,
    load_of,
    pinned,
    recipe_in,
    units_for,
)
from reports.documents.html import Cautions, picture

router = APIRouter(include_in_schema=False)
_RECIPE = ("where", "pool_different", "ultimate", "modulus", *GENERAL_OPTIONS)
_ALLOWABLES = ("reliability", "confidence", "cycles", "unit")
_FIELDS = (*_RECIPE, "stress_ratio", *_ALLOWABLES)
# What the page of a fit may send that means nothing across models.
_UNUSED = [name for name in (*RECIPE, "ratios") if name not in (*_FIELDS, "model")]


class Link(NamedTuple):
    label: str
    address: str


@router.get("/compare")
def compare(bench: Bench, form: Asked) -> Response:
    data, job, commands = bench.dataset(form["source"]), None, []
    load = load_of(data)
    form.controls = controls_for(COMPARE, load)
    carried = form.stated(["source", *_RECIPE, *_ALLOWABLES])
    if ratio := form["stress_ratio"].strip():
        assumed = any(note.code == RATIO_ASSUMED for note in data.warnings)
        carried |= {"ratios": ratio} | ({"stress_ratio": ratio} if assumed else {})
    with form.blaming("where", _FIELDS):
        options = (
            recipe_in(Form(form.stated([*_RECIPE, "stress_ratio"])))
            | level_in(form)
            | form.stated(["unit"])
        )
        options["cycles"] = form.listed("cycles", "cycles")
        commands = [command_line("compare", pinned(data), **options, db=db_for(bench, data.name))]
        job = bench.jobs.outcome(
            ("compare", key_of(data, options)), lambda _: _ranking(data, options, carried)
        )
        if job.error is not None:
            raise job.error
    return render(
        "compare.html",
        bench,
        form,
        data=data,
        job=job,
        commands=commands,
        units=units_for(load),
        load=load,
        options=GENERAL_OPTIONS,
        unused=form.stated(_UNUSED),
    )


def _ranking(
    data: matdb.Dataset, options: dict[str, Any], carried: dict[str, str]
) -> dict[str, Any]:
    ranking = matdb.compare(data, **options)
    links = [_link(each, carried) for each in ranking.to_dict()["models"]]
    subject = f"{data.name} (SYNTHETIC data)" if data.metadata.get("synthetic") else data.name
    pictures = [picture(chart, subject) for chart in charts_of(ranking)]
    return {
        "parts": [*blocks_of(ranking, COMPARE)[1:], Cautions(ranking.warnings, COMPARE), *pictures],
        "links": links,
    }


def _link(ranked: dict[str, Any], carried: dict[str, str]) -> Link:
    model, options = ranked["model"], {name: str(v) for name, v in ranked["options"].items()}
    label = " ".join([model, *(f"({name} {value})" for name, value in options.items())])
    return Link(label, address("/fit", **carried, model=model, **options))
