"""A fit that is kept between requests, with its bounds, for several callers at once."""

import threading
from collections.abc import Callable
from typing import TypeVar

from fitting.core import progress
from matdb.results.fit import Fit
from matdb.web.calculations import Calculation

Answer = TypeVar("Answer")
_CHECK_SECONDS = 0.1


class _Occupied(Exception):
    """Another caller is at the slow part of this fit."""


class SharedFit:
    """Callers take turns only at slow work: making the fit, and whatever reports progress.

    One who meets slow work while another has the turn waits, and then starts again, to find that
    work done. A fit keeps only finished results, so it is sound wherever a caller breaks off.
    """

    def __init__(self) -> None:
        self.fit: Fit | None = None
        self.waiting: set[Calculation] = set()
        self._turn = threading.Lock()

    def answer(
        self, make: Callable[[], Fit], work: Callable[[Fit], Answer], calculation: Calculation
    ) -> Answer:
        try:
            return self._attempt(make, work, calculation, has_turn=False)
        except _Occupied:
            self.wait_for_turn(calculation)
        if self.fit is None:
            return self._attempt(make, work, calculation, has_turn=True)
        # Those who waited together need not follow one another through what is now quick.
        self._turn.release()
        return self.answer(make, work, calculation)

    def _attempt(
        self,
        make: Callable[[], Fit],
        work: Callable[[Fit], Answer],
        calculation: Calculation,
        *,
        has_turn: bool,
    ) -> Answer:
        def take_turn() -> None:
            nonlocal has_turn
            calculation.count()
            has_turn = has_turn or self._turn.acquire(blocking=False)
            if not has_turn:
                raise _Occupied

        def listen(task: str, done: int, total: int) -> None:
            take_turn()
            calculation.show_progress(task, done, total)

        def check() -> None:
            calculation.check(wanted_by_others=has_turn and bool(self.waiting))

        try:
            with progress.listening(listen), progress.checking(check):
                if self.fit is None:
                    take_turn()
                    self.fit = self.fit or make()
                return work(self.fit)
        finally:
            if has_turn:
                self._turn.release()

    def wait_for_turn(self, calculation: Calculation) -> None:
        self.waiting.add(calculation)
        try:
            while not self._turn.acquire(timeout=_CHECK_SECONDS):
                calculation.check()
        finally:
            self.waiting.discard(calculation)
