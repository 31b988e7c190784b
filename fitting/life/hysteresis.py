"""Masing's rule with memory: where each branch of a history begins, and which loops close."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array
from fitting.life.cycles import turning_points


@dataclass(frozen=True, eq=False)
class Branches:
    """Of a block that repeats, from its largest load round to it again.

    That load lies on the cyclic curve, and each branch is that curve doubled (Dowling, Mechanical
    Behavior of Materials, chapter 14). `origins` has the turn at which the branch to each turn
    began, and `loops` the two turns of each closed loop.
    """

    turns: Array
    origins: Array
    loops: Array

    @classmethod
    def of(cls, history: Array) -> "Branches":
        turns = turning_points(history, int(np.argmax(np.abs(history))))
        origins, closed = _followed(turns.tolist())
        return cls(turns, np.array(origins), np.array(closed).reshape(-1, 2))

    @property
    def halves(self) -> Array:
        """The loads at which to read the cyclic curve: the first, then half of each branch."""
        halves = (self.turns - self.turns[self.origins]) / 2
        halves[0] = self.turns[0]
        return np.asarray(halves)

    def at_turns(self, read: Array) -> Array:
        """Stress or strain at each turn, from what the cyclic curve gives at `halves`."""
        total, origins = 2 * read, self.origins
        total[0] = 0.0
        # Each pass doubles the number of branches summed, back towards the first turn.
        while origins.any():
            total, origins = total + total[origins], origins[origins]
        return np.asarray(read[0] + total)


def stresses_at_reversals(strain: Array, cyclic_stress: Callable[[Array], Array]) -> Array:
    """For a block that repeats. `cyclic_stress` gives stress amplitude from strain amplitude."""
    branches = Branches.of(strain)
    halves = branches.halves
    sizes, which = np.unique(np.abs(halves), return_inverse=True)
    amplitudes = np.zeros(len(sizes))
    amplitudes[sizes > 0] = cyclic_stress(sizes[sizes > 0])
    return branches.at_turns(np.sign(halves) * amplitudes[which])


def _followed(turns: list[float]) -> tuple[list[int], list[int]]:
    """The origins, and the turns of loops in pairs. A loop that closes leaves no trace on the path."""
    origins, unclosed = [0], [0]
    closed: list[int] = []
    for at, load in enumerate(turns[1:], 1):
        if load == turns[0]:
            origins.append(0)
            closed += unclosed
            unclosed = [0]
            continue
        while len(unclosed) > 2 and abs(load - turns[unclosed[-1]]) >= abs(
            turns[unclosed[-1]] - turns[unclosed[-2]]
        ):
            closed += unclosed[-2:]
            del unclosed[-2:]
        origins.append(unclosed[-1])
        unclosed.append(at)
    return origins, closed
