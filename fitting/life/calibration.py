"""Barrois's damage-equivalent notch factor (AGARD-AG-228, section 5.4)."""

import numpy as np

from fitting.core.errors import FitError
from fitting.core.wording import Setting
from fitting.life.cycles import Cycles
from fitting.life.miner import Damage
from fitting.life.service_curve import ServiceCurve

# The factors that are searched.
_LEAST, _MOST = 0.02, 200.0
# Single cycles that cross a fatigue limit make small steps in the sum.
_SUM_TOLERANCE = 0.01


def notch_factor(curve: ServiceCurve, nominal: Cycles, blocks: float) -> float:
    """K_DE: the factor on every nominal stress that makes Miner's sum 1 when the test failed."""
    from scipy.optimize import brentq

    def log_sum(factor: float) -> float:
        cycles = nominal.scaled(factor)
        total = Damage(cycles, curve(cycles.amplitude, cycles.mean)).total
        return float(np.log10(np.clip(total * blocks, 1e-300, 1e300)))

    extreme = max(float(nominal.peak.max()), -float(nominal.valley.min()))
    highest = min(_MOST, curve.ultimate / extreme * (1 - 1e-9))
    if curve.conversion and curve.conversion.rule.intercept and nominal.mean.max() > 0:
        highest = min(
            highest, curve.conversion.rule.intercept / float(nominal.mean.max()) * (1 - 1e-9)
        )
    if highest <= _LEAST or log_sum(_LEAST) > 0:
        raise FitError(
            f"the test outlasts the curve even at {_LEAST:g} times its stresses",
            code="no-solution",
            advice="check their unit",
        )
    if log_sum(highest) < 0:
        raise FitError(
            f"the curve does not fail in so short a test even at {highest:.3g} times its stresses, the most that "
            "it can take",
            code="no-solution",
            advice=("check ", Setting("blocks"), ", or use a curve of notch-root stress"),
        )
    found = float(brentq(log_sum, _LEAST, highest, rtol=1e-9))
    if abs(log_sum(found)) > np.log10(1 + _SUM_TOLERANCE):
        raise FitError(
            f"no factor makes Miner's sum 1: at {found:.4g} times the test's stresses it jumps past 1, as "
            "where cycles cross a fatigue limit",
            code="no-solution",
            advice=("use ", Setting("below_limit", "extend"), " or haibach"),
        )
    return found
