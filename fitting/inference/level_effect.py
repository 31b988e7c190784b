"""Load levels that differ from a curve by more than their specimens' scatter explains.

The specimens of a level then share an offset. The fitted scatter already includes the offsets, so
its quantiles are those of a specimen at a new load; but the curve is known only as well as so few
levels allow. Campaigns that are simulated with such offsets carry that into every bound.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.notes import Note
from fitting.inference.bootstrap import MOST_SIMULATED_SPECIMENS
from fitting.inference.diagnostics import Residuals
from fitting.inference.optimiser import Optimum
from fitting.inference.sample import Sample

# A share of specimens is kept this far from 0 and 1, where a deviate is infinite.
_EDGE = 1e-15


@dataclass(frozen=True, eq=False)
class LevelEffect:
    """`levels` numbers the level of each specimen; `f` is the statistic of the lack-of-fit test."""

    levels: Array
    f: float
    between: int
    within: int

    @classmethod
    def shown_by(cls, residuals: Residuals) -> Self | None:
        """None unless the lack-of-fit test fails."""
        check = residuals.lack_of_fit()
        if check is None or check.passed:
            return None
        levels, size, _ = residuals.level_groups()
        number = int(levels.max()) + 1
        return cls(levels, check.statistic, number - size, len(levels) - number)

    def share(self, f_by_chance: Array | float = 1.0) -> Array:
        """Of the variance, what lies between levels, if chance alone would have given that F."""
        sizes, total = np.bincount(self.levels), len(self.levels)
        usual_size = (total - np.sum(sizes**2) / total) / (len(sizes) - 1)
        odds = np.maximum(self.f / f_by_chance - 1, 0) / usual_size
        return np.asarray(odds / (1 + odds))

    def draw(self, sample: Sample, rng: np.random.Generator, count: int) -> Array:
        """For each campaign and specimen, the share of all specimens that are weaker.

        Each campaign has its own variance between levels, since few levels leave that in doubt.
        """
        share = self.share(rng.f(self.between, self.within, (count, 1)))
        offsets = rng.standard_normal((count, self.levels.max() + 1))[:, self.levels[sample.order]]
        z = np.sqrt(share) * offsets + np.sqrt(1 - share) * rng.standard_normal(offsets.shape)
        return np.asarray(np.clip(special.ndtr(z), _EDGE, 1 - _EDGE))

    def discounted(self, peak: Optimum) -> Optimum:
        """Only part of a large table is simulated, and the rest does not average the offsets out."""
        simulated = min(MOST_SIMULATED_SPECIMENS / len(self.levels), 1.0)
        return replace(peak, information=peak.information * simulated)

    def note(self) -> Note:
        return Note(
            "level-scatter",
            f"About {self.share():.0%} of the variance lies between the {self.levels.max() + 1} "
            "load levels. The bounds count that as scatter, and are wider for having only so many "
            "levels, so that they cover a specimen at a new load.",
            "More load levels would narrow them more than further specimens at these would.",
        )
