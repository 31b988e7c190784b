"""The application, and the decorator that gives every command the same manners."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from fitting.core.errors import MatdbError, UsageError
from fitting.core.wording import TERMINAL
from matdb.cli.flags import Group, as_keyword
from matdb.cli.menu import Menu, Page, entry
from matdb.cli.options import stated
from matdb.cli.output import reporting_lack_of_memory, say, showing_progress
from matdb.cli.repeats import refuse_repeats
from matdb.version import __version__

Command = Callable[..., None]

app = typer.Typer(
    cls=Menu,
    no_args_is_help=True,
    context_settings={"help_option_names": ["--help", "-h"]},
    epilog="New here? Try `matdb demo`, then `matdb import FILE --dry-run` on your own table.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"matdb {__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Fatigue test data in; fitted curves, true confidence bounds and allowables out."""


@contextmanager
def _reporting_errors() -> Iterator[None]:
    try:
        yield
    except MatdbError as error:
        say(f"error: {error.spelled(TERMINAL)}")
        raise typer.Exit(2 if isinstance(error, UsageError) else 1) from None


class _Command(Page):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _reporting_errors():
            refuse_repeats(self, ctx, args)
        return super().parse_args(ctx, args)


def command(name: str, *groups: Group, under: typer.Typer = app) -> Callable[[Command], Command]:
    """Register a command. The options in `groups` arrive in its `**keywords`, if they were given."""
    shared = {option: kind for group in groups for option, kind in group.items()}

    def register(function: Command) -> Command:
        @functools.wraps(function)
        def run(**values: Any) -> None:
            given = stated(**{option: values.pop(option) for option in shared})
            with _reporting_errors(), reporting_lack_of_memory(), showing_progress():
                keywords = {k: as_keyword(shared[k], v) for k, v in given.items() if v != []}
                function(**values, **keywords)

        own = [
            p for p in inspect.signature(function).parameters.values() if p.kind != p.VAR_KEYWORD
        ]
        keyword = inspect.Parameter.KEYWORD_ONLY
        added = [
            inspect.Parameter(n, keyword, default=None, annotation=kind)
            for n, kind in shared.items()
        ]
        run.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in own + added}
        return under.command(name, cls=_Command, **(entry(name) if under is app else {}))(run)

    return register
