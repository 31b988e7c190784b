"""Reduces a test machine's record of one specimen to per-cycle peaks and half-life values."""

from dataclasses import dataclass, replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note, name_rows, percent
from fitting.core.wording import Setting

DEFAULT_LOAD_DROP = 0.25
# Unloading is elastic between these shares of the stress range, counted down from the peak.
_UNLOADING_FROM, _UNLOADING_TO = 0.05, 0.3
_FEWEST_UNLOADING_POINTS = 4
# A first or last cycle is whole if it has this share of its neighbour's strain range.
_FULL_RANGE = 0.8
# Recorded cycles further apart than this factor cannot place the load drop between them.
_COARSE = 1.1
# A cycle may stand for half life between these multiples of it.
_EARLIEST_HALF_LIFE, _LATEST_HALF_LIFE = 0.5, 1.6
# A stress within this share of the tensile peak from zero is no load.
_NO_LOAD = 0.1


@dataclass(frozen=True, eq=False)
class Peaks:
    """One entry for each recorded cycle, in order."""

    cycle: Array
    stress_max: Array
    stress_min: Array
    strain_max: Array
    strain_min: Array

    def take(self, chosen: Array) -> "Peaks":
        return Peaks(*(column[chosen] for column in vars(self).values()))

    @property
    def stress_mean(self) -> Array:
        return np.asarray((self.stress_max + self.stress_min) / 2)

    @property
    def strain_amplitude(self) -> Array:
        return np.asarray((self.strain_max - self.strain_min) / 2)


@dataclass(frozen=True, eq=False)
class Loops:
    """Every logged point, with its cycle number."""

    cycle: Array
    strain: Array
    stress: Array

    def peaks(self) -> Peaks:
        starts = np.flatnonzero(np.diff(self.cycle, prepend=-np.inf))
        ends = [
            each.reduceat(signal, starts)
            for signal in (self.stress, self.strain)
            for each in (np.maximum, np.minimum)
        ]
        return Peaks(self.cycle[starts], *ends)

    def modulus(self, cycle: float) -> float | None:
        """The slope just after the tensile peak, if enough points lie there."""
        strain, stress = self.strain[self.cycle == cycle], self.stress[self.cycle == cycle]
        strain, stress = (np.roll(each, -int(strain.argmax())) for each in (strain, stress))
        fallen = (stress.max() - stress) / np.ptp(stress)
        chosen = (
            (np.arange(len(strain)) < strain.argmin())
            & (fallen > _UNLOADING_FROM)
            & (fallen < _UNLOADING_TO)
        )
        if chosen.sum() < _FEWEST_UNLOADING_POINTS or np.ptp(strain[chosen]) == 0:
            return None
        slope = float(np.polyfit(strain[chosen], stress[chosen], 1)[0])
        return slope if slope > 0 else None


@dataclass(frozen=True, eq=False)
class Reduced:
    """`at` indexes the half-life cycle in `peaks`. `life` is None if the record does not show it."""

    specimen: str
    peaks: Peaks
    loops: Loops | None
    at: int
    life: float | None
    life_from: str | None
    runout: bool
    modulus: float | None
    notes: tuple[Note, ...]

    @property
    def stress_amplitude(self) -> float:
        return float(self.peaks.stress_max[self.at] - self.peaks.stress_min[self.at]) / 2

    @property
    def plastic_strain_amplitude(self) -> float | None:
        if self.modulus is None:
            return None
        return float(self.peaks.strain_amplitude[self.at]) - self.stress_amplitude / self.modulus


