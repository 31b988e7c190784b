"""The fit that a request is about, and what it asks of that fit."""

import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import matdb
from fitting.core.errors import UsageError
from fitting.core.loads import Load
from fitting.core.option import Option
from fitting.core.options import FIT_OPTIONS, GENERAL_OPTIONS, OPTIONS
from fitting.core.wording import Setting
from fitting.fits.allowables import DESIGN_LEVEL, design_level
from fitting.fits.terms import worded
from fitting.models import AUTOMATIC, MODELS, model_named
from matdb.common.arguments import level_of
from matdb.datasets.dataset import Dataset, table_of
from matdb.lookup import bundled
from matdb.results.fit import Fit, core_of
from matdb.web import limits
from matdb.web.bench import Workbench, identity
from matdb.web.commands import command_line
from matdb.web.controls import Controls
from matdb.web.forms import Form

_TEXTS = ("method", "where", "pool_different", "ultimate", "modulus")
RECIPE = ("model", "fix", *_TEXTS, "stress_ratio", *FIT_OPTIONS)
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
_TORQUE_UNITS = ("N*m", "kN*m", "lbf*in", "lbf*ft")
# A strain and a ratio have no other unit.
_UNITS_OF = {
    "stress": UNITS,
    "shear stress": UNITS,
    "force": ("N", "kN", "lbf", "kip"),
    "torque": _TORQUE_UNITS,
    "moment": _TORQUE_UNITS,
    "displacement": ("mm", "in"),
}


@dataclass(frozen=True)
class Subject:
    """`reference` is how later commands name the fit, after `commands` have made it."""

    key: Hashable
    fit: Fit | Callable[[], Fit]
    commands: list[str]
    reference: str
    db: str | None = None


def pinned(data: Dataset) -> str:
    return data.name if bundled.is_bundled(data.name) else f"{data.name}@{data.revision}"


def key_of(data: Dataset, options: dict[str, Any]) -> Hashable:
    return pinned(data), data.content_hash, len(data.warnings), json.dumps([data.metadata, options])


def db_for(bench: Workbench, name: str) -> str | None:
    return None if bundled.is_bundled(name) else bench.db_option


def load_of(data: Dataset) -> Load:
    return table_of(data).meaning.load


def units_for(load: Load) -> tuple[str, ...]:
    return _UNITS_OF.get(load.name, ())


def controls_for(controls: Controls, load: Load) -> Controls:
    return replace(controls, labels={n: worded(load, text) for n, text in controls.labels.items()})


def models_for(data: Dataset) -> list[str]:
    suited = [name for name in MODELS if data.kind in model_named(name).kinds]
    comparable = any(model_named(name).compared_on == data.kind for name in suited)
    return [AUTOMATIC, *suited] if comparable else suited


def methods_for(data: Dataset) -> list[str]:
    models = [model_named(name) for name in models_for(data) if name != AUTOMATIC]
    return list(dict.fromkeys(method for model in models for method in model.methods))


def options_for(data: Dataset, form: Form) -> dict[str, Option]:
    """The general ones, those of the chosen model, and any others that were filled in."""
    offered = [name for name in models_for(data) if name != AUTOMATIC]
    models = map(model_named, [form["model"]] if form["model"] in offered else offered)
    taken = {name for model in models for names in model.options.values() for name in names}
    own = {name: option for name, option in OPTIONS.items() if name in taken or form[name]}
    return GENERAL_OPTIONS | own


def subject_of(bench: Workbench, form: Form) -> Subject:
    if form["fit"]:
        fit = bench.fit(form["fit"])
        standing = core_of(fit).standing
        _default_to_released_level(fit, form)
        name = standing.address if standing else form["fit"]
        db = bench.db_option if standing else None
        return Subject(identity(fit), fit, [command_line("show", name, db=db)], name, db)
    data, options = bench.dataset(form["source"]), recipe_in(form)
    model = form["model"] or AUTOMATIC
    line = command_line(
        "fit", pinned(data), model=model, **options, db=db_for(bench, data.name), output="fit.json"
    )
    return Subject(
        key_of(data, options | {"model": model}),
        lambda: matdb.fit(data, model, **options),
        [line],
        "fit.json",
    )


def _default_to_released_level(fit: Fit, form: Form) -> None:
    """As the commands do, so that the page and its downloads give the released numbers."""
    if (level := design_level(core_of(fit))) != DESIGN_LEVEL:
        for name in ("reliability", "confidence"):
            if not form[name].strip():
                form.values[name] = f"{getattr(level, name) * 100:.12g}%"


def recipe_in(form: Form) -> dict[str, Any]:
    options = form.stated(_TEXTS)
    options |= {name: form.number(name) for name in form.stated(["stress_ratio"])}
    options |= {name: _value(form, name, FIT_OPTIONS[name]) for name in form.stated(FIT_OPTIONS)}
    if options.get("resamples", 0) > limits.RESAMPLES:
        raise UsageError(
            (Setting("resamples"), f" is at most {limits.RESAMPLES:,} here"),
            code="too-large",
            advice="the command line takes more",
        )
    if form["fix"].strip():
        options["fix"] = [each.strip() for each in form["fix"].split(",")]
    return options


def _value(form: Form, name: str, option: Option) -> Any:
    if option.is_switch:
        return form.ticked(name)
    return form.number(name, option.kind) if option.kind in (int, float) else form[name].strip()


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
