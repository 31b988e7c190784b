"""A strain-life curve as notch-root loops use it: at their own strain and their own mean stress."""

from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.stress_cycle import same_ratio
from fitting.core.wording import Setting
from fitting.fits.predict_life import LARGEST_LOG, SHORTEST_LIFE
from fitting.life.cycles import Cycles
from fitting.life.service_curve import Lives, ServiceCurve

# Smith, Watson and Topper's product is tabled between these strains, at so many points.
_LEAST_STRAIN, _MOST_STRAIN, _POINTS = 1e-9, 10.0, 20_000
# A loop of almost no range would round to R = 1.
_HIGHEST_RATIO = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class LoopCurve(ServiceCurve):
    """Each rule turns a loop into the strain of equal life, so the fit's own bounds apply."""

    def __post_init__(self) -> None:
        curve = self.fit.life_curve
        if curve.load != "strain_amplitude":
            raise FitError(
                f"a notch life needs a curve of total strain, and this one takes {curve.load}",
                code="wrong-kind",
                advice="use a strain-life fit",
            )
        if self._needs_stresses and (
            curve.load_at_stress(1.0) is None
            or self.fit.model_warned("elastic-branch-misses-stress")
        ):
            raise FitError(
                "a mean-stress rule needs the curve's elastic branch, and this fit has none that "
                "gives the stresses",
                code="not-offered",
                advice=(
                    "fit tests with measured stresses, or ignore mean stress with ",
                    Setting("mean_stress_rule", "none"),
                ),
            )

    @property
    def _needs_stresses(self) -> bool:
        return self.conversion is not None and self.conversion.rule.name != "none"

    @property
    def notes(self) -> list[Note]:
        notes = [note for note in super().notes if note.code != "strain-curve-by-stress"]
        if self.level.confidence is not None:
            message = (
                "The bound is on life at a given strain. It does not cover error in the cyclic "
                "curve, the notch rule, relaxation, or a mean-stress rule that is not the fit's own."
            )
            notes.append(Note("bound-on-curve-only", message))
        return notes

    def of_loops(self, strain: Array, stress: Cycles) -> Lives:
        """By strain amplitude. Zero above the top of the curve, and infinite for no damage."""
        curve = self.fit.life_curve
        # A curve of one ratio says nothing of compression, unless a rule is named.
        undecided = self.conversion is None and curve.only_ratio is not None
        active = (stress.peak > 0) | undecided | (not self.spares_compression)
        amplitude, mean = stress.amplitude[active], stress.mean[active]
        with np.errstate(divide="ignore"):
            own_ratio = (mean - amplitude) / (mean + amplitude)
        own_ratio = np.where(mean > 0, np.minimum(own_ratio, _HIGHEST_RATIO), own_ratio)
        if undecided and not same_ratio(own_ratio, curve.reference_ratio).all():
            raise FitError(
                f"this curve holds at R = {curve.reference_ratio:g} only, and the loops have other ratios",
                code="outside-curve",
                advice=("give ", Setting("mean_stress_rule"), " as swt, morrow or none"),
            )
        load, ratio = self._equal_strain(strain[active], amplitude, mean), own_ratio
        if undecided or self.conversion is not None:
            ratio = np.full(len(load), curve.reference_ratio)
        log_life, below = self._log_lives(load, ratio)
        cycles, below_limit = np.full(len(strain), np.inf), np.zeros(len(strain), bool)
        cycles[active] = np.where(
            log_life < np.inf, 10 ** np.minimum(log_life, LARGEST_LOG), np.inf
        )
        cycles[cycles < SHORTEST_LIFE], below_limit[active] = 0.0, below
        outside = None
        if (validity := self.fit.validity) is not None:
            found = validity.outside(curve, load, cycles[active], ratio)
            found["stress_ratio"] = ~validity.covers(own_ratio, curve.only_ratio)
            outside = {name: np.full(len(strain), name == "stress_ratio") for name in found}
            for name, mask in found.items():
                outside[name][active] = mask
        return Lives(cycles, outside, below_limit, tuple(curve.cautions(load, ratio)))

    def _equal_strain(self, strain: Array, amplitude: Array, mean: Array) -> Array:
        curve = self.fit.life_curve
        if self.conversion is None or not self._needs_stresses or not strain.size:
            return strain
        strains = np.geomspace(_LEAST_STRAIN, _MOST_STRAIN, _POINTS)
        stresses = np.asarray(curve.stress_amplitude(strains))
        if self.conversion.rule.name == "swt":
            peaks = 2 * stresses / (1 - curve.reference_ratio)
            return _between((amplitude + mean) * strain, peaks * strains, strains)
        # The rule acts on the elastic branch, and moves the life of both branches (Eqs. 13-19).
        elastic = _between(strain, strains, stresses)
        if self.conversion.spares_compression:
            # Walker's form goes by the loop's ratio.
            mean = mean * elastic / amplitude
        return np.asarray(curve.load_at_stress(self.conversion.amplitudes(elastic, mean)))


def _between(at: Array, known: Array, values: Array) -> Array:
    return np.asarray(np.exp(np.interp(np.log(at), np.log(known), np.log(values))))
