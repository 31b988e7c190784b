"""Turns an option's declaration into its flag."""

from collections.abc import Mapping
from typing import Annotated, Any, get_args

import typer

from fitting.core.option import Option
from fitting.core.wording import flag
from matdb.common.lists import numbers

# Keywords, each with the annotation from which typer makes its flag.
Group = dict[str, Any]
# Keywords that take several values in Python, and so may be repeated here.
_REPEATED = ("columns", "runout_when", "pool_different", "tags")
# Keywords that take text or arrays too in Python, and one plain number here.
_NUMBERS = ("stress_ratio", "runout_at")
# Marks the flag for lives, which gives one number or else a list of them.
_LIVES = "lives"


def text(
    help_text: str, metavar: str, *names: str, panel: str | None = None, kind: Any = str
) -> Any:
    option = typer.Option(
        *names, help=help_text, metavar=metavar, rich_help_panel=panel, show_default=False
    )
    return Annotated[kind | None, option]


def flags(declared: Mapping[str, Option], *names: str, panel: str | None = None) -> Group:
    """For the options that are named, or else for all."""
    return {name: _flag(name, declared[name], panel) for name in names or declared}


def as_keyword(annotation: Any, typed: Any) -> Any:
    """What a flag gives to the Python interface."""
    if _LIVES not in get_args(annotation):
        return typed
    lives = numbers(typed, "cycles") or []
    return lives[0] if len(lives) == 1 else lives


def _flag(name: str, option: Option, panel: str | None) -> Any:
    if option.is_switch:
        switch = typer.Option(
            flag(name), help=option.help, rich_help_panel=panel, show_default=False
        )
        return Annotated[bool | None, switch]
    help_text = option.help
    if option.default_text:
        help_text = f"{help_text.removesuffix('.')} (default: {option.default_text})."
    metavar = "|".join(option.choices) or option.metavar
    if name == "cycles":
        return Annotated[text(help_text, "LIST", flag(name), panel=panel, kind=list[str]), _LIVES]
    return text(help_text, metavar, flag(name), panel=panel, kind=_kind(name, option))


def _kind(name: str, option: Option) -> Any:
    """What is not a plain number stays text, for the library to read."""
    if name in _REPEATED:
        return list[str]
    if name in _NUMBERS:
        return float
    takes_text = str in get_args(option.hint)
    return option.kind if option.kind in (int, float) and not takes_text else str
