"""Fits the frequency exponent: log life on log frequency, with one intercept for each load.

n comes only from comparisons at equal load, so the S-N slope cannot leak into it.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array, Numbers
from fitting.core.distributions import LOGNORMAL
from fitting.core.errors import FitError, UsageError
from fitting.core.frequency_units import hertz
from fitting.core.notes import Note, count
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection, Specimens
from fitting.core.wording import Setting
from fitting.inference.bounds import Interval
from fitting.inference.optimiser import Terms, maximise
from fitting.inference.regression import LARGEST_LOG, Regression, drawn, regress, scatter_interval
from fitting.models.base import Estimate, Model
from fitting.models.frequency.curve import (
    FrequencyCurve,
    describe_load,
    frequencies,
    load_fields,
    series_of,
)
from fitting.models.shared.life_model import scatterless, too_few_failures

# A resonant machine drifts by some percent, which is no test of the frequency effect.
_LEAST_SPREAD = float(np.log10(1.1))
_LEAST_SCATTER, _CHECK_LEVEL = 1e-4, 0.05
_ONE_LOAD = Note(
    "assumed-one-load",
    "The table states no load, so all its tests are taken to be at the same one.",
)


class _Peak(NamedTuple):
    """`scatter` is the likeliest. With none there is no log-likelihood."""

    regression: Regression
    scatter: float
    log_likelihood: float | None


@dataclass(frozen=True, eq=False)
class _Line:
    """Log life, less what is fixed, on the columns of `design`."""

    design: Array
    response: Array
    failed: Array

    def fit(self) -> _Peak:
        """The peak of the likelihood.

        With runouts, the information is corrected for the constants as if the failures were the
        whole sample. Without them, that is the exact t interval.
        """
        failures, size = int(self.failed.sum()), self.design.shape[1]
        if failures <= size:
            raise too_few_failures(failures, size)
        start = regress(self.design[self.failed], self.response[self.failed])
        misses = self.response - self.design @ start.coefficients
        if max(start.scatter, misses.max()) < _LEAST_SCATTER:
            return _Peak(start, 0.0, None)
        share = start.freedom / failures
        if self.failed.all():
            scatter = start.scatter * share**0.5
            log_likelihood = float(-failures / 2 * (np.log(2 * np.pi * scatter**2) + 1))
            return _Peak(start, scatter, log_likelihood)
        # In (coefficients, 1)/scatter the log-likelihood is concave, and so has one peak.
        columns = np.column_stack([-self.design, misses])

        def objective(theta: Array, rows: Array) -> Terms:
            value, slope, curvature = LOGNORMAL.contribution(columns @ theta[0], self.failed)
            gradient, information = -slope @ columns, columns.T * curvature @ columns
            gradient[-1] += failures / theta[0, -1]
            information[-1, -1] += failures / theta[0, -1] ** 2
            total = value.sum() + failures * np.log(theta[0, -1])
            return np.array([total]), gradient[None], information[None]

        guess = np.append(np.zeros(size), 1 / max(start.scatter, misses.max()))
        limit = np.full(size + 1, np.inf)
        peak = maximise(objective, guess[None], -limit, limit, tolerance=1e-14, iterations=200)
        if not peak.converged[0]:
            raise FitError(
                "the likelihood did not converge",
                code="not-converged",
                advice="test more specimens to failure",
            )
        scatter = float(1 / peak.theta[0, -1])
        shift = peak.theta[0, :-1] * scatter
        chain = np.column_stack([np.eye(size), -shift])
        unscaled = chain @ np.linalg.inv(peak.information[0]) @ chain.T
        found = Regression(
            start.coefficients + shift, unscaled, scatter / share**0.5, start.freedom
        )
        return _Peak(found, scatter, float(peak.log_likelihood[0]))

    def calls_for(self, extra: Array, log_likelihood: float) -> bool:
        """Whether more columns fit clearly better: the F test, which is approximate with runouts."""
        design, size = np.column_stack([self.design, extra]), extra.shape[1]
        freedom = int(self.failed.sum()) - design.shape[1]
        if not size or freedom < 1 or np.linalg.matrix_rank(design[self.failed]) < design.shape[1]:
            return False
        if (wider := replace(self, design=design).fit().log_likelihood) is None:
            return True
        gain = np.expm1(2 * max(wider - log_likelihood, 0) / self.failed.sum())
        return bool(special.fdtrc(size, freedom, gain * freedom / size) < _CHECK_LEVEL)


class Frequency(Model):
    curve = FrequencyCurve
    kinds = ("frequency", "stress-life", "staircase")
    distributions = ("lognormal",)
    options = dict.fromkeys(("ml", "ols"), ("reference_frequency",))
    fixable = dict.fromkeys(("ml", "ols"), ("n", "N0"))

    def estimate(self, selection: Selection, recipe: Recipe) -> Estimate:
        series, notes = _select(selection, recipe)
        specimens, fixed = selection.kept(), recipe.fixed
        tested = frequencies(specimens)
        f0 = _reference(recipe, tested)
        x, members = np.log10(tested / f0), series[:, None] == np.unique(series)
        spreads = np.array([np.ptp(x[each & specimens.failed]) for each in members.T])
        _check_identified(recipe, spreads, x[specimens.failed])
        is_free = np.append(np.full(len(spreads), "N0" not in fixed), "n" not in fixed)
        design = np.column_stack([members, x])[:, is_free]
        known = np.log10(fixed.get("N0", 1.0)) + fixed.get("n", 0.0) * x
        line = _Line(design, np.log10(specimens["cycles"]) - known, specimens.failed)
        regression, scatter, log_likelihood = line.fit()

        def constants(coefficients: Array) -> dict[str, Numbers]:
            found = {} if "n" in fixed else {"n": coefficients[..., -1]}
            if len(spreads) == 1 and "N0" not in fixed:
                with np.errstate(over="ignore"):
                    found["N0"] = 10 ** coefficients[..., 0]
            return found

        scatter = scatter if recipe.method == "ml" else regression.scatter
        best = {name: float(value) for name, value in constants(regression.coefficients).items()}
        curve = FrequencyCurve({**fixed, **best, "f0": f0, "scatter_life": scatter})
        size, loads = design.shape[1] + 1, _loads(specimens, members, regression, recipe)
        tables = {"loads": loads} if load_fields(specimens) else {}
        if log_likelihood is None or specimens.source.curve_points:
            for row in loads:
                row.update(N0_lower=None, N0_upper=None)
        if log_likelihood is None:
            return replace(scatterless(curve, size), tables=tables).noting(*notes)

        intervals = {"scatter_life": scatter_interval(regression.scatter, regression.freedom)}
        intervals |= {"n": regression.interval(-1)} if "n" in best else {}
        intervals |= {"N0": _life_interval(regression, 0)} if "N0" in best else {}
        varied = members[:, spreads >= _LEAST_SPREAD][:, 1:] * x[:, None]
        notes += _doubts(line, log_likelihood, varied, x, curve)
        runouts = int((~specimens.failed).sum())
        draws = cache(lambda: drawn(curve, constants(regression.draws(*recipe.draw_plan()))))
        return Estimate(
            curve,
            size,
            log_likelihood,
            lambda: intervals,
            notes=tuple(notes),
            statistics={"failures": len(x) - runouts, "runouts": runouts},
            tables=tables,
            draws=draws if best else None,
        )


def _select(selection: Selection, recipe: Recipe) -> tuple[Array, list[Note]]:
    """Leaves out the rows that say nothing of n, and gives the series of each that remains."""
    every = selection.all
    states_load = "load" in every.values or "stress_amplitude" in every.values
    notes = [] if states_load else [_ONE_LOAD]
    blank = np.isnan(frequencies(every, selection.mask))
    selection.leave_out(blank, "no-frequency", "the frequency is missing")
    selection.leave_out_blank("cycles", *load_fields(every))
    if not selection.kept().failed.any():
        raise FitError(
            "every specimen is a runout: an exponent needs failures", code="too-few-data"
        )
    if recipe.method == "ols" and (runouts := int((selection.mask & ~every.failed).sum())):
        selection.leave_out(~every.failed, "runout", "not a failure, which least squares needs")
        notes.append(
            Note(
                "runouts-left-out",
                f"Least squares leaves out {count(runouts, 'runout')}, "
                "which biases n and its interval.",
                ("To use them, fit with ", Setting("method", "ml"), "."),
                about=["n"],
            )
        )
    series = np.full(len(every), -1)
    series[selection.mask] = series_of(selection.kept())
    if series.max() > 0 and "N0" in recipe.fixed:
        raise FitError(
            "each load has its own N0",
            code="inapplicable-option",
            advice=("to fix it, choose one load with ", Setting("where")),
        )
    unbroken = ~np.isin(series, series[selection.mask & every.failed])
    selection.leave_out(unbroken, "no-failure-at-load", "nothing failed at this load")
    numbers, sizes = np.unique(series[selection.mask], return_counts=True)
    if sizes.max() > 1:
        alone = np.isin(series, numbers[sizes == 1])
        selection.leave_out(alone, "alone-at-load", "no other test at this load to compare it with")
    return series[selection.mask], notes


def _reference(recipe: Recipe, tested: Array) -> float:
    if (given := recipe.options.get("reference_frequency")) is None:
        return float(tested.min())
    if (found := hertz(str(given))) is None:
        raise UsageError(
            (Setting("reference_frequency"), f" is {given!r}, which is not a frequency"),
            code="bad-value",
            advice='write it as "5 Hz" or "300 cpm"',
        )
    return found


def _check_identified(recipe: Recipe, spreads: Array, log_ratios: Array) -> None:
    reach = np.abs(log_ratios) if "N0" in recipe.fixed else spreads
    if "n" in recipe.fixed or reach.max() >= _LEAST_SPREAD:
        return
    if np.ptp(log_ratios) >= _LEAST_SPREAD:
        raise FitError(
            "no load has failures at two frequencies, so the effects of load and frequency cannot "
            "be told apart",
            code="not-identified",
            advice="if the loads are measured ones, give the nominal loads",
        )
    raise FitError(
        "n needs failures at two frequencies that are at least 10% apart", code="too-few-data"
    )


def _life_interval(regression: Regression, index: int) -> Interval:
    low, high = (
        10**end if end is not None and abs(end) < LARGEST_LOG else None
        for end in regression.interval(index)
    )
    return low, high


def _loads(
    specimens: Specimens, members: Array, regression: Regression, recipe: Recipe
) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for at, each in enumerate(members.T):
        series, held = specimens.take(each), recipe.fixed.get("N0")
        lower, upper = (None, None) if held else _life_interval(regression, at)
        rows.append(
            {
                "loading": describe_load(series),
                "failures": int(series.failed.sum()),
                "runouts": int((~series.failed).sum()),
                "N0": held or float(10 ** regression.coefficients[at]),
                "N0_lower": lower,
                "N0_upper": upper,
            }
        )
    return rows


def _doubts(
    line: _Line, log_likelihood: float, varied: Array, x: Array, curve: FrequencyCurve
) -> list[Note]:
    notes = []
    if line.calls_for(varied, log_likelihood):
        notes.append(
            Note(
                "exponent-varies",
                "The exponent differs between loads, so one n misleads.",
                ("Fit each with ", Setting("by"), " or ", Setting("where"), "."),
                about=["n"],
            )
        )
    if line.calls_for(x[:, None] ** 2, log_likelihood):
        notes.append(
            Note(
                "lack-of-fit",
                "Life is not one power of frequency over this range.",
                ("Fit a narrower one with ", Setting("where"), "."),
            )
        )
    if abs(curve["n"]) > 1:
        notes.append(
            Note(
                "implausible-constant",
                f"n = {curve['n']:.3g} is beyond even a purely time-dependent life (n = 1).",
                "Check the columns.",
                about=["n"],
            )
        )
    return notes


MODEL = Frequency()
