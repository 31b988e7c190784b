"""A curve over tests that it was not fitted to."""

import numpy as np

from fitting.comparisons.against_tests import FACTORS, LifeError
from fitting.core.chart import Axis, Chart, Layer, Trace
from fitting.fits.terms import axis_label
from reports.charts.life import around, life_grid
from reports.charts.specimens import Marks
from reports.layout.blocks import Block, Facts, Heading
from reports.layout.numbers import significant, words
from reports.text.fit import fit_title, left_out_facts, source_label


def life_error_subject(error: LifeError) -> str:
    return f"{fit_title(error.fit)}, against {source_label(error.used.source)}"


def life_error_blocks(error: LifeError) -> list[Block]:
    return [Heading(life_error_subject(error)), Facts(life_error_facts(error))]


def life_error_facts(error: LifeError) -> list[tuple[str, str]]:
    figures = error.statistics()
    median, lowest, highest = (
        "unbounded" if (ratio := figures[f"{name}_ratio"]) is None else significant(ratio, 3)
        for name in ("median", "lowest", "highest")
    )
    within = ", ".join(f"{figures[f'within_factor_{k}']:.0%} within {k} times" for k in FACTORS)
    measure = error.fit.load.label(error.measure)
    facts = [
        (
            "Predicted/tested life",
            f"median {median}, from {lowest} to {highest}; above 1 is unsafe",
        ),
        ("Failures", f"{figures['failures']:,}, predicted from {measure}: {within}"),
        (
            "Runouts",
            f"{figures['runouts']:,}, of which {figures['runouts_predicted_to_fail']:,} outlasted the prediction",
        ),
    ]
    return [*facts, *left_out_facts(error.specimens, error.left_out)]


def life_error_charts(error: LifeError) -> list[Chart]:
    used, curve = error.used, error.fit.life_curve
    loads, cycles = used[error.measure], used["cycles"]
    marks = Marks(
        loads,
        loads,
        cycles,
        used["stress_ratio"],
        used.failed,
        np.ones(len(used), bool),
        curve.only_ratio is not None,
    )
    lives, by_stress = life_grid(cycles), error.measure == "stress_amplitude"
    layers: list[Layer] = [*marks.markers(cycles, loads)]
    for series, group in enumerate(marks.groups()):
        line = 10 ** curve.log_load(np.log10(lives), group.ratio, curve.distribution.deviate(0.5))
        layers.append(
            Trace(
                lives, np.asarray(curve.stress_amplitude(line) if by_stress else line), "", series
            )
        )
    label = (
        axis_label(error.fit, "Stress amplitude") if by_stress else f"{words(error.measure)} [-]"
    )
    ends = np.array(
        around(np.concatenate([cycles, np.clip(error.predicted, cycles / 1e3, cycles * 1e3)]), 2, 3)
    )
    square = (float(ends[0]), float(ends[1]))
    guides = [
        Trace(ends, ends, "Equal"),
        *(Trace(ends, ends * k, "Factor of 3", style="dotted") for k in (3, 1 / 3)),
    ]
    return [
        Chart(
            "The curve over the tests",
            Axis("Life [cycles]"),
            Axis(label, limits=around(loads, 1.5, 1.5)),
            layers,
        ),
        Chart(
            "Predicted against tested life",
            Axis("Tested life [cycles]", limits=square),
            Axis("Predicted life [cycles]", limits=square),
            [*marks.markers(cycles, np.clip(error.predicted, *square)), *guides],
            "Above the line, the curve promises more than the specimen gave.",
        ),
    ]
