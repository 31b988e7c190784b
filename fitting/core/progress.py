"""Lets long calculations report how far they are, without printing anything themselves."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int], None]
_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)
_check: ContextVar[Callable[[], None] | None] = ContextVar("progress_check", default=None)


def checkpoint() -> None:
    """A place where the work may be broken off, by an exception from whoever is `checking`."""
    check = _check.get()
    if check is not None:
        check()


def report(task: str, done: int, total: int) -> None:
    if done < total:  # finished work is worth keeping
        checkpoint()
    listener = _listener.get()
    if listener is not None:
        listener(task, done, total)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def checking(check: Callable[[], None]) -> Iterator[None]:
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
