"""What every exported file says about itself, and how that is kept from becoming input."""

import textwrap
import unicodedata
from collections.abc import Sequence

from fitting.approximation.target import Mismatch
from fitting.core.covers import covers_facts
from fitting.core.notes import Note
from fitting.core.wording import DOCUMENT
from fitting.fits.carried import ROLES
from fitting.fits.predict_life import MEDIAN
from fitting.fits.terms import unit_phrase, worded
from reports.export.base import Draft, Header, Request
from reports.layout.numbers import span
from reports.layout.terminal import printable
from reports.text.carried import one_line
from reports.text.conditions import conditions_text, group_text
from reports.text.fit import evidence, fit_title, stored_facts
from reports.text.store import inputs_text

_WIDTH = 72
# A smaller error would be printed as 0.00%.
_NEGLIGIBLE = 5e-5


def overall(draft: Draft) -> Mismatch:
    each = draft.mismatches.values()
    ends = min(one.cycles[0] for one in each), max(one.cycles[1] for one in each)
    return Mismatch(min(one.least for one in each), max(one.greatest for one in each), ends)


def accuracy(mismatch: Mismatch) -> str:
    lives = f"from {span(*mismatch.cycles, 3)} cycles"
    if mismatch.largest < _NEGLIGIBLE:
        return f"largest error in life under 0.01%, {lives}"
    ratios = f"{mismatch.least:.4g} to {mismatch.greatest:.4g} times the fit's"
    return f"largest error in life {mismatch.largest * 100:.3g}% (lives are {ratios}), {lives}"


def header_of(request: Request, draft: Draft, notes: Sequence[Note]) -> list[tuple[str, str]]:
    fit, source = request.fit, request.fit.source
    curve, units = str(request.level), f"{fit.load.noun} in {draft.unit or unit_phrase(fit)}"
    if request.level != MEDIAN:
        curve += "; scatter is already taken off, so apply no survival probability"
    if not request.by_stress:
        units += ", strain as a fraction"
    inputs = [{"name": each.name, "revision": each.revision} for each in source.inputs]
    facts = [
        ("Fit", fit_title(fit)),
        *stored_facts(fit),
        ("Material", fit.conditions.get("material", source.details.get("material", ""))),
        ("Conditions", conditions_text(fit)),
        ("Group", group_text(fit)),
        ("Source", source.details.get("source", "")),
        ("Data", inputs_text(inputs)),
        ("Data hash", source.content_hash or "none: there are no specimens"),
        ("Curve", curve),
        *covers_facts(request.level.covers(fit)),
        (worded(fit.load, "Stress ratio"), ", ".join(f"{ratio:g}" for ratio in draft.mismatches)),
        ("Units", units),
        ("Convention", draft.convention),
        *_carried_facts(request),
        (
            "Valid for",
            dict(evidence(fit)).get("Valid for", "not known: there are no specimens"),
        ),
        ("Accuracy", accuracy(overall(draft))),
        ("Software", fit.software or ""),
    ]
    return [
        *(pair for pair in facts if pair[1]),
        *(("Warning", note.spelled(DOCUMENT)) for note in notes),
    ]


def _carried_facts(request: Request) -> list[tuple[str, str]]:
    unit = request.fit.stress_unit
    return [(ROLES[role].title, one_line(each, unit)) for role, each in request.carried.items()]


def plain_ascii(text: str) -> str:
    """On one line, and safe for a reader that knows no other characters."""
    letters = unicodedata.normalize("NFKD", printable(text))
    return (
        "".join(c for c in letters if not unicodedata.combining(c))
        .encode("ascii", "replace")
        .decode()
    )


def comments(header: Header, mark: str) -> list[str]:
    """Every line starts with our own label or bar, as some readers act on comments that start with a keyword."""
    return [
        line
        for label, text in header
        for line in textwrap.wrap(
            f"{label}: {plain_ascii(text)}",
            _WIDTH,
            initial_indent=f"{mark} ",
            subsequent_indent=f"{mark} | ",
            break_on_hyphens=False,
        )
    ]
