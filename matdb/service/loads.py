"""Finds a history, a spectrum or a cutoff line, and gives it in plain floats."""

import hashlib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, UsageError
from fitting.core.loads import STRESS_LOAD, Load
from fitting.core.notes import Note
from fitting.core.option import declared_in
from fitting.core.stress_cycle import MEASURES, amplitude_and_mean, contradicts
from fitting.core.wording import Setting
from fitting.life.cutoff import Cutoff
from fitting.life.cycles import Cycles, counted
from fitting.life.service_curve import ServiceCurve
from matdb.common.files import is_file, naming_errors
from matdb.common.notices import announce
from matdb.common.table_keywords import Amount, FileKeywords, FormatKeywords
from matdb.common.units import (
    RELATIVE,
    STRESS,
    Dimension,
    factor,
    load_dimension,
    number_and_unit,
    stress_factor,
)
from matdb.lookup import bundled
from matdb.reading.containers import STANDARD_INPUT, content_of
from matdb.reading.grid import Grid, grid_of_frame
from matdb.reading.headers import Header
from matdb.reading.load_columns import HISTORY, SPECTRUM, history_column, spectrum_columns
from matdb.reading.load_files import LoadTable, read_loads
from matdb.reading.load_layout import grid_of_loads, refuse_format_options
from matdb.reading.options import ReadingOptions, column_fields
from matdb.reading.other_service_loads import other_history, other_spectrum
from matdb.reading.signal_files import is_signal_file
from matdb.service.keywords import History, LoadSource
from matdb.service.strain_histories import stresses_of

# A load above this many times the limit load is surely a percentage that lacks its sign.
LARGEST_SHARE = 10
_NO_MEAN = Note(
    "no-mean-stress",
    "The spectrum gives no mean stress, so its cycles are shown, and checked against the ultimate "
    "strength, as if fully reversed.",
)


@dataclass(frozen=True, eq=False)
class Loads:
    """`about` is what is known of bundled loads."""

    name: str
    table: LoadTable
    about: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_history(self) -> bool:
        return bool(HISTORY.keys() & self.table.values.keys())

    @property
    def lacks_mean(self) -> bool:
        """Whether it gives only the size of each cycle."""
        given = self.table.values.keys() - {"cycles"}
        return bool(given) and given <= {"stress_amplitude", "stress_range"}

    def trace(self) -> dict[str, Any]:
        digest = hashlib.sha256(repr(sorted(self.table.units.items())).encode())
        for name in sorted(self.table.values):
            digest.update(self.table.values[name].astype("<f8").tobytes())
        return {"name": self.name, "rows": len(self.table.rows), "content_hash": digest.hexdigest()}

    def duration(self, stated: Amount | None) -> Amount | None:
        """Of one block: as stated, or else as bundled."""
        return self.about.get("block_duration") if stated is None else stated

    def column(self, name: str, stress_unit: str) -> Array:
        dimension, unit = (HISTORY | SPECTRUM)[name], self.table.units[name]
        scale = stress_factor(unit, stress_unit) if dimension is STRESS else factor(unit, dimension)
        return self.table.values[name] * scale

    def counts(self) -> Array:
        if "cycles" not in self.table.values:
            raise DataError(
                "a spectrum needs a column 'cycles', with the number in one block",
                code="missing-column",
            )
        found = self.column("cycles", "")
        self.table.refuse(found < 0, "the number of cycles is negative")
        if not found.any():
            raise DataError("the spectrum has no cycles", code="no-rows")
        return found

    def shares(self) -> Array:
        """Loads as shares of the limit load."""
        found = self.column("load", "")
        self.table.refuse(found <= 0, "the load must be above zero")
        self.table.refuse(
            (found > LARGEST_SHARE) & (self.table.units["load"] != "%"),
            f"the load is over {LARGEST_SHARE} times the limit load",
            code="bad-unit",
            advice="if load is a percentage, head it 'load [%]'",
        )
        return found


