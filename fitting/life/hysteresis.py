"""The stresses that go with a history of strain, by Masing's rule with memory."""

from collections.abc import Callable

import numpy as np

from fitting.core.arrays import Array
from fitting.life.cycles import turning_points


def stresses_at_reversals(strain: Array, cyclic_stress: Callable[[Array], Array]) -> Array:
    """For a block that repeats. `cyclic_stress` gives stress amplitude from strain amplitude.

    The largest strain lies on the cyclic curve, and each branch is that curve doubled (Dowling,
    Mechanical Behavior of Materials, chapter 14).
    """
    turns = turning_points(strain, int(np.argmax(np.abs(strain))))
    origins = _origins(turns.tolist())
    halves = (turns - turns[origins]) / 2
    halves[0] = turns[0]
    sizes, which = np.unique(np.abs(halves), return_inverse=True)
    amplitudes = np.zeros(len(sizes))
    amplitudes[sizes > 0] = cyclic_stress(sizes[sizes > 0])
    steps = (np.sign(halves) * amplitudes[which]).tolist()
    stress = [steps[0]]
    for origin, step in zip(origins[1:], steps[1:], strict=True):
        stress.append(stress[origin] + 2 * step)
    return np.array(stress)


def _origins(turns: list[float]) -> list[int]:
    """Where the branch to each reversal began. A loop that closes leaves no trace on the path."""
    origins, unclosed = [0], [0]
    for at, strain in enumerate(turns[1:], 1):
        if strain == turns[0]:
            origins.append(0)
            unclosed = [0]
            continue
        while len(unclosed) > 2 and abs(strain - turns[unclosed[-1]]) >= abs(
            turns[unclosed[-1]] - turns[unclosed[-2]]
        ):
            del unclosed[-2:]
        origins.append(unclosed[-1])
        unclosed.append(at)
    return origins
