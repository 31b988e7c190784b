"""Strain-life with Walker's mean stress and two elastic segments (Dowling et al., Eqs. 13-26)."""

from dataclasses import replace

import numpy as np

from fitting.core.errors import UsageError
from fitting.core.options import FIRST_RULES, OptionValue
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection, Specimens
from fitting.core.stress_cycle import log_ratio_term, single_ratio
from fitting.core.wording import Setting
from fitting.inference.bounds import Interval
from fitting.inference.regression import drawn, drawn_intervals
from fitting.inference.sample import Sample
from fitting.models.base import Estimate
from fitting.models.shared.broken_line import LaterStage, SplitRegression
from fitting.models.shared.knee import knee_notes
from fitting.models.shared.life_model import (
    LifeModel,
    leave_out_compression,
    ratio_without_gamma,
    residual_estimate,
)
from fitting.models.shared.line import Line, LineFit
from fitting.models.strain_life.branch_regressions import points, with_fracture_point
from fitting.models.strain_life.curves import PlasticLine, StrainLife
from fitting.models.strain_life.likelihood import StressAndLifeFamily
from fitting.models.strain_life.strain_parts import Strains, leave_out_blank_strain, modulus_of

_CONSTANTS = ("sigma_f", "b", "gamma", "b2", "eps_f", "c")
_SHARED = ("segments", "plastic_threshold")


class WalkerStrainLife(LifeModel):
    curve = StrainLife
    fewest_failures, most_runouts = 15, 0.25
    variants = ({"segments": 2}, {"segments": 1})
    kinds = ("strain-life",)
    options = {"ml": _SHARED, "ols": (*_SHARED, "split_cycles", "fracture_point")}
    fixable = {"ml": (*_CONSTANTS, "knee_cycles", "scatter_life"), "ols": (*_CONSTANTS, "sigma_f2")}

    def compared_options(
        self, specimens: Specimens, recipe: Recipe
    ) -> list[dict[str, OptionValue]]:
        """At one stress ratio, one segment is the very fit that coffin-manson makes."""
        variants = super().compared_options(specimens, recipe)
        ratios = specimens["stress_ratio"]
        repeats = (
            recipe.rules != FIRST_RULES
            and recipe.option("stresses") != "if-needed"
            and "segments" not in recipe.options
            and np.isfinite(ratios).all()
            and single_ratio(ratios) is not None
        )
        return [each for each in variants if not (repeats and each["segments"] == 1)]

    def select(self, selection: Selection, recipe: Recipe) -> None:
        about_knee = {"b2", "sigma_f2", "knee_cycles", "split_cycles"} & {
            *recipe.fixed,
            *recipe.options,
        }
        if about_knee and not _with_knee(recipe):
            raise UsageError(
                (f"{about_knee.pop()} has no part in a curve with ", Setting("segments", 1)),
                code="conflicting-options",
            )
        leave_out_blank_strain(selection)
        selection.leave_out_blank("stress_amplitude")
        leave_out_compression(selection)

    def estimate(self, selection: Selection, recipe: Recipe) -> Estimate:
        estimate = super().estimate(selection, recipe)
        return estimate.noting(*Strains.of(selection.kept(), recipe).notes())

    def family(self, specimens: Specimens, recipe: Recipe) -> StressAndLifeFamily:
        sample, modulus = (
            Sample.of(specimens, "strain_amplitude", recipe.runout_at),
            modulus_of(specimens),
        )
        Strains.of(specimens, recipe).require_plastic(specimens.failed)
        blank = StrainLife({"modulus": modulus}, only_ratio=ratio_without_gamma(sample, recipe))
        log_elastic = np.log10(specimens["stress_amplitude"] / modulus)
        return StressAndLifeFamily(sample, recipe, blank, log_elastic, with_knee=_with_knee(recipe))

    def likelihood(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        estimate = super().likelihood(specimens, recipe)
        if estimate.peak is None or not _with_knee(recipe):
            return estimate
        family, theta = estimate.peak
        assert isinstance(family, StressAndLifeFamily)
        simpler = ("use ", Setting("segments", 1))
        return estimate.noting(
            *knee_notes(estimate, recipe, "knee", family.knee_edges(theta), simpler)
        )

    def least_squares(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        by_stress, strains = Sample.of(specimens, "stress_amplitude"), Strains.of(specimens, recipe)
        strains.require_plastic(specimens.failed)
        only_ratio = ratio_without_gamma(by_stress, recipe)
        split = SplitRegression(by_stress, recipe) if _with_knee(recipe) else None
        long = (
            split.long
            if split
            else Line(by_stress, recipe.fixed, with_gamma=only_ratio is None).regress(by_stress)
        )
        elastic = split.constants if split else long.constants()

        chosen = specimens.take(strains.measurable)
        log_life = np.log10(chosen["cycles"])
        power = (
            np.where(log_life < split.log_knee, elastic["b2"], elastic["b"])
            if split
            else elastic["b"]
        )

        def plastic_given(gamma: float) -> LineFit:
            """Eq. 23, on the equivalent lives of Eq. 19."""
            equivalent = log_life + (1 - gamma) * log_ratio_term(chosen["stress_ratio"]) / power
            sample = points(
                *with_fracture_point(
                    specimens, recipe, strains.plastic[strains.measurable], equivalent
                )
            )
            line = Line(sample, recipe.fixed, with_gamma=False, names=PlasticLine.names)
            return line.regress(sample, " on the plastic branch")

        plastic = LaterStage(plastic_given, elastic.get("gamma", 1.0))
        constants = elastic | plastic.fit().constants()
        curve = StrainLife(constants | {"modulus": modulus_of(specimens)}, only_ratio=only_ratio)

        def intervals() -> dict[str, Interval]:
            plan = recipe.draw_plan()
            draws = (split or long).draws(*plan)
            draws |= plastic.draws(*plan, draws.get("gamma", 1.0))
            return drawn_intervals(drawn(curve, draws)) | long.intervals()

        size = len(constants.keys() - recipe.fixed.keys())
        estimate = residual_estimate(curve, Sample.of(specimens, curve.load), size, intervals)
        statistics = {
            **estimate.statistics,
            **(split.counts if split else {}),
            "plastic_points": len(chosen),
        }
        return replace(estimate, statistics=statistics).noting(
            *(split.notes() if split else ()), *strains.threshold_notes()
        )


def _with_knee(recipe: Recipe) -> bool:
    return recipe.option("segments") in (None, 2)


MODEL = WalkerStrainLife()