class FoundCutoff(NamedTuple):
    line: Cutoff
    source: Loads


def reading_options(given: FileKeywords) -> ReadingOptions:
    of_format: dict[str, Any] = {name: given.get(name) for name in declared_in(FormatKeywords)}
    return ReadingOptions(column_fields(given.get("columns")), **of_format)


def history_of(
    source: History,
    options: ReadingOptions,
    channel: str | int | None = None,
    load: Load = STRESS_LOAD,
) -> Loads:
    def choose(grid: Grid, signals: bool) -> Mapping[int, Header]:
        if not load.is_stress:
            return other_history(grid.headers, options.columns, channel, load)
        return history_column(grid.headers, options.columns, channel, signals=signals)

    if hasattr(source, "units") and hasattr(source, "magnitude"):
        values, unit = number_and_unit(source, "history")
        if np.ndim(values) != 1 or not len(values):
            raise DataError("a history is one row of stresses", code="bad-value")
        grid = Grid([f"{load.noun} [{unit}]"], [values], np.arange(1, len(values) + 1))
        with naming_errors("history"):
            refuse_format_options(options, "an array")
            return Loads("history", read_loads(grid, choose(grid, False), options, load))
    return _found(source, options, HISTORY, None, choose, load)


def spectrum_of(
    source: LoadSource,
    options: ReadingOptions,
    folder: str = "spectra",
    *,
    to_failure: bool = False,
    load: Load = STRESS_LOAD,
) -> Loads:
    def choose(grid: Grid, _signals: bool) -> Mapping[int, Header]:
        if not load.is_stress:
            return other_spectrum(grid.headers, options.columns, load)
        return spectrum_columns(grid.headers, options.columns, to_failure=to_failure)

    return _found(source, options, SPECTRUM, folder, choose, load)


def cutoff_of(source: LoadSource, unit: str) -> FoundCutoff:
    loads = spectrum_of(source, ReadingOptions(), "cutoffs", to_failure=True)
    with naming_errors(loads.name):
        if not {"stress_ratio", "stress_max"} <= loads.table.values.keys():
            raise DataError(
                "a cutoff line needs the columns stress_ratio and stress_max", code="missing-column"
            )
        order = np.argsort(-loads.column("stress_ratio", unit))
        ratios, peaks = (loads.column(name, unit)[order] for name in ("stress_ratio", "stress_max"))
        return FoundCutoff(Cutoff(ratios, peaks), loads)


def cycles_in(
    loads: Loads,
    curve: ServiceCurve,
    modulus: float | None,
    ultimate: float = np.inf,
    limit_stress: float | None = None,
    min_load: float = 0.0,
) -> tuple[Cycles, list[Note]]:
    """The cycles of one block. `ultimate` serves only to name the row of a peak that reaches it."""
    table, unit, notes = loads.table, curve.fit.stress_unit, list(loads.table.notes)
    with naming_errors(loads.name):
        refuse_unused_shares(table, limit_stress, min_load)
        if "strain" in table.values:
            stresses, how = stresses_of(table, curve.fit, modulus)
            return counted(stresses), [*notes, how]
        if "stress" in table.values:
            peaks = loads.column("stress", unit)
        else:
            if loads.lacks_mean:
                _check_no_mean_is_needed(curve)
                notes.append(_NO_MEAN)
            cycles = _listed(loads, unit, limit_stress, min_load)
            peaks = np.where(cycles.count > 0, cycles.peak, 0.0)
        refuse_static_peaks(table, peaks, ultimate, unit)
        if curve.fit.specimens is not None and load_dimension(unit) is RELATIVE:
            table.refuse(
                peaks > LARGEST_SHARE * np.nanmax(np.abs(curve.fit.specimens["stress_max"])),
                f"the load is over {LARGEST_SHARE} times the highest that was tested",
                code="bad-unit",
                advice="if it is a percentage, end its header with [%]",
            )
        if "stress" in table.values:
            return counted(peaks), notes
    return Cycles(
        *(each[cycles.count > 0] for each in (cycles.amplitude, cycles.mean, cycles.count))
    ), notes


