"""Results to standard output; warnings, errors and progress to standard error."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fitting import progress
from matdb.files import as_json
from reports.terminal import printable

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_QUIET_SECONDS = 0.5


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        say(f"warning: {message}")


def emit(result: Any, json: bool) -> None:
    """Print a fit or any other result, then its warnings."""
    text = as_json(result.to_dict()) if json else f"{result}\n"
    print(text, end="", flush=True)
    warn(note.message for note in result.warnings)


class _Bars:
    """Bars on a terminal for whatever outlasts a moment; elsewhere, a line for each demo step."""

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.display: Progress | None = None
        self.tasks: dict[str, TaskID] = {}

    def __call__(self, task: str, done: int, total: int) -> None:
        if not sys.stderr.isatty():
            if task == "Demo" and done < total:
                say(f"Demo: step {done + 1} of {total}")
        elif done >= total:
            self.finish(task)
        elif time.monotonic() - self.started > _QUIET_SECONDS or task == "Demo":
            self.advance(task, done, total)

    def advance(self, task: str, done: int, total: int) -> None:
        if self.display is None:
            from rich.console import Console
            from rich.progress import Progress

            self.display = Progress(
                console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            self.display.start()
        if task not in self.tasks:
            self.tasks[task] = self.display.add_task(task)
        self.display.update(self.tasks[task], completed=done, total=total)

    def finish(self, task: str) -> None:
        if self.display is not None and task in self.tasks:
            self.display.remove_task(self.tasks.pop(task))
            if not self.tasks:
                self.display.stop()
                self.display = None


@contextmanager
def showing_progress() -> Iterator[None]:
    bars = _Bars()
    try:
        with progress.listening(bars):
            yield
    finally:
        for task in list(bars.tasks):
            bars.finish(task)
