"""Fatigue strength from pass/fail tests, taken as normal: by likelihood (probit), or by Dixon and Mood.

On logarithmic steps, Dixon and Mood's method takes it as lognormal.

Either way the bounds come from the likelihood ratio, which still gives one when a small campaign
shows no scatter.
"""

from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array, Numbers
from fitting.core.chart import Axis, Chart, Layer, Markers, Trace
from fitting.core.errors import FitError
from fitting.core.notes import Note, count, percent
from fitting.core.recipe import Recipe
from fitting.core.specimens import OUTSIDE_GAUGE, RUNOUT, Selection, Specimens
from fitting.core.stress_cycle import single_ratio
from fitting.core.wording import Setting
from fitting.curves.base import Constant, Curve, positive, scatter
from fitting.curves.relation import Bander, Relation
from fitting.inference.probit import MOST_VARIATION, Probit
from fitting.models.base import Estimate, Model
from fitting.models.shared.log_probit import LogProbit

_RELIABLE_SPECIMENS = 28
_MEASURES = ("stress_amplitude", "stress_max", "stress_range", "stress_min")
# Dixon and Mood's standard deviation, in steps, is 1.62 * (D + 0.029) if D is at least 0.3.
_SD_PER_D, _D_OFFSET = 1.62, 0.029
_LEAST_D, _SD_AT_LOW_D = 0.3, 0.53
# Their steps may differ by this share of the mean step.
_UNEVEN_STEPS = 0.05
# A test that reached this share of the usual runout count has passed.
_NEARLY_RUN_OUT = 0.95


class StrengthDistribution(Relation):
    glossary: ClassVar[Mapping[str, Constant]] = {
        "mean_strength": positive("mean fatigue strength", "stress"),
        "sd_strength": scatter("standard deviation of fatigue strength", "stress"),
    }
    gives_strength = True
    middle: ClassVar[tuple[str, str]] = ("mean_strength", "Mean strength")
    inputs = {"reliability": "fraction"}
    outputs = {"strength": "stress"}
    context_dimensions = {"stress_ratio": "plain", "cycles": "cycles"}

    def equation(self) -> list[str]:
        return [
            f"P(failure) = Phi((load - {self['mean_strength']:.6g}) / {self['sd_strength']:.5g})"
        ]

    def legend(self, unit: str) -> str:
        return f"Loads in {unit or 'plain numbers'}: the table's own load, or the amplitude where it has lives."

    def answer(self, given: Mapping[str, Numbers]) -> dict[str, Numbers]:
        strength = self["mean_strength"] - special.ndtri(given["reliability"]) * self["sd_strength"]
        if np.any(strength <= 0):
            raise FitError(
                "the scatter is too large for any load to reach this reliability",
                code="outside-curve",
            )
        return {"strength": strength}

    def context(
        self, used: Specimens | None, statistics: Mapping[str, float]
    ) -> dict[str, str | float | None]:
        if used is None:
            return {}
        stepped = [
            name for name in _MEASURES if np.array_equal(used.values.get(name, ()), _loads(used))
        ]
        ratio = single_ratio(used["stress_ratio"]) if "stress_ratio" in used.values else None
        return {
            "measure": next(iter(stepped), "load"),
            "stress_ratio": ratio,
            "cycles": statistics.get("at_cycles"),
        }

    def charts(
        self, specimens: Specimens | None, used: Array, unit: str, band: Bander
    ) -> list[Chart]:
        if specimens is None:
            return []
        loads, order = _loads(specimens), np.arange(1.0, len(specimens) + 1)
        ends = np.array([0.5, len(order) + 0.5])
        layers: list[Layer] = [Trace(order, loads, series=7, style="dotted")]
        for series, (label, chosen) in enumerate(
            {"Did not fail": ~specimens.failed, "Failed": specimens.failed}.items()
        ):
            layers.append(Markers(order[chosen & used], loads[chosen & used], label, series))
        layers += [
            Markers(order[~used], loads[~used], hollow=True),
            Trace(ends, np.full(2, self[self.middle[0]]), self.middle[1]),
        ]
        return [
            Chart(
                "Staircase",
                Axis("Test, in the table's order [-]", log=False),
                Axis(f"{_load_name(specimens)} [{unit or '-'}]", log=False),
                layers,
            )
        ]


class LognormalStrength(StrengthDistribution):
    glossary: ClassVar[Mapping[str, Constant]] = {
        "median_strength": positive("median fatigue strength", "stress"),
        "scatter_strength": scatter("standard deviation of log10 fatigue strength", "log10"),
    }
    middle = ("median_strength", "Median strength")

    def equation(self) -> list[str]:
        median, sd = self["median_strength"], self["scatter_strength"]
        return [f"P(failure) = Phi(log10(load / {median:.6g}) / {sd:.5g})"]

    def answer(self, given: Mapping[str, Numbers]) -> dict[str, Numbers]:
        below = special.ndtri(given["reliability"]) * self["scatter_strength"]
        return {"strength": self["median_strength"] / 10**below}