def refuse_unused_shares(table: LoadTable, limit_stress: float | None, min_load: float) -> None:
    if "load" not in table.values and (limit_stress is not None or min_load):
        raise UsageError(
            (
                Setting("limit_stress"),
                " and ",
                Setting("min_load"),
                " are for a spectrum with a column 'load [%]'",
            ),
            code="inapplicable-option",
        )


def refuse_static_peaks(table: LoadTable, peaks: Array, ultimate: float, unit: str) -> None:
    table.refuse(
        peaks >= ultimate,
        f"the peak of {peaks.max():.5g} {unit} is at or above the ultimate strength, {ultimate:.5g} {unit}: "
        "that is a static failure, with no fatigue life",
    )


def _check_no_mean_is_needed(curve: ServiceCurve) -> None:
    if curve.conversion is None or curve.conversion.rule.name != "none":
        raise DataError(
            "a spectrum needs two measures of the cycle, and this gives no mean stress",
            code="missing-column",
            advice=(
                "add a column stress_mean or stress_ratio, or to ignore the mean give ",
                Setting("mean_stress_rule", "none"),
            ),
        )


def _listed(loads: Loads, unit: str, limit_stress: float | None, min_load: float) -> Cycles:
    table, count = loads.table, loads.counts()
    given = {name: loads.column(name, unit) for name in MEASURES if name in table.values}
    if "load" in table.values:
        if given:
            raise DataError(
                "give either a column 'load [%]' or stresses, not both", code="ambiguous-column"
            )
        if limit_stress is None:
            raise UsageError(
                f"{loads.name} is in shares of the limit load",
                code="missing-option",
                advice=("give ", Setting("limit_stress")),
            )
        given = {
            "stress_max": loads.shares() * limit_stress,
            "stress_min": np.full(len(count), min_load * limit_stress),
        }
    if loads.lacks_mean:
        given["stress_mean"] = np.zeros(len(count))
    solved = (amplitude_and_mean(a, given[a], b, given[b]) for a, b in combinations(given, 2))
    if (pair := next((each for each in solved if not np.isnan(each[0]).all()), None)) is None:
        raise DataError(
            "a spectrum needs two measures of the cycle, such as stress_max and stress_min, or stress_ratio",
            code="missing-column",
        )
    cycles = Cycles(*pair, count)
    table.refuse(~(cycles.amplitude > 0), "the stress amplitude is not above zero")
    for name, column in given.items():
        table.refuse(
            contradicts(name, column, cycles.amplitude, cycles.mean),
            f"{name} contradicts the other columns",
            code="inconsistent-values",
        )
    return cycles


def _found(
    source: Any,
    options: ReadingOptions,
    fields: Mapping[str, Dimension],
    folder: str | None,
    choose: Callable[[Grid, bool], Mapping[int, Header]],
    load: Load,
) -> Loads:
    if hasattr(source, "iloc"):
        with naming_errors("DataFrame"):
            grid = grid_of_frame(source if source.ndim == 2 else source.to_frame())
            refuse_format_options(options, "a DataFrame")
            return Loads("DataFrame", read_loads(grid, choose(grid, False), options, load))
    if not isinstance(source, str | os.PathLike):
        raise UsageError(
            f"loads are a path, a DataFrame or a pint array, not a {type(source).__name__}, which has no unit",
            code="bad-value",
        )
    name, about = os.fspath(source), dict[str, Any]()
    if is_file(source) or source == STANDARD_INPUT or folder is None:
        content, name = content_of(source), os.path.basename(name)
    else:
        name, content, about = bundled.loads(folder, name)
    with naming_errors(name):
        grid = grid_of_loads(content, options, fields)
        table = read_loads(grid, choose(grid, is_signal_file(content)), options, load)
    if not about:
        announce(f"Read {name} as {table.read_as}.")
    return Loads(name, table, about)
