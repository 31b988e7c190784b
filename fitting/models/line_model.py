"""Models that are one straight line in logs."""

from abc import abstractmethod

from fitting.models.base import Estimate
from fitting.models.life_model import LifeModel
from fitting.models.line import LineFamily, PowerLaw
from fitting.recipe import Recipe
from fitting.specimens import Specimens


class LineModel(LifeModel):
    curve = PowerLaw

    @abstractmethod
    def family(self, specimens: Specimens, recipe: Recipe) -> LineFamily: ...

    def likelihood(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        return self.family(specimens, recipe).likelihood(recipe)

    def least_squares(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        return self.family(specimens, recipe).least_squares()
