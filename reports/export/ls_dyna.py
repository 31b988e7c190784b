"""LS-DYNA's *MAT_ADD_FATIGUE and *MAT_ADD_FATIGUE_EN."""

from collections.abc import Sequence

from fitting.approximation.lines import exact_lines
from fitting.approximation.points import tabulated
from fitting.approximation.strain_terms import cyclic_curve, nearest_terms
from fitting.approximation.target import Mismatch, as_written
from fitting.core.errors import FitError
from fitting.core.notes import Note
from reports.export.base import Draft, Format, Header, Request, ratio_unsaid
from reports.export.fields import Columns
from reports.export.header import comments

_CARD, _POINT = Columns(10), Columns(20)
# The defaults are semi-log interpolation, a level life below the last point, and stress range.
_POWER_LAW, _LOG_LOG, _EXTRAPOLATE, _AMPLITUDE = -3, 1, 1, 1
_FATIGUE = [
    "*MAT_ADD_FATIGUE",
    "$#     mid      lcid     ltype         a         b    sthres    snlimt    sntype",
]


def draft(request: Request) -> Draft:
    if not request.by_stress:
        if request.card is not None:
            raise FitError("LS-DYNA takes no table for a strain-life curve", code="cannot-export")
        return _strain_life(request)
    target = request.target
    exact = None if request.card else exact_lines(target)
    # The order of further segments is not confirmed, so a knee goes in a table.
    if exact is None or exact.has_knee:
        return _table(request)
    line, mismatch = as_written(
        exact, target, lambda v: _CARD.rounding(v / 2) * 2 if v > 0 else _CARD.rounding(v)
    )
    fields = [
        request.material_id,
        _POWER_LAW,
        _LOG_LOG,
        line.range_intercept / 2,
        line.b1,
        0.0,
        0,
        _AMPLITUDE,
    ]
    return _deck(
        request,
        "equation",
        "stress amplitude = A * N^B, with N in cycles",
        mismatch,
        [*_FATIGUE, _CARD.line(fields)],
    )


def _table(request: Request) -> Draft:
    (table, mismatch), number = (
        tabulated(request.target, _CARD.rounding),
        10 * request.material_id + 1,
    )
    lines = [
        *_FATIGUE,
        _CARD.line(
            [request.material_id, number, _LOG_LOG, None, None, None, _EXTRAPOLATE, _AMPLITUDE]
        ),
        "*DEFINE_CURVE",
        "$#    lcid      sidr       sfa       sfo      offa      offo    dattyp     lcint",
        _CARD.line([number, 0, 1.0, 1.0, 0.0, 0.0, 0, 0]),
        "$#            cycles           amplitude",
        *map(_POINT.line, zip(table.cycles.tolist(), table.loads.tolist(), strict=True)),
    ]
    return _deck(
        request, "table", "stress amplitude against cycles, interpolated log-log", mismatch, lines
    )


def _strain_life(request: Request) -> Draft:
    terms, mismatch = as_written(nearest_terms(request.target), request.target, _CARD.rounding)
    strength, hardening, notes = cyclic_curve(request.target)
    lines = [
        "*MAT_ADD_FATIGUE_EN",
        "$#     mid        kp        np    sigmaf      epsp        bp        cp",
        _CARD.line(
            [request.material_id, strength, hardening, terms.sigma_f, terms.eps_f, terms.b, terms.c]
        ),
        "$#       e        pr",
        _CARD.line([terms.modulus]),
    ]
    return _deck(
        request,
        "EN",
        "strain amplitude against reversals; PR is left for you to fill in",
        mismatch,
        lines,
        notes,
    )


def _deck(
    request: Request,
    card: str,
    convention: str,
    mismatch: Mismatch,
    lines: Sequence[str],
    notes: Sequence[Note] = (),
) -> Draft:
    def render(header: Header) -> str:
        return "\n".join(["*KEYWORD", *comments(header, "$"), *lines, "*END", ""])

    target = request.target
    return Draft(
        card,
        convention,
        {target.ratio: mismatch},
        render,
        [*ratio_unsaid(target, "LS-DYNA"), *notes],
    )


FORMAT = Format(draft, ".k", ("table",), has_material_id=True)
