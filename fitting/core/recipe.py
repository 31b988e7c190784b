"""Everything, besides the specimens, that decides a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fitting.core.options import OptionValue

DEFAULT_SEED = 1
DEFAULT_RESAMPLES = 2000
INTERVAL_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Recipe:
    model: str
    method: str = "ml"
    distribution: str = "lognormal"
    where: str | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)
    options: Mapping[str, OptionValue] = field(default_factory=dict)
    keep_static: bool = False
    normalise_ultimate: bool = False
    lot: str | None = None
    automatic: bool = False
    # For an automatic choice, the options that all the candidates were offered.
    offered: Mapping[str, OptionValue] | None = None
    runout_at: float | None = None
    seed: int = DEFAULT_SEED
    resamples: int = DEFAULT_RESAMPLES

    def number(self, option: str, default: float) -> float:
        return float(self.options.get(option, default))

    def draw_plan(self) -> tuple[np.random.Generator, int]:
        """Drawing coefficients needs no refit, so it can afford more than the bootstrap."""
        return np.random.default_rng(self.seed), 10 * self.resamples
