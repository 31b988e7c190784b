"""Options that only some models take. The command line builds its flags from this table."""

import math
from dataclasses import dataclass
from numbers import Real

from fitting.errors import UsageError
from fitting.notes import flag

OptionValue = float | str | bool


@dataclass(frozen=True)
class Option:
    kind: type
    help: str
    choices: tuple[str, ...] = ()


OPTIONS = {
    "split_cycles": Option(float, "Life that parts the two segments, for --method ols."),
    "knee": Option(
        str,
        "Which segment is the flatter one, for --method ml (default: short-life).",
        ("short-life", "long-life"),
    ),
}


def checked_option(name: str, value: object) -> OptionValue:
    option = OPTIONS[name]
    if option.choices:
        if str(value) not in option.choices:
            raise UsageError(f"{flag(name)} must be {' or '.join(option.choices)}, not {value!r}")
        return str(value)
    if option.kind is bool:
        if not isinstance(value, bool):
            raise UsageError(f"{name} must be True or False, not {value!r}")
        return value
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise UsageError(f"{flag(name)} must be a positive number, not {value!r}")
    return float(value)
