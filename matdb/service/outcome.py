"""The result of a life method, and what all the methods say about the curve and the damage."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fitting.core.errors import DataError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import flag
from fitting.life.miner import Damage
from fitting.life.rules import conversion
from fitting.life.service_curve import ServiceCurve
from matdb.common.arguments import in_unit, level_of
from matdb.common.files import PathLike
from matdb.common.units import PLAIN, STRESS, Dimension, magnitude
from matdb.results.base import DocumentResult
from matdb.results.fit import Fit, opened
from matdb.tables.metadata import Metadata
from reports.layout.blocks import Block
from reports.text.fit import fit_title

Document = dict[str, Any]
_HOURS = Dimension(
    "duration",
    None,
    "s, min or h",
    {
        "s": 1 / 3600,
        "sec": 1 / 3600,
        "min": 1 / 60,
        **dict.fromkeys(("h", "hr", "hour", "hours"), 1.0),
        "d": 24.0,
    },
)
_NO_ULTIMATE = Note(
    "no-ultimate",
    "No ultimate strength is known, so the peaks were not checked against it; give --ultimate.",
)


class Life(DocumentResult):
    """Has an attribute for each key of `to_dict`, such as `blocks`."""

    def __init__(
        self, document: Document, layout: Callable[[Mapping[str, Any]], list[Block]]
    ) -> None:
        super().__init__(document)
        self._layout = layout

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._document:
            raise AttributeError(name)
        return self._document[name]

    def _blocks(self) -> list[Block]:
        return self._layout(self._document)


def service_curve(
    fit: Fit | PathLike,
    *,
    reliability: float | str = 0.5,
    confidence: float | str | None = None,
    mean_stress_rule: str | None = None,
    gamma: float | None = None,
    below_limit: str = "extend",
    fatigue_limit: object = None,
    ultimate: object = None,
    true_fracture_strength: object = None,
    unit: str | None = None,
    db: PathLike | None = None,
    **unknown: Any,
) -> ServiceCurve:
    if unknown:
        raise UsageError(f"there is no option {next(iter(unknown))!r}")
    core = in_unit(opened(fit, db).core, unit)
    stated = Metadata().updated(
        {"ultimate": ultimate, "true_fracture_strength": true_fracture_strength}
    )
    if properties := stated.properties(core.stress_unit):
        # The curve and its bounds stay those that were fitted.
        core = replace(
            core,
            material={**core.material, **properties},
            saved=replace(core, standing=None).findings,
        )
    if gamma is not None and (
        mean_stress_rule != "walker" or not 0 <= float(magnitude(gamma, PLAIN, "gamma")) <= 1
    ):
        raise UsageError("--gamma goes with --mean-stress-rule walker, and is from 0 to 1")
    rule = (
        None
        if mean_stress_rule is None
        else conversion(mean_stress_rule, core.life_curve, core.material, gamma)
    )
    limit = positive(fatigue_limit, STRESS, "fatigue_limit", core.stress_unit)
    return ServiceCurve(core, level_of(reliability, confidence), rule, below_limit, limit)


def positive(
    value: object, dimension: Dimension, name: str, unit: str | None = None
) -> float | None:
    if value is None:
        return None
    found = magnitude(value, dimension, name, unit)
    if np.ndim(found) or not 0 < found < np.inf:
        raise DataError(f"{flag(name)} must be one number above zero, not {value}")
    return float(found)


def finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def quantity(value: float, unit: str) -> Document:
    return {"value": float(value), "unit": unit}


def cycle(amplitude: float, mean: float, unit: str) -> Document:
    peak, valley = mean + amplitude, mean - amplitude
    stresses = {"stress_range": 2 * amplitude, "stress_min": valley, "stress_max": peak}
    stresses |= {"stress_amplitude": amplitude, "stress_mean": mean}
    return {name: quantity(v, unit) for name, v in stresses.items()} | {
        "stress_ratio": float(valley / peak) if peak else None
    }


def life_in(blocks: float, duration: object) -> Document:
    hours = positive(duration, _HOURS, "block_duration")
    return {
        "blocks": finite(blocks),
        "hours": hours and finite(blocks * hours),
        "unbounded": bool(np.isinf(blocks)),
    }


def about_damage(damage: Damage) -> Document:
    outside = damage.lives.outside
    return {
        "damage_outside_tested_range": damage.share(damage.lives.untested),
        "damage_outside_by_cause": outside
        and {name: damage.share(mask) for name, mask in outside.items()},
        "damage_below_limit": damage.share(damage.lives.below_limit),
    }


def about_curve(curve: ServiceCurve, notes: Iterable[Note]) -> Document:
    fit, source = curve.fit, curve.fit.source
    unchecked = [_NO_ULTIMATE] * bool(np.isinf(curve.ultimate) and not source.curve_points)
    every = dict.fromkeys([*notes, *curve.notes, *unchecked, *fit.findings.warnings])
    own = (
        "the fit's own"
        if fit.life_curve.only_ratio is None
        else "none needed: every cycle is at the curve's ratio"
    )
    return {
        "curve": fit_title(fit),
        "model": fit.recipe.model,
        "fit": fit.standing and fit.standing.address,
        "reliability": curve.level.reliability,
        "confidence": curve.level.confidence,
        "mean_stress_rule": curve.conversion.describe(fit.stress_unit) if curve.conversion else own,
        "compressive_cycles": "do no damage"
        if curve.spares_compression
        else "follow the mean-stress rule",
        "below_limit": _below_limit(curve),
        "source": source.identity(),
        "warnings": [note.to_dict() for note in every],
    }


def _below_limit(curve: ServiceCurve) -> str:
    if curve.limit is not None:
        return f"{curve.below_limit}, below {curve.limit:.5g} {curve.fit.stress_unit}"
    if not curve.fit.life_curve.has_fatigue_limit:
        return "the curve has no fatigue limit, so every cycle is read from it"
    if curve.below_limit == "ignore":
        return "ignore: no damage below the curve's fatigue limit"
    slope = curve.steepest_slope if curve.below_limit == "extend" else 2 * curve.steepest_slope - 1
    return f"{curve.below_limit}, with the slope k = {slope:.3g} beyond {curve.knee_cycles:,.0f} cycles"
