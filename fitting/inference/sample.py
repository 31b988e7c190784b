"""Specimens as the likelihood sees them: in logs, sorted into levels, each with a stopping limit."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array
from fitting.core.caching import cached_property
from fitting.core.specimens import RUNOUT, Specimens

# Thinning keeps a few specimens of every stress ratio, if it has room for this many of each.
_ROOM_PER_RATIO, _KEPT_PER_RATIO = 20, 8


@dataclass(frozen=True, eq=False)
class Responses:
    """What tests gave, one row for each campaign (real or simulated)."""

    log_life: Array
    failed: Array
    log_stress: Array | None = None

    @classmethod
    def joined(cls, batches: Sequence["Responses"]) -> "Responses":
        """Lives only."""
        return cls(
            np.concatenate([b.log_life for b in batches]),
            np.concatenate([b.failed for b in batches]),
        )

    def take(self, chosen: Array) -> "Responses":
        rows = chosen.nonzero()[0] if chosen.dtype == bool else chosen
        stress = None if self.log_stress is None else self.log_stress.take(rows, axis=0)
        return Responses(self.log_life.take(rows, axis=0), self.failed.take(rows, axis=0), stress)


@dataclass(frozen=True, eq=False)
class Sample:
    """Sorted, so that neither a fit nor its resamples depend on the order of the rows."""

    log_load: Array
    ratio: Array
    log_life: Array
    failed: Array
    log_limit: Array
    order: Array

    @classmethod
    def of(cls, specimens: Specimens, load: str, runout_at: float | None = None) -> "Sample":
        cycles, ratio = specimens["cycles"], specimens["stress_ratio"]
        log_load, limit = np.log10(specimens[load]), stopping_limits(specimens, runout_at)
        # Rounded, or unit conversion would reorder loads that are equal but for the last bit.
        load_key = np.round(log_load - log_load.max(), 10)
        order = np.lexsort((limit, specimens.failed, cycles, load_key, np.round(ratio, 10)))
        return cls(
            log_load[order],
            ratio[order],
            np.log10(cycles[order]),
            specimens.failed[order],
            np.log10(limit[order]),
            order,
        )

    def __len__(self) -> int:
        return len(self.order)

    def take(self, chosen: Array | slice) -> "Sample":
        fields = (self.log_load, self.ratio, self.log_life, self.failed, self.log_limit, self.order)
        return Sample(*(field[chosen] for field in fields))

    def failures(self) -> "Sample":
        return self.take(self.failed)

    @cached_property
    def fingerprint(self) -> bytes:
        """The same for samples that have the same likelihood."""
        fields = np.array([self.log_load, self.ratio, self.log_life, self.failed], float)
        return hashlib.sha256(fields.tobytes()).digest()

    @cached_property
    def level_starts(self) -> Array:
        """Where each run of equal load and ratio begins."""
        moved = (np.abs(np.diff(self.log_load)) > 1e-10) | (np.abs(np.diff(self.ratio)) > 1e-10)
        return np.flatnonzero(np.concatenate([[True], moved]))

    @cached_property
    def level_sizes(self) -> Array:
        return np.diff(self.level_starts, append=len(self))

    def per_level(self, values: Array) -> Array:
        """Sums over each level, along the last axis."""
        if len(self.level_starts) == len(self):
            return np.asarray(values, float)
        return np.add.reduceat(values, self.level_starts, axis=-1, dtype=float)

    def per_specimen(self, values: Array) -> Array:
        """Each level's value repeated for its specimens, along the last axis."""
        if values.shape[-1] in (1, len(self)):
            return values
        return values.repeat(self.level_sizes, axis=-1)

    def thinned(self, size: int) -> "Sample":
        """About `size` specimens spread like the whole, keeping rare stress ratios in."""
        if len(self) <= size:
            return self
        chosen = [np.linspace(0, len(self) - 1, size)]
        _, firsts, sizes = np.unique(self.ratio.round(10), return_index=True, return_counts=True)
        if len(firsts) <= size // _ROOM_PER_RATIO:
            chosen += [
                np.linspace(at, at + n - 1, _KEPT_PER_RATIO)
                for at, n in zip(firsts, sizes, strict=True)
            ]
        return self.take(np.unique(np.concatenate(chosen).astype(int)))


def stopping_limits(specimens: Specimens, runout_at: float | None) -> Array:
    """The cycle count at which each test would have been stopped; see `stopping_rule`."""
    cycles = specimens["cycles"]
    if runout_at is None:
        runout_at = float(cycles[specimens.status == RUNOUT].max(initial=0.0))
    return np.where(specimens.failed, np.where(cycles <= runout_at, runout_at, np.inf), cycles)


def stopping_rule(specimens: Specimens, runout_at: float | None) -> str:
    if runout_at is None and not (specimens.status == RUNOUT).any():
        limit = "a failure has no limit"
    elif runout_at is None:
        longest = specimens["cycles"][specimens.status == RUNOUT].max()
        limit = f"a failure takes the longest runout, {longest:,.0f} cycles, unless it outlasted it"
    else:
        limit = f"a failure takes the stated limit, {runout_at:,.0f} cycles, unless it outlasted it"
    return f"a stopped test keeps its own count; {limit}"
