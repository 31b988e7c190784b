"""The closed stress-strain loops at a notch root, under a history or a spectrum that repeats."""

from dataclasses import dataclass, replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.notes import Note
from fitting.life.cycles import Cycles
from fitting.life.hysteresis import Branches
from fitting.life.notch_rules import Notch, on_cyclic_curve
from fitting.models.strain_life.ramberg_osgood import CyclicCurve

_BRANCH_POINTS = 40
# Metal counts as elastic while its plastic strain is under this share of its elastic strain.
_NEARLY_ELASTIC = 0.1
# Loads that differ by less than this share of the whole range differ by rounding.
ROUNDING = 1e-9
_ORDER = (
    "A spectrum has no order, so each cycle is taken to follow the lowest valley, "
    "which gives it the highest mean stress at the notch root, and the highest peak to come last."
)
_SPANNED = " One loop from that valley to the highest peak is added, since any order has it."


@dataclass(frozen=True, eq=False)
class Loops:
    """Those of one block. `applied` is nominal stress, or strain where there is no notch.

    Their means are those that the largest load leaves. `early` are the loops that come before it
    first does, which is within `early_blocks`.
    """

    applied: Cycles
    stress: Cycles
    strain: Cycles
    cyclic: CyclicCurve
    notch: Notch | None
    notes: tuple[Note, ...] = ()
    early: "Loops | None" = None
    early_blocks: float = 1.0

    @property
    def count(self) -> Array:
        return self.applied.count

    @property
    def largest(self) -> Array:
        """Marks the loop that holds all the others, and any repeats of it."""
        return np.asarray(self.applied.amplitude >= self.applied.amplitude.max() * (1 - ROUNDING))

    def shape(self, at: int) -> tuple[Array, Array]:
        """Strain and stress round one loop, from its valley up and back."""
        stress = self.stress.amplitude[at] * np.sin(np.linspace(0, np.pi / 2, _BRANCH_POINTS))
        strain = stress / self.cyclic["modulus"] + self.cyclic.plastic_strain(stress)

        def closed(cycles: Cycles, half: Array) -> Array:
            rise = 2 * half - cycles.amplitude[at]
            return np.asarray(cycles.mean[at] + np.concatenate([rise, -rise]))

        return closed(self.strain, strain), closed(self.stress, stress)

    def taken(self, at: Array, count: Array) -> "Loops":
        applied, stress, strain = (
            Cycles(each.amplitude[at], each.mean[at], count)
            for each in (self.applied, self.stress, self.strain)
        )
        return Loops(applied, stress, strain, self.cyclic, self.notch, self.notes)


def loops_of_history(history: Array, cyclic: CyclicCurve, notch: Notch | None) -> Loops:
    """With no notch, the history is of local strain."""
    loops = _closed(Branches.repeating(history), cyclic, notch)
    lead_in = Branches.leading_in(history)
    return replace(
        loops,
        notes=_section_notes(np.abs(history).max(), cyclic, notch),
        early=_closed(lead_in, cyclic, notch) if len(lead_in.loops) else None,
    )


def _closed(branches: Branches, cyclic: CyclicCurve, notch: Notch | None) -> Loops:
    read = on_cyclic_curve(branches.halves, cyclic, notch)
    first, second = branches.loops.T
    count = np.ones(len(first))

    def cycles(half: Array) -> Cycles:
        # The branch to a loop's second turn begins at its first.
        return Cycles(np.abs(half[second]), branches.at_turns(half)[first] + half[second], count)

    ends = branches.turns[branches.loops]
    applied = Cycles.between(ends.min(axis=1), ends.max(axis=1), count)
    return Loops(applied, cycles(read[0]), cycles(read[1]), cyclic, notch)


def loops_of_spectrum(spectrum: Cycles, cyclic: CyclicCurve, notch: Notch | None) -> Loops:
    """Each cycle hangs from the branch that rises from the lowest valley: no path lies above it."""
    occurs = spectrum.count > 0
    peak, valley, count = spectrum.peak[occurs], spectrum.valley[occurs], spectrum.count[occurs]
    if not (peak > valley).any():
        raise DataError("the spectrum has no cycle with a range", code="unsuitable-data")
    top, bottom = peak.max(), valley.min()
    slack = ROUNDING * (top - bottom)
    highest, lowest, order = peak >= top - slack, valley <= bottom + slack, _ORDER
    if not (highest & lowest).any():
        spans = min(1.0, count[highest].sum(), count[lowest].sum())
        peak, valley, count = (
            np.append(peak, top),
            np.append(valley, bottom),
            np.append(count, spans),
        )
        order += _SPANNED
    applied = Cycles.between(*(each[peak > valley] for each in (valley, peak, count)))

    def read(load: Array) -> Array:
        return on_cyclic_curve(load, cyclic, notch)

    def with_peaks(peaks: Array) -> Loops:
        mean = peaks - amplitude
        stress, strain = (Cycles(amplitude[row], mean[row], applied.count) for row in (0, 1))
        return Loops(applied, stress, strain, cyclic, notch)

    amplitude, rise = read(applied.amplitude), 2 * read((applied.peak - bottom) / 2)
    notes = _section_notes(max(top, -bottom), cyclic, notch)
    if len(applied.count) > 1:
        notes += (Note("order-assumed", order),)
    from_valley = read(np.array([bottom])) + rise
    if top <= -bottom:
        return replace(with_peaks(from_valley), notes=notes)
    settled = read(np.array([top])) - 2 * read(np.array([(top - bottom) / 2])) + rise
    # Until the highest peak comes, there is none of the compression that it leaves.
    early = with_peaks(np.where(applied.peak < -bottom, from_valley, read(applied.peak)))
    wait = max(1.0, 1 / spectrum.count[occurs][highest].sum())
    lower = applied.peak < top - slack
    before = early.taken(lower, early.count[lower] * wait) if lower.any() else None
    return replace(with_peaks(settled), notes=notes, early=before, early_blocks=wait)


def _section_notes(largest: float, cyclic: CyclicCurve, notch: Notch | None) -> tuple[Note, ...]:
    elastic = largest / cyclic["modulus"]
    if notch is None or cyclic.plastic_strain(largest) <= _NEARLY_ELASTIC * elastic:
        return ()
    return (
        Note(
            "section-yields",
            "The largest nominal stress yields the whole section. The notch rule takes the section "
            "to be elastic, so the strain at the root may be too low and the life too long.",
            "Use a history of the strain at the root, measured or from a plastic analysis.",
        ),
    )