def reduce_record(
    specimen: str,
    record: Loops | Peaks,
    load_drop: float,
    life: float | None,
    runout: bool,
    modulus: float | None,
) -> Reduced:
    if (np.diff(record.cycle) < (0 if isinstance(record, Loops) else 1e-9)).any():
        raise FitError(
            f"{specimen}: the cycle count goes back or repeats",
            code="inconsistent-values",
            advice="give each test its own file or specimen name",
        )
    loops = record if isinstance(record, Loops) else None
    recorded = record.peaks() if isinstance(record, Loops) else record
    whole = _whole_cycles(specimen, recorded)
    peaks, notes, telling = recorded.take(whole), list[Note](), whole.copy()
    if (left := _stress_at_fracture(recorded, whole, loops, load_drop)) is not None:
        recorded = replace(recorded, stress_max=np.append(recorded.stress_max[:-1], left))
        telling[-1] = True
        message = (
            f"{specimen}: cycle {recorded.cycle[-1]:,.0f} has far less load than "
            "its strain calls for, and is taken as the fracture."
        )
        notes.append(Note("fracture-in-last-cycle", message))
    if not telling.all():
        left_out = name_rows(recorded.cycle[~telling]).replace("row", "cycle")
        notes.append(Note("incomplete-cycles", f"{specimen}: left out as incomplete: {left_out}."))
    to_the_end = recorded.take(telling)
    life_from = None if life is None else "given"
    if life is None and runout:
        life, life_from = float(record.cycle[-1]), "end of the record"
    elif life is None:
        life = _life_at_drop(specimen, to_the_end, load_drop, notes)
        life_from = None if life is None else f"{percent(load_drop)} load drop"
    if runout and (dropped := _life_at_drop(specimen, to_the_end, load_drop, [])) is not None:
        message = (
            f"{specimen} is given as a runout, but its load dropped near cycle {dropped:,.0f}."
        )
        notes.append(Note("runout-with-load-drop", message))
    half = (life or peaks.cycle[-1]) / 2
    at = int(np.argmin(np.abs(np.log(peaks.cycle / half))))
    if life is not None and not _EARLIEST_HALF_LIFE <= peaks.cycle[at] / half <= _LATEST_HALF_LIFE:
        message = f"{specimen}: the nearest cycle to half life is {peaks.cycle[at]:,.0f}, far from {half:,.0f}."
        notes.append(Note("no-half-life-cycle", message))
    if modulus is None and loops is not None:
        modulus = loops.modulus(peaks.cycle[at])
    if modulus is None:
        notes.append(
            Note(
                "no-modulus",
                f"{specimen}: the record shows no modulus, and so no plastic strain.",
                ("Give ", Setting("modulus"), "."),
            )
        )
    return Reduced(specimen, peaks, loops, at, life, life_from, runout, modulus, tuple(notes))


def _whole_cycles(specimen: str, peaks: Peaks) -> Array:
    """A record often starts or ends part of the way round a loop."""
    amplitude = peaks.strain_amplitude
    whole = (peaks.cycle >= 1) & (amplitude > 0) & (peaks.stress_max > peaks.stress_min)
    whole[[0, -1]] &= (
        amplitude[[0, -1]]
        >= _FULL_RANGE * amplitude[[min(1, len(whole) - 1), max(len(whole) - 2, 0)]]
    )
    if not whole.any():
        raise FitError(f"{specimen}: no cycle has both a peak and a valley", code="too-few-data")
    return np.asarray(whole)


def _stress_at_fracture(
    recorded: Peaks, whole: Array, loops: Loops | None, drop: float
) -> float | None:
    """If the specimen broke within the last cycle, and was not merely stopped there.

    A sound specimen that is being stretched stays above the line between the tips of its loop.
    """
    if not whole[:-1].any():
        return None
    before = np.flatnonzero(whole[:-1])[-1]
    peak, stress = recorded.stress_max[before], recorded.stress_max[-1]
    if loops is None:
        # Peaks do not show the direction, and a specimen on its way down is below that line too.
        if whole[-1] or abs(stress) > _NO_LOAD * peak:
            return None
    else:
        last = loops.cycle == recorded.cycle[-1]
        if (furthest := loops.strain[last].argmax()) == 0:
            return None
        stress = loops.stress[last][furthest]
    on_the_line = np.interp(
        recorded.strain_max[-1],
        [recorded.strain_min[before], recorded.strain_max[before]],
        [recorded.stress_min[before], peak],
    )
    broke = on_the_line > _NO_LOAD * peak > 0 and stress <= (1 - drop) * on_the_line
    return float(stress) if broke else None


def _life_at_drop(specimen: str, peaks: Peaks, drop: float, notes: list[Note]) -> float | None:
    """The first cycle from which the tensile peak stays this far below its value at half that life."""
    reference = np.interp(peaks.cycle / 2, peaks.cycle, peaks.stress_max)
    highest_from_here = np.maximum.accumulate(peaks.stress_max[::-1])[::-1]
    dropped = np.flatnonzero((highest_from_here <= (1 - drop) * reference) & (reference > 0))
    if not dropped.size:
        notes.append(
            Note(
                "partial-record",
                f"{specimen}: the record ends at cycle {peaks.cycle[-1]:,.0f} with no {percent(drop)} "
                "load drop, so its life is left blank and its values are from the middle of the record.",
                ("Give ", Setting("life"), " or ", Setting("runout"), "."),
            )
        )
        return None
    before, after = peaks.cycle[dropped[0] - 1], peaks.cycle[dropped[0]]
    if after > _COARSE * before + 1:
        message = f"{specimen}: the load fell between cycles {before:,.0f}, taken as its life, and {after:,.0f}."
        notes.append(Note("coarse-record", message))
        after = before
    return float(after)
