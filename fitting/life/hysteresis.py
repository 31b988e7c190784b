"""Masing's rule with memory: where each branch of a history begins, and which loops close."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array
from fitting.life.cycles import reversals, turning_points


@dataclass(frozen=True, eq=False)
class Branches:
    """A path from no load: along the cyclic curve to each load larger than any before it, and
    otherwise along that curve doubled (Dowling, Mechanical Behavior of Materials, chapter 14).

    `origins` has the turn at which the branch to each turn began, which is 0 on the cyclic curve.
    `loops` has the two turns of each closed loop.
    """

    turns: Array
    origins: Array
    loops: Array

    @classmethod
    def repeating(cls, history: Array) -> "Branches":
        """To the largest load, and round the block to it again."""
        return cls._along(np.append(0.0, turning_points(history, int(np.argmax(np.abs(history))))))

    @classmethod
    def leading_in(cls, history: Array) -> "Branches":
        """Through the first block, as far as its largest load."""
        return cls._along(reversals(np.append(0.0, history[: np.argmax(np.abs(history)) + 1])))

    @classmethod
    def _along(cls, turns: Array) -> "Branches":
        origins, closed = _followed(turns.tolist())
        return cls(turns, np.array(origins), np.array(closed, int).reshape(-1, 2))

    @property
    def _doubling(self) -> Array:
        return np.where(self.origins == 0, 1.0, 2.0)

    @property
    def halves(self) -> Array:
        """The load at which to read the cyclic curve, for the branch to each turn."""
        return np.asarray((self.turns - self.turns[self.origins]) / self._doubling)

    def at_turns(self, read: Array) -> Array:
        """Stress or strain at each turn, from what the cyclic curve gives at `halves`."""
        total, origins = self._doubling * read, self.origins
        # Each pass doubles the number of branches summed, back towards no load.
        while origins.any():
            total, origins = total + total[origins], origins[origins]
        return np.asarray(total)


def stresses_at_reversals(strain: Array, cyclic_stress: Callable[[Array], Array]) -> Array:
    """For a block that repeats. `cyclic_stress` gives stress amplitude from strain amplitude."""
    branches = Branches.repeating(strain)
    halves = branches.halves
    sizes, which = np.unique(np.abs(halves), return_inverse=True)
    amplitudes = np.zeros(len(sizes))
    amplitudes[sizes > 0] = cyclic_stress(sizes[sizes > 0])
    return branches.at_turns(np.sign(halves) * amplitudes[which])[1:]


def _followed(turns: list[float]) -> tuple[list[int], list[int]]:
    """The origins, and the turns of loops in pairs. A loop that closes leaves no trace on the path."""
    origins = [0]
    unclosed: list[int] = []
    closed: list[int] = []
    for at, load in enumerate(turns[1:], 1):
        while len(unclosed) > 1:
            start = turns[unclosed[-2]]
            if load != start and (load > start) == (turns[unclosed[-1]] > start):
                break
            closed += unclosed[-2:]
            del unclosed[-2:]
        if unclosed and abs(load) > abs(turns[unclosed[0]]):
            unclosed.clear()
        origins.append(unclosed[-1] if unclosed else 0)
        unclosed.append(at)
    return origins, closed
