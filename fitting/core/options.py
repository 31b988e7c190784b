"""Options that only some models take. The command line builds its flags from this table."""

import math
from dataclasses import dataclass
from numbers import Real

from fitting.core.errors import UsageError
from fitting.core.wording import flag

OptionValue = float | str | bool


@dataclass(frozen=True)
class Option:
    """`implies` is the method that giving the option selects, when none is stated."""

    kind: type
    help: str
    choices: tuple[str, ...] = ()
    implies: str | None = None


OPTIONS = {
    "split_cycles": Option(
        float, "Life that parts two segments (default: 2000); implies ols.", implies="ols"
    ),
    "knee": Option(
        str, "Which segment is the flatter (default: short-life).", ("short-life", "long-life")
    ),
    "scatter": Option(
        str, "Whether scatter grows at low stress (default: constant).", ("constant", "growing")
    ),
    "segments": Option(int, "Elastic segments, or strain ranges of relaxation.", ("1", "2")),
    "plastic_threshold": Option(float, "Smallest plastic strain to fit (default: 0.00025)."),
    "max_mean_share": Option(
        float, "Mean stress, as a share of amplitude, that counts as zero (default: 0.1)."
    ),
    "regress": Option(
        str, "The dependent variable (default: life); implies ols.", ("life", "amplitude"), "ols"
    ),
    "fracture_point": Option(
        bool, "Add the tensile fracture to the plastic branch; implies ols.", implies="ols"
    ),
    "split_strain": Option(float, "Strain amplitude that parts two ranges of relaxation."),
    "reference_frequency": Option(str, 'The frequency f0: "5 Hz" (default: the lowest tested).'),
}


def checked_option(name: str, value: object) -> OptionValue:
    option = OPTIONS[name]
    if option.choices:
        if str(value) not in option.choices:
            raise UsageError(f"{flag(name)} must be {' or '.join(option.choices)}, not {value!r}")
        return int(str(value)) if option.kind is int else str(value)
    if option.kind is str:
        return str(value)
    if option.kind is bool:
        if not isinstance(value, bool):
            raise UsageError(f"{name} must be True or False, not {value!r}")
        return value
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise UsageError(f"{flag(name)} must be a positive number, not {value!r}")
    return float(value)
