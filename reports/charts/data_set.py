"""The tests of a table, with no curve."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.chart import Axis, Chart, Layer
from fitting.core.errors import DataError
from fitting.core.fields import LOAD, STRESS_COLUMNS
from fitting.core.frequency_units import frequency_unit, hertz
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import Specimens
from fitting.core.stress_cycle import measures_at
from fitting.fits.terms import unit_label
from reports.charts.life import around
from reports.charts.specimens import Marks
from reports.layout.numbers import words

_STRAINS = ("strain_amplitude", "plastic_strain_amplitude")
_LIVES = {"cycles": "Life [cycles]", "blocks": "Life [blocks]", "cycle_number": "Cycle"}


class _Measure(NamedTuple):
    label: str
    values: Array
    log: bool = True

    @property
    def drawable(self) -> Array:
        return np.asarray(np.isfinite(self.values) & ((self.values > 0) | (not self.log)))

    def axis(self, shown: Array, margin: float) -> Axis:
        limits = around(self.values[shown], margin, margin) if self.log else None
        return Axis(self.label, self.log, limits)


def data_chart(specimens: Specimens, included: Array) -> tuple[Chart, list[Note]]:
    """Rows that are not `included` are hollow. The warning names those that cannot be drawn."""
    life, load = _life(specimens), _load(specimens)
    if life is None or load is None or not (shown := life.drawable & load.drawable).any():
        raise DataError(
            f"{specimens.source.name} has no rows with both a load and a life, to plot",
            code="wrong-kind",
        )
    x, y, rows = life.values[shown], load.values[shown], specimens.rows[shown]
    failed = specimens.failed[shown] | (not specimens.traits.row_is_specimen)
    ratio = specimens.values.get("stress_ratio", np.full(len(shown), np.nan))[shown]
    by_ratio = np.isfinite(ratio).all() and not specimens.traits.strain_controlled
    marks = Marks(y, y, x, ratio if by_ratio else x * 0, failed, included[shown], False, rows)
    layers: list[Layer] = [
        each if by_ratio else replace(each, label="")
        for each in marks.markers(x, y, "right" if life.log else "up")
    ]
    title, notes = "Tests, with no fit", []
    if not shown.all():
        title += f" ({shown.sum():,} of {len(shown):,} rows)"
        missing = name_rows(specimens.rows[~shown])
        notes.append(Note("missing-values", f"Not drawn, for want of a load or a life: {missing}."))
    return Chart(title, life.axis(shown, 2), load.axis(shown, 1.12), layers), notes


def _life(specimens: Specimens) -> _Measure | None:
    traits = specimens.traits
    if traits.steps_load:
        return _Measure("Test, in order", np.arange(1.0, len(specimens) + 1), log=False)
    name = traits.life if traits.row_is_specimen else "cycle_number"
    return _Measure(_LIVES[name], specimens[name]) if name in specimens.values else None


def _load(specimens: Specimens) -> _Measure | None:
    """The measure that most rows have; of equals, the one that such tests are known by."""
    traits, values = specimens.traits, dict(specimens.values)
    if not traits.row_is_specimen:
        return _named(specimens, "stress_mean", values["stress_mean"])._replace(log=False)
    if traits.steps_load:
        return _named(specimens, LOAD, values[LOAD])._replace(log=False)
    if traits.varies_only_frequency:
        for header, cells in specimens.labels.items():
            if (unit := frequency_unit(header)) is not None:
                rates = [hertz(str(each), unit) or np.nan for each in cells]
                return _Measure("Frequency [Hz]", np.array(rates))
    if "stress_max" not in values and {"stress_amplitude", "stress_ratio"} <= values.keys():
        with np.errstate(all="ignore"):
            cycle = measures_at(values["stress_amplitude"], values["stress_ratio"])
        values["stress_max"] = np.asarray(cycle["stress_max"])
    names = _STRAINS if traits.strain_controlled else (*traits.level_loads, LOAD)
    found = [_named(specimens, name, values[name]) for name in names if name in values]
    return max(found, key=lambda each: int(each.drawable.sum()), default=None)


def _named(specimens: Specimens, name: str, values: Array) -> _Measure:
    load = specimens.source.load
    unit = unit_label(load, specimens.stress_unit) if name in (*STRESS_COLUMNS, LOAD) else "-"
    return _Measure(f"{words(load.label(name))} [{unit}]", values)
