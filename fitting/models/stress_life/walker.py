"""One line for all stress ratios: S_max * ((1 - R)/2)^gamma = sigma_f * (2N)^b.

By least squares it is the multiple regression of Dowling, Arcari, Calhoun and Moore, Eqs. 13-14.
"""

from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.core.wording import Setting
from fitting.inference.sample import Sample
from fitting.models.shared.life_model import fixing_gamma, ratio_without_gamma
from fitting.models.shared.line import Line, LineFamily, LineModel, PowerLaw


class Walker(LineModel):
    fixable = {"ml": ("sigma_f", "b", "gamma", "scatter_life"), "ols": ("sigma_f", "b", "gamma")}

    def family(self, specimens: Specimens, recipe: Recipe) -> LineFamily:
        sample = Sample.of(specimens, "stress_amplitude", recipe.runout_at)
        only = ratio_without_gamma(sample, recipe)
        if only is not None:
            raise FitError(
                "walker needs two or more stress ratios to find gamma, but all rows are at "
                f"R = {only:g}",
                code="too-few-data",
                advice=("use ", Setting("model", "basquin"), ", or ", fixing_gamma()),
            )
        return LineFamily(sample, recipe, Line(sample, recipe.fixed, with_gamma=True), PowerLaw({}))


MODEL = Walker()
