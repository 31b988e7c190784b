"""The fit that a request is about, and what it asks of that fit."""

import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import matdb
from fitting.core.errors import UsageError
from fitting.core.options import OPTIONS, Option
from fitting.models import AUTOMATIC, MODELS, model_named
from fitting.models.shared.life_model import LifeModel
from matdb.common.arguments import level_of
from matdb.datasets.dataset import Dataset
from matdb.lookup import bundled
from matdb.results.fit import Fit, core_of
from matdb.web import limits
from matdb.web.bench import Workbench, identity
from matdb.web.commands import command_line
from matdb.web.forms import Form

_TEXTS = ("method", "distribution", "where", "lot", "ultimate", "modulus")
_NUMBERS = {"stress_ratio": float, "seed": int, "resamples": int}
_NUMBERS |= {name: each.kind for name, each in OPTIONS.items() if each.kind in (int, float)}
_SWITCHES = (
    "keep_static",
    "normalise_ultimate",
    *(n for n, each in OPTIONS.items() if each.kind is bool),
)
_CHOICES = tuple(name for name, each in OPTIONS.items() if each.kind is str)
RECIPE = ("model", "fix", *_TEXTS, *_NUMBERS, *_SWITCHES, *_CHOICES)
# The field that holds each option of the allowables.
GRID = {
    "reliability": "reliability",
    "confidence": "confidence",
    "cycles": "cycles",
    "stress_ratio": "ratios",
    "unit": "unit",
}
EXPORT = ("export", "export_curve", "export_ratios")
# Everything that decides what the page of a fit shows.
STATE = ("source", "fit", *RECIPE, *GRID.values(), "figure", *EXPORT)
UNITS = ("MPa", "ksi", "psi", "Pa")


@dataclass(frozen=True)
class Subject:
    """`reference` is how later commands name the fit, after `commands` have made it."""

    key: Hashable
    make: Callable[[], Fit]
    commands: list[str]
    reference: str
    db: str | None = None


def pinned(data: Dataset) -> str:
    return data.name if bundled.is_bundled(data.name) else f"{data.name}@{data.revision}"


def key_of(data: Dataset, options: dict[str, Any]) -> Hashable:
    return pinned(data), data.content_hash, len(data.warnings), json.dumps([data.metadata, options])


def db_for(bench: Workbench, name: str) -> str | None:
    return None if bundled.is_bundled(name) else bench.db_option


def models_for(data: Dataset) -> list[str]:
    suited = [name for name in MODELS if data.kind in model_named(name).kinds]
    return [AUTOMATIC] * any(isinstance(model_named(name), LifeModel) for name in suited) + suited


def options_for(data: Dataset, form: Form) -> dict[str, Option]:
    """Those of the chosen model, and any others that were filled in."""
    offered = [name for name in models_for(data) if name != AUTOMATIC]
    models = map(model_named, [form["model"]] if form["model"] in offered else offered)
    taken = {name for model in models for names in model.options.values() for name in names}
    return {name: option for name, option in OPTIONS.items() if name in taken or form[name]}


def subject_of(bench: Workbench, form: Form) -> Subject:
    if form["fit"]:
        fit = bench.fit(form["fit"])
        standing = core_of(fit).standing
        name = standing.address if standing else form["fit"]
        db = bench.db_option if standing else None
        return Subject(identity(fit), lambda: fit, [command_line("show", name, db=db)], name, db)
    data, options, model = (
        bench.dataset(form["source"]),
        recipe_in(form),
        form["model"] or AUTOMATIC,
    )
    line = command_line(
        "fit", pinned(data), model=model, **options, db=db_for(bench, data.name), output="fit.json"
    )
    return Subject(
        key_of(data, options | {"model": model}),
        lambda: matdb.fit(data, model, **options),
        [line],
        "fit.json",
    )


def recipe_in(form: Form) -> dict[str, Any]:
    options = form.stated([*_TEXTS, *_CHOICES]) | dict.fromkeys(form.stated(_SWITCHES), True)
    options |= {name: form.number(name, _NUMBERS[name]) for name in form.stated(_NUMBERS)}
    if options.get("resamples", 0) > limits.RESAMPLES:
        raise UsageError(
            f"--resamples is at most {limits.RESAMPLES:,} here; the command line takes more"
        )
    return options | (
        {"fix": [each.strip() for each in form["fix"].split(",")]} if form["fix"].strip() else {}
    )


def level_in(form: Form) -> dict[str, Any]:
    level = {"reliability": "90%", "confidence": "95%"} | form.stated(["reliability", "confidence"])
    level_of(**level)
    return level


def grid_in(form: Form) -> dict[str, Any]:
    grid = {
        "cycles": form.listed("cycles", "cycles"),
        "stress_ratio": form.listed("ratios", "stress_ratio"),
    }
    return {name: values for name, values in grid.items() if values is not None}


def export_in(form: Form) -> dict[str, Any]:
    level = level_in(form) if form["export_curve"] == "design" else {}
    ratios = form.listed("export_ratios", "stress_ratio")
    return level | ({} if ratios is None else {"stress_ratio": ratios})
