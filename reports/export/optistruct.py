"""Altair OptiStruct's MATFAT. Its defaults are not confirmed, so every value is written."""

from fitting.approximation.lines import nearest_lines
from fitting.approximation.scatter import life_scatter, line_scatter
from fitting.approximation.strain_terms import cyclic_curve, nearest_terms
from fitting.approximation.target import as_written
from fitting.core.notes import Note
from reports.export.base import Draft, Format, Header, Request, ratio_unsaid
from reports.export.fields import BULK, Field, bulk_entry
from reports.export.header import comments

_NO_FATIGUE_LIMIT, _NO_REVERSAL_LIMIT = 0.0, 1e20
_NO_ULTIMATE = Note(
    "no-ultimate",
    "No ultimate strength is known, so UTS is blank; mean-stress correction needs it.",
)


def draft(request: Request) -> Draft:
    unit = request.unit_among(("MPa", "Pa", "psi", "ksi"), "OptiStruct")
    target, material = request.target, request.fit.material
    scatter, notes = life_scatter(target), ratio_unsaid(target, "OptiStruct")
    rows: list[list[Field]] = [
        [request.material_id, unit.upper()],
        ["STATIC", material.get("yield_strength"), material.get("ultimate_strength")],
    ]
    if request.by_stress:
        lines, mismatch = as_written(nearest_lines(target), target, BULK.rounding)
        scatter = line_scatter(target, lines)
        card, convention = "SN", "stress range = SRI1 * N^B1, with N in cycles"
        slopes = [lines.range_intercept, lines.b1, lines.knee_cycles, lines.b2]
        rows.append([card, *slopes, _NO_FATIGUE_LIMIT, scatter.deviation])
    else:
        terms, mismatch = as_written(nearest_terms(target), target, BULK.rounding)
        strength, hardening, implied = cyclic_curve(target)
        card, convention = (
            "EN",
            f"strain amplitude against reversals; the MAT1 must have E = {terms.modulus:g}",
        )
        rows.append(
            [
                card,
                terms.sigma_f,
                terms.b,
                terms.c,
                terms.eps_f,
                hardening,
                strength,
                _NO_REVERSAL_LIMIT,
            ]
        )
        rows.append([None, *(abs(exponent) * scatter.deviation for exponent in (terms.b, terms.c))])
        notes += implied

    def render(header: Header) -> str:
        return "\n".join([*comments(header, "$"), *bulk_entry("MATFAT", rows), ""])

    notes += scatter.notes
    if "ultimate_strength" not in material:
        notes.append(_NO_ULTIMATE)
    return Draft(card, convention, {target.ratio: mismatch}, render, notes)


FORMAT = Format(draft, ".fem", has_material_id=True)
