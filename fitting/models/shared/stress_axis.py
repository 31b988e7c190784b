"""What the curved stress-life models share: a load axis free of units, and a start for gamma."""

from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.stress_cycle import log_ratio_term
from fitting.inference.family import FREE
from fitting.inference.grouping import group_starts
from fitting.inference.sample import Sample
from fitting.models.shared.life_model import LEAST_SPREAD, ratio_without_gamma
from fitting.models.shared.line import Line, LineFamily, PowerLaw


@dataclass(frozen=True, eq=False)
class StressAxis:
    """Loads are taken relative to `centre`; `line` is the straight fit that gives `gamma`."""

    centre: float
    only_ratio: float | None
    gamma: float
    gamma_limits: tuple[float, float]
    line: PowerLaw

    @classmethod
    def of(
        cls, sample: Sample, recipe: Recipe, levels: int, gamma_name: str = "gamma"
    ) -> "StressAxis":
        """`levels` is how many load levels with failures the model needs."""
        only_ratio = ratio_without_gamma(sample, recipe, gamma_name)
        fixed = {"gamma": recipe.fixed[gamma_name]} if gamma_name in recipe.fixed else {}
        line = Line(sample, fixed, with_gamma=only_ratio is None)
        family = LineFamily(sample, Recipe(recipe.model), line, PowerLaw({}))
        straight = PowerLaw(family.curve(family.fit().theta).single().constants)
        gamma = straight.constants.get("gamma", 1.0)
        axis = cls(
            line.centre,
            only_ratio,
            gamma,
            FREE if only_ratio is None and not fixed else (gamma, gamma),
            straight,
        )
        if len(axis.failing_levels(sample)) < levels:
            raise FitError(
                f"{recipe.model} needs failures at {levels} or more load levels",
                code="too-few-data",
                advice="fit a straight line instead",
            )
        return axis

    def equivalent(
        self, log_load: Numbers, ratio: Numbers, gamma: Numbers | None = None
    ) -> Numbers:
        return (
            log_load
            - self.centre
            + ((self.gamma if gamma is None else gamma) - 1) * log_ratio_term(ratio)
        )

    def failing_levels(self, sample: Sample) -> Array:
        """The lowest equivalent load of each level at which specimens failed."""
        loads = np.sort(self.equivalent(sample.log_load, sample.ratio)[sample.failed])
        return np.asarray(loads[group_starts(loads, LEAST_SPREAD / 2)])
