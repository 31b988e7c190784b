"""The closed stress-strain loops at a notch root, under a history or a spectrum that repeats."""

from dataclasses import dataclass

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
    "which gives it the highest mean stress at the notch root."
)
_SPANNED = " One loop from that valley to the highest peak is added, since any order has it."


@dataclass(frozen=True, eq=False)
class Loops:
    """Those of one block. `applied` is nominal stress, or strain where there is no notch."""

    applied: Cycles
    stress: Cycles
    strain: Cycles
    cyclic: CyclicCurve
    notch: Notch | None
    notes: tuple[Note, ...] = ()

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
    """Once the block's largest load has been met. With no notch, the history is of local strain."""
    branches = Branches.of(history)
    read = on_cyclic_curve(branches.halves, cyclic, notch)
    first, second = branches.loops.T
    count = np.ones(len(first))

    def cycles(half: Array) -> Cycles:
        # The branch to a loop's second turn begins at its first.
        return Cycles(np.abs(half[second]), branches.at_turns(half)[first] + half[second], count)

    ends = branches.turns[branches.loops]
    applied = Cycles.between(ends.min(axis=1), ends.max(axis=1), count)
    notes = _section_notes(abs(branches.turns[0]), cyclic, notch)
    return Loops(applied, cycles(read[0]), cycles(read[1]), cyclic, notch, notes)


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

    if top > -bottom:
        start = read(np.array([top])) - 2 * read(np.array([(top - bottom) / 2]))
    else:
        start = read(np.array([bottom]))
    amplitude = read(applied.amplitude)
    mean = start + 2 * read((applied.peak - bottom) / 2) - amplitude
    stress, strain = (Cycles(amplitude[row], mean[row], applied.count) for row in (0, 1))
    notes = _section_notes(max(top, -bottom), cyclic, notch)
    if len(applied.count) > 1:
        notes += (Note("order-assumed", order),)
    return Loops(applied, stress, strain, cyclic, notch, notes)


def yields(stress: float, cyclic: CyclicCurve) -> bool:
    return bool(cyclic.plastic_strain(stress) > _NEARLY_ELASTIC * stress / cyclic["modulus"])


def _section_notes(largest: float, cyclic: CyclicCurve, notch: Notch | None) -> tuple[Note, ...]:
    if notch is None or not yields(largest, cyclic):
        return ()
    return (
        Note(
            "section-yields",
            "The largest nominal stress yields the whole section. The notch rule takes the section "
            "to be elastic, so the strain at the root may be too low and the life too long.",
            "Use a history of the strain at the root, measured or from a plastic analysis.",
        ),
    )
