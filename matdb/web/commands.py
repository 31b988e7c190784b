"""The command line that gives the same result as a page."""

import shlex
from typing import Any

from fitting.core.wording import flag
from reports.layout.terminal import printable


def command_line(*words: str, **options: Any) -> str:
    """A list of text repeats its option; a list of numbers is parted by commas."""
    parts = ["matdb", *words]
    for name, value in options.items():
        option = flag(name)
        if value is True:
            parts.append(option)
        elif isinstance(value, list) and all(isinstance(each, str) for each in value):
            parts += [part for each in value for part in (option, each)]
        elif value is not None and value is not False:
            parts += [
                option,
                ",".join(map(_word, value)) if isinstance(value, list) else _word(value),
            ]
    return shlex.join(map(printable, parts))


def _word(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)
