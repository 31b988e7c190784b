"""pyLife's Woehler curve: N = ND * (S/SD)^-k, with S an amplitude."""

import json

from fitting.approximation.lines import Lines, nearest_lines
from fitting.approximation.scatter import segment_scatter
from fitting.approximation.target import Target, as_written
from fitting.core.distributions import LOGNORMAL
from fitting.core.notes import Note
from reports.export.base import Draft, Format, Request, ratio_unsaid

# From 10 % to 90 % failed, in standard deviations.
_SPREAD = -2 * LOGNORMAL.deviate(0.9)


def draft(request: Request) -> Draft:
    request.need_stress("pyLife")
    target = request.target
    lines, mismatch = as_written(nearest_lines(target), target, float)
    scatter, notes = _scatter(target, lines)
    # Numbers only, so that the Series is one of floats. Without k_2, nothing would fail below SD.
    values = {
        "k_1": -1 / lines.b1,
        "k_2": -1 / lines.b2,
        "ND": lines.knee_cycles,
        "SD": lines.knee_amplitude,
    }
    values |= scatter | {"failure_probability": round(1 - request.level.reliability, 12)}
    return Draft(
        "woehler",
        "stress amplitude against cycles",
        {target.ratio: mismatch},
        lambda _: json.dumps(values, indent=2) + "\n",
        [*ratio_unsaid(target, "pyLife"), *notes],
    )


def _scatter(target: Target, lines: Lines) -> tuple[dict[str, float], list[Note]]:
    """pyLife moves the first line by TN in life, and slides the knee along it by TS in stress."""
    (first, second), k1, k2 = segment_scatter(target, lines), -1 / lines.b1, -1 / lines.b2
    knee = (
        (second.deviation - first.deviation) / (k2 - k1) if lines.has_knee else first.deviation / k1
    )
    # A TS below 1 would mean nothing to pyLife, so the larger scatter then serves both lines.
    life = first.deviation if knee >= 0 else max(first.deviation, second.deviation)
    return {"TN": 10 ** (_SPREAD * life), "TS": 10 ** (_SPREAD * max(knee, 0.0))}, list(first.notes)


FORMAT = Format(draft, ".json")
