"""Mean-stress rules side by side: their ranking, correlation plots and amplitude-mean plots."""

import numpy as np

from fitting.comparisons.mean_stress_rules import RuleComparison, RuleResult, line_stress
from fitting.core.chart import Axis, Chart, Layer, Markers, Trace
from reports.charts.life import life_grid
from reports.charts.specimens import Marks
from reports.layout.blocks import Block, Facts, Heading, Table
from reports.layout.numbers import significant
from reports.text.fit import left_out_facts, source_label

_TITLES = {
    "goodman": "Goodman",
    "gerber": "Gerber",
    "morrow-fracture": "Morrow, true fracture strength",
    "morrow-sigma-f": "Morrow, sigma_f",
    "swt": "Smith-Watson-Topper",
    "walker": "Walker",
}


def ranking_blocks(comparison: RuleComparison) -> list[Block]:
    unit = comparison.used.stress_unit
    rows = [
        [
            _TITLES[result.rule.name],
            f"{result.stress_deviation:.3f}",
            f"{result.mean_deviation:+.3f}",
            str(result.points),
            f"intercept {significant(result.rule.intercept, 4)} {unit}"
            if result.rule.intercept
            else f"gamma {result.rule.gamma:.4g}",
        ]
        for result in comparison.results
    ]
    used = f"{len(comparison.used):,} failures, {int(comparison.zero_mean.sum()):,} of them at zero mean stress"
    return [
        Heading(f"Mean-stress rules: {source_label(comparison.used.source)}"),
        Table(["Rule", "s_z", "Mean z", "Points", "Constant"], rows, (0, 4)),
        "z is the relative error in equivalent stress and s_z its root mean square; a negative mean is "
        "unsafe. Walker is judged on its own line through all the tests; the others on the tests with a "
        "mean stress, against the line through those with none.",
        Facts([("Rows", used), *left_out_facts(comparison.specimens, comparison.left_out)]),
    ]


def ranking_charts(comparison: RuleComparison) -> list[Chart]:
    with_intercept = [result for result in comparison.results if result.rule.intercept]
    charts = [_correlation(comparison, result) for result in comparison.results]
    charts += [_intercept_rules(comparison, with_intercept)] if with_intercept else []
    return [*charts, _curved_rules(comparison)]


def _correlation(comparison: RuleComparison, result: RuleResult) -> Chart:
    used = comparison.used
    amplitude, cycles, lives = used["stress_amplitude"], used["cycles"], life_grid(used["cycles"])
    marks = Marks(amplitude, amplitude, cycles, used["stress_ratio"], used.failed, used.failed)
    line = Trace(
        lives,
        line_stress(result.line, lives),
        "Walker fit" if result.rule.name == "walker" else "Zero-mean fit",
    )
    return Chart(
        f"{_TITLES[result.rule.name]}: s_z = {result.stress_deviation:.3f}",
        Axis("Life [cycles]"),
        Axis(f"Equivalent stress amplitude [{used.stress_unit}]"),
        [*marks.markers(cycles, result.rule.equivalent(amplitude, used["stress_mean"])), line],
    )


def _intercept_rules(comparison: RuleComparison, results: list[RuleResult]) -> Chart:
    used = comparison.used
    mean, share = (
        used["stress_mean"],
        used["stress_amplitude"] / line_stress(results[0].line, used["cycles"]),
    )
    means = np.linspace(min(mean.min() * 1.1, 0), mean.max() * 1.5, 100)
    layers: list[Layer] = [Markers(mean, share, "Tests")]
    layers += [
        Trace(means, 1 / result.rule.equivalent(1.0, means), _TITLES[result.rule.name], series)
        for series, result in enumerate(results)
    ]
    y = Axis("Amplitude over zero-mean amplitude [-]", log=False, limits=(0, share.max() * 1.15))
    caption = "A rule is on the safe side where the tests lie above its line."
    return Chart(
        "Amplitude against mean: rules with an intercept",
        Axis(f"Mean stress [{used.stress_unit}]", log=False),
        y,
        layers,
        caption,
    )


def _curved_rules(comparison: RuleComparison) -> Chart:
    used, results = comparison.used, [r for r in comparison.results if not r.rule.intercept]
    reference = line_stress(
        next(r.line for r in results if r.rule.name == "walker"), used["cycles"]
    )
    mean, amplitude = used["stress_mean"] / reference, used["stress_amplitude"] / reference
    # From upright: nearly as far as a cycle with no tension, and the other way to a steady load.
    angles = np.linspace(-0.78, 1.55, 200)
    layers: list[Layer] = [Markers(mean, amplitude, "Tests")]
    for series, result in enumerate(results):
        size = result.rule.equivalent(np.cos(angles), np.sin(angles))
        layers.append(
            Trace(np.sin(angles) / size, np.cos(angles) / size, _TITLES[result.rule.name], series)
        )
    x = Axis(
        "Mean over zero-mean amplitude [-]", log=False, limits=(mean.min() - 0.2, mean.max() + 0.2)
    )
    y = Axis(
        "Amplitude over zero-mean amplitude [-]", log=False, limits=(0, amplitude.max() * 1.15)
    )
    return Chart("Amplitude against mean: rules with an exponent", x, y, layers)
