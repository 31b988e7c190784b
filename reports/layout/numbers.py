"""Numbers and names as people read them."""

import math
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

# Numbers outside these powers of ten are written with an exponent.
_SMALLEST_PLAIN, _LARGEST_PLAIN = -6, 11


def significant(value: float, digits: int = 6, *, down: bool = False) -> str:
    """With thousands separators. `down` is for allowables, which must never print too high."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    # Fourteen digits first, so that a last-bit error does not turn 82.5 into 82.49.
    exact = Decimal(f"{value:.14g}")
    step = Decimal(1).scaleb(exact.adjusted() - digits + 1)
    rounded = exact.quantize(step, ROUND_FLOOR if down else ROUND_HALF_EVEN)
    if not _SMALLEST_PLAIN <= exact.adjusted() <= _LARGEST_PLAIN:
        return f"{rounded.normalize():e}"
    return f"{rounded if down else rounded.normalize():,f}"


def span(low: float, high: float, digits: int = 4) -> str:
    ends = significant(low, digits), significant(high, digits)
    return ends[0] if ends[0] == ends[1] else " to ".join(ends)


def cell(value: object, digits: int = 8) -> str:
    """Any value from a JSON document."""
    if isinstance(value, dict):
        value = value["value"]
    if isinstance(value, float):
        return significant(value, digits) if math.isfinite(value) else ""
    return "" if value is None else str(value)


def words(name: str) -> str:
    return "Kt" if name == "kt" else name.replace("_", " ").capitalize()
