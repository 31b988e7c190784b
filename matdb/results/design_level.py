"""The level of allowables: the one stated, or else the release's, or else the usual one."""

from fitting.fits.allowables import DESIGN_LEVEL, design_level
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from matdb.common.arguments import Share, level_of


class _Unstated(float):
    """A default that can be told from the same number stated by the caller."""


USUAL_RELIABILITY: float = _Unstated(DESIGN_LEVEL.reliability)
USUAL_CONFIDENCE: float = _Unstated(DESIGN_LEVEL.confidence or 0)


def is_stated(share: Share | None) -> bool:
    return not isinstance(share, _Unstated)


def level_for(reliability: Share, confidence: Share | None, *fits: FitResult) -> Level:
    usual = design_level(*fits)
    return level_of(
        reliability if is_stated(reliability) else usual.reliability,
        confidence if is_stated(confidence) else usual.confidence,
    )
