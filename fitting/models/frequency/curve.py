"""Life against loading frequency, N = N0 * (f/f0)^n (Barrois, section 4.1), and its test series.

Frequency stays a column of labels, so that no table is refused or hashed differently for having one.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from fitting.core.arrays import Array, Numbers, solve_falling
from fitting.core.chart import Axis, Band, Chart, Layer, Markers, Trace
from fitting.core.errors import DataError, UsageError
from fitting.core.frequency_units import frequency_unit, hertz
from fitting.core.notes import name_rows
from fitting.core.specimens import Specimens
from fitting.core.wording import Setting
from fitting.curves.base import LIFE_SCATTER, Constant, positive
from fitting.curves.relation import Bander, Relation
from fitting.inference.grouping import groups_of
from fitting.models.shared.life_model import ONE_LEVEL

_BLANKS = ("", "nan", "none", "-", "n/a")
# Measured ratios, and mean stresses as a share of the amplitude, wander by this much.
_ONE_RATIO, _ONE_MEAN_SHARE = 0.01, 0.03
_MOST_IN_LEGEND = 8
# Two columns of frequencies agree if they are within this share of one another.
_SAME_FREQUENCY = 0.01
# The characters of a bad cell that a message shows.
_MOST_QUOTED = 30


def frequencies(specimens: Specimens, needed: Array | bool = True) -> Array:
    """In Hz, with NaN for blanks. A cell that cannot be read is an error in the `needed` rows."""
    units = {h: unit for h in specimens.labels if (unit := frequency_unit(h)) is not None}
    if not units:
        raise DataError(
            f"{specimens.source.name} has no column 'frequency [Hz]' (or cpm, rpm)",
            code="missing-column",
            advice="add one, or pool stored sets that state different frequencies",
        )
    found = np.full(len(specimens), np.nan)
    for header, unit in units.items():
        cells = [str(cell).strip() for cell in specimens.labels[header].tolist()]
        values = np.array([hertz(cell, unit) for cell in cells], float)
        written = np.array([cell.lower() not in _BLANKS for cell in cells], bool)
        if (bad := written & np.isnan(values) & needed).any():
            raise DataError(
                f"{name_rows(specimens.rows[bad])}: {cells[np.argmax(bad)][:_MOST_QUOTED]!r} "
                f"under {header!r} is not a frequency",
                code="bad-cell",
                advice="give a number above zero, with Hz, kHz, cpm or rpm in the header, "
                "as in 'frequency [Hz]'",
            )
        if (clash := (np.abs(found / values - 1) > _SAME_FREQUENCY) & needed).any():
            raise DataError(
                f"{name_rows(specimens.rows[clash])}: the columns {', '.join(units)} give different frequencies",
                code="inconsistent-values",
            )
        found = np.where(np.isnan(found), values, found)
    return found


def load_fields(specimens: Specimens) -> list[str]:
    """Those that set one series of tests apart from another."""
    return [name for name in specimens.traits.series_fields if name in specimens.values]


def rows_of_each(series: Array) -> list[Array]:
    """The positions of each series' rows, in order of the series."""
    order = np.argsort(series, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(series[order])) + 1) if len(order) else []


def series_of(specimens: Specimens) -> Array:
    """A number from zero for each nominal loading, or -1 where that is blank."""
    names, found = load_fields(specimens), np.full(len(specimens), -1)
    known = np.isfinite([np.zeros(len(found)), *(specimens[name] for name in names)]).all(axis=0)
    series = np.zeros(known.sum(), int)
    for name in reversed(names):
        values, width = specimens[name][known], _ONE_RATIO
        if name == "stress_mean":
            values, width = values / specimens["stress_amplitude"][known], _ONE_MEAN_SHARE
        elif name != "stress_ratio":
            values, width = np.log10(values), ONE_LEVEL
        within = np.zeros_like(series)
        for rows in rows_of_each(series):
            within[rows] = groups_of(values[rows], width)
        series = np.unique(series * len(series) + within, return_inverse=True)[1]
    found[known] = series
    return found


def describe_load(specimens: Specimens) -> str:
    """The loading of one series, or nothing if the table states none."""
    unit = specimens.stress_unit
    forms = {"stress_amplitude": f"S_a = {{}} {unit}", "load": f"load = {{}} {unit}"}
    return ", ".join(
        form.format(f"{round(float(np.median(specimens[name])), 9) + 0.0:.5g}")
        for name, form in (forms | {"stress_ratio": "R = {}"}).items()
        if name in specimens.values
    )


