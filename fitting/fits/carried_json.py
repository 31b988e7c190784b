"""The curves that a fit carries, as plain data and back."""

import math
from collections.abc import Mapping
from typing import Any

from fitting.core.errors import DataError
from fitting.core.notes import Note
from fitting.curves.base import Curve
from fitting.fits.carried import ROLES, Carried
from fitting.models import model_named

Part = dict[str, Any]


def carried_parts(carried: Mapping[str, Carried[Curve]], unit: str) -> Part:
    return {ROLES[role].key: _part(role, each, unit) for role, each in carried.items()}


def carried_in(document: Mapping[str, Any]) -> dict[str, Carried[Curve]]:
    return {
        role: _read(role, document[each.key])
        for role, each in ROLES.items()
        if document.get(each.key) is not None
    }


def _part(role: str, carried: Carried[Curve], unit: str) -> Part:
    curve = carried.curve
    return {
        "model": ROLES[role].model,
        "origin": carried.origin,
        "equation": curve.equation(),
        "parameters": {
            name: {
                "value": float(value),
                "unit": curve.glossary[name].unit_given(unit),
                "lower": lower,
                "upper": upper,
                "fixed": carried.is_fixed(name),
                "derived": name not in curve.constants,
            }
            for name, value in curve.parameters().items()
            for lower, upper in [carried.intervals.get(name, (None, None))]
        },
        "strain_amplitudes": carried.strains and list(carried.strains),
        "source": dict(carried.source),
        "warnings": [note.to_dict() for note in carried.warnings],
    }


def _read(role: str, part: Part) -> Carried[Curve]:
    title, parameters = ROLES[role].title.lower(), part["parameters"]
    if part["model"] != ROLES[role].model or part["origin"] not in ("attached", "measured"):
        raise DataError(f"its {title} is of a kind that this matdb does not know", code="damaged")
    constants = {name: float(p["value"]) for name, p in parameters.items() if not p["derived"]}
    curve = model_named(part["model"]).curve(constants)
    for name, value in constants.items():
        if not (math.isfinite(value) and curve.glossary[name].allows(value)):
            raise DataError(f"{name} of its {title} cannot be {value:g}", code="damaged")
    strains = part["strain_amplitudes"]
    found = Carried(
        curve,
        part["origin"],
        {
            name: (_end(each["lower"]), _end(each["upper"]))
            for name, each in parameters.items()
            if (each["lower"], each["upper"]) != (None, None)
        },
        dict(part["source"]),
        None if strains is None else (float(strains[0]), float(strains[1])),
        tuple(map(Note.from_dict, part["warnings"])),
        tuple(name for name, each in parameters.items() if each["fixed"]),
    )
    # These fail here, rather than in use, if an entry is missing.
    curve.equation()
    found.provenance  # noqa: B018
    return found


def _end(value: Any) -> float | None:
    return None if value is None else float(value)
