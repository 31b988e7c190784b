"""Everything that a fit is warned about on its own account."""

import re
from collections.abc import Mapping

from fitting.core.notes import Note
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.curves.base import Curve, LifeCurve
from fitting.inference.bounds import Interval
from fitting.inference.diagnostics import Residuals
from fitting.models.base import Estimate, Tables

_FLATTEST_EXPONENT = -0.02
_AUTOMATIC = Note(
    "chosen-automatically",
    "The model was chosen from these same data, and its bounds do not allow for that, so their "
    "confidence can be lower than stated. Run matdb compare, and if the near ties disagree, take "
    "the lowest allowable.",
)


def scrutinise(
    curve: Curve,
    used: Specimens | None,
    recipe: Recipe,
    estimate: Estimate,
    intervals: Mapping[str, Interval],
) -> tuple[Tables, list[Note]]:
    """The table of checks that were made, and the warnings."""
    notes = [
        *estimate.notes,
        *_about_constants(curve, recipe, estimate, intervals),
        *[_AUTOMATIC] * recipe.automatic,
    ]
    if used is None or not isinstance(curve, LifeCurve) or estimate.bounds is None:
        return {}, notes
    scatters = sum(
        n.startswith("scatter") and n not in recipe.fixed and not curve.glossary[n].given
        for n in curve.constants
    )
    residuals = Residuals(curve, used, recipe, estimate.free_parameters - scatters)
    checks = residuals.checks()
    failed = [check.warning for check in checks if not check.passed]
    return {"checks": [check.to_dict() for check in checks]}, [
        *failed,
        *notes,
        *residuals.shortfalls(),
    ]


def _about_constants(
    curve: Curve, recipe: Recipe, estimate: Estimate, intervals: Mapping[str, Interval]
) -> list[Note]:
    notes, constants = [], curve.constants
    said = " ".join(note.message for note in estimate.notes if note.code == "unidentified")
    if open_ended := [
        n for n, ends in intervals.items() if None in ends and not re.search(rf"\b{n}\b[,:]", said)
    ]:
        message = (
            f"The data do not identify {', '.join(open_ended)}: the interval is open-ended. "
            "Test a wider range of loads, hold a constant with --fix, or choose a simpler model."
        )
        notes.append(Note("unidentified", message))
    if recipe.fixed and (estimate.bounds or estimate.lower_bound or estimate.draws):
        fixed = ", ".join(f"{name} = {value:.6g}" for name, value in recipe.fixed.items())
        notes.append(
            Note(
                "fixed-constants",
                f"Intervals and bounds hold only if what was fixed is true: {fixed}.",
            )
        )
    for name in {"gamma", "A3"} & constants.keys():
        if not 0 <= constants[name] <= 1:
            message = f"{name} = {constants[name]:.3g} is outside 0 to 1. Are maximum stress and amplitude mixed up?"
            notes.append(Note("implausible-constant", message))
    if "eps_f" not in constants and constants.get("b", -1) > _FLATTEST_EXPONENT:
        message = (
            f"b = {constants['b']:.2g} is almost flat: the loads may be too close to give a slope."
        )
        notes.append(Note("implausible-constant", message))
    return notes
