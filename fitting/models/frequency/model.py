"""Fits the frequency exponent: log life on log frequency, with one intercept for each load.

n comes only from comparisons at equal load, so the S-N slope cannot leak into it.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.errors import FitError, UsageError
from fitting.core.frequency_units import hertz
from fitting.core.notes import Note, count
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection, Specimens
from fitting.core.wording import Setting
from fitting.inference.bounds import Interval
from fitting.inference.regression import LARGEST_LOG, drawn, scatter_interval
from fitting.models.base import Estimate, Model
from fitting.models.frequency.curve import (
    FrequencyCurve,
    describe_load,
    frequencies,
    load_fields,
    rows_of_each,
    series_of,
)
from fitting.models.frequency.lines import Coefficients, Lines
from fitting.models.shared.life_model import scatterless

# A resonant machine drifts by some percent, which is no test of the frequency effect.
_LEAST_SPREAD = float(np.log10(1.1))
_ONE_LOAD = Note(
    "assumed-one-load",
    "The table states no load, so all its tests are taken to be at the same one.",
)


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
        x, load = np.log10(tested / f0), np.unique(series, return_inverse=True)[1]
        members = rows_of_each(load)
        spreads = np.array([np.ptp(x[rows[specimens.failed[rows]]]) for rows in members])
        _check_identified(recipe, spreads, x[specimens.failed])
        no_columns = np.empty((len(x), 0))
        own = no_columns if "N0" in fixed else np.ones((len(x), 1))
        shared = no_columns if "n" in fixed else x[:, None]
        known = np.log10(fixed.get("N0", 1.0)) + fixed.get("n", 0.0) * x
        line = Lines(load, own, shared, np.log10(specimens["cycles"]) - known, specimens.failed)
        regression, scatter, log_likelihood = line.fit()

        def constants(coefficients: Array) -> dict[str, Numbers]:
            found = {} if "n" in fixed else {"n": coefficients[..., -1]}
            if len(spreads) == 1 and "N0" not in fixed:
                with np.errstate(over="ignore"):
                    found["N0"] = 10 ** coefficients[..., 0]
            return found

        scatter = scatter if recipe.method == "ml" else regression.scatter
        best = {name: float(value) for name, value in constants(regression.values).items()}
        curve = FrequencyCurve({**fixed, **best, "f0": f0, "scatter_life": scatter})
        size, loads = line.size + 1, _loads(specimens, members, regression, recipe)
        tables = {"loads": loads} if load_fields(specimens) else {}
        if log_likelihood is None or specimens.source.curve_points:
            for row in loads:
                row.update(N0_lower=None, N0_upper=None)
        if log_likelihood is None:
            return replace(scatterless(curve, size), tables=tables).noting(*notes)

        intervals = {"scatter_life": scatter_interval(regression.scatter, regression.freedom)}
        intervals |= {"n": regression.interval(-1)} if "n" in best else {}
        intervals |= {"N0": _life_interval(regression, 0)} if "N0" in best else {}
        # The first load with a spread of frequencies keeps the shared exponent.
        varied = np.where(np.isin(load, np.flatnonzero(spreads >= _LEAST_SPREAD)[1:]), x, 0.0)
        notes += _doubts(line, log_likelihood, varied, x, curve)
        runouts = int((~specimens.failed).sum())
        draws = cache(
            lambda: drawn(curve, constants(regression.draws_of_ends(*recipe.draw_plan())))
        )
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


def _life_interval(regression: Coefficients, index: int) -> Interval:
    low, high = (
        10**end if end is not None and abs(end) < LARGEST_LOG else None
        for end in regression.interval(index)
    )
    return low, high


def _loads(
    specimens: Specimens, members: list[Array], regression: Coefficients, recipe: Recipe
) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for at, each in enumerate(members):
        series, held = specimens.take(each), recipe.fixed.get("N0")
        lower, upper = (None, None) if held else _life_interval(regression, at)
        rows.append(
            {
                "loading": describe_load(series),
                "failures": int(series.failed.sum()),
                "runouts": int((~series.failed).sum()),
                "N0": held or float(10 ** regression.values[at]),
                "N0_lower": lower,
                "N0_upper": upper,
            }
        )
    return rows


def _doubts(
    line: Lines, log_likelihood: float, varied: Array, x: Array, curve: FrequencyCurve
) -> list[Note]:
    notes = []
    if line.calls_for(replace(line, own=np.column_stack([line.own, varied])), log_likelihood):
        notes.append(
            Note(
                "exponent-varies",
                "The exponent differs between loads, so one n misleads.",
                ("Fit each with ", Setting("by"), " or ", Setting("where"), "."),
                about=["n"],
            )
        )
    if line.calls_for(replace(line, shared=np.column_stack([line.shared, x**2])), log_likelihood):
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
