"""Slow work in threads of its own, and what is kept of it for the next request."""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fitting.core import progress
from fitting.core.errors import MatdbError
from matdb.common.memory import is_out_of_memory
from matdb.web.calculations import Calculation, Calculations, Cancelled, out_of_memory
from matdb.web.recent import Recent, bytes_in

# How long a request waits for its result before it shows progress instead.
PATIENCE_SECONDS = 0.7
# An open page asks after its job at least every two seconds.
ABANDONED_SECONDS = 5.0
_JOBS_KEPT, _BYTES_KEPT = 32, 30_000_000


class Step(NamedTuple):
    task: str = "Working"
    done: int = 0
    total: int = 0


@dataclass(eq=False)
class Job:
    id: str = field(default_factory=lambda: secrets.token_urlsafe(9))
    finished: threading.Event = field(default_factory=threading.Event)
    step: Step = field(default_factory=Step)
    result: Any = None
    error: MatdbError | None = None
    cancelled: bool = False
    wanted_until: float = 0.0

    def report(self, task: str, done: int, total: int) -> None:
        self.step = Step(task, done, total) if done < total else Step()

    def want(self, seconds: float = 0.0) -> None:
        self.wanted_until = max(self.wanted_until, time.monotonic() + seconds)

    def is_abandoned(self) -> bool:
        return time.monotonic() > self.wanted_until + ABANDONED_SECONDS


class Jobs:
    def __init__(self, calculations: Calculations) -> None:
        self._calculations = calculations
        self._finished = Recent[Job](_JOBS_KEPT, _BYTES_KEPT)
        self._running: dict[Hashable, Job] = {}
        self._lock = threading.Lock()

    def outcome(
        self, key: Hashable, work: Callable[[Calculation], Any], patience: float = PATIENCE_SECONDS
    ) -> Job:
        """The job for this key, begun if need be, and finished if it takes no longer than `patience`."""
        with self._lock:
            job = self._running.get(key) or self._finished.get(key) or self._begin(key, work)
            job.want(patience)
        if job.finished.wait(patience) and job.error is not None:
            # What failed may succeed next time, as when the store was locked.
            self._finished.drop(key)
        return self.outcome(key, work, patience) if job.cancelled else job

    def polled(self, job_id: str) -> Job | None:
        """The job, if it is still running. To ask is to keep it so."""
        with self._lock:
            job = next((each for each in self._running.values() if each.id == job_id), None)
            if job is not None:
                job.want()
            return job

    def _begin(self, key: Hashable, work: Callable[[Calculation], Any]) -> Job:
        job = Job()
        job.want()
        calculation = Calculation(self._calculations, job.is_abandoned, job.report)
        calculation.check()
        calculation.count()
        try:
            arguments = (key, job, work, calculation)
            threading.Thread(target=self._run, args=arguments, daemon=True).start()
        except RuntimeError as error:  # there is no room for another thread
            self._calculations.dismiss(calculation)
            raise out_of_memory() from error
        self._running[key] = job
        return job

    def _run(
        self, key: Hashable, job: Job, work: Callable[[Calculation], Any], calculation: Calculation
    ) -> None:
        size = 0
        try:
            with calculation, progress.listening(job.report), progress.checking(calculation.check):
                job.result = work(calculation)
                size = bytes_in(job.result)
        except Cancelled:
            job.cancelled = True
        except MatdbError as error:
            # Its frames, and those of its causes, would keep whole tables alive.
            error.__cause__ = error.__context__ = None
            job.error = error.with_traceback(None)
        except Exception as error:
            job.error = out_of_memory() if is_out_of_memory(error) else _logged_fault()
        finally:
            with self._lock:
                del self._running[key]
                if not job.cancelled:
                    self._finished.keep(key, job, size)
            job.finished.set()


def _logged_fault() -> MatdbError:
    logging.getLogger(__name__).exception("a calculation failed")
    return MatdbError(
        "this is a fault in matdb", code="worker-failed", advice="the server's log has the details"
    )
