"""Mean-stress rules, and how well each brings tests onto one line (Dowling et al., Eqs. 9-12, 27-28)."""

from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.errors import FitError
from fitting.core.notes import Note, name_rows
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Selection, Specimens
from fitting.core.stress_cycle import near_zero_mean
from fitting.core.wording import TERMINAL, Setting
from fitting.fits.estimation import leave_out_static
from fitting.fits.findings import as_warning
from fitting.inference.sample import Sample
from fitting.models.shared.life_model import leave_out_compression
from fitting.models.shared.line import Line, PowerLaw

# The property of the material that is each rule's intercept.
_STRENGTHS = {
    "goodman": "ultimate_strength",
    "gerber": "ultimate_strength",
    "morrow-fracture": "true_fracture_strength",
}


def unknown_strength(subject: str, strength: str) -> FitError:
    option = "ultimate" if strength == "ultimate_strength" else strength
    return FitError(
        f"{subject} needs the {strength.replace('_', ' ')}",
        code="missing-property",
        advice=("give ", Setting(option)),
    )


@dataclass(frozen=True)
class Rule:
    """A rule has an intercept, the mean stress at which no amplitude is left, or else a gamma.

    Gerber's parabola would have a compressive mean do harm, so there it counts as no mean.
    """

    name: str
    intercept: float | None = None
    gamma: float = 0.5

    def equivalent(self, amplitude: Numbers, mean: Numbers) -> Numbers:
        """The fully reversed amplitude of equal life."""
        if self.intercept is None:
            return (amplitude + mean) ** (1 - self.gamma) * amplitude**self.gamma
        share = mean / self.intercept
        return amplitude / (1 - (np.maximum(share, 0) ** 2 if self.name == "gerber" else share))

    def amplitude_at(self, equivalent: Numbers, ratio: Numbers) -> Array:
        """The inverse, at a stress ratio. Infinite where compression outweighs any amplitude."""
        if self.intercept is None:
            return np.asarray(equivalent * ((1 - ratio) / 2) ** (1 - self.gamma))
        slope = (1 + ratio) / (1 - ratio) / self.intercept
        with np.errstate(divide="ignore"):
            inverse = np.divide(1, equivalent)
            if self.name == "gerber":
                return np.asarray(2 / (inverse + np.hypot(inverse, 2 * np.maximum(slope, 0))))
            return np.asarray(1 / np.maximum(inverse + slope, 0))


@dataclass(frozen=True, eq=False)
class RuleResult:
    rule: Rule
    line: PowerLaw
    stress_deviation: float
    mean_deviation: float
    points: int


@dataclass(frozen=True, eq=False)
class RuleComparison:
    """`results` are best first. `refusals` says why each other rule could not be tried."""

    specimens: Specimens
    left_out: tuple[LeftOut, ...]
    used: Specimens
    zero_mean: Array
    results: list[RuleResult]
    refusals: dict[str, FitError]

    @property
    def unavailable(self) -> dict[str, str]:
        """The refusals, as JSON gives them."""
        return {name: error.spelled(TERMINAL) for name, error in self.refusals.items()}

    def notes(self) -> list[Note]:
        return [
            as_warning("rule-not-tried", f"{name} is not ranked: ", error)
            for name, error in self.refusals.items()
        ]


def compare_rules(
    specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...] = ()
) -> RuleComparison:
    if not specimens.traits.has_stress_cycle:
        raise FitError(
            f"mean-stress rules need stresses and lives, not a {specimens.kind} table",
            code="wrong-kind",
        )
    selection, split = Selection(specimens, left_out), recipe.number("split_cycles")
    selection.leave_out_blank("cycles", "stress_amplitude")
    leave_out_static(selection, recipe)
    leave_out_compression(selection)
    selection.leave_out(~specimens.failed, "runout", "not a failure")
    selection.leave_out(
        specimens["cycles"] <= split, "short-life", f"life is not above {split:g} cycles"
    )
    used = selection.kept()
    zero_mean = near_zero_mean(used["stress_ratio"], recipe.number("max_mean_share"))
    if (~zero_mean).sum() < 2:
        raise FitError(
            (
                "comparing mean-stress rules needs two or more failures with a mean stress",
                selection.losses(),
            ),
            code="too-few-data",
        )

    line = _line(used, with_gamma=True)
    results = [_judged(Rule("walker", gamma=line["gamma"]), line, used)]
    rules, refusals = [], {}
    try:
        line = _line(used.take(zero_mean), with_gamma=False)
    except FitError as error:
        others = (*_STRENGTHS, "morrow-sigma-f", "swt")
        refusals = dict.fromkeys(
            others, error.within("it needs a line through tests at zero mean stress, but ")
        )
    else:
        rules = [Rule("morrow-sigma-f", line["sigma_f"]), Rule("swt")]
        for name, strength in _STRENGTHS.items():
            if strength in specimens.material:
                rules.append(Rule(name, specimens.material[strength]))
            else:
                refusals[name] = unknown_strength("it", strength)
    for rule in rules:
        beyond = used["stress_mean"] >= (rule.intercept or np.inf)
        if beyond.any():
            refusals[rule.name] = FitError(
                f"the mean stress reaches its intercept in {name_rows(used.rows[beyond])}",
                code="outside-curve",
            )
        else:
            results.append(_judged(rule, line, used.take(~zero_mean)))
    results.sort(key=lambda result: result.stress_deviation)
    return RuleComparison(specimens, tuple(selection.left_out), used, zero_mean, results, refusals)


def line_stress(line: PowerLaw, cycles: Array) -> Array:
    return np.asarray(10 ** line.log_load(np.log10(cycles), -1.0))


def _line(specimens: Specimens, *, with_gamma: bool) -> PowerLaw:
    if not len(specimens):
        raise FitError("there are none", code="too-few-data")
    sample = Sample.of(specimens, "stress_amplitude")
    return PowerLaw(Line(sample, {}, with_gamma=with_gamma).regress(sample).constants())


def _judged(rule: Rule, line: PowerLaw, tests: Specimens) -> RuleResult:
    z = (
        rule.equivalent(tests["stress_amplitude"], tests["stress_mean"])
        / line_stress(line, tests["cycles"])
        - 1
    )
    return RuleResult(rule, line, float(np.sqrt(z @ z / (len(z) - 1))), float(z.mean()), len(z))
