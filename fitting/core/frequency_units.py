"""Loading frequencies, in a header or as text."""

import re

import numpy as np

# One revolution is one load cycle. Pint takes it for 2 pi radians, and so must not convert these.
HERTZ = {"khz": 1e3} | dict.fromkeys(("hz", "cps", "c/s", "1/s", "cycles/s"), 1.0)
HERTZ |= dict.fromkeys(("cpm", "rpm", "1/min", "cycles/min"), 1 / 60)
_UNITS = "|".join(HERTZ)
_HEADER = re.compile(
    r"(?:(?:test|load|loading|cyclic)[ _]?|prüf)?(?:frequency|frequenz|freq\.?)"
    rf"(?:\s*[\[(](.*?)[\])].*|(?:\s+in\s+|[\s_,/]+)({_UNITS}))?"
    rf"|(?:f|speed|rotation(?:al)? speed)\s*\[({_UNITS})\]",
    re.IGNORECASE,
)
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)")


def frequency_unit(header: str) -> str | None:
    """The unit in a header that names the loading frequency; None for any other header."""
    match = _HEADER.fullmatch(header.strip())
    return None if match is None else next(filter(None, match.groups()), "").lower()


def hertz(text: str, unit: str = "") -> float | None:
    """A frequency above zero, in its own unit or else in `unit`; None if it is not one."""
    match = _QUANTITY.fullmatch(text.strip().lower())
    value = float(match[1]) * HERTZ.get(match[2] or unit, np.nan) if match else np.nan
    return value if 0 < value < np.inf else None
