"""What every exported file says about itself, and how that is kept from becoming input."""

import textwrap
import unicodedata
from collections.abc import Sequence

from fitting.approximation.target import Mismatch
from fitting.core.notes import Note
from fitting.fits.predict_life import MEDIAN
from reports.export.base import Draft, Header, Request
from reports.layout.numbers import span
from reports.layout.terminal import printable
from reports.text import fit as summary
from reports.text.store import inputs_text

_WIDTH = 72


def overall(draft: Draft) -> Mismatch:
    each = draft.mismatches.values()
    ends = min(one.cycles[0] for one in each), max(one.cycles[1] for one in each)
    return Mismatch(min(one.least for one in each), max(one.greatest for one in each), ends)


def accuracy(mismatch: Mismatch) -> str:
    lives = f"from {span(*mismatch.cycles, 3)} cycles"
    if mismatch.largest < 5e-5:
        return f"largest error in life under 0.01%, {lives}"
    ratios = f"{mismatch.least:.4g} to {mismatch.greatest:.4g} times the fit's"
    return f"largest error in life {mismatch.largest * 100:.3g}% (lives are {ratios}), {lives}"


def header_of(request: Request, draft: Draft, notes: Sequence[Note]) -> list[tuple[str, str]]:
    fit, source = request.fit, request.fit.source
    spent = "; scatter is already taken off, so apply no survival probability" * (
        request.level != MEDIAN
    )
    inputs = [{"name": each.name, "revision": each.revision} for each in source.inputs]
    facts = [
        ("Fit", summary.fit_title(fit)),
        *summary.stored_facts(fit),
        ("Material", source.details.get("material", "")),
        ("Source", source.details.get("source", "")),
        ("Data", inputs_text(inputs)),
        ("Data hash", source.content_hash or "none: there are no specimens"),
        ("Curve", f"{request.level}{spent}"),
        ("Stress ratio", ", ".join(f"{ratio:g}" for ratio in draft.mismatches)),
        (
            "Units",
            f"stress in {draft.unit or fit.stress_unit}"
            + ", strain as a fraction" * (not request.by_stress),
        ),
        ("Convention", draft.convention),
        (
            "Valid for",
            dict(summary.evidence(fit)).get("Valid for", "not known: there are no specimens"),
        ),
        ("Accuracy", accuracy(overall(draft))),
        ("Software", fit.software or ""),
    ]
    return [*(pair for pair in facts if pair[1]), *(("Warning", note.message) for note in notes)]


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
