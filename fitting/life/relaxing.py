"""Landgraf's relaxation under variable loads, which Dowling and others leave open.

Only the largest loop sheds tension, since it may restore that of the others in every block.
Compression, which helps, is lost as fast as any loop could lose it. At constant amplitude both are
Eq. 29. The means are those at half life, as are the stresses to which a strain-life curve is fitted.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fitting.life.loops import Loops
from fitting.models.relaxation.curve import Relaxation

# The half life is sought on the largest loops, so many, and as many again that stand for the rest.
_SAMPLE = 2000
# Relaxation is followed to ten to this power of cycles.
_LONGEST_LOG = 15


def relaxed(loops: Loops, relaxation: Relaxation, blocks: float) -> Loops:
    """After so many blocks."""
    largest, mean = loops.largest, loops.stress.mean
    exponents = np.asarray(relaxation.exponent(loops.strain.amplitude))
    outer = int(np.argmax(largest))
    left = max(blocks * loops.count[largest].sum(), 1.0) ** exponents[outer]
    # As the largest loop loses compression, it lifts the loops inside it.
    lifted = mean + max(-mean[outer], 0.0) * (1 - left)
    least_left = max(blocks * loops.count.sum(), 1.0) ** exponents.min()
    inner = np.maximum(lifted, mean * least_left)
    own = np.maximum(mean * left, mean * least_left)
    return replace(loops, stress=replace(loops.stress, mean=np.where(largest, own, inner)))


def at_half_life(
    loops: Loops, relaxation: Relaxation, damage_of: Callable[[Loops], float]
) -> Loops:
    """Relaxed for half of the shortest life that those same means give."""
    from scipy.optimize import brentq

    few, per_block = _thinned(loops), float(loops.count.sum())

    def spent(log_cycles: float) -> float:
        """The share of life that so many cycles use up, less one."""
        blocks = 10**log_cycles / per_block
        return min(blocks * damage_of(relaxed(few, relaxation, blocks / 2)), 1e9) - 1

    end = next((log for log in range(_LONGEST_LOG + 1) if spent(log) >= 0), None)
    if end == 0:
        return loops
    log_life = _LONGEST_LOG if end is None else brentq(spent, end - 1, end, xtol=1e-6)
    return relaxed(loops, relaxation, 10**log_life / per_block / 2)


def _thinned(loops: Loops) -> Loops:
    if len(loops.count) <= 2 * _SAMPLE:
        return loops
    order = np.argsort(-loops.applied.amplitude)
    starts = np.append(
        np.arange(_SAMPLE), np.linspace(_SAMPLE, len(order), _SAMPLE, endpoint=False).astype(int)
    )
    return loops.taken(order[starts], np.add.reduceat(loops.count[order], starts))
