"""The cyclic curve and the relaxation that a strain-life fit carries, in words."""

from fitting.core.notes import percent
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.curves.base import Curve
from fitting.fits.carried import ROLES, Carried
from fitting.fits.result import FitResult
from reports.layout.numbers import significant, span

_ON_CARDS = {"H": "K'", "n": "n'", "modulus": "E"}


def origin_sentence(role: str, carried: Carried[Curve]) -> str:
    tested = f" Tested at strain amplitudes {span(*carried.strains, 3)}." if carried.strains else ""
    return f"{ROLES[role].title}, {carried.provenance}.{tested}"


def carried_facts(fit: FitResult) -> list[tuple[str, str]]:
    return [(ROLES[role].title, each.provenance) for role, each in fit.companions.items()]


def interval_text(carried: Carried[Curve], name: str) -> str:
    if carried.is_fixed(name):
        return "fixed"
    if name not in carried.intervals:
        return "none"
    ends = carried.intervals[name]
    return " to ".join("open" if end is None else significant(end, 4) for end in ends)


def one_line(carried: Carried[Curve], unit: str) -> str:
    """Its constants as solvers name them, and then where it came from."""
    curve, parts = carried.curve, []
    for name, value in curve.constants.items():
        if curve.glossary[name].is_scatter:
            continue
        text = f"{_ON_CARDS.get(name, name)} = {value:.6g} {curve.glossary[name].unit_given(unit)}"
        text = text.strip()
        if name in carried.intervals:
            text += f" ({percent(INTERVAL_CONFIDENCE)} interval {interval_text(carried, name)})"
        parts.append(text)
    return f"{', '.join(parts)}; {carried.provenance}"
