"""MSC Nastran's MATFTG for the time domain (SOL 101, 103 and 112), by the 2022.4 reference guide."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from fitting.approximation.handbook import Handbook, HandbookConstants, handbook_constants
from fitting.approximation.lines import exact_lines, nearest_lines
from fitting.approximation.points import PointTable, tabulated
from fitting.approximation.scatter import life_scatter, line_scatter
from fitting.approximation.strain_terms import cyclic_curve, nearest_terms
from fitting.approximation.target import Mismatch, as_written
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Command, Setting
from fitting.models.stress_life.equivalent_stress import EquivalentStressCurve
from reports.export.base import Draft, Format, Header, Request, mean_stress_unsaid, ratio_unsaid
from reports.export.fields import BULK, Field, bulk_entry, refuse_out_of_range
from reports.export.header import comments

# The ranges that the guide allows: first of stresses, in MPa, and then of the rest.
_MPA = {
    "YS": (50.0, 3000.0),
    "UTS": (100.0, 4000.0),
    "SRI1": (1.0, 25e3),
    "Sf": (50.0, 4000.0),
    "K'": (50.0, 12e3),
}
_LIMITS = {
    "RR": (-1e30, 1.0),
    "SE": (0.0, 10.0),
    "b1": (-0.999999, -0.020001),
    "Nc1": (1.0, 1e25),
    "b2": (-0.499999, 0.0),
    "b": (-0.5, -0.002),
    "c": (-1.2, -0.15),
    "Ef": (0.001, 10.0),
    "n'": (0.005, 0.5),
}
# The largest that the guide allows, since its defaults would add a fatigue limit.
_LAST_KNEE, _NO_CUTOFF, _NO_REVERSAL_LIMIT = 1e25, 1e30, 1e24
# Of k = -1/b, just inside the ranges of b1 and b2.
_FIRST_SLOPES, _SECOND_SLOPES = (1.01, 49.9), (2.01, 200.0)
_STEEPEST_B2 = -0.5
_CURVES_ON_A_LINE, _FIELDS_ON_A_LINE = 3, 8
_NO_ULTIMATE = Note(
    "no-ultimate",
    "No ultimate strength is known, so UTS is blank, and must be filled in before use.",
)
_MMPDS_UNCONFIRMED = Note(
    "mmpds-unconfirmed",
    "A1 to A4 are the handbook's, for maximum stress in ksi. The guide calls them amplitude-based, so the "
    "solver's reading of them is unconfirmed.",
    (
        "Check one life in the solver against ",
        Command("predict"),
        ", or use ",
        Setting("card", "table"),
        ".",
    ),
)


def draft(request: Request) -> Draft:
    if not request.by_stress:
        if request.card not in (None, "en"):
            raise FitError(
                f"a strain-life curve goes on the EN card, not {request.card.upper()}",
                code="cannot-export",
            )
        return _en(request)
    if request.card == "en":
        raise FitError(
            "the EN card takes a strain-life curve, and this one gives life from stress",
            code="cannot-export",
        )
    if request.card is not None:
        return {"sn": _sn, "mmpds": _mmpds, "table": _table}[request.card](request)
    if (
        request.ratios is None
        and isinstance(request.fit.curve, EquivalentStressCurve)
        and _handbook_form(request)
    ):
        return _mmpds(request)
    if len(request.ratios or ()) <= 1 and exact_lines(request.target) is not None:
        try:
            return _sn(request)
        except FitError:
            pass  # A table has no limits on slope or intercept.
    return _table(request)


def _sn(request: Request) -> Draft:
    target = request.target
    lines, mismatch = as_written(
        nearest_lines(target, _FIRST_SLOPES, _SECOND_SLOPES), target, BULK.rounding
    )
    # A blank b2 would be a fatigue limit, so one line is written as two alike, or with its end out of reach.
    knee, b2 = (
        (_LAST_KNEE, 0.0)
        if not lines.has_knee and lines.b1 <= _STEEPEST_B2
        else (lines.knee_cycles, lines.b2)
    )
    values, scatter = (
        {"SRI1": lines.range_intercept, "b1": lines.b1, "Nc1": knee, "b2": b2},
        line_scatter(target, lines),
    )
    _check(request, values)
    rows: list[list[Field]] = [["SN", *values.values(), _NO_CUTOFF, scatter.deviation]]
    convention = "stress range = SRI1 * N^b1, with N in cycles"
    return _entry(
        request, "SN", convention, {target.ratio: mismatch}, scatter.deviation, rows, scatter.notes
    )


def _table(request: Request) -> Draft:
    targets = request.targets if request.ratios else [request.target]
    if len(targets) > _CURVES_ON_A_LINE:
        raise UsageError(
            f"give at most {_CURVES_ON_A_LINE} stress ratios: the layout of a longer TABLE is not confirmed",
            code="cannot-export",
        )
    if len(targets) > 1 and -1 not in [each.ratio for each in targets]:
        raise UsageError("Nastran needs R = -1 among several stress ratios", code="cannot-export")
    tables = {each.ratio: tabulated(each, BULK.rounding) for each in targets}
    numbers = {ratio: 10 * request.material_id + at for at, ratio in enumerate(tables, 1)}
    scatter = max(map(life_scatter, targets), key=lambda each: each.deviation)
    convention = "TABLEM1 of stress amplitude against cycles, to be interpolated log-log"
    if len(tables) > 1:
        convention += "; set CORR=INTERP on FTGPARM"
    return _entry(
        request,
        "TABLE",
        convention,
        {ratio: mismatch for ratio, (_, mismatch) in tables.items()},
        scatter.deviation,
        [["TABLE", *chain.from_iterable(numbers.items())]],
        scatter.notes,
        [line for ratio, (table, _) in tables.items() for line in _tablem1(numbers[ratio], table)],
    )


def _tablem1(number: int, table: PointTable) -> list[str]:
    cells: list[Field] = [*np.column_stack([table.cycles, table.loads]).ravel().tolist(), "ENDT"]
    return bulk_entry(
        "TABLEM1",
        [
            [number, "LOG", "LOG"],
            *(cells[at : at + _FIELDS_ON_A_LINE] for at in range(0, len(cells), _FIELDS_ON_A_LINE)),
        ],
    )


def _handbook_form(request: Request) -> HandbookConstants | None:
    return handbook_constants(request.fit, request.level, request.factor_to("ksi"))


def _mmpds(request: Request) -> Draft:
    if (constants := _handbook_form(request)) is None:
        raise FitError(
            "the MMPDS card holds walker or equivalent-stress over several ratios, with no confidence",
            code="cannot-export",
            advice=("use ", Setting("card", "table")),
        )
    if request.ratios is not None:
        raise UsageError(
            ("the MMPDS card holds every stress ratio, so it takes no ", Setting("stress_ratio")),
            code="inapplicable-option",
        )
    target, factor = request.at(-1.0), request.factor_to("ksi")
    written = as_written(Handbook(constants, -1.0, factor), target, BULK.rounding)[0].constants
    mismatches = {
        each.ratio: Mismatch.of(Handbook(written, each.ratio, factor), *each.matched)
        for each in request.targets
    }
    scatter = life_scatter(target)
    convention = "log N = A1 + A2 * log(S_max * (1 - R)^A3 - A4), always in ksi, with N in cycles"
    notes = [_MMPDS_UNCONFIRMED, *scatter.notes]
    return _entry(
        request, "MMPDS", convention, mismatches, scatter.deviation, [["MMPDS", *written]], notes
    )


def _en(request: Request) -> Draft:
    target = request.target
    terms, mismatch = as_written(nearest_terms(target), target, BULK.rounding)
    (strength, hardening, notes), scatter = cyclic_curve(target), life_scatter(target)
    values = {
        "Sf": terms.sigma_f,
        "b": terms.b,
        "c": terms.c,
        "Ef": terms.eps_f,
        "n'": hardening,
        "K'": strength,
    }
    _check(request, values)
    # Scatter in life is scatter in each strain term, scaled by its exponent.
    errors = [abs(exponent) * scatter.deviation for exponent in (terms.b, terms.c)]
    rows: list[list[Field]] = [
        ["EN", *values.values(), _NO_REVERSAL_LIMIT],
        [None, *errors, 0.0, _NO_REVERSAL_LIMIT],
    ]
    convention = f"strain amplitude against reversals; the MAT1 must have E = {terms.modulus:g}"
    return _entry(
        request,
        "EN",
        convention,
        {target.ratio: mismatch},
        0.0,
        rows,
        [*ratio_unsaid(target, "the EN card"), *notes, *scatter.notes],
    )


def _check(request: Request, values: Mapping[str, float | None]) -> None:
    factor = request.factor_to("MPa")
    limits = _LIMITS | {name: (low / factor, high / factor) for name, (low, high) in _MPA.items()}
    refuse_out_of_range("Nastran", values, limits)


def _entry(
    request: Request,
    card: str,
    convention: str,
    mismatches: Mapping[float, Mismatch],
    scatter: float,
    rows: Sequence[Sequence[Field]],
    notes: Sequence[Note],
    tables: Sequence[str] = (),
) -> Draft:
    material = request.fit.material
    strengths = {"YS": material.get("yield_strength"), "UTS": material.get("ultimate_strength")}
    at_one_ratio = len(mismatches) == 1 and card != "MMPDS"
    ratio = next(iter(mismatches)) if at_one_ratio else -1.0
    _check(request, strengths | {"RR": ratio, "SE": scatter})
    static: list[Field] = [
        "STATIC",
        *strengths.values(),
        None,
        "ARRATIO" if tables else None,
        ratio,
        scatter,
    ]
    lines = [*bulk_entry("MATFTG", [[request.material_id, 1.0], static, *rows]), *tables]
    if abs(request.factor_to("MPa") - 1) > 1e-9:
        convention += f"; the model must be in {request.fit.stress_unit}, and say so with DTI,UNITS"
    if at_one_ratio:
        notes = [*mean_stress_unsaid(request.fit), *notes]
    if strengths["UTS"] is None:
        notes = [*notes, _NO_ULTIMATE]

    def render(header: Header) -> str:
        return "\n".join([*comments(header, "$"), *lines, ""])

    return Draft(card, convention, mismatches, render, notes)


FORMAT = Format(draft, ".bdf", ("sn", "table", "mmpds", "en"), has_material_id=True)
