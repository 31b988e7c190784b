"""Lets the command line say how each file was read, without the readers printing anything."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_heard: ContextVar[list[str] | None] = ContextVar("announcements", default=None)


def announce(message: str) -> None:
    heard = _heard.get()
    if heard is not None:
        heard.append(message)


def take_announcements() -> list[str]:
    heard = _heard.get() or []
    messages, heard[:] = list(heard), []
    return messages


@contextmanager
def collecting_announcements() -> Iterator[None]:
    token = _heard.set([])
    try:
        yield
    finally:
        _heard.reset(token)
