"""A curve as service loads use it: at any mean stress, below its fatigue limit, for a million cycles at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.caching import cached_property
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.options import FIRST_RULES
from fitting.core.stress_cycle import log_ratio_term, same_ratio
from fitting.core.wording import Setting
from fitting.fits.allowables import USUAL_LIVES
from fitting.fits.predict_life import (
    LARGEST_LOG,
    MEDIAN,
    SHORTEST_LIFE,
    Level,
    uncapped_log_lives,
    uncapped_log_loads,
)
from fitting.fits.released import Reading, recomputed_notes
from fitting.fits.result import FitResult
from fitting.life.rules import RULES, Conversion

BELOW_LIMIT = ("extend", "haibach", "ignore")
# With more loads or ratios than these, the curve is read on a grid and interpolated.
_MOST_LOADS, _MOST_RATIOS = 400, 12
# Part of that grid follows the loads themselves: so many quantiles, of a sample of about this size.
_QUANTILES, _SAMPLE = 100, 5000
# The first few cycles show cheaply that a long history has too many ratios.
_FIRST_LOOK = 50 * _MOST_RATIOS
# Stands for an infinite log life while lives are interpolated.
_ENDLESS = 400
# A slope is measured between a stress and this multiple of it.
_NUDGE = 1.001
_SLOPES_MEASURED = 40
# The grid of log((1 - R)/2), closest about R = -1.
_RATIO_TERMS = 0.12 * np.sinh(0.6 * np.arange(-10, 11))
_POINTWISE = Note(
    "bound-on-curve-only",
    "The reliability and confidence are those of the curve at each load. They do not cover the error of Miner's rule.",
)
_BY_STRESS = Note(
    "strain-curve-by-stress",
    "Stress is turned into strain by the fit's elastic branch, and the bound does not allow for error in that.",
)


class _Knee(NamedTuple):
    """Where the rule for below the limit takes over, once collapsed, and the slope k there."""

    log_load: float
    log_life: float
    slope: float


@dataclass(frozen=True, eq=False)
class Lives:
    """Cycles to failure for each of some cycles, and masks that say how each was found."""

    cycles: Array
    outside: Mapping[str, Array] | None = None
    below_limit: Array = field(default_factory=lambda: np.array(False))
    notes: tuple[Note, ...] = ()

    @property
    def untested(self) -> Array | None:
        return None if self.outside is None else np.any(list(self.outside.values()), axis=0)


@dataclass(frozen=True, eq=False)
class ServiceCurve:
    """With no `conversion` the fit's own mean-stress rule is used. `limit` is a stated fatigue limit."""

    fit: FitResult
    level: Level = MEDIAN
    conversion: Conversion | None = None
    below_limit: str = "extend"
    limit: float | None = None
    # Whether what has been read so far came from a release's record: yes, no, or both.
    _from_record: set[bool] = field(default_factory=set, init=False, repr=False)

    def __post_init__(self) -> None:
        curve = self.fit.life_curve
        if self.below_limit not in BELOW_LIMIT:
            raise UsageError(
                (
                    Setting("below_limit"),
                    f" must be one of {', '.join(BELOW_LIMIT)}, not {self.below_limit!r}",
                ),
                code="unknown-choice",
            )
        if curve.load_at_stress(1.0) is None:
            raise FitError(
                f"this curve takes {curve.load}, and cannot give life from stress",
                code="not-offered",
            )
        if curve.load_dimension != "stress" and self.fit.model_warned(
            "elastic-branch-misses-stress"
        ):
            raise FitError(
                "this curve's elastic branch misses the measured stresses, so it cannot give life from stress",
                code="not-offered",
            )

    @property
    def ultimate(self) -> float:
        known = None if self.fit.source.curve_points else self.fit.material.get("ultimate_strength")
        return known or np.inf

    @property
    def spares_compression(self) -> bool:
        if self.conversion is None:
            return self.fit.life_curve.reference_ratio < 1
        return self.conversion.spares_compression

    @property
    def notes(self) -> list[Note]:
        notes = [] if self.level == MEDIAN else [_POINTWISE]
        if self.level.confidence is not None and self.fit.life_curve.load_dimension != "stress":
            notes.append(_BY_STRESS)
        return [*notes, *recomputed_notes(self.fit, np.array(list(self._from_record), bool))]

    def _noted(self, reading: Reading) -> Array:
        if reading.from_record is not None:
            self._from_record.update(np.unique(reading.from_record).tolist())
        return reading.values

    def __call__(self, amplitude: Array, mean: Array) -> Lives:
        """Zero at the ultimate strength, and infinite for a cycle that does no damage."""
        curve, peak = self.fit.life_curve, amplitude + mean
        active = (peak > 0) | (not self.spares_compression)
        with np.errstate(divide="ignore"):
            own_ratio = (mean - amplitude)[active] / peak[active]
        load, ratio = self._on_the_curve(amplitude[active], mean[active], own_ratio)
        log_life, below = self._log_lives(load, ratio)
        cycles, below_limit = np.full(len(peak), np.inf), np.zeros(len(peak), bool)
        cycles[active], below_limit[active] = (
            10 ** np.minimum(log_life, LARGEST_LOG) * np.where(log_life < np.inf, 1, np.inf),
            below,
        )
        cycles[(cycles < SHORTEST_LIFE) | (np.maximum(peak, amplitude) >= self.ultimate)] = 0.0
        outside = None
        if (validity := self.fit.validity) is not None:
            found = validity.outside(curve, load, cycles[active], ratio)
            found["stress_ratio"] = ~validity.covers(own_ratio, curve.only_ratio)
            outside = {name: np.full(len(peak), name == "stress_ratio") for name in found}
            for name, mask in found.items():
                outside[name][active] = mask
        # The warning about loads near a limit is for constant amplitude, which trusts that limit.
        cautioned = ~below | (self.below_limit == "ignore")
        return Lives(
            cycles, outside, below_limit, tuple(curve.cautions(load[cautioned], ratio[cautioned]))
        )

    def _on_the_curve(self, amplitude: Array, mean: Array, ratio: Array) -> tuple[Array, Array]:
        """Each cycle as the curve's own load, at a ratio that the curve knows."""
        curve = self.fit.life_curve
        if self.conversion is not None:
            amplitude = self.conversion.amplitudes(amplitude, mean)
        elif curve.only_ratio is not None and not same_ratio(ratio, curve.only_ratio).all():
            raise FitError(
                f"this curve holds at R = {curve.only_ratio:g} only, and the cycles have other ratios",
                code="outside-curve",
                advice=("give ", Setting("mean_stress_rule"), f" as one of {', '.join(RULES)}"),
            )
        if self.conversion is not None or curve.only_ratio is not None:
            ratio = np.full(len(amplitude), curve.reference_ratio)
        return np.asarray(curve.load_at_stress(amplitude)), ratio

    def _log_lives(self, load: Array, ratio: Array) -> tuple[Array, Array]:
        """And which lie below the knee. Loads are compared at the reference ratio, where the curve collapses."""
        curve = self.fit.life_curve
        if not load.size:
            return load, load > 0
        collapsed, gain = curve.collapse(np.log10(load), np.zeros(len(load)), ratio)
        if self.level.confidence is None:
            log_life, below = self._at_ratio(collapsed, curve.reference_ratio)
            return log_life - gain, below
        terms = log_ratio_term(ratio)
        nodes = np.unique(np.round(terms[:_FIRST_LOOK], 9))
        if len(nodes) > _MOST_RATIOS or not np.isin(np.round(terms, 9), nodes).all():
            inside = _RATIO_TERMS[(terms.min() < _RATIO_TERMS) & (terms.max() > _RATIO_TERMS)]
            nodes = np.concatenate([[terms.min()], inside, [terms.max()]])
        # A bound belongs to one ratio and is slow to build, so others take a share of their two neighbours'.
        position = np.asarray(np.interp(terms, nodes, np.arange(len(nodes)))).round(6)
        log_life, below = np.zeros(len(load)), np.zeros(len(load), bool)
        for at, term in enumerate(nodes):
            if (near := np.abs(position - at) < 1).any():
                node = (
                    curve.reference_ratio
                    if curve.only_ratio is not None
                    else float(1 - 2 * 10**term)
                )
                found, under = self._at_ratio(collapsed[near], node)
                log_life[near] += (1 - np.abs(position[near] - at)) * np.clip(
                    found, -LARGEST_LOG, np.inf
                )
                below[near] |= under
        return log_life - gain, below

    def _at_ratio(self, collapsed: Array, ratio: float) -> tuple[Array, Array]:
        """Collapsed lives by the curve for one ratio, with the rule for below the limit."""
        curve, knee = self.fit.life_curve, self._knee(ratio)
        below = collapsed < (-np.inf if knee is None else knee.log_load)
        as_drawn = ~below | (self.below_limit == "ignore" and self.limit is None)
        log_life = np.full(len(collapsed), np.inf)
        for part in (as_drawn & ~below, as_drawn & below):
            log_life[part] = self._read(collapsed[part], ratio)
        if knee is not None and self.below_limit != "ignore":
            slope = knee.slope if self.below_limit == "extend" else 2 * knee.slope - 1
            stresses = np.asarray(
                curve.stress_amplitude(10 ** np.append(knee.log_load, collapsed[below]))
            )
            log_life[below] = knee.log_life + slope * np.log10(stresses[0] / stresses[1:])
            if self._keeps_under_design_curve:
                log_life[below] = np.minimum(log_life[below], self._read(collapsed[below], ratio))
        return log_life, below

    @property
    def _keeps_under_design_curve(self) -> bool:
        """A guarded curve may be steeper than the extension. A limit or a rule that is asked for stands."""
        by_default = self.limit is None and self.below_limit == "extend"
        guarded = self.level.confidence is not None and self.fit.recipe.rules != FIRST_RULES
        return by_default and guarded

    def _read(self, collapsed: Array, ratio: float) -> Array:
        curve, many = self.fit.life_curve, len(collapsed) > _MOST_LOADS
        at = (
            np.quantile(collapsed[:: len(collapsed) // _SAMPLE + 1], np.linspace(0, 1, _QUANTILES))
            if many
            else collapsed
        )
        if many:
            at = np.unique(
                np.append(at, np.linspace(collapsed.min(), collapsed.max(), _MOST_LOADS))
            )
        if not at.size:
            return at
        log_load, ratios = curve.log_load_at_ratio(at, ratio), np.full(len(at), ratio)
        found = curve.collapse(
            log_load,
            self._noted(uncapped_log_lives(self.fit, log_load, ratios, self.level)),
            ratios,
        )[1]
        if not many:
            return np.asarray(found)
        between = np.interp(collapsed, at, np.clip(found, -LARGEST_LOG, _ENDLESS))
        return np.where(between > LARGEST_LOG, np.inf, between)

    def _knee(self, ratio: float) -> _Knee | None:
        curve = self.fit.life_curve
        if self.limit is not None:
            log_load = np.log10(
                np.asarray(curve.load_at_stress(self.limit * np.array([1.0, _NUDGE])))
            )
            lives = self._read(log_load, ratio)
            if not np.isfinite(lives).all():
                raise FitError(
                    (
                        Setting("fatigue_limit"),
                        " must be a stress at which the curve gives a finite life",
                    ),
                    code="outside-curve",
                )
            slope = (
                self.steepest_slope
                if curve.has_fatigue_limit
                else (lives[0] - lives[1]) / np.log10(_NUDGE)
            )
            return _Knee(float(log_load[0]), float(lives[0]), float(slope))
        if not curve.has_fatigue_limit:
            return None
        life = np.log10([self.knee_cycles])
        at_ratio = self._noted(uncapped_log_loads(self.fit, life, np.array([ratio]), self.level))
        log_load = curve.collapse(at_ratio, life, ratio)[0]
        return (
            _Knee(float(log_load[0]), float(life[0]), self.steepest_slope)
            if np.isfinite(log_load[0])
            else None
        )

    @property
    def knee_cycles(self) -> float:
        """A curve that only approaches its limit is trusted as far as its tests go."""
        return self._tested_lives[1]

    @cached_property
    def steepest_slope(self) -> float:
        """The least k, in N ~ S^-k, along the tested part of the curve."""
        curve, lives = (
            self.fit.life_curve,
            np.log10(np.geomspace(*self._tested_lives, _SLOPES_MEASURED)),
        )
        return float(
            (lives[1] - lives[0]) / np.max(-np.diff(curve.log_load(lives, curve.reference_ratio)))
        )

    @property
    def _tested_lives(self) -> tuple[float, float]:
        return self.fit.validity.cycles if self.fit.validity else USUAL_LIVES
