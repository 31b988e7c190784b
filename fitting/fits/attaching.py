"""Attaches a cyclic curve or a relaxation, fitted apart or published, to a strain-life fit."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from fitting.curves.base import Curve
from fitting.fits.carried import ROLES, Carried
from fitting.fits.predict_relation import tested_ranges
from fitting.fits.result import FitResult
from fitting.models import model_named

# A card holds one modulus. Two that differ by more than this share are not of one metal's scatter.
_MODULI_APART = 0.03


def check_kind(role: str, other: FitResult, name: str) -> None:
    if other.recipe.model != (wanted := ROLES[role].model):
        raise FitError(
            (Setting(role), f" takes a {wanted} fit, but {name} is a {other.recipe.model} fit"),
            code="wrong-kind",
            advice=("make one with ", Setting("model", wanted)),
        )


def check_model(role: str, model: str) -> None:
    curve = model_named(model).curve
    if not curve.gives_life or getattr(curve, "load_dimension", None) != "strain":
        raise FitError(
            (Setting(role), f" goes with a strain-life model, and {model} is not one"),
            code="wrong-kind",
            advice="leave it out",
        )


def with_attached(fit: FitResult, others: Mapping[str, tuple[str, FitResult]]) -> FitResult:
    """`others` has a name and a fit for each role, in this fit's unit."""
    carried = {}
    for role, (name, other) in others.items():
        check_model(role, fit.recipe.model)
        carried[role] = _attached(name, other, fit)
    return replace(fit, carried=carried) if carried else fit


def attached_as_in(fit: FitResult, old: FitResult) -> FitResult:
    """A rerun keeps what was attached, at the version that was attached."""
    kept = {role: each for role, each in old.carried.items() if each.origin == "attached"}
    return replace(fit, carried=kept) if kept and fit is not old else fit


def _attached(name: str, other: FitResult, to: FitResult) -> Carried[Curve]:
    standing, source = other.standing, other.source
    found = other.own_findings
    return Carried(
        other.curve,
        "attached",
        dict(found.intervals),
        {
            "name": standing.name if standing else name,
            "version": standing.version if standing else None,
            "origin": other.origin,
            "method": other.recipe.method,
            "rows": len(other.used or ()),
            "data": source.name,
            "revision": source.revision,
            "content_hash": source.content_hash,
            "synthetic": source.synthetic,
            "citation": source.details.get("source"),
        },
        tested_ranges(other).get("strain_amplitude"),
        (*found.warnings, *_mismatches(other, to)),
        tuple(other.recipe.fixed),
    )


def _mismatches(other: FitResult, to: FitResult) -> Iterator[Note]:
    for name, theirs in other.conditions.items():
        if (ours := to.conditions.get(name, theirs)).casefold() != theirs.casefold():
            words = name.replace("_", " ")
            yield Note("carried-curve", f"Its {words} is {theirs}, and this fit's is {ours}.")
    if "modulus" in other.curve.constants and "modulus" in to.curve.constants:
        own, held = float(other.curve["modulus"]), float(to.curve["modulus"])
        if abs(own / held - 1) > _MODULI_APART:
            yield Note(
                "carried-curve",
                f"Its modulus is {own:.6g} {to.stress_unit}, and this fit's is {held:.6g} "
                f"{to.stress_unit}. A solver's card holds only this fit's.",
                "Check that the two are of one material.",
            )
