"""Basquin's line at one stress ratio: S_a = sigma_f * (2N)^b.

By least squares it follows the method of ASTM E739, with life as the dependent variable.
"""

import numpy as np

from fitting.core.arrays import distinct
from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection, Specimens
from fitting.core.stress_cycle import single_ratio
from fitting.core.wording import Setting
from fitting.inference.sample import Sample
from fitting.models.shared.line import Line, LineFamily, LineModel, PowerLaw


class Basquin(LineModel):
    with_mean_stress = "walker"
    fixable = {"ml": ("sigma_f", "b", "scatter_life"), "ols": ("sigma_f", "b")}

    def select(self, selection: Selection, recipe: Recipe) -> None:
        selection.leave_out(
            selection.all["stress_max"] == 0,
            "compressive",
            "stress_max is zero, so the stress ratio is undefined",
        )
        ratios = selection.kept()["stress_ratio"]
        if single_ratio(ratios) is None:
            tested = distinct(np.round(ratios, 3))
            raise FitError(
                f"basquin fits one stress ratio, but these rows have {len(tested)}, from "
                f"{tested[0]:g} to {tested[-1]:g}",
                code="unsuitable-data",
                advice=(
                    "use ",
                    Setting("model", "walker"),
                    ", ",
                    Setting("by", "stress_ratio"),
                    ", or ",
                    Setting("where", f"stress_ratio == {tested[0]:g}"),
                ),
            )

    def family(self, specimens: Specimens, recipe: Recipe) -> LineFamily:
        sample = Sample.of(specimens, "stress_amplitude", recipe.runout_at)
        line = Line(sample, recipe.fixed, with_gamma=False)
        return LineFamily(sample, recipe, line, PowerLaw({}, only_ratio=single_ratio(sample.ratio)))


MODEL = Basquin()
