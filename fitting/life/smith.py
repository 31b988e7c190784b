"""Smith's method (NAEC-ASL-1096 and NASA CR-54503): local stress follows load, less what yielding leaves."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, FitError
from fitting.core.notes import Note
from fitting.life.cutoff import Cutoff, LifeOf
from fitting.life.cycles import Cycles
from fitting.life.miner import Damage

# A fractional step is applied once this much of a cycle is due, which gives the order of Smith's own tests.
_DUE = 0.9
# Each of Smith's spectrum tests that the method overrates threefold went above the load of the part's
# own test, and to over this share of the ultimate strength in nominal stress.
_HIGH_STRESS = 0.5
# His weakest joint was so overrated from this many times its test's load, which holds for any nominal stress.
_HIGH_OVERLOAD = 1.5


@dataclass(frozen=True)
class Notch:
    """`per_load` is the local stress that a load of 1 would cause if nothing yielded."""

    cutoff: Cutoff
    per_load: float
    min_load: float = 0.0

    def cycles(self, loads: Array, highest_before: Array, count: Array) -> Cycles:
        """The local cycles at these loads, after the highest that each has been preceded by."""
        if (loads <= self.min_load).any():
            raise DataError("every load must be above the minimum load", code="inconsistent-values")
        left = np.maximum(
            self._valley(np.maximum(highest_before, self.min_load)), -self.cutoff.most_retained
        )
        valley = np.minimum(left, self._valley(loads))
        return Cycles.between(valley, valley + self._range(loads), count)

    def _range(self, loads: Array) -> Array:
        return np.asarray((loads - self.min_load) * self.per_load)

    def _valley(self, loads: Array) -> Array:
        ranges = self._range(loads)
        return np.asarray(np.minimum(self.cutoff.peak(ranges), loads * self.per_load) - ranges)


@dataclass(frozen=True, eq=False)
class Stage:
    """Blocks `first` to `last` together, or with no `last`, each block from `first` on. Block 0 is the preload."""

    first: int
    last: int | None
    loads: Array
    damage: Damage


@dataclass(frozen=True, eq=False)
class SpectrumLife:
    """`whole` has every cycle up to failure. `breaks` means that one load is more than the notch can take."""

    blocks: float
    stages: list[Stage]
    whole: Damage
    breaks: bool


class _PlannedStage(NamedTuple):
    """The blocks are numbered as in `Stage`."""

    first: int
    last: int | None
    loads: Array
    highest_before: Array
    counts: Array


def constant_amplitude(notch: Notch, life_of: LifeOf, loads: Array, preload: float = 0.0) -> Damage:
    if preload > notch.min_load and np.isinf(
        constant_amplitude(notch, life_of, np.array([preload])).total
    ):
        raise FitError(
            "the preload breaks the part: it takes the local stress to the ultimate strength, "
            "or above the top of the curve",
            code="outside-curve",
        )
    return _damage(life_of, notch.cycles(loads, np.full(len(loads), preload), np.ones(len(loads))))


def spectrum_life(
    notch: Notch, life_of: LifeOf, loads: Array, counts: Array, preload: float = 0.0
) -> SpectrumLife:
    """Steps are applied in the order given. The residual stress changes only when a load is the highest yet."""
    stages, weights, left, blocks = [], [], 1.0, np.inf
    for first, last, steps, before, count in _schedule(loads, counts, preload):
        damage = _damage(life_of, notch.cycles(steps, before, count))
        stages.append(Stage(first, last, steps, damage))
        if np.isinf(damage.total):
            weights.append(1.0)
            blocks = float(first)
            break
        needed = left * damage.blocks
        weights.append(1.0 if np.isinf(needed) else needed if last is None else min(needed, 1.0))
        if last is None or needed <= 1:
            blocks = max(first - 1 + needed * (1 if last is None else last - first + 1), 0.0)
            break
        left -= damage.total
    every = [stage.damage.cycles for stage in stages]
    whole = Cycles(
        np.concatenate([each.amplitude for each in every]),
        np.concatenate([each.mean for each in every]),
        np.concatenate([each.count * weight for each, weight in zip(every, weights, strict=True)]),
    )
    return SpectrumLife(
        blocks, stages, _damage(life_of, whole), bool(np.isinf(stages[-1].damage.total))
    )


def static_strength_notes(overload: float, share_of_ultimate: float | None) -> list[Note]:
    """The highest load is `overload` times the test's, which is all that the part is known to bear."""
    low_stress = share_of_ultimate is not None and share_of_ultimate < _HIGH_STRESS
    if overload <= 1 + 1e-9 or (low_stress and overload < _HIGH_OVERLOAD):
        return []
    stress = (
        ""
        if share_of_ultimate is None
        else f", with a nominal stress of {share_of_ultimate:.0%} of the ultimate strength"
    )
    return [
        Note(
            "near-static-strength",
            f"The highest load is {(overload - 1) * 100:.3g}% above that of the part's test{stress}. "
            "It may be near the part's static strength, of which the method knows nothing. In "
            "Smith's own tests at such loads, it overrated some lives more than a hundredfold.",
            "Test the part at the highest load, and predict from that test.",
        )
    ]


def _schedule(loads: Array, counts: Array, preload: float) -> list[_PlannedStage]:
    def applied(blocks: int) -> Array:
        return np.asarray(np.floor(counts * blocks + 1 - _DUE + 1e-9))

    stages = []
    if preload:
        stages.append(_PlannedStage(0, 0, np.array([preload]), np.zeros(1), np.ones(1)))
    debuts, highest = np.ceil(_DUE / counts - 1e-9).astype(int), preload
    record = [
        int(block)
        for block in np.unique(debuts)
        if loads[debuts == block].max() > loads[debuts < block].max(initial=preload)
    ]
    if loads[0] == loads.max() and (counts % 1 == 0).all():
        record = []  # The first block is already like all the others.
    edges = sorted({0, *record, *(block - 1 for block in record)})
    for done, last in pairwise(edges):
        count = applied(last) - applied(done)
        if (present := count > 0).any():
            before = np.maximum.accumulate(np.append(highest, loads[present]))
            stages.append(
                _PlannedStage(done + 1, last, loads[present], before[:-1], count[present])
            )
            highest = float(before[-1])
    return [
        *stages,
        _PlannedStage(
            edges[-1] + 1, None, loads, np.full(len(loads), max(highest, loads.max())), counts
        ),
    ]


def _damage(life_of: LifeOf, cycles: Cycles) -> Damage:
    return Damage(cycles, life_of(cycles.amplitude, cycles.mean))
