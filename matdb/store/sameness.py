"""Whether a fit is stored already, whichever release of matdb wrote either document.

A release may reword messages and add keys, so documents are compared by what they record.
"""

from dataclasses import replace
from typing import Any

from fitting.core.recipe import Recipe
from fitting.fits.json_format import Document, source_of


def same_fit(first: Document, second: Document) -> bool:
    """The same constants, from the same data by the same recipe."""
    return _essence(first) == _essence(second)


def same_record(first: Document, second: Document) -> bool:
    """The same fit, with the same intervals and warnings too: a new version would add nothing."""
    return same_fit(first, second) and _findings(first) == _findings(second)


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
    }


def _recipe(document: Document) -> Recipe:
    """Read back, so that an option which it lacks has the value that it was made with."""
    saved = {name: value for name, value in document["recipe"].items() if name != "stopping_rule"}
    return replace(Recipe.from_dict(saved), offered=None)


def _findings(document: Document) -> dict[str, Any]:
    source = source_of(document)
    return {
        "intervals": {
            name: [each["lower"], each["upper"]] for name, each in document["parameters"].items()
        },
        "warnings": {note["code"] for note in document["warnings"]},
        "assumptions": {note.code for note in source.assumptions},
        "specimens": document["specimens"],
        "offered": document["recipe"].get("offered"),
        "source": source.name,
        "read_with": [each.read_with for each in source.inputs],
    }
