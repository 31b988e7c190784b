"""Miner's sum, and where the damage comes from."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fitting.core.arrays import Array
from fitting.core.caching import cached_property
from fitting.core.errors import DataError, FitError
from fitting.core.notes import Note
from fitting.life.cycles import Cycles
from fitting.life.service_curve import Lives, ServiceCurve

_MOST_LISTED, _CLASSES = 40, 16
_FIRST_LOOK = 50 * _MOST_LISTED
# A smaller share of the damage would print as 0%.
_WORTH_SAYING = 0.005


@dataclass(frozen=True, eq=False)
class Damage:
    """That of one block, cycle by cycle."""

    cycles: Cycles
    lives: Lives

    @cached_property
    def each(self) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.cycles.count > 0, self.cycles.count / self.lives.cycles, 0.0)

    @cached_property
    def total(self) -> float:
        return float(self.each.sum())

    @property
    def blocks(self) -> float:
        return 1 / self.total if self.total else np.inf

    def share(self, mask: Array | None) -> float | None:
        """Of the damage, from these cycles. None stands for not known."""
        if mask is None:
            return None
        if np.isinf(self.total):
            return float(np.mean(np.broadcast_to(mask, self.each.shape)[np.isinf(self.each)]))
        return float((self.each * mask).sum() / self.total) if self.total else 0.0

    @property
    def sizes(self) -> Array:
        return self.cycles.amplitude

    @cached_property
    def groups(self) -> Array:
        """Like cycles together; if there are many kinds, in equal steps of size."""
        kinds = self.cycles.amplitude + 1j * self.cycles.mean
        # The first few show cheaply that a long history has too many kinds.
        few_at_first = len(np.unique(kinds[:_FIRST_LOOK])) <= _MOST_LISTED
        if few_at_first and len(np.unique(np.round(kinds, 9))) <= _MOST_LISTED:
            return np.unique(np.round(kinds, 9), return_inverse=True)[1]
        return np.asarray(np.minimum(self.sizes / self.sizes.max() * _CLASSES, _CLASSES - 1), int)

    def classes(self) -> list[dict[str, Any]]:
        """The groups, largest first."""
        cycles, group = self.cycles, self.groups
        count, damage = np.bincount(group, cycles.count), np.bincount(group, self.each)
        amplitude, mean = (
            np.bincount(group, cycles.count * each) for each in (cycles.amplitude, cycles.mean)
        )
        untested = self.lives.untested
        outside = None if untested is None else np.bincount(group, untested)
        return [
            {
                "stress_amplitude": float(amplitude[at] / count[at]),
                "stress_mean": float(mean[at] / count[at]),
                "count": float(count[at]),
                "cycles_to_failure": float(count[at] / damage[at]) if damage[at] else None,
                "damage": float(damage[at]),
                "share": float(damage[at] / self.total) if self.total else 0.0,
                "extrapolated": outside is not None and bool(outside[at]),
            }
            for at in np.flatnonzero(count)[::-1]
        ]

    def notes(self) -> list[Note]:
        notes = list(self.lives.notes)
        if (share := self.share(self.lives.untested) or 0) >= _WORTH_SAYING and self.lives.outside:
            beyond = ", ".join(
                name.replace("_", " ")
                for name, mask in self.lives.outside.items()
                if self.share(mask)
            )
            message = (
                f"{share:.0%} of the damage is from outside the curve's tested range, in {beyond}."
            )
            notes.append(Note("extrapolated", message))
        if self.total > 1:
            notes.append(
                Note(
                    "first-block",
                    "The life is under one block, so it depends on the order of the loads.",
                )
            )
        return notes


def refuse_static(curve: ServiceCurve, cycles: Cycles) -> None:
    unit, peak, valley = curve.fit.stress_unit, float(cycles.peak.max()), float(cycles.valley.min())
    if max(peak, -valley) >= curve.ultimate:
        which = f"peak of {peak:.5g}" if peak >= curve.ultimate else f"valley of {valley:.5g}"
        raise DataError(
            f"the {which} {unit} is at or beyond the ultimate strength, {curve.ultimate:.5g} {unit}: "
            "that is a static failure, with no fatigue life",
            code="outside-curve",
        )


def damage_of(curve: ServiceCurve, cycles: Cycles) -> Damage:
    refuse_static(curve, cycles)
    found, unit = Damage(cycles, curve(cycles.amplitude, cycles.mean)), curve.fit.stress_unit
    if np.isinf(found.total):
        worst = int(np.argmax(found.each))
        raise FitError(
            f"the cycle from {cycles.valley[worst]:.5g} to {cycles.peak[worst]:.5g} {unit} is above the top of the "
            "curve, which gives it no life",
            code="outside-curve",
        )
    return found
