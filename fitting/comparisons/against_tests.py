"""How far a curve's median lives are from tests that it was not fitted to."""

from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Selection, Specimens
from fitting.core.stress_cycle import ZERO_MEAN_SHARE, near_zero_mean, same_ratio
from fitting.fits.estimation import leave_out_static
from fitting.fits.result import FitResult
from fitting.preparation.strain_as_load import strain_as_load

# The share of failures predicted within each of these factors is reported.
FACTORS = (2, 3, 10)


@dataclass(frozen=True, eq=False)
class LifeError:
    """`measure` is the column that the lives were predicted from."""

    fit: FitResult
    specimens: Specimens
    left_out: tuple[LeftOut, ...]
    used: Specimens
    measure: str
    predicted: Array

    def statistics(self) -> dict[str, float | None]:
        """Over the failures. A ratio above 1 means that the curve promises too much."""
        failed = self.used.failed
        with np.errstate(divide="ignore"):
            errors = np.log10(self.predicted[failed] / self.used["cycles"][failed])
        figures = {
            "failures": int(failed.sum()),
            "median_ratio": 10
            ** np.quantile(errors, 0.5, method="linear" if np.isfinite(errors).all() else "higher"),
            "lowest_ratio": 10 ** errors.min(),
            "highest_ratio": 10 ** errors.max(),
            **{f"within_factor_{k}": np.mean(np.abs(errors) <= np.log10(k)) for k in FACTORS},
            "runouts": int((~failed).sum()),
            "runouts_predicted_to_fail": int((self.predicted < self.used["cycles"])[~failed].sum()),
        }
        return {
            name: np.asarray(v).item() if np.isfinite(v) else None for name, v in figures.items()
        }


def life_error(
    fit: FitResult, specimens: Specimens, left_out: tuple[LeftOut, ...] = ()
) -> LifeError:
    specimens = strain_as_load(specimens) if fit.load.name == "strain" else specimens
    if fit.load != specimens.source.load:
        raise FitError(
            f"this fit is of {fit.load.name}, and {specimens.source.name} of {specimens.source.load.name}",
            code="wrong-kind",
        )
    curve, selection = fit.life_curve, Selection(specimens, left_out)
    if "cycles" not in specimens.values:
        raise FitError(
            f"{specimens.source.name} has no lives to compare with", code="missing-column"
        )
    measure = curve.load
    if measure not in specimens.values and curve.load_at_stress(1.0) is not None:
        measure = "stress_amplitude"
    selection.leave_out_blank("cycles", measure)
    selection.leave_out(specimens[measure] <= 0, "no-load", f"{measure} is not above zero")
    selection.leave_out_blank("stress_ratio")
    leave_out_static(selection, Recipe(fit.recipe.model))
    ratio = specimens["stress_ratio"]
    if curve.only_ratio is None:
        selection.leave_out(ratio > 1, "compressive", "the whole cycle is compressive")
    else:
        alike = (
            near_zero_mean(ratio, ZERO_MEAN_SHARE)
            if curve.only_ratio == -1
            else same_ratio(ratio, curve.only_ratio)
        )
        selection.leave_out(~alike, "other-ratio", f"the curve is for R = {curve.only_ratio:g}")
    used = selection.kept()
    if not used.failed.any():
        raise FitError(
            ("there are no failures to compare with", selection.losses()), code="too-few-data"
        )
    load: Numbers = used[measure] if measure == curve.load else curve.load_at_stress(used[measure])
    log_life = curve.log_life(np.log10(load), used["stress_ratio"], curve.distribution.deviate(0.5))
    with np.errstate(over="ignore"):
        return LifeError(fit, specimens, tuple(selection.left_out), used, measure, 10**log_life)
