"""Miner's sum over the loops at a notch root: the local-strain method."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.fits.predict_life import SHORTEST_LIFE
from fitting.life.loop_curve import LoopCurve
from fitting.life.loops import Loops
from fitting.life.miner import Damage, refuse_static
from fitting.life.relaxing import at_half_life
from fitting.models.relaxation.curve import Relaxation

# The first block is counted apart if that shortens the life by more than this share.
_WORTH_COUNTING = 0.01
_RELAXED = Note(
    "relaxation-assumed",
    "Mean stresses are those at half life. Under variable loads only the largest loop is allowed "
    "to shed tension, while every loop loses compression at the fastest rate of any.",
)


@dataclass(frozen=True, eq=False)
class LoopDamage(Damage):
    """`cycles` are the stresses of `loops`, which have relaxed from those of `initial`.

    `early` is the damage done before the largest load first comes.
    """

    loops: Loops
    initial: Loops
    early: float = 0.0

    @property
    def blocks(self) -> float:
        """Fewer than 1 / `total` where the metal suffers before an overload protects it."""
        settled, wait = super().blocks, self.initial.early_blocks
        counted = wait / self.early if self.early >= 1 else wait + (1 - self.early) * settled
        return counted if counted < (1 - _WORTH_COUNTING) * settled else settled

    @property
    def sizes(self) -> Array:
        return self.loops.strain.amplitude

    def classes(self) -> list[dict[str, Any]]:
        """Each also has `loop`, the index of its most damaging loop."""
        loops, groups = self.loops, self.groups
        count = np.bincount(groups, loops.count)
        sums = {
            name: np.bincount(groups, loops.count * values)
            for name, values in {
                "applied_amplitude": loops.applied.amplitude,
                "applied_mean": loops.applied.mean,
                "strain_amplitude": loops.strain.amplitude,
                "strain_mean": loops.strain.mean,
                "initial_stress_mean": self.initial.stress.mean,
            }.items()
        }
        return [
            {name: float(total[at] / count[at]) for name, total in sums.items()}
            | row
            | {"loop": int(np.argmax(np.where(groups == at, self.each, -1.0)))}
            for at, row in zip(np.flatnonzero(count)[::-1], super().classes(), strict=True)
        ]

    def notes(self) -> list[Note]:
        notes = [*self.loops.notes, *super().notes()]
        if self.blocks < super().blocks:
            message = (
                f"{min(self.early, 1):.0%} of the life is used before the largest load first comes "
                "and lowers the mean stresses. The life counts that, so it is shorter than the "
                "damage of a later block implies."
            )
            notes.append(Note("damage-before-overload", message))
        if self.loops is not self.initial and not self.loops.largest.all():
            notes.append(_RELAXED)
        return notes


def loop_damage(curve: LoopCurve, loops: Loops, relaxation: Relaxation | None = None) -> LoopDamage:
    def damage(found: Loops) -> LoopDamage:
        lives = curve.of_loops(found.strain.amplitude, found.stress)
        if found is not loops:
            # That caution asks for the relaxed mean, which this is.
            kept = tuple(note for note in lives.notes if note.code != "mean-stress-above-knee")
            lives = replace(lives, notes=kept)
        return LoopDamage(found.stress, lives, found, loops)

    if loops.notch is not None:
        refuse_static(curve, loops.applied)
    if relaxation is None:
        found = damage(loops)
    else:
        found = damage(at_half_life(loops, relaxation, lambda each: damage(each).total))
    _refuse_no_life(found)
    _refuse_fracture(curve, loops)
    if loops.early is None:
        return found
    early = damage(loops.early)
    _refuse_no_life(early)
    return replace(found, early=early.total)


def _refuse_no_life(found: LoopDamage) -> None:
    if np.isinf(found.total):
        strain = found.loops.strain.amplitude[np.argmax(found.each)]
        raise FitError(
            f"the loop with a strain amplitude of {strain:.4g} is above the top of the curve, "
            "which gives it no life",
            code="outside-curve",
        )


def _refuse_fracture(curve: LoopCurve, loops: Loops) -> None:
    """Small loops about a huge mean strain would otherwise be given a life."""
    reached, line = loops.strain.peak.max(), curve.fit.life_curve
    if reached >= 10 ** line.log_load(np.log10(SHORTEST_LIFE), line.reference_ratio):
        raise FitError(
            f"the peak strain of {reached:.4g} is above the top of the curve: the first load breaks the metal",
            code="outside-curve",
        )
