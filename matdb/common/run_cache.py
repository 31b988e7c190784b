"""Lets the jobs of one run share what they read, such as the one table behind hundreds of fits."""

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from typing import Any, TypeVar

Value = TypeVar("Value")
_MOST_KEPT = 4
_run: ContextVar[str | None] = ContextVar("run", default=None)
_kept: dict[tuple[str, Hashable], Any] = {}


def within_run(run: str, work: Callable[..., Value], *arguments: Any) -> Value:
    token = _run.set(run)
    try:
        return work(*arguments)
    finally:
        _run.reset(token)


def once_a_run(key: Hashable, read: Callable[[], Value]) -> Value:
    """Nothing is shared with another run or outside one, since the store may have changed."""
    if (run := _run.get()) is None:
        return read()
    found: Value = _kept.get((run, key)) or read()
    if (run, key) not in _kept and len(_kept) >= _MOST_KEPT:
        _kept.clear()
    _kept[run, key] = found
    return found