class Staircase(Model):
    curve = StrengthDistribution
    kinds = ("staircase", "stress-life")
    methods = ("ml", "dixon-mood")
    distributions = ("lognormal",)
    fixable = {"ml": ("sd_strength",)}

    def curve_type(self, constants: Mapping[str, float]) -> type[Curve]:
        return LognormalStrength if "median_strength" in constants else StrengthDistribution

    def estimate(self, selection: Selection, recipe: Recipe) -> Estimate:
        specimens, failed, statistics = _outcomes(selection, recipe)
        loads = _loads(specimens)
        if failed.all() or not failed.any():
            raise _one_outcome()
        if not loads[failed].mean() > loads[~failed].mean() * (1 + 1e-9):
            raise FitError(
                "failures are no more common at higher loads, so there is no strength to find",
                code="implausible-curve",
                advice="check the status column",
            )
        probit, notes = Probit(loads, failed, recipe.fixed.get("sd_strength")), []
        log_likelihood, on_logs, spread_name = None, None, "sd_strength"
        if recipe.method == "dixon-mood":
            if not _evenly_spaced(probit.levels):
                on_logs, spread_name = LogProbit(loads, failed), "scatter_strength"
                probit = on_logs.inner
            mean, sd, spread = _dixon_mood(probit)
            statistics["D"] = spread
            if spread < _LEAST_D:
                notes.append(
                    Note(
                        "step-too-large",
                        f"D = {spread:.2f} is under {_LEAST_D}, so the scatter is taken as {_SD_AT_LOW_D} steps.",
                        "Use a smaller step.",
                        about=[spread_name],
                    )
                )
        else:
            if probit.fixed_sd is None and loads[failed].min() >= loads[~failed].max() * (1 - 1e-9):
                raise FitError(
                    "failures and runouts overlap at no more than one load, so likelihood cannot find "
                    "the scatter",
                    code="not-identified",
                    advice=(
                        "use ",
                        Setting("method", "dixon-mood"),
                        ", or hold sd_strength at a known value with ",
                        Setting("fix"),
                    ),
                )
            mean, sd, log_likelihood = (
                float(each[0]) for each in probit.climb(probit.sds[-1:], probit.fixed_sd is None)
            )
        if probit.fixed_sd is None and probit.intervals()["sd_strength"][1] is None:
            notes.append(
                Note(
                    "scatter-assumed",
                    f"Bounds assume, untested, a scatter of at most {percent(MOST_VARIATION)} "
                    "of the load.",
                    about=[spread_name],
                )
            )
        if len(loads) < _RELIABLE_SPECIMENS:
            notes.append(
                Note(
                    "few-specimens",
                    f"{count(len(loads), 'test')} say little of scatter; "
                    f"design takes about {_RELIABLE_SPECIMENS}.",
                )
            )
        curve = (
            LognormalStrength(on_logs.constants(mean, sd))
            if on_logs
            else StrengthDistribution({"mean_strength": mean, "sd_strength": sd})
        )
        return Estimate(
            curve,
            free_parameters=2,
            log_likelihood=log_likelihood,
            intervals=(on_logs or probit).intervals,
            notes=tuple(notes),
            statistics=statistics,
            lower_bound=(on_logs or probit).lower_bound,
        )


def _one_outcome() -> FitError:
    return FitError("a staircase needs both failures and runouts", code="too-few-data")


def _load_name(specimens: Specimens) -> str:
    load = specimens.source.load
    return "Load" if load.is_stress else load.name[0].upper() + load.name[1:]


def _load_field(specimens: Specimens) -> str:
    return specimens.traits.load or "stress_amplitude"


def _loads(specimens: Specimens) -> Array:
    return specimens[_load_field(specimens)]


def _outcomes(selection: Selection, recipe: Recipe) -> tuple[Specimens, Array, dict[str, float]]:
    """Where lives are recorded, to pass is to reach the usual runout count."""
    everything = selection.all
    if "cycles" not in everything.values:
        selection.leave_out(
            everything.status == OUTSIDE_GAUGE, "stopped-early", "neither passed nor failed"
        )
        return selection.kept(), selection.kept().failed, {}
    selection.leave_out_blank("cycles", _load_field(everything))
    kept = selection.kept()
    if "stress_ratio" in kept.values and single_ratio(kept["stress_ratio"]) is None:
        raise FitError(
            "a staircase is at one value of R",
            code="unsuitable-data",
            advice=("choose it with ", Setting("where")),
        )
    runouts = kept["cycles"][kept.status == RUNOUT]
    if not runouts.size:
        raise _one_outcome()
    limit = recipe.runout_at or float(np.quantile(runouts, 0.5, method="lower"))
    early = ~everything.failed & (everything["cycles"] < _NEARLY_RUN_OUT * limit)
    selection.leave_out(
        early, "stopped-early", f"stopped before {limit:,.0f} cycles, so neither passed nor failed"
    )
    kept = selection.kept()
    return kept, kept.failed & (kept["cycles"] <= limit), {"at_cycles": limit}


class DixonMood(NamedTuple):
    """`spread` is their D: the variance of the rarer outcome's levels, in steps."""

    mean: float
    sd: float
    spread: float


def _evenly_spaced(levels: Array) -> bool:
    steps = np.diff(levels)
    return bool(np.ptp(steps) <= _UNEVEN_STEPS * steps.mean())


def _dixon_mood(probit: Probit) -> DixonMood:
    steps = np.diff(probit.levels)
    if not _evenly_spaced(probit.levels):
        raise FitError(
            "Dixon-Mood needs equally spaced loads, or loads that rise by one factor, and these are neither",
            code="unsuitable-data",
            advice=("use ", Setting("method", "ml")),
        )
    by_failures = probit.failures.sum() <= probit.survivals.sum()
    counts, step, index = (
        probit.failures if by_failures else probit.survivals,
        steps.mean(),
        np.arange(len(probit.levels)),
    )
    middle = np.average(index, weights=counts)
    spread = float(np.average((index - middle) ** 2, weights=counts))
    mean = probit.levels[0] + step * (middle + (-0.5 if by_failures else 0.5))
    sd_in_steps = _SD_PER_D * (spread + _D_OFFSET) if spread >= _LEAST_D else _SD_AT_LOW_D
    return DixonMood(float(mean), float(step * sd_in_steps), spread)


MODEL = Staircase()
