"""How many calculations may run at once, and when one is given up."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from fitting.core.errors import MatdbError, UsageError
from matdb.web import limits

RETRY_AFTER = {"Retry-After": "5"}


class Busy(UsageError):
    pass


class Cancelled(Exception):
    """Ends work that nobody waits for. It is no `MatdbError`, so no part of a result hides it."""


def out_of_memory() -> MatdbError:
    return MatdbError(
        "the server ran out of memory",
        code="too-large",
        advice="ask for less at once, or use a smaller table",
    )


class Calculations:
    def __init__(self) -> None:
        self.stopping = threading.Event()
        self._running: set[Calculation] = set()
        self._lock = threading.Lock()

    def admit(self, calculation: "Calculation") -> None:
        with self._lock:
            if calculation not in self._running and len(self._running) >= limits.CALCULATIONS:
                raise Busy(
                    f"{limits.CALCULATIONS} calculations are running already",
                    code="busy",
                    advice="try again in a moment",
                )
            self._running.add(calculation)

    def dismiss(self, calculation: "Calculation") -> None:
        with self._lock:
            self._running.discard(calculation)


@dataclass(eq=False)
class Calculation:
    """One caller's work. It counts against the limit from `count` to the end of its `with` block."""

    among: Calculations
    is_abandoned: Callable[[], bool] = lambda: False
    show_progress: Callable[[str, int, int], None] = lambda task, done, total: None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.among.dismiss(self)

    def count(self) -> None:
        self.among.admit(self)

    def check(self, *, wanted_by_others: bool = False) -> None:
        if self.among.stopping.is_set() or (self.is_abandoned() and not wanted_by_others):
            raise Cancelled
