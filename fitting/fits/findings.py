"""Everything that a fit is warned about on its own account."""

from collections.abc import Mapping

from fitting.core.errors import MatdbError
from fitting.core.lot_columns import lots_apart
from fitting.core.notes import Note
from fitting.core.options import FIRST_RULES
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.core.wording import DOCUMENT, Command, Setting, Wording, parts_of
from fitting.curves.base import Curve, LifeCurve
from fitting.inference.bounds import Interval
from fitting.inference.diagnostics import Residuals
from fitting.models.base import Estimate, Tables

_FLATTEST_EXPONENT = -0.02
# Life then falls less than in proportion to load^-2, and crack growth alone gives about load^-3.
_STEEPEST_EXPONENT = -0.5
_AUTOMATIC = Note(
    "chosen-automatically",
    "The model was chosen from these same data. Below the lowest load that failed, its design curve "
    "is lowered to allow for that. Among the failures, its bounds take the model as right.",
    ("Run ", Command("compare"), " to see how far the other models differ."),
)
_AUTOMATIC_BY_FIRST_RULES = Note(
    "chosen-automatically",
    "The model was chosen from these same data, and its bounds do not allow for that, so their "
    "confidence can be lower than stated.",
    ("Run ", Command("compare"), ", and if the near ties disagree, take the lowest allowable."),
)


def as_warning(code: str, lead: Wording, error: MatdbError) -> Note:
    """An error that stops only a part of a result, with `lead` before its statement."""
    ends_a_sentence = DOCUMENT.text(error.stated).endswith((".", "?"))
    if ends_a_sentence:  # it quotes warnings, whose advice is in whole sentences too
        return Note(code, (lead, error.stated), error.advised)
    advice = list(parts_of(error.advised))
    if advice and isinstance(first := advice[0], str):
        advice[0] = first[0].upper() + first[1:]
    return Note(code, (lead, error.stated, "."), (*advice, ".") if advice else "")


def scrutinise(
    curve: Curve,
    used: Specimens | None,
    recipe: Recipe,
    estimate: Estimate,
    intervals: Mapping[str, Interval],
) -> tuple[Tables, list[Note]]:
    """The table of checks that were made, and the warnings."""
    notes = [*estimate.notes, *_about_constants(curve, recipe, estimate, intervals)]
    if recipe.automatic:
        notes.append(_AUTOMATIC_BY_FIRST_RULES if recipe.rules == FIRST_RULES else _AUTOMATIC)
    if used is not None and estimate.lower_bound is not None and not curve.gives_life:
        notes += lots_apart(used)
    if used is None or not isinstance(curve, LifeCurve) or estimate.bounds is None:
        return {}, notes
    scatters = sum(
        n not in recipe.fixed and not curve.glossary[n].given
        for n in curve.names_with_role("scatter")
    )
    residuals = Residuals(curve, used, recipe, estimate.free_parameters - scatters)
    checks = residuals.checks()
    failed = [check.warning for check in checks if not check.passed]
    return {"checks": [check.to_dict() for check in checks]}, [
        *failed,
        *residuals.column_effects(),
        *notes,
        *residuals.shortfalls(),
    ]


def fixed_constants(recipe: Recipe) -> Note:
    fixed = ", ".join(f"{name} = {value:.6g}" for name, value in recipe.fixed.items())
    return Note(
        "fixed-constants",
        f"Intervals and bounds hold only if what was fixed is true: {fixed}.",
        about=recipe.fixed,
    )


def _about_constants(
    curve: Curve, recipe: Recipe, estimate: Estimate, intervals: Mapping[str, Interval]
) -> list[Note]:
    notes, constants = [], curve.constants
    said = {name for note in estimate.notes if note.code == "unidentified" for name in note.about}
    if open_ended := [n for n, ends in intervals.items() if None in ends and n not in said]:
        statement = f"The data do not identify {', '.join(open_ended)}: the interval is open-ended."
        advice = (
            "Test a wider range of loads, hold a constant with ",
            Setting("fix"),
            ", or choose a simpler model.",
        )
        notes.append(Note("unidentified", statement, advice, about=open_ended))
    if recipe.fixed and (estimate.bounds or estimate.lower_bound or estimate.draws):
        notes.append(fixed_constants(recipe))
    for name in curve.names_with_role("mean-stress"):
        if not 0 <= constants[name] <= 1:
            statement = f"{name} = {constants[name]:.3g} is outside 0 to 1."
            question = "Are maximum and amplitude mixed up?"
            notes.append(Note("implausible-constant", statement, question, about=[name]))
    slope = curve.stress_life_exponent
    if slope is not None and constants[slope] > _FLATTEST_EXPONENT:
        message = f"{slope} = {constants[slope]:.2g} is almost flat: the loads may be too close to give a slope."
        notes.append(Note("implausible-constant", message, about=[slope]))
    if slope is not None and constants[slope] < _STEEPEST_EXPONENT:
        statement = (
            f"{slope} = {constants[slope]:.3g} is far steeper than materials show: even welds and "
            "cracked parts give about -0.33."
        )
        check = "Check the columns, and whether the loads span enough to give a slope."
        notes.append(Note("implausible-constant", statement, check, about=[slope]))
    return notes
