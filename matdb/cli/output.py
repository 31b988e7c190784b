"""Results to standard output; warnings, errors and progress to standard error."""

import sys
import threading
import time
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fitting.core import progress
from fitting.core.wording import TERMINAL, Setting
from matdb.common.files import as_json
from matdb.common.memory import is_out_of_memory
from matdb.common.notices import collecting_announcements, take_announcements
from matdb.store.location import without_passwords
from reports.layout.blocks import Block
from reports.layout.terminal import plain_text, printable

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_QUIET_SECONDS = 0.5
# Tasks long enough to want a line for each step where there is no terminal.
_LOGGED = ("Demo", "Refitting")
# Tasks of many short steps, which get a line only now and then.
_LOGGED_AT_TIMES, _SECONDS_BETWEEN_LINES = ("Fitting groups",), 3.0


def say(message: str) -> None:
    _BARS.clear()
    print(printable(without_passwords(message)), file=sys.stderr)


def show(text: str) -> None:
    """A result. How its files were read is said only now, so that an error stays one line."""
    for message in take_announcements():
        say(message)
    _BARS.clear()
    print(text.removesuffix("\n"), flush=True)


@contextmanager
def reporting_lack_of_memory() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        # The frames still hold whatever filled the memory.
        traceback.clear_frames(error.__traceback__)
        detail = " ".join(str(error).split()) if isinstance(error, MemoryError) else ""
        say(
            f"error: out of memory{f' ({detail})' if detail else ''}; "
            "close other programs, or ask for less at once"
        )
        raise SystemExit(1) from None


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        say(f"warning: {message}")


def warn_unless_saved(save: str | None, **storing: object) -> None:
    """Options that only storing uses suggest that the user believes the result is stored."""
    given = [name for name, value in storing.items() if value]
    if save is None and given:
        statement = (
            "Nothing is stored: ",
            Setting(given[0]),
            " needs ",
            Setting("save", "NAME"),
            ".",
        )
        warn([TERMINAL.text(statement)])


def emit(result: Any, json: bool) -> None:
    """Print a fit or any other result, then its warnings."""
    show(as_json(result.to_dict()) if json else str(result))
    warn(note.spelled(TERMINAL) for note in result.warnings)


def report(document: Mapping[str, Any], json: bool, blocks: Iterable[Block]) -> None:
    """As `emit`, for a result that is plain data."""
    show(as_json(document) if json else plain_text(blocks))
    warn(note["message"] for note in document.get("warnings", ()))


class _Bars:
    """On a terminal, a sign of life once a command has run for a moment, with a bar for each task."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.display: Progress | None = None
        self.tasks: dict[str, TaskID] = {}
        self.waiting: threading.Timer | None = None
        self.last_line = 0.0

    def wait(self) -> None:
        if sys.stderr.isatty():
            self.waiting = threading.Timer(_QUIET_SECONDS, self.appear)
            self.waiting.daemon = True
            self.waiting.start()

    def appear(self) -> None:
        from rich.console import Console
        from rich.progress import Progress

        with self.lock:
            if self.waiting is not None and self.display is None:
                self.display = Progress(
                    console=Console(stderr=True),
                    transient=True,
                    redirect_stdout=False,
                    redirect_stderr=False,
                )
                self.display.add_task("Working", total=None)
                self.display.start()

    def __call__(self, task: str, done: int, total: int) -> None:
        if done < total and not sys.stderr.isatty():
            self.log(task, done, total)
        with self.lock:
            if self.display is None:
                return
            if task not in self.tasks:
                self.tasks[task] = self.display.add_task(task)
            self.display.update(self.tasks[task], completed=done, total=total, visible=done < total)

    def log(self, task: str, done: int, total: int) -> None:
        if task in _LOGGED:
            print(f"{task}: step {done + 1} of {total}", file=sys.stderr)
        elif task in _LOGGED_AT_TIMES:
            now = time.monotonic()
            if not done or now - self.last_line > _SECONDS_BETWEEN_LINES:
                self.last_line = now
                if done:
                    print(f"{task}: {done:,} of {total:,} done", file=sys.stderr)

    def clear(self, *, for_good: bool = False) -> None:
        """Before anything is printed. The bars come back if there is more to wait for."""
        with self.lock:
            was_waiting, self.waiting = self.waiting, None
            if self.display is not None:
                self.display.stop()
                self.display, self.tasks = None, {}
            if was_waiting is not None:
                was_waiting.cancel()
                if not for_good:
                    self.wait()


_BARS = _Bars()


def stop_progress() -> None:
    _BARS.clear(for_good=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    _BARS.wait()
    try:
        with progress.listening(_BARS), collecting_announcements():
            yield
    finally:
        stop_progress()
