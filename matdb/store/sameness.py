"""Whether a fit is stored already, whichever release of matdb wrote either document.

A release may reword messages and add keys, so documents are compared by what they record.
"""

from typing import Any

from fitting.core.options import GENERAL_OPTIONS
from fitting.fits.carried import ROLES
from fitting.fits.json_format import SUPERSEDES, Document, recipe_of, source_of
from fitting.fits.upgrade import options_in_force


def same_fit(first: Document, second: Document) -> bool:
    """The same constants, from the same data by the same recipe."""
    return _essence(first) == _essence(second)


def same_record(first: Document, second: Document) -> bool:
    """The same fit, with the same intervals and warnings too: the second would add nothing."""
    return (
        same_fit(first, second)
        and _findings(first) == _findings(second)
        and not _states_more(second, first)
        and SUPERSEDES not in second
    )


def _states_more(new: Document, stored: Document) -> bool:
    """Stating an option at its default keeps it from later upgrades, so that must be stored."""
    return not set(recipe_of(new).stated) <= set(recipe_of(stored).stated)


def _essence(document: Document) -> dict[str, Any]:
    source = source_of(document)
    return {
        "constants": {name: each["value"] for name, each in document["parameters"].items()},
        **{
            key: document[key] for key in ("counts", "stress_unit", "only_stress_ratio", "material")
        },
        "recipe": _recipe(document),
        "inputs": [[each.name, each.revision, each.content_hash] for each in source.inputs],
        "details": {name: value for name, value in source.details.items() if name != "read_as"},
        "synthetic": source.synthetic,
        "attached": _attached(document),
    }


def _attached(document: Document) -> dict[str, Any]:
    """A measured curve follows from the specimens, so it makes no other fit."""
    parts = {role: document.get(each.key) for role, each in ROLES.items()}
    return {
        role: [part["parameters"], part["source"]]
        for role, part in parts.items()
        if part and part["origin"] == "attached"
    }


def _recipe(document: Document) -> dict[str, Any]:
    """With the value that each option had, but for those which have no bearing on this fit."""
    recipe = recipe_of(document)
    apart = {"offered", "stated", "defaults", "rules", *GENERAL_OPTIONS}
    rest = {name: value for name, value in recipe.to_dict().items() if name not in apart}
    return rest | options_in_force(recipe)


def _findings(document: Document) -> dict[str, Any]:
    source = source_of(document)
    return {
        "intervals": {
            name: [each["lower"], each["upper"]] for name, each in document["parameters"].items()
        },
        "warnings": {note["code"] for note in document["warnings"]} - {"carried-curve"},
        "assumptions": {note.code for note in source.assumptions},
        "specimens": document["specimens"],
        "offered": document["recipe"].get("offered"),
        "source": source.name,
        "read_with": [each.read_with for each in source.inputs],
    }
