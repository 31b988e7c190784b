"""Finds a history, a spectrum or a cutoff line, and gives it in plain floats."""

import hashlib
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import combinations
from typing import Any

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, UsageError
from fitting.core.stress_cycle import MEASURES, amplitude_and_mean, measures
from fitting.life.cutoff import Cutoff
from fitting.life.cycles import Cycles, counted
from matdb.common.files import is_file, naming_errors
from matdb.common.notices import announce
from matdb.common.units import STRESS, Dimension, factor, number_and_unit, stress_factor
from matdb.reading.containers import STANDARD_INPUT, content_of
from matdb.reading.grid import Grid, grid_of_frame
from matdb.reading.load_files import HISTORY, SPECTRUM, LoadTable, grid_of_loads, read_loads
from matdb.reading.options import ReadingOptions, column_fields

READING = ("columns", "sheet", "decimal", "encoding")
_AGREEMENT = 0.015


@dataclass(frozen=True, eq=False)
class Loads:
    """`about` is what is known of bundled loads."""

    name: str
    table: LoadTable
    about: Mapping[str, Any] = field(default_factory=dict)

    def trace(self) -> dict[str, Any]:
        digest = hashlib.sha256(repr(sorted(self.table.units.items())).encode())
        for name in sorted(self.table.values):
            digest.update(self.table.values[name].astype("<f8").tobytes())
        return {"name": self.name, "rows": len(self.table.rows), "content_hash": digest.hexdigest()}

    def duration(self, stated: object) -> object:
        """Of one block: as stated, or else as bundled."""
        return self.about.get("block_duration") if stated is None else stated

    def column(self, name: str, stress_unit: str) -> Array:
        dimension, unit = (HISTORY | SPECTRUM)[name], self.table.units[name]
        scale = stress_factor(unit, stress_unit) if dimension is STRESS else factor(unit, dimension)
        return self.table.values[name] * scale

    def counts(self) -> Array:
        if "cycles" not in self.table.values:
            raise DataError("a spectrum needs a column 'cycles', with the number in one block")
        found = self.column("cycles", "")
        self.table.refuse(found < 0, "the number of cycles is negative")
        if not found.any():
            raise DataError("the spectrum has no cycles")
        return found

    def shares(self) -> Array:
        """Loads as shares of the limit load."""
        found = self.column("load", "")
        self.table.refuse(found <= 0, "the load must be above zero")
        self.table.refuse(
            (found > 10) & (self.table.units["load"] != "%"),
            "if load is a percentage, head it 'load [%]'",
        )
        return found


def reading_options(options: dict[str, Any]) -> ReadingOptions:
    """Takes its own out of `options`."""
    columns, *others = (options.pop(name, None) for name in READING)
    return ReadingOptions(column_fields(columns), None, {}, *others)


def history_of(source: Any, options: ReadingOptions) -> Loads:
    if hasattr(source, "units") and hasattr(source, "magnitude"):
        values, unit = number_and_unit(source, "history")
        if np.ndim(values) != 1 or not len(values):
            raise DataError("a history is one row of stresses")
        grid = Grid([f"stress [{unit}]"], [values], np.arange(1, len(values) + 1))
        with naming_errors("history"):
            return Loads("history", read_loads(grid, options, HISTORY))
    return _found(source, options, HISTORY, None)


def spectrum_of(source: Any, options: ReadingOptions) -> Loads:
    return _found(source, options, SPECTRUM, "spectra")


def cutoff_of(source: Any, unit: str) -> tuple[Cutoff, Loads]:
    loads = _found(source, ReadingOptions(), SPECTRUM, "cutoffs")
    with naming_errors(loads.name):
        if not {"stress_ratio", "stress_max"} <= loads.table.values.keys():
            raise DataError("a cutoff line needs the columns stress_ratio and stress_max")
        order = np.argsort(-loads.column("stress_ratio", unit))
        return Cutoff(
            loads.column("stress_ratio", unit)[order], loads.column("stress_max", unit)[order]
        ), loads


