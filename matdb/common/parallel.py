"""Runs independent jobs on all cores. One job's failure does not stop the rest."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any, Generic, NamedTuple, TypeVar

from fitting.core import progress
from fitting.core.errors import MatdbError
from matdb.common.memory import is_out_of_memory

Outcome = TypeVar("Outcome")
# Starting a worker takes longer than a few fits do.
_FEWEST_FOR_WORKERS = 3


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
    starved = []
    progress.report(task, 0, len(names))
    for done, result in enumerate(_results(work, list(names), arguments), 1):
        if isinstance(result.error, _OutOfMemoryError):
            starved.append(result.name)
        else:
            yield result
        progress.report(task, done, len(names))
    if starved:
        raise MemoryError(f"{task.lower()}: {', '.join(sorted(starved))}")


def _results(
    work: Callable[..., Outcome], waiting: list[str], arguments: Sequence[Any]
) -> Iterator[Finished[Outcome]]:
    if len(waiting) < _FEWEST_FOR_WORKERS:
        yield from (_attempt(work, name, arguments) for name in waiting)
        return
    from joblib import Parallel, delayed

    alone = False
    while waiting:
        group = waiting[:1] if alone else list(waiting)
        try:
            workers = Parallel(n_jobs=-1, return_as="generator_unordered", batch_size=1)
            for result in workers(delayed(_attempt)(work, name, arguments) for name in group):
                waiting.remove(result.name)
                yield result
            alone = False
        except BrokenExecutor:
            # A dying worker takes the others' jobs with it, so the first is tried again by itself.
            if alone:
                died = MatdbError(
                    "its process died, perhaps for lack of memory", code="worker-failed"
                )
                yield Finished(waiting.pop(0), None, died)
            alone = not alone


def _attempt(
    work: Callable[..., Outcome], name: str, arguments: Sequence[Any]
) -> Finished[Outcome]:
    try:
        return Finished(name, work(name, *arguments), None)
    except Exception as error:
        if is_out_of_memory(error):
            return Finished(name, None, _OutOfMemoryError("out of memory", code="worker-failed"))
        if isinstance(error, MatdbError):
            return Finished(name, None, error)
        fault = MatdbError(f"a fault in matdb: {error!r}", code="worker-failed")
        return Finished(name, None, fault)
