"""Fits Landgraf's relaxation model (Dowling et al., Eqs. 31-32).

The multiple regression over all readings equals a weighted line through the tests' own exponents.
It is solved in that form, because tests are independent and the readings within one are not.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from fitting.core.arrays import Array, Numbers, distinct
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note, count, name_rows
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection
from fitting.core.wording import Setting
from fitting.inference.bounds import Interval
from fitting.inference.regression import Regression, drawn, drawn_intervals
from fitting.models.base import Estimate, Model
from fitting.models.relaxation.curve import Relaxation, RelaxationTest
from fitting.models.shared.life_model import NO_SCATTER

# Within one test, the strain amplitude may wander by this share.
_STRAIN_DRIFT = 0.1
# Strains within this factor of one another are one strain, as measured.
_ONE_STRAIN = 1.005
# An exponent above this is growth of the mean stress, and not noise about zero.
_GROWTH = 0.005
# A reading is suspect this far off its test's own law, as a share of the largest stress.
_ERRATIC = 0.2
# A second range is added unasked only if its F test is this clear.
_SECOND_RANGE_P = 0.01
# Running sums rank the splits but lose digits, so this many of the best are fitted in full.
_SPLITS_REFITTED = 50
# Below these, a coefficient and a scatter are rounding.
_ZERO_COEFFICIENT, _ZERO_SCATTER = 1e-13, 1e-7
_TWO_TESTS = Note(
    "no-intervals",
    "A range has only two tests, so the scatter between tests, and any interval, is unknown.",
)


@dataclass(frozen=True, eq=False)
class StrainRange:
    """r = A + slope * strain."""

    number: int
    regression: Regression

    @classmethod
    def of(cls, number: int, tests: list[RelaxationTest]) -> "StrainRange":
        strains, exponents, weights = (
            np.array([(t.strain, t.exponent, t.weight) for t in tests]).reshape(-1, 3).T
        )
        if not _spans(tests):
            raise FitError(
                f"strain range {number} has {count(len(tests), 'test')}, and needs tests at two or more strains",
                code="too-few-data",
            )
        design = np.column_stack([np.ones_like(strains), strains])
        estimator = np.linalg.pinv(design * np.sqrt(weights)[:, None]) * np.sqrt(weights)
        freedom = len(tests) - 2
        scatter = float(np.sqrt(_squares(tests) / freedom)) if freedom else 0.0
        return cls(
            number, Regression(estimator @ exponents, estimator @ estimator.T, scatter, freedom)
        )

    def constants(self, coefficients: Array) -> dict[str, Numbers]:
        a, slope = np.moveaxis(coefficients, -1, 0)
        return {f"A{self.number}": a, f"eps_th{self.number}": -a / slope}

    def intervals(self) -> dict[str, Interval]:
        threshold = self.regression.ratio_interval(np.array([-1.0, 0, 0]), np.array([0, 1.0, 0]))
        return {f"A{self.number}": self.regression.interval(0), f"eps_th{self.number}": threshold}


class Landgraf(Model):
    curve = Relaxation
    kinds = ("relaxation",)
    methods = ("ols",)
    options = {"ols": ("split_strain", "segments")}

    def estimate(self, selection: Selection, recipe: Recipe) -> Estimate:
        tests = _usable_tests(selection)
        split = _split(tests, recipe)
        parts = (
            [tests]
            if split is None
            else [[t for t in tests if (t.strain > split) == high] for high in (False, True)]
        )
        ranges = [StrainRange.of(number, part) for number, part in enumerate(parts, 1)]
        if any(np.abs(each.regression.coefficients).min() < _ZERO_COEFFICIENT for each in ranges):
            raise FitError(
                "the relaxation exponent is zero, or does not vary with strain, so it has no threshold",
                code="not-identified",
            )
        curve = Relaxation(
            {
                n: float(v)
                for each in ranges
                for n, v in each.constants(each.regression.coefficients).items()
            }
        )
        if split is not None and not tests[0].strain < curve.derived()["eps_12"] < tests[-1].strain:
            raise FitError(
                "the two ranges do not meet within the tested strains",
                code="implausible-curve",
                advice=("move ", Setting("split_strain"), ", or use ", Setting("segments", 1)),
            )

        table = [
            {
                "specimen": t.name,
                "strain_amplitude": t.strain,
                "readings": len(t.at),
                "initial_stress_mean": t.initial,
                "exponent": t.exponent,
            }
            for t in tests
        ]
        statistics = {"tests": len(tests)} | ({} if split is None else {"split_strain": split})
        notes = _notes(tests, ranges)
        if NO_SCATTER in notes or _TWO_TESTS in notes:
            return Estimate(
                curve, 2 * len(ranges), notes=notes, statistics=statistics, tables={"tests": table}
            )

        @cache
        def draws() -> Relaxation:
            plan = recipe.draw_plan()
            return drawn(
                curve,
                {
                    n: v
                    for each in ranges
                    for n, v in each.constants(each.regression.draws(*plan)).items()
                },
            )

        def intervals() -> dict[str, Interval]:
            return drawn_intervals(draws()) | {
                n: ends for each in ranges for n, ends in each.intervals().items()
            }

        return Estimate(
            curve,
            2 * len(ranges),
            intervals=intervals,
            notes=notes,
            statistics=statistics,
            tables={"tests": table},
            draws=draws,
        )


def _usable_tests(selection: Selection) -> list[RelaxationTest]:
    specimens = selection.all
    selection.kept()
    crossed, lone = np.zeros((2, len(specimens)), bool)
    for test in RelaxationTest.all_in(specimens, selection.mask):
        rows = name_rows(specimens.rows[test.at])
        if (
            np.ptp(specimens["strain_amplitude"][test.at]) > _STRAIN_DRIFT * test.strain
            or (np.diff(test.log_cycles) == 0).any()
        ):
            raise FitError(
                f"specimen {test.name!r} ({rows}) repeats a cycle_number "
                "or changes its strain amplitude",
                code="inconsistent-values",
                advice="give each test its own name",
            )
        crossed[test.at] = np.maximum.accumulate(test.stress * test.stress[0] <= 0)
        lone[test.at] = (~crossed[test.at]).sum() < 2
    selection.leave_out(
        crossed,
        "crosses-zero",
        "the mean stress has reached or crossed zero, which a power law cannot follow",
    )
    selection.leave_out(lone, "single-reading", "the test has only one usable reading")
    selection.kept()
    return RelaxationTest.all_in(specimens, selection.mask)


def _spans(tests: list[RelaxationTest]) -> bool:
    return len(tests) > 1 and tests[-1].strain > _ONE_STRAIN * tests[0].strain


def _squares(tests: list[RelaxationTest]) -> float:
    return _line_squares(*np.array([(test.strain, test.exponent) for test in tests]).T)


def _line_squares(x: Array, y: Array) -> float:
    return float(np.sum((y - np.polyval(np.polyfit(x, y, 1), x)) ** 2))


def _running_squares(x: Array, y: Array, sizes: Array) -> Array:
    """`_line_squares` of the first points, for each of `sizes`, from running sums."""
    x, y = x - x[0], y - y[0]

    def about_means(first: Array, second: Array) -> Array:
        products = np.cumsum(first * second)[sizes - 1]
        return np.asarray(products - (np.cumsum(first) * np.cumsum(second))[sizes - 1] / sizes)

    return np.asarray(about_means(y, y) - about_means(x, y) ** 2 / about_means(x, x))


def _best_splits(tests: list[RelaxationTest]) -> dict[float, float]:
    """The most promising strains to part the tests at, with the squares that two lines leave."""
    x, y = np.array([(test.strain, test.exponent) for test in tests]).T
    levels = distinct(x)
    splits = (levels[1:] + levels[:-1]) / 2
    below = np.searchsorted(x, splits, side="right")
    both_span = (x[below - 1] > _ONE_STRAIN * x[0]) & (x[-1] > _ONE_STRAIN * x[below])
    splits, below = splits[both_span], below[both_span]
    rough = _running_squares(x, y, below) + _running_squares(x[::-1], y[::-1], len(x) - below)
    best = np.sort(np.argsort(rough, kind="stable")[:_SPLITS_REFITTED])
    return {
        float(split): _line_squares(x[:at], y[:at]) + _line_squares(x[at:], y[at:])
        for split, at in zip(splits[best], below[best], strict=True)
    }


def _split(tests: list[RelaxationTest], recipe: Recipe) -> float | None:
    """As given; or the best place between two strains, if a second range is clearly called for."""
    segments = recipe.option("segments")
    if "split_strain" in recipe.options:
        if segments == 1:
            raise UsageError(
                (
                    Setting("split_strain"),
                    " makes two ranges, so it cannot go with ",
                    Setting("segments", 1),
                ),
                code="conflicting-options",
            )
        return float(recipe.options["split_strain"])
    squares = {} if segments == 1 else _best_splits(tests)
    if not squares:
        if segments == 2:
            raise FitError("two ranges need tests at four or more strains", code="too-few-data")
        return None
    best, freedom = min(squares, key=lambda split: squares[split]), len(tests) - 4
    gain = (_squares(tests) - squares[best]) / 2 / max(squares[best] / max(freedom, 1), 1e-16)
    clear = freedom > 0 and special.fdtrc(2, freedom, max(gain, 0.0)) < _SECOND_RANGE_P
    return best if clear or segments == 2 else None


def _notes(tests: list[RelaxationTest], ranges: list[StrainRange]) -> tuple[Note, ...]:
    notes = []
    if late := [test.name for test in tests if test.log_cycles[0] > 0]:
        notes.append(
            Note(
                "initial-stress-extrapolated",
                f"Cycle 1 was not recorded for {', '.join(late)}, "
                "so the initial mean stress is extrapolated.",
            )
        )
    if growing := [test.name for test in tests if test.exponent > _GROWTH]:
        notes.append(
            Note(
                "mean-stress-grows",
                f"Mean stress grows in {', '.join(growing)}, which this model cannot predict.",
                "Check those tests.",
            )
        )
    if ranges[-1].regression.coefficients[1] > 0:
        notes.append(
            Note(
                "implausible-constant",
                "Relaxation weakens as strain rises, against the model's premise.",
                "Check the strain column.",
                about=[f"A{len(ranges)}", f"eps_th{len(ranges)}"],
            )
        )
    if erratic := [test.name for test in tests if test.worst_miss > _ERRATIC]:
        notes.append(
            Note(
                "outliers",
                f"A reading is far off its test's power law in {', '.join(erratic)}.",
                "Check cycle 1 first.",
            )
        )
    if any(each.regression.freedom == 0 for each in ranges):
        notes.append(_TWO_TESTS)
    elif all(each.regression.scatter < _ZERO_SCATTER for each in ranges):
        notes.append(NO_SCATTER)
    return tuple(notes)


MODEL = Landgraf()