def cycles_in(
    loads: Loads, unit: str, ultimate: float, limit_stress: float | None, min_load: float
) -> Cycles:
    """The cycles of one block. `ultimate` serves only to name the row of a peak that reaches it."""
    table = loads.table
    with naming_errors(loads.name):
        if "load" not in table.values and (limit_stress is not None or min_load):
            raise UsageError(
                "--limit-stress and --min-load are for a spectrum with a column 'load [%]'"
            )
        if "stress" in table.values:
            peaks = loads.column("stress", unit)
        else:
            cycles = _listed(loads, unit, limit_stress, min_load)
            peaks = np.where(cycles.count > 0, cycles.peak, 0.0)
        table.refuse(
            peaks >= ultimate,
            f"the peak of {peaks.max():.5g} {unit} is at or above the ultimate strength, {ultimate:.5g} {unit}: "
            "that is a static failure, with no fatigue life",
        )
        if "stress" in table.values:
            return counted(peaks)
    return Cycles(
        *(each[cycles.count > 0] for each in (cycles.amplitude, cycles.mean, cycles.count))
    )


def _listed(loads: Loads, unit: str, limit_stress: float | None, min_load: float) -> Cycles:
    table, count = loads.table, loads.counts()
    given = {name: loads.column(name, unit) for name in MEASURES if name in table.values}
    if "load" in table.values:
        if given:
            raise DataError("give either a column 'load [%]' or stresses, not both")
        if limit_stress is None:
            raise UsageError(f"{loads.name} is in shares of the limit load: give --limit-stress")
        given = {
            "stress_max": loads.shares() * limit_stress,
            "stress_min": np.full(len(count), min_load * limit_stress),
        }
    solved = (amplitude_and_mean(a, given[a], b, given[b]) for a, b in combinations(given, 2))
    if (pair := next((each for each in solved if not np.isnan(each[0]).all()), None)) is None:
        raise DataError(
            "a spectrum needs two measures of the cycle, such as stress_max and stress_min, or stress_ratio"
        )
    cycles = Cycles(*pair, count)
    table.refuse(~(cycles.amplitude > 0), "the stress amplitude is not above zero")
    found, size = measures(*pair), cycles.amplitude + np.abs(cycles.mean)
    for name, column in given.items():
        error = (
            column * cycles.peak - cycles.valley if name == "stress_ratio" else column - found[name]
        )
        table.refuse(np.abs(error) > _AGREEMENT * size, f"{name} contradicts the other columns")
    return cycles


def _found(
    source: Any, options: ReadingOptions, fields: Mapping[str, Dimension], folder: str | None
) -> Loads:
    if hasattr(source, "iloc"):
        with naming_errors("DataFrame"):
            grid = grid_of_frame(source if source.ndim == 2 else source.to_frame())
            return Loads("DataFrame", read_loads(grid, options, fields))
    if not isinstance(source, str | os.PathLike):
        raise UsageError(
            f"loads are a path, a DataFrame or a pint array, not a {type(source).__name__}, which has no unit"
        )
    name, about = os.fspath(source), dict[str, Any]()
    if is_file(source) or source == STANDARD_INPUT or folder is None:
        content, name = content_of(source), os.path.basename(name)
    else:
        name, content, about = _bundled(folder, name)
    with naming_errors(name):
        table = read_loads(grid_of_loads(content, options, fields), options, fields)
    if not about:
        announce(f"Read {name} as {table.read_as}.")
    return Loads(name, table, about)


def _bundled(folder: str, name: str) -> tuple[str, bytes, dict[str, Any]]:
    home = files("raw_data") / folder
    known = sorted(
        each.name.removesuffix(".csv") for each in home.iterdir() if each.name.endswith(".csv")
    )
    found = next(
        (each for each in known if name.lower() in (each, each.removeprefix("smith-1965-"))), None
    )
    if found is None:
        raise DataError(
            f"there is no file called {name!r}; the bundled {folder} are {', '.join(known)}"
        )
    about = tomllib.loads((home / f"{found}.toml").read_text(encoding="utf-8"))
    return found, (home / f"{found}.csv").read_bytes(), about
