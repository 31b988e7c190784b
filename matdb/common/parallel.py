"""Runs independent jobs on all cores. One job's failure does not stop the rest."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any, TypeVar

from fitting.core import progress
from fitting.core.errors import MatdbError

Outcome = TypeVar("Outcome")
# Starting a worker takes longer than a few fits do.
_FEWEST_FOR_WORKERS = 3


def each_of(
    task: str, work: Callable[..., Outcome], names: Sequence[str], *arguments: Any
) -> Iterator[tuple[str, Outcome | None, str | None]]:
    """Each name, as it finishes, with what `work(name, *arguments)` gave or else why it failed."""
    progress.report(task, 0, len(names))
    for done, result in enumerate(_results(work, list(names), arguments), 1):
        yield result
        progress.report(task, done, len(names))


def _results(
    work: Callable[..., Outcome], waiting: list[str], arguments: Sequence[Any]
) -> Iterator[tuple[str, Outcome | None, str | None]]:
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
                waiting.remove(result[0])
                yield result
            alone = False
        except BrokenExecutor:
            # A dying worker takes the others' jobs with it, so the first is tried again by itself.
            if alone:
                yield waiting.pop(0), None, "its process died, perhaps for lack of memory"
            alone = not alone


def _attempt(
    work: Callable[..., Outcome], name: str, arguments: Sequence[Any]
) -> tuple[str, Outcome | None, str | None]:
    try:
        return name, work(name, *arguments), None
    except MatdbError as error:
        return name, None, str(error)
    except Exception as error:
        return name, None, f"a fault in matdb: {error!r}"
