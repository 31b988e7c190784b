"""Lists as they are typed: parted by commas, or with their option repeated."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from fitting.core.errors import UsageError
from fitting.core.wording import Setting, Wording

Pairs: TypeAlias = Mapping[str, object] | Sequence[str] | str | None


def items(given: list[str] | None) -> list[str]:
    """A list may be parted by commas, or its option repeated."""
    return [part.strip() for each in given or () for part in each.split(",")]


def given_twice(name: str, values: Sequence[str]) -> UsageError:
    """For an option that takes one value, and was given different ones."""
    listed = " and ".join(map(repr, dict.fromkeys(values)))
    return UsageError(
        (Setting(name), f" takes one value, but is given {listed}"),
        code="conflicting-options",
        advice="give it once",
    )


def numbers(given: list[str] | None, name: str) -> list[float] | None:
    if not given:
        return None
    parts = items(given)
    try:
        # In 100,000 the comma is not between two numbers.
        if not any(len(part) == 3 and part.isdecimal() and part.startswith("0") for part in parts):
            return [float(part) for part in parts]
    except ValueError:
        pass
    raise UsageError(
        (
            Setting(name),
            f" takes plain numbers parted by commas, as in 1e4,1e5; not {','.join(given)!r}",
        ),
        code="bad-value",
    )


def pairs(given: Pairs, form: Wording) -> dict[str, object]:
    """A mapping, from one already or from texts such as 'name=value'.

    `form` shows how to write one, as in `Setting("fix", "NAME=VALUE")`.
    """
    if given is None or isinstance(given, Mapping):
        return {str(name): value for name, value in (given or {}).items()}
    found: dict[str, object] = {}
    for text in [given] if isinstance(given, str) else given:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or not value:
            raise UsageError(("write ", form, f", not {text!r}"), code="bad-value")
        if name in found:
            raise UsageError((f"{name!r} is given twice in ", form), code="conflicting-options")
        found[name] = value
    return found
