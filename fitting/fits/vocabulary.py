"""The keys and names that a saved fit may hold, and the search for any that this matdb lacks."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any

from fitting.core.fields import FIELD_DIMENSIONS, STRESS_PROPERTIES
from fitting.core.kinds import KINDS
from fitting.core.options import FIT_OPTIONS, OPTIONS
from fitting.core.recipe import Recipe
from fitting.core.specimens import Input, Source
from fitting.fits.carried import ROLES
from fitting.models import ESTIMATES, MODELS, model_behind

Part = Mapping[str, Any]
# A specimen's other keys are its measured fields.
SPECIMEN_KEYS = ("row", "status", "left_out", "other")
_FIT_KEYS = """format software versions model method origin stress_unit equation only_stress_ratio
    parameters interval_confidence counts log_likelihood statistics tables bounds validity warnings
    source material recipe kind left_out specimens supersedes covers
    cyclic_curve relaxation""".split()  # noqa: SIM905
# A fit that is printed or written from the store has these too.
_STANDING_KEYS = ("name", "version", "released", "stale", "release")
_CONSTANT_KEYS = ("value", "unit", "lower", "upper", "fixed", "derived")
_WARNING_KEYS = ("code", "message", "statement", "advice", "about", "parts")
_CARRIED_KEYS = (
    *("model", "origin", "equation", "parameters"),
    *("strain_amplitudes", "source", "warnings"),
)
_ORIGINS = ("fitted", "published", "estimated")


def unknown_names(document: Part, recipe: Recipe) -> Iterator[str]:
    """Each is a phrase such as "the model 'x'". No fit that has one can be used."""
    if recipe.model not in (*MODELS, *ESTIMATES):
        yield f"the model {recipe.model!r}"
        return
    if document["origin"] not in _ORIGINS:
        yield f"the origin {document['origin']!r}"
    if recipe.method not in (*model_behind(recipe.model).methods, document["origin"]):
        yield f"the method {recipe.method!r}"
    if document["specimens"] and document["kind"] not in KINDS:
        yield f"the kind of table {document['kind']!r}"
    for options in (recipe.options, recipe.offered or {}, recipe.defaults):
        yield from (f"the option {name!r}" for name in options if name not in OPTIONS)
    for name, option in FIT_OPTIONS.items():
        value = recipe.option(name)
        allowed = (*option.choices, str(option.default), str(option.when_missing))
        if option.choices and str(value) not in allowed:
            yield f"the {name.replace('_', ' ')} {value!r}"
    yield from _extra([document["source"]], _field_names(Source), "source")
    yield from _extra(document["source"].get("inputs", ()), _field_names(Input), "inputs")


def unknown_keys(document: Part) -> Iterator[str]:
    """Keys that reading would pass over. From a newer matdb, any may change what the rest mean.

    Statistics, tables, versions and the summary of the bounds are only shown, and may hold anything.
    """
    source, material = document["source"], document["material"]
    notes = [*document["warnings"], *source["warnings"], *source["assumptions"]]
    yield from (f"the key {key!r}" for key in document if key not in (*_FIT_KEYS, *_STANDING_KEYS))
    yield from _extra(document["parameters"].values(), _CONSTANT_KEYS, "constants")
    for role in ROLES.values():
        if part := document.get(role.key):
            yield from _extra([part], _CARRIED_KEYS, role.title.lower())
            yield from _extra(part["parameters"].values(), _CONSTANT_KEYS, role.title.lower())
    yield from _extra(notes, _WARNING_KEYS, "warnings")
    yield from _extra(material.values(), ("value", "unit"), "material")
    yield from _extra(document["left_out"], ("code", "reason", "count"), "rows left out")
    yield from _extra(document["specimens"], {*SPECIMEN_KEYS, *FIELD_DIMENSIONS}, "specimens")
    for name, each in material.items():
        if each["unit"] and name not in STRESS_PROPERTIES:
            yield f"the property {name!r}"


def _extra(parts: Iterable[Part], known: Collection[str], place: str) -> Iterator[str]:
    return (f"the key {key!r} in its {place}" for part in parts for key in part if key not in known)


def _field_names(record: type) -> list[str]:
    return [each.name for each in fields(record)]
