"""Gives `**options: Unpack[SomeKeywords]` the manners of named arguments."""

import functools
import inspect
import textwrap
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any, ParamSpec, TypeVar, get_args

from fitting.core.errors import UsageError
from fitting.core.option import Option, declared_in

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
_WIDTH = 96


def with_keywords(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Lists the keywords in the signature and the docstring, and refuses any other.

    A type checker reads the `Unpack`; `help` and Tab completion read the signature.
    """
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    options = declared_in(*get_args(rest.annotation))
    added = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=each.default, annotation=each.hint)
        for name, each in options.items()
    ]
    known = [each.name for each in (*named, *added)]

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Returned:
        for name in [name for name in keywords if name not in known]:
            # None has always meant that an option is not given, whatever its name.
            if keywords.pop(name) is not None:
                close = get_close_matches(name, known, 1)
                raise UsageError(
                    f"there is no option {name!r}",
                    code="unknown-option",
                    advice=f"did you mean {close[0]!r}?" if close else "",
                )
        return function(*arguments, **keywords)

    checked.__signature__ = signature.replace(parameters=[*named, *added])  # type: ignore[attr-defined]
    checked.__doc__ = _with_section(inspect.getdoc(function) or "", options)
    return checked


def _with_section(docstring: str, options: dict[str, Option]) -> str:
    lines = [
        textwrap.fill(
            f"{name}: {each.help}", _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
        for name, each in options.items()
    ]
    before, returns, after = docstring.partition("\n\nReturns:")
    return "\n".join([f"{before}\n\nKeyword Args:", *lines]) + returns + after
