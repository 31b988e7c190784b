"""Checks of a life curve against its own specimens, each saying in plain words what to do next.

They work on normal deviates, so they serve every model. A runout enters with the mean and the
variance that its deviate has, given that the specimen lasted that long.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.covers import TESTED_LOTS
from fitting.core.distributions import LOGNORMAL
from fitting.core.labels import is_outcome, texts_of
from fitting.core.lot_columns import ignored_lots, lot_columns, lots_differ, lots_ignored
from fitting.core.notes import Note, count, name_rows
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.core.wording import Command, Setting
from fitting.curves.base import LifeCurve
from fitting.inference.grouping import load_levels, ratio_groups
from fitting.inference.lot_membership import whom_bounds_cover

SIGNIFICANCE = 0.05
DESIGN_SPECIMENS, DESIGN_REPLICATION = 12, 0.5
# Beyond this many deviations, a tail probability underflows.
_LARGEST_DEVIATE = 30
# Loads or ratios that are all different are gathered into no more groups than this.
_MOST_BINS = 12
_FEWEST_FOR_SCATTER = 10
# Nobody asked about the other columns, so it takes more to speak of them.
_COLUMN_SIGNIFICANCE, _FEWEST_IN_A_GROUP = 0.01, 3
# The share of the variance of the load that such a column explains.
_TIED_TO_LOAD = 0.7


@dataclass(frozen=True)
class Check:
    """`statistic` is F, or for outliers t. `warning` is given if the check fails."""

    name: str
    statistic: float
    p_value: float
    warning: Note
    # Whether the bounds allow for what it looks for.
    allowed_for: bool = False

    @property
    def passed(self) -> bool:
        return self.p_value >= SIGNIFICANCE

    def to_dict(self) -> dict[str, object]:
        failure = "allowed for" if self.allowed_for else "FAILED"
        return {
            "check": self.name,
            "statistic": self.statistic,
            "p_value": self.p_value,
            "result": "passed" if self.passed else failure,
        }


class FTest(NamedTuple):
    f: float
    p_value: float


class Residuals:
    def __init__(
        self, curve: LifeCurve, used: Specimens, recipe: Recipe, curve_parameters: int
    ) -> None:
        self.curve, self.used, self.recipe, self.size = curve, used, recipe, curve_parameters
        log_load, ratio = np.log10(used[curve.load]), used["stress_ratio"]
        self.log_life = np.log10(used["cycles"])
        z = np.clip(
            curve.deviate(log_load, self.log_life, ratio), -_LARGEST_DEVIATE, _LARGEST_DEVIATE
        )
        if curve.distribution is not LOGNORMAL:
            z = special.ndtri(np.clip(curve.distribution.cdf(z), 1e-15, 1 - 1e-15))
        _, self.mean, certainty = LOGNORMAL.contribution(z, used.failed)
        self.z, self.variance = z, 1 - certainty
        self.equivalent = curve.collapse(log_load, 0.0, ratio)[0]
        self.levels = load_levels(log_load, ratio)
        fits_gamma = curve.only_ratio is None and curve.mean_stress_exponent not in recipe.fixed
        self.mean_stress_parameters = 1 if fits_gamma else 0

    def checks(self) -> list[Check]:
        found = [
            self.lack_of_fit(),
            self.uneven_scatter(),
            self.outliers(),
            self.ratio_effect(),
            self.lot_effect(),
        ]
        return [check for check in found if check is not None]

    def _anova(
        self, groups: Array, between: int, within: int, pure: Array | None = None
    ) -> FTest | None:
        """F and p for group means of zero. `pure` stands in for the residuals within groups."""
        if between < 1 or within < 1:
            return None
        sizes, pure = np.bincount(groups), self.mean if pure is None else pure
        explained = np.sum(np.bincount(groups, self.mean) ** 2 / sizes)
        rest = np.sum(
            (pure - (np.bincount(groups, pure) / sizes)[groups]) ** 2
            + self.variance * (1 - 1 / sizes[groups])
        )
        f = float(explained / between / max(rest / within, 1e-12))
        return FTest(f, float(special.fdtrc(between, within, f)))

    def level_groups(self) -> tuple[Array, int, Array | None]:
        """Each specimen's level, the constants fitted to the levels, and `pure` for `_anova`."""
        n, levels, size, pure = len(self.z), self.levels, self.size, None
        if n - (levels.max() + 1) < max(n / 4, 2):
            ranks = np.searchsorted(np.sort(self.equivalent.round(9)), self.equivalent.round(9))
            levels = np.unique(ranks * min(n // 2, _MOST_BINS) // n, return_inverse=True)[1]
            size -= self.mean_stress_parameters
        elif self.recipe.method == "ols":
            pure = self.log_life / self.curve.life_scale
        return levels, size, pure

    def lack_of_fit(self) -> Check | None:
        """The F test of ASTM E739; without replicates, neighbouring loads stand in for them."""
        n, (levels, size, pure) = len(self.z), self.level_groups()
        found = self._anova(levels, levels.max() + 1 - size, n - levels.max() - 1, pure)
        if found is None:
            return None
        return Check(
            "lack of fit",
            *found,
            Note(
                "lack-of-fit",
                f"Lack of fit ({_p(found.p_value)}): the curve misses the load levels by more than "
                "their scatter explains, so its allowables may be too high in places.",
                (
                    "Look at the residuals, and run ",
                    Command("compare"),
                    " or narrow the range with ",
                    Setting("where"),
                    ".",
                ),
            ),
        )

    def uneven_scatter(self) -> Check | None:
        """Koenker's test: do squared residuals follow the load?"""
        squares, n = self.mean**2 + self.variance, len(self.z)
        if n < _FEWEST_FOR_SCATTER or np.ptp(self.equivalent) < 1e-6 or np.ptp(squares) < 1e-9:
            return None
        correlation = float(np.corrcoef(squares, self.equivalent)[0, 1])
        f = (n - 2) * correlation**2 / max(1 - correlation**2, 1e-12)
        p = float(special.fdtrc(1, n - 2, f))
        return Check(
            "even scatter",
            f,
            p,
            Note(
                "uneven-scatter",
                f"Uneven scatter ({_p(p)}): it is wider than the model allows at "
                f"{'low' if correlation < 0 else 'high'} loads, where allowables may be too high.",
                (
                    "Fit that range apart with ",
                    Setting("where"),
                    ", or see whether ",
                    Command("compare"),
                    " finds a model that suits it.",
                ),
            ),
        )

    def outliers(self) -> Check | None:
        """Each residual against the scatter of the others, with Bonferroni's allowance for looking at all."""
        n, squares = len(self.z), self.mean**2 + self.variance
        freedom = n - self.size - 1
        if freedom < 2:
            return None
        telling = np.where(self.used.failed, np.abs(self.z), np.maximum(self.z, 0))
        t = telling / np.sqrt(
            np.maximum(squares.sum() - squares, 1e-12) / freedom * (1 - self.size / n)
        )
        limit = -special.stdtrit(freedom, SIGNIFICANCE / (2 * n))
        p = min(2 * n * float(special.stdtr(freedom, -t.max())), 1.0)
        return Check(
            "no outliers",
            float(t.max()),
            p,
            Note(
                "outliers",
                f"Possible outliers, kept in the fit: {name_rows(self.used.rows[t > limit])}.",
                (
                    "Check their test records; if one is invalid, leave it out, as in ",
                    Setting("where", f"row != {self.used.rows[t.argmax()]}"),
                    ", or with ",
                    Command("exclude"),
                    ".",
                ),
            ),
        )

    def ratio_effect(self) -> Check | None:
        if self.curve.only_ratio is not None:
            return None
        ratio = self.used["stress_ratio"]
        groups = ratio_groups(ratio)
        if groups.max() >= _MOST_BINS:
            groups = np.unique(
                np.searchsorted(np.quantile(ratio, [0.2, 0.4, 0.6, 0.8]), ratio),
                return_inverse=True,
            )[1]
        number = groups.max() + 1
        found = self._anova(
            groups,
            number - 1 - self.mean_stress_parameters,
            len(ratio) - number - (self.size - 1 - self.mean_stress_parameters),
        )
        if found is None:
            return None
        worst = np.median(ratio[groups == self._weakest(groups)])
        return Check(
            "no effect of R left",
            *found,
            Note(
                "stress-ratio-effect",
                "R still matters after the correction for mean load "
                f"({_p(found.p_value)}); the curve is most optimistic near R = {round(worst, 2) + 0:g}.",
                ("Fit that ratio alone, with ", Setting("where"), "."),
            ),
        )

    def lot_effect(self) -> Check | None:
        if self.recipe.lot is None:
            return None
        if (found := self._differences(texts_of(self.used.label(self.recipe.lot)))) is None:
            return None
        (f, p), weakest = found
        covers = whom_bounds_cover(self.recipe, self.used, ())
        note = lots_differ(self.recipe.lot, _p(p), weakest, covers)
        return Check("no lot effect", f, p, note, allowed_for=covers != TESTED_LOTS)

    def _differences(self, cells: Array) -> tuple[FTest, str] | None:
        """The test between the groups that these cells name, and the name of the weakest."""
        names, groups = np.unique(cells, return_inverse=True)
        found = self._anova(groups, len(names) - 1, len(groups) - len(names) - self.size + 1)
        return None if found is None else (found, str(names[self._weakest(groups)]))

    def column_effects(self) -> list[Note]:
        """Columns of lots that the bounds ignore, and any other on which life depends.

        Those others have Bonferroni's allowance for trying all.
        """
        source, tried = self.used.source, {}
        asked = [s.value for n in source.assumptions for s in n.settings if s.name == "by"]
        known = {self.recipe.lot, *source.pool_different, *",".join(map(str, asked)).split(",")}
        notes = []
        if self.recipe.option("bounds_for") != TESTED_LOTS:
            ignored = ignored_lots(self.used, self.recipe.lot)
            notes = [self._lots_ignored(name, cells) for name, cells in ignored.items()]
            known |= lot_columns(self.used).keys()
        for header, cells in self.used.labels.items():
            name = header.partition(" [")[0]
            if known & {name, header} or self._groups_in(name, cells) is None:
                continue
            if found := self._differences(texts_of(cells)):
                tried[name] = found[0].p_value, found[1]
        return notes + [
            Note(
                "column-effect",
                f"Life depends on {name} ({_p(p * len(tried))}), which the curve does not allow "
                f"for; {weakest!r} is the weakest.",
                ("If that matters, fit each apart, as with ", Setting("by", name), "."),
            )
            for name, (p, weakest) in tried.items()
            if p * len(tried) < _COLUMN_SIGNIFICANCE
        ]

    def _lots_ignored(self, name: str, cells: Array) -> Note:
        finding = ""
        if (found := self._differences(cells)) and found[0].p_value < SIGNIFICANCE:
            finding = f"They differ ({_p(found[0].p_value)}); {found[1]!r} is the weakest."
        return lots_ignored(name, cells, self.recipe.lot, finding)

    def _groups_in(self, name: str, cells: Array) -> Array | None:
        """None for a column that names specimens, tells how they ended, or follows the load."""
        if is_outcome(name):
            return None
        values, groups = np.unique(texts_of(cells), return_inverse=True)
        if not 2 <= len(values) <= len(groups) / _FEWEST_IN_A_GROUP:
            return None
        for other in (self.levels, self.used.failed.astype(int)):
            pairs = len(np.unique(other * len(values) + groups))
            if pairs == len(np.unique(other)) <= len(groups) / 2:
                return None
        load = self.equivalent - self.equivalent.mean()
        between = np.sum(np.bincount(groups, load) ** 2 / np.bincount(groups))
        return None if between > _TIED_TO_LOAD * np.sum(load**2) + 1e-12 else groups

    def _weakest(self, groups: Array) -> int:
        return int(np.argmin(np.bincount(groups, self.mean) / np.sqrt(np.bincount(groups))))

    def shortfalls(self) -> list[Note]:
        notes, failures = [], int(self.used.failed.sum())
        if failures < DESIGN_SPECIMENS:
            notes.append(
                Note(
                    "few-specimens",
                    f"{count(failures, 'failure')} are few for design use.",
                    f"Test at least {DESIGN_SPECIMENS}.",
                )
            )
        replication = 1 - (self.levels.max() + 1) / len(self.levels)
        if replication < DESIGN_REPLICATION:
            notes.append(
                Note(
                    "few-replicates",
                    f"Replication is {replication:.0%}; design use takes {DESIGN_REPLICATION:.0%} "
                    "or more, so that scatter can be told from a wrong curve.",
                    "Repeat some load levels.",
                )
            )
        ignores_lots = whom_bounds_cover(self.recipe, self.used, ()) == TESTED_LOTS
        if self.recipe.lot is not None and ignores_lots and self.lot_effect() is None:
            notes.append(
                Note(
                    "lot-not-tested",
                    f"{self.recipe.lot} has too few lots, or too few specimens in them, to compare.",
                )
            )
        return notes


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
