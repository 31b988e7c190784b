"""Runs independent jobs on all cores. One job's failure does not stop the rest."""

import secrets
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from fitting.core import progress
from fitting.core.errors import MatdbError
from matdb.common.memory import is_out_of_memory
from matdb.common.run_cache import within_run

Outcome = TypeVar("Outcome")
# Starting a worker takes longer than a few fits do.
_FEWEST_FOR_WORKERS = 3
# How long jobs of unknown cost are timed here, and how much work must be left to pay for workers.
_TRIAL_SECONDS, _SECONDS_FOR_WORKERS = 1.0, 6.0
# Each job's name, with the arguments of its call.
Jobs = dict[str, Sequence[Any]]


class Finished(NamedTuple, Generic[Outcome]):
    """One job, with what it gave or else why it failed."""

    name: str
    outcome: Outcome | None
    error: MatdbError | None


class _OutOfMemoryError(MatdbError):
    """Carries the news back from a worker without stopping the other jobs."""


def each_of(
    task: str, work: Callable[..., Outcome], names: Sequence[str], *arguments: Any
) -> Iterator[Finished[Outcome]]:
    """Runs `work(name, *arguments)` for each name, and yields each as it finishes.

    A lack of memory says nothing about the job, so it is raised, once the others are done.
    """
    jobs: Jobs = {name: (name, *arguments) for name in names}
    sharing = partial(within_run, secrets.token_hex(), work)
    return _reported(task, len(jobs), _results(sharing, jobs))


def each_job(
    task: str, work: Callable[..., Outcome], jobs: Mapping[str, Sequence[Any]]
) -> Iterator[Finished[Outcome]]:
    """As `each_of`, for `work(*arguments)` that may be quick: workers start only if they will pay."""
    return _reported(task, len(jobs), _here_at_first(work, dict(jobs)))


def _here_at_first(work: Callable[..., Outcome], waiting: Jobs) -> Iterator[Finished[Outcome]]:
    started = time.perf_counter()
    for done, name in enumerate(list(waiting), 1):
        yield _attempt(work, name, waiting.pop(name))
        spent = time.perf_counter() - started
        if spent >= _TRIAL_SECONDS and spent / done * len(waiting) >= _SECONDS_FOR_WORKERS:
            break
    yield from _results(work, waiting)


def _reported(
    task: str, total: int, results: Iterator[Finished[Outcome]]
) -> Iterator[Finished[Outcome]]:
    starved = []
    progress.report(task, 0, total)
    for done, result in enumerate(results, 1):
        if isinstance(result.error, _OutOfMemoryError):
            starved.append(result.name)
        else:
            yield result
        progress.report(task, done, total)
    if starved:
        raise MemoryError(f"{task.lower()}: {', '.join(sorted(starved))}")


def _results(work: Callable[..., Outcome], waiting: Jobs) -> Iterator[Finished[Outcome]]:
    if len(waiting) < _FEWEST_FOR_WORKERS:
        yield from (_attempt(work, *job) for job in waiting.items())
        return
    from joblib import Parallel, delayed

    alone = False
    while waiting:
        group = list(waiting.items())[: 1 if alone else None]
        try:
            workers = Parallel(n_jobs=-1, return_as="generator_unordered", batch_size=1)
            for result in workers(delayed(_attempt)(work, *job) for job in group):
                del waiting[result.name]
                yield result
            alone = False
        except BrokenExecutor:
            # A dying worker takes the others' jobs with it, so the first is tried again by itself.
            if alone:
                died = MatdbError(
                    "its process died, perhaps for lack of memory", code="worker-failed"
                )
                name = next(iter(waiting))
                del waiting[name]
                yield Finished(name, None, died)
            alone = not alone


def _attempt(
    work: Callable[..., Outcome], name: str, arguments: Sequence[Any]
) -> Finished[Outcome]:
    try:
        return Finished(name, work(*arguments), None)
    except Exception as error:
        if is_out_of_memory(error):
            return Finished(name, None, _OutOfMemoryError("out of memory", code="worker-failed"))
        if isinstance(error, MatdbError):
            return Finished(name, None, error)
        fault = MatdbError(f"a fault in matdb: {error!r}", code="worker-failed")
        return Finished(name, None, fault)
