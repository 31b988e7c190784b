"""How an option is declared: as a key of a TypedDict, annotated with an `Option`."""

from dataclasses import dataclass, replace
from typing import Any, get_args, get_type_hints


@dataclass(frozen=True)
class Option:
    """`help` reads the same in a terminal, a docstring and a form, so it names no flag."""

    help: str
    metavar: str = "TEXT"
    default: Any = None
    # The type that it was declared with.
    hint: Any = None


def declared_in(*groups: type) -> dict[str, Option]:
    found = {}
    for group in groups:
        for name, annotated in get_type_hints(group, include_extras=True).items():
            hint, option = get_args(annotated)
            found[name] = replace(option, hint=hint)
    return found