class FrequencyCurve(Relation):
    """Without N0, as for tests at several loads, it gives the ratio of lives alone."""

    glossary: ClassVar[Mapping[str, Constant]] = {
        "n": Constant("frequency exponent"),
        "N0": positive("median life at f0", "cycles"),
        "f0": Constant("reference frequency", "Hz", "log", low=0.0, given=True),
        "scatter_life": LIFE_SCATTER["scatter_life"],
    }
    inputs = {"frequency": "frequency"}
    outputs = {"cycles": "cycles", "life_ratio": "plain"}
    context_dimensions = {"reference_frequency": "frequency"}

    def equation(self) -> list[str]:
        power = f"(f/{self['f0']:.6g})^{self['n']:.5g}"
        return [f"N = {self['N0']:.6g} * {power}" if "N0" in self.constants else f"N/N0 = {power}"]

    def legend(self, unit: str) -> str:
        units = "Frequencies in Hz; N in cycles."
        if "N0" in self.constants:
            return units
        return f"{units} N0 is the life at f0 under the same load."

    def life_ratio(self, frequency: Numbers) -> Numbers:
        return (frequency / self["f0"]) ** self["n"]

    def answer(self, given: Mapping[str, Numbers]) -> dict[str, Numbers]:
        if "frequency" not in given:
            raise UsageError(
                "no loading frequency is given",
                code="missing-option",
                advice=("give the loading frequency, as in ", Setting("frequency", "5 Hz")),
            )
        ratio = self.life_ratio(given["frequency"])
        life = {"cycles": self["N0"] * ratio} if "N0" in self.constants else {}
        return life | {"life_ratio": ratio}

    def tested(self, used: Specimens) -> dict[str, Array]:
        return {"frequency": frequencies(used)}

    def context(
        self, used: Specimens | None, statistics: Mapping[str, float]
    ) -> dict[str, str | float | None]:
        load = describe_load(used) if used is not None and "N0" in self.constants else ""
        return {"reference_frequency": self["f0"], "loading": load or None}

    def charts(
        self, specimens: Specimens | None, used: Array, unit: str, band: Bander
    ) -> list[Chart]:
        tested = self["f0"] * np.array([0.1, 10])
        if specimens is not None:
            tested = frequencies(specimens.take(used))
        grid = np.geomspace(tested.min() / 1.5, tested.max() * 1.5, 60)
        main, line = next(iter(self.answer({"frequency": grid}).items()))
        layers: list[Layer] = [Trace(grid, line, f"Median, n = {self['n']:.3g}")]
        if ends := band(lambda curve: curve.answer({"frequency": grid})[main]):
            layers.append(Band(grid, *ends, "95% confidence band"))
        if specimens is not None:
            layers += self._markers(specimens, used)
        y_label = "Life [cycles]" if main == "cycles" else f"Life over that at {self['f0']:.4g} Hz"
        return [Chart("Effect of frequency on life", Axis("Frequency [Hz]"), Axis(y_label), layers)]

    def _markers(self, specimens: Specimens, used: Array) -> list[Markers]:
        """Loads that are wholly left out have no N0, and so no place on these axes."""
        x, series, found = frequencies(specimens, used), series_of(specimens), []
        shown = np.unique(series[used])
        for colour, number in enumerate(shown):
            here, y = series == number, specimens["cycles"]
            if "N0" not in self.constants:
                y = y / self._reference_life(specimens.take(here & used))
            label = describe_load(specimens.take(here & used)) or "Tests"
            label = label if len(shown) <= _MOST_IN_LEGEND else ""
            for hollow in (False, True):
                for stopped in (False, True):
                    at = here & (used != hollow) & (specimens.failed != stopped) & (x * y > 0)
                    if at.any():
                        name = "" if hollow else label
                        found.append(
                            Markers(x[at], y[at], name, colour, hollow, "up" if stopped else None)
                        )
        return found

    def _reference_life(self, series: Specimens) -> float:
        """The N0 at which the likelihood of one series peaks, given n and the scatter."""
        lives = np.log10(series["cycles"] / self.life_ratio(frequencies(series)))
        scatter = max(self["scatter_life"], 1e-6)

        def score(centre: Array) -> Array:
            z = (lives - centre) / scatter
            return np.asarray(self.distribution.contribution(z, series.failed)[1].sum())

        return float(10 ** solve_falling(score, lives.min(), lives.max() + 10 * scatter, 1e-9))
