"""Slow work in threads of its own, and what is kept of it for the next request."""

import logging
import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from fitting.core import progress
from fitting.core.errors import MatdbError, UsageError
from matdb.web import limits

Value = TypeVar("Value")
# How long a request waits for its result before it shows progress instead.
PATIENCE_SECONDS = 0.7
_JOBS_KEPT = 32


class Recent(Generic[Value]):
    """Keeps the values that were used last."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values = OrderedDict[Hashable, Value]()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Value | None:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def keep(self, key: Hashable, value: Value) -> Value:
        """Returns the earlier value, if there is one."""
        with self._lock:
            kept = self._values.setdefault(key, value)
            self._values.move_to_end(key)
            if len(self._values) > self._size:
                self._values.popitem(last=False)
            return kept

    def drop(self, key: Hashable) -> None:
        with self._lock:
            self._values.pop(key, None)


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

    def report(self, task: str, done: int, total: int) -> None:
        self.step = Step(task, done, total) if done < total else Step()


class Jobs:
    def __init__(self) -> None:
        self._recent = Recent[Job](_JOBS_KEPT)
        self._running: dict[str, Job] = {}
        self._lock = threading.Lock()

    def outcome(
        self, key: Hashable, work: Callable[[], Any], patience: float = PATIENCE_SECONDS
    ) -> Job:
        """The job for this key, begun if need be, and finished if it takes no longer than `patience`."""
        with self._lock:
            if (job := self._recent.get(key)) is None:
                if len(self._running) >= limits.CALCULATIONS:
                    raise UsageError(
                        f"{limits.CALCULATIONS} calculations are running already",
                        code="busy",
                        advice="try again in a moment",
                    )
                job = self._recent.keep(key, Job())
                self._running[job.id] = job
                threading.Thread(target=self._run, args=(job, work), daemon=True).start()
        if job.finished.wait(patience) and job.error is not None:
            # What failed may succeed next time, as when the store was locked.
            self._recent.drop(key)
        return job

    def running(self, job_id: str) -> Job | None:
        return self._running.get(job_id)

    def _run(self, job: Job, work: Callable[[], Any]) -> None:
        try:
            with progress.listening(job.report):
                job.result = work()
        except MatdbError as error:
            job.error = error
        except Exception:
            logging.getLogger(__name__).exception("a calculation failed")
            job.error = MatdbError(
                "this is a fault in matdb",
                code="worker-failed",
                advice="the server's log has the details",
            )
        finally:
            job.finished.set()
            del self._running[job.id]
