"""Why `auto` may not take a model, however well it scores."""

import numpy as np

from fitting.core.errors import FitError
from fitting.fits.allowables import DESIGN_LEVEL
from fitting.fits.result import FitResult
from fitting.inference.bounds import Claim


def unidentified(fit: FitResult) -> str | None:
    """From the fit alone, with no resampling."""
    if fit.counts["failed"] <= fit.estimate.free_parameters:
        return "it needs more failures than it has parameters"
    if fit.model_warned("knee-not-placed"):
        return "the data do not place its knee"
    notes = [note for note in fit.estimate.notes if note.code == "unidentified"]
    return _not_identified([name for note in notes for name in note.about])


def open_ended(fit: FitResult) -> str | None:
    if fit.estimate.bounds is None:
        return None
    try:
        # The bounds may rest on a fuller curve, whose constants are not those reported.
        same = fit.bounds.curve.constants == fit.curve.constants
        if same and (names := fit.bounds.open_constants()):
            return _not_identified(names)
        intervals = fit.estimate.intervals()
    except FitError:
        intervals = {}
    if not intervals:
        return "it gives no bounds"
    return _not_identified([name for name, ends in intervals.items() if None in ends])


def without_design_life(fit: FitResult) -> str | None:
    if fit.validity is None or fit.estimate.bounds is None:
        return None
    ratio = fit.life_curve.reference_ratio
    claim = Claim("quantile", ratio, DESIGN_LEVEL.reliability, DESIGN_LEVEL.confidence or 0.5)
    try:
        life = fit.bound(claim, guarded=False).log_life(np.log10(fit.validity.load[1:]))
    except FitError as error:
        return None if error.code == "too-few-resamples" else "it gives no bounds"
    return None if life[0] > 0 else "its design curve gives no life at the highest tested load"


def _not_identified(names: list[str]) -> str | None:
    return f"the data do not identify {', '.join(names)}" if names else None
