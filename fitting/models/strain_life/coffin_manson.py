"""The strain-life curve at zero mean stress: eps_a = sigma_f/E * (2N)^b + eps_f * (2N)^c."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.options import FIRST_RULES, OptionValue
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection, Specimens
from fitting.core.stress_cycle import ZERO_MEAN_SHARE, near_zero_mean, single_ratio
from fitting.core.wording import Setting
from fitting.curves.base import Curve
from fitting.inference.bounds import Interval
from fitting.inference.regression import drawn, drawn_intervals
from fitting.inference.sample import Sample
from fitting.models.base import Estimate
from fitting.models.shared.life_model import (
    ONE_LEVEL,
    LifeModel,
    likelihood_estimate,
    require_failures,
    residual_estimate,
)
from fitting.models.shared.line import Line, LineFamily
from fitting.models.strain_life.branch_regressions import PowerFit, branch, with_fracture_point
from fitting.models.strain_life.curves import PlasticLine, StrainLife
from fitting.models.strain_life.likelihood import StrainLifeFamily, StressAndLifeFamily
from fitting.models.strain_life.measured_stresses import MeasuredStressFamily, true_to_lives
from fitting.models.strain_life.simpler_curves import (
    CONSTANTS,
    StrainLine,
    line_family,
    simpler_curve,
)
from fitting.models.strain_life.strain_parts import (
    FEWEST_PLASTIC_POINTS,
    Strains,
    leave_out_blank_strain,
    modulus_of,
)

_NOT_FOR_PLASTIC = {"sigma_f", "fracture_point", "branches"}
_SHARED = ("plastic_threshold", "max_mean_share")
# An elastic branch that misses a measured stress by more than this share is warned about.
_STRESS_MISS = 0.15
_STRESSES_USED = Note(
    "stresses-used",
    "The total strains alone do not separate the elastic and plastic branches, so the measured "
    "stresses were fitted along with the lives.",
)


class CoffinManson(LifeModel):
    curve = StrainLife
    kinds = ("strain-life",)
    options: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "ml": (*_SHARED, "stresses", "branches"),
        "ols": (*_SHARED, "regress", "fracture_point"),
    }
    fixable = {"ml": (*CONSTANTS, "scatter_life"), "ols": CONSTANTS}

    def curve_type(self, constants: Mapping[str, float]) -> type[Curve]:
        if "c_total" in constants:
            return StrainLine
        return StrainLife if "b" in constants else PlasticLine

    def select(self, selection: Selection, recipe: Recipe) -> None:
        specimens = selection.all
        if _plastic_alone(specimens):
            threshold = recipe.number("plastic_threshold")
            small = ~(specimens["plastic_strain_amplitude"] >= threshold)
            selection.leave_out(
                small, "small-plastic-strain", f"plastic strain is blank or under {threshold:g}"
            )
        else:
            leave_out_blank_strain(selection)
        selection.leave_out_blank("stress_ratio")
        if single_ratio(selection.kept()["stress_ratio"]) is None:
            share = recipe.number("max_mean_share")
            selection.leave_out(
                ~near_zero_mean(specimens["stress_ratio"], share),
                "mean-stress",
                f"the mean stress is over {share:g} of the amplitude (the max mean share), "
                "and this curve is for zero mean; walker-strain-life uses such rows",
            )

    def compared_options(
        self, specimens: Specimens, recipe: Recipe
    ) -> list[dict[str, OptionValue]]:
        variants = super().compared_options(specimens, recipe)
        offers_line = "branches" in self.options["ml"] and recipe.rules != FIRST_RULES
        has_parts = any(
            np.isfinite(specimens.values.get(name, np.nan)).any()
            for name in ("stress_amplitude", "plastic_strain_amplitude")
        )
        if offers_line and not has_parts:
            return variants + [{"branches": 1, **each} for each in variants]
        return variants

    def family(self, specimens: Specimens, recipe: Recipe) -> LineFamily | StrainLifeFamily:
        """Of the lives alone."""
        return self._line(specimens, recipe) or StrainLifeFamily(
            _sample(specimens, recipe), recipe, _blank(specimens)
        )

    def _line(self, specimens: Specimens, recipe: Recipe) -> LineFamily | None:
        """Where the table or the recipe allows only one power law."""
        if _plastic_alone(specimens):
            sample = Sample.of(specimens, "plastic_strain_amplitude", recipe.runout_at)
            line = Line(sample, recipe.fixed, with_gamma=False, names=PlasticLine.names)
            return LineFamily(sample, recipe, line, PlasticLine({}, only_ratio=_ratio(specimens)))
        return _total_line(specimens, recipe) if recipe.option("branches") == 1 else None

    def estimate(self, selection: Selection, recipe: Recipe) -> Estimate:
        if _plastic_alone(selection.all):
            if unused := _NOT_FOR_PLASTIC & {*recipe.fixed, *recipe.options}:
                raise FitError(
                    f"{unused.pop()} has no part in a table with plastic strain alone",
                    code="inapplicable-option",
                )
            return super().estimate(selection, recipe)
        if recipe.option("branches") == 1:
            if held := sorted(recipe.fixed.keys() & set(CONSTANTS)):
                raise UsageError(
                    (f"{held[0]} has no part in a curve with ", Setting("branches", 1)),
                    code="conflicting-options",
                )
            return super().estimate(selection, recipe)
        estimate = super().estimate(selection, recipe)
        used = selection.kept()
        strains = Strains.of(used, recipe)
        statistics = {**estimate.statistics, **_compatibility(estimate.curve, strains)}
        estimate = replace(estimate, statistics=statistics).noting(*strains.notes())
        return estimate.noting(*_stress_notes(estimate.curve, used, strains))

    def likelihood(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        family = self._line(specimens, recipe)
        if family is not None:
            return family.likelihood(recipe)
        _require_plastic(specimens, recipe)
        if recipe.rules == FIRST_RULES and recipe.option("stresses") != "always":
            return self._by_first_rules(specimens, recipe)
        estimate = self._two_branches(specimens, recipe) or simpler_curve(
            recipe,
            partial(self._two_branches, specimens),
            lambda: _total_line(specimens, recipe).likelihood(recipe),
            has_stresses=_has_stresses(specimens, recipe),
        )
        return true_to_lives(estimate, recipe)

    def _two_branches(self, specimens: Specimens, recipe: Recipe) -> Estimate | None:
        """None unless the data identify every constant that is free."""
        sample, blank = _sample(specimens, recipe), _blank(specimens)
        has_stresses = _has_stresses(specimens, recipe)
        lives_first = not has_stresses or recipe.option("stresses") == "if-needed"
        if lives_first:
            with suppress(FitError):
                return _identified(StrainLifeFamily(sample, recipe, blank), recipe)
        if has_stresses:
            with suppress(FitError):
                joint = MeasuredStressFamily(sample, recipe, blank, _log_elastic(specimens, recipe))
                estimate = _identified(joint, recipe).noting(*joint.notes())
                return estimate.noting(_STRESSES_USED) if lives_first else estimate
        return None

    def _by_first_rules(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        """Stresses only where lives alone fail, and a constant may end on its limit."""
        log_elastic = _log_elastic(specimens, recipe)
        complete = np.isfinite(log_elastic).all()
        try:
            estimate = super().likelihood(specimens, recipe)
            if not complete or all(note.code != "unidentified" for note in estimate.notes):
                return estimate
        except FitError:
            if not complete:
                raise
        sample, blank = _sample(specimens, recipe), _blank(specimens)
        joint = StressAndLifeFamily(sample, recipe, blank, log_elastic, with_knee=False)
        require_failures(sample, joint.curve_parameters)
        return likelihood_estimate(joint, joint.fit(), recipe).noting(_STRESSES_USED)

    def least_squares(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        log_life = np.log10(specimens["cycles"])
        if _plastic_alone(specimens):
            family = self.family(specimens, recipe)
            if isinstance(family, LineFamily) and recipe.option("regress") != "amplitude":
                return family.least_squares()
            blank, notes = family.blank, list[Note]()
            fits = [
                branch(specimens["plastic_strain_amplitude"], log_life, PlasticLine.names, recipe)
            ]
        else:
            blank, strains = _blank(specimens), Strains.of(specimens, recipe)
            if not (strains.stress > 0).all():
                raise FitError(
                    "least squares needs a stress or a plastic strain in every row",
                    code="unsuitable-data",
                    advice=(Setting("method", "ml"), " does not"),
                )
            strains.require_plastic(specimens.failed)
            chosen, notes = strains.measurable, strains.threshold_notes()
            plastic = with_fracture_point(
                specimens, recipe, strains.plastic[chosen], log_life[chosen]
            )
            fits = [
                branch(strains.stress, log_life, ("sigma_f", "b"), recipe),
                branch(*plastic, PlasticLine.names, recipe),
            ]
        constants = {name: value for fit in fits for name, value in fit.constants().items()}
        curve = replace(blank, constants={**blank.constants, **constants})

        def intervals() -> dict[str, Interval]:
            plan = recipe.draw_plan()
            draws = {name: values for fit in fits for name, values in fit.draws(*plan).items()}
            exact = {name: ends for fit in fits for name, ends in fit.intervals().items()}
            return drawn_intervals(drawn(curve, draws)) | exact

        size = len(constants.keys() - recipe.fixed.keys())
        return residual_estimate(curve, Sample.of(specimens, curve.load), size, intervals).noting(
            *notes
        )


def _plastic_alone(specimens: Specimens) -> bool:
    return not {"strain_amplitude", "stress_amplitude"} & specimens.values.keys()


def _ratio(specimens: Specimens) -> float:
    only = single_ratio(specimens["stress_ratio"])
    return -1.0 if only is None or near_zero_mean(only, ZERO_MEAN_SHARE) else only


def _blank(specimens: Specimens) -> StrainLife:
    return StrainLife({"modulus": modulus_of(specimens)}, only_ratio=_ratio(specimens))


def _sample(specimens: Specimens, recipe: Recipe) -> Sample:
    return Sample.of(specimens, "strain_amplitude", recipe.runout_at)


def _total_line(specimens: Specimens, recipe: Recipe) -> LineFamily:
    return line_family(_sample(specimens, recipe), recipe, _ratio(specimens))


def _log_elastic(specimens: Specimens, recipe: Recipe) -> Array:
    """NaN where a row gives neither a stress nor a plastic strain."""
    stress = Strains.of(specimens, recipe).stress
    return np.log10(np.where(stress > 0, stress, np.nan) / modulus_of(specimens))


def _has_stresses(specimens: Specimens, recipe: Recipe) -> bool:
    return bool(np.isfinite(_log_elastic(specimens, recipe)).any())


def _require_plastic(specimens: Specimens, recipe: Recipe) -> None:
    strains = Strains.of(specimens, recipe)
    # A row with no stress may well have yielded.
    if recipe.rules == FIRST_RULES or not np.isnan(strains.plastic).any():
        free = sum(name not in recipe.fixed for name in PlasticLine.names)
        strains.require_plastic(specimens.failed, free + 1 if free else 0)


def _identified(family: StrainLifeFamily, recipe: Recipe) -> Estimate:
    require_failures(family.sample, family.curve_parameters)
    optimum = family.fit()
    if stuck := family.at_limits(optimum.theta[0]):
        raise FitError(f"the data do not identify {', '.join(stuck)}", code="not-identified")
    return likelihood_estimate(family, optimum, recipe)


def _compatibility(curve: Curve, strains: Strains) -> dict[str, float]:
    """The cyclic curve regressed on the same rows, against the one that these constants imply."""
    chosen = strains.measurable & (strains.stress > 0)
    if (
        not isinstance(curve, StrainLife)
        or chosen.sum() < FEWEST_PLASTIC_POINTS
        or np.ptp(np.log10(strains.plastic[chosen])) < ONE_LEVEL
    ):
        return {}
    cyclic = PowerFit.of(
        np.log10(strains.plastic[chosen]), np.log10(strains.stress[chosen]), ("H", "n"), {}
    )
    implied, found = curve.derived(), {}
    for name, value in cyclic.constants().items():
        found[f"{name}_cyclic"] = value
        found[f"{name}_percent_above_compatible"] = 100 * (
            value / float(implied[f"{name}_compatible"]) - 1
        )
    return found


def _stress_notes(curve: Curve, used: Specimens, strains: Strains) -> list[Note]:
    known = strains.stress > 0
    if not isinstance(curve, StrainLife) or not known.any():
        return []
    miss = np.abs(
        curve.stress_amplitude(used["strain_amplitude"][known]) / strains.stress[known] - 1
    ).max()
    if miss <= _STRESS_MISS:
        return []
    return [
        Note(
            "elastic-branch-misses-stress",
            f"The elastic branch misses a measured stress by {miss:.0%}, so these constants hold "
            "only together, for life from strain.",
            "Take stresses from ramberg-osgood, or try walker-strain-life, which has a knee.",
            about=["sigma_f", "b"],
        )
    ]


MODEL = CoffinManson()
