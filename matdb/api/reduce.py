"""From test machine records to the tables that the fits need."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from fitting.core.errors import DataError, FitError, MatdbError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from fitting.preparation.loops import DEFAULT_LOAD_DROP, Loops, Peaks, Reduced, reduce_record
from matdb.api.load import load
from matdb.common.files import PathLike, check_output, naming_errors, write_file
from matdb.common.keywords import with_keywords
from matdb.common.lists import Pairs, pairs
from matdb.common.notices import announce
from matdb.common.table_keywords import Amount, FormatKeywords
from matdb.common.units import AREA, COUNT, STRESS, magnitude, share, stress_factor, tidy_unit
from matdb.datasets.dataset import Dataset
from matdb.reading.containers import content_of, sheet_of
from matdb.reading.grid import filled_down
from matdb.reading.machine import Channels, read_channels
from matdb.reading.options import ReadingOptions
from matdb.reading.uncounted_cycles import COUNTED_CODE
from matdb.results.base import Tabular
from matdb.results.frames import Row
from reports.layout import csv_rows
from reports.layout.blocks import Block
from reports.studies import reduction

_COLUMN_FORM = Setting("columns", {"HEADER": "CHANNEL [UNIT]"})
_LIFE_OF_EACH = Setting("life", {"SPECIMEN": "CYCLES"})


class Reduction(Tabular):
    """From `matdb.reduce`: a strain-life row for each specimen, and the relaxation of its mean stress.

    Example:
        >>> with open("peaks.csv", "w") as file:  # synthetic
        ...     print("cycle,strain_max,strain_min,stress_max [MPa],stress_min [MPa]", file=file)
        ...     for cycle in range(1, 11):
        ...         print(f"{cycle},0.01,0,{450 - cycle},{-250 - cycle}", file=file)
        >>> matdb.reduce("peaks.csv", life=10).to_frame()["stress_amplitude [MPa]"].item()
        350.0
    """

    def __init__(
        self, tests: list[Reduced], unit: str, notes: list[Note], inputs: list[PathLike]
    ) -> None:
        self._tests, self._unit, self._notes, self._inputs = tests, unit, notes, inputs

    @property
    def warnings(self) -> list[Note]:
        return [*self._notes, *(note for test in self._tests for note in test.notes)]

    def strain_life(self) -> Dataset:
        """Each specimen's life, with its stresses and strains at half life.

        Returns:
            A strain-life `Dataset`, ready to fit.

        Example:
            >>> with open("peaks.csv", "w") as file:  # synthetic
            ...     print("cycle,strain_max,strain_min,stress_max [MPa],stress_min [MPa]", file=file)
            ...     for cycle in range(1, 11):
            ...         print(f"{cycle},0.01,0,{450 - cycle},{-250 - cycle}", file=file)
            >>> matdb.reduce("peaks.csv", life=10).strain_life().kind
            'strain-life'
        """
        return self._dataset(reduction.strain_life_rows(self._tests, self._unit))

    def relaxation(self) -> Dataset:
        """Mean stress against cycles, up to half life, before cracks distort it.

        Returns:
            A relaxation `Dataset`, ready to fit.

        Example:
            >>> with open("peaks.csv", "w") as file:  # synthetic
            ...     print("cycle,strain_max,strain_min,stress_max [MPa],stress_min [MPa]", file=file)
            ...     for cycle in range(1, 11):
            ...         print(f"{cycle},0.01,0,{450 - cycle},{-250 - cycle}", file=file)
            >>> matdb.reduce("peaks.csv", life=10).relaxation().kind
            'relaxation'
        """
        return self._dataset(reduction.relaxation_rows(self._tests, self._unit))

    def to_dict(self) -> dict[str, Any]:
        rows = reduction.strain_life_rows(self._tests, self._unit)
        specimens = [
            row | {"peaks": reduction.peak_rows(test, self._unit)}
            for row, test in zip(rows, self._tests, strict=True)
        ]
        return {"specimens": specimens, "warnings": [note.to_dict() for note in self.warnings]}

    def write(self, path: PathLike) -> list[Path]:
        """Write NAME.csv, NAME-relaxation.csv and NAME.html, which has the plots.

        Args:
            path: NAME.csv; or a folder, in which NAME is strain-life.

        Returns:
            The three paths.

        Example:
            >>> with open("peaks.csv", "w") as file:  # synthetic
            ...     print("cycle,strain_max,strain_min,stress_max [MPa],stress_min [MPa]", file=file)
            ...     for cycle in range(1, 11):
            ...         print(f"{cycle},0.01,0,{450 - cycle},{-250 - cycle}", file=file)
            >>> [each.name for each in matdb.reduce("peaks.csv", life=10).write("tests.csv")]
            ['tests.csv', 'tests-relaxation.csv', 'tests.html']
        """
        from reports.documents.html import Cautions, page, picture

        table = Path(path) if Path(path).suffix else Path(path, "strain-life.csv")
        relaxation, plots = (
            table.with_name(f"{table.stem}-relaxation.csv"),
            table.with_suffix(".html"),
        )
        for target, suffix in ((table, ".csv"), (relaxation, ".csv"), (plots, ".html")):
            check_output(target, [suffix], self._inputs)
        pictures = [
            picture(chart, test.specimen)
            for test in self._tests
            for chart in reduction.charts(test, self._unit)
        ]
        return [
            write_file(
                table, csv_rows.rows_csv(reduction.strain_life_rows(self._tests, self._unit))
            ),
            write_file(
                relaxation, csv_rows.rows_csv(reduction.relaxation_rows(self._tests, self._unit))
            ),
            write_file(
                plots,
                page("Reduced test records", [Cautions(self.warnings), *self._blocks(), *pictures]),
            ),
        ]

    def _frame_rows(self) -> Sequence[Row]:
        return reduction.strain_life_rows(self._tests, self._unit)

    def _blocks(self) -> list[Block]:
        return reduction.blocks(self._tests, self._unit)

    def _dataset(self, rows: Sequence[Mapping[str, Any]]) -> Dataset:
        import pandas as pd

        headers, cells = csv_rows.flattened(rows)
        return load(pd.DataFrame(cells, columns=headers))


@with_keywords
def reduce(
    files: PathLike | Sequence[PathLike],
    *,
    area: Amount | None = None,
    modulus: Amount | None = None,
    load_drop: float | str = DEFAULT_LOAD_DROP,
    life: "float | Pairs" = None,
    runout: Sequence[str] | str = (),
    unit: str | None = None,
    columns: Pairs = None,
    **reading: Unpack[FormatKeywords],
) -> Reduction:
    """Reduce stress-strain loops or per-cycle peaks to half-life values and a life for each specimen.

    Args:
        files: One record from a test machine, or several. Of several, one that cannot be
            reduced is left out, with a warning.
        area: The specimen's section, as in "31.7 mm2", which turns force into stress.
        modulus: The elastic modulus, where the record does not show it.
        load_drop: Life is the cycle at which the tensile peak has fallen by this share.
        life: For a partial record: a number of cycles, or one for each specimen by name.
        runout: The names of specimens that did not fail.
        unit: The unit of stress; by default, the first file's.
        columns: Says what a column is, as in {"Load": "force [kN]"}.

    Returns:
        A `Reduction`.

    Example:
        >>> with open("peaks.csv", "w") as file:  # synthetic
        ...     print("cycle,strain_max,strain_min,stress_max [MPa],stress_min [MPa]", file=file)
        ...     for cycle in range(1, 11):
        ...         print(f"{cycle},0.01,0,{450 - cycle},{-250 - cycle}", file=file)
        >>> len(matdb.reduce("peaks.csv", life=10).strain_life())
        1
    """
    paths = [files] if isinstance(files, str | os.PathLike) else list(files)
    options = ReadingOptions(
        {k: str(v) for k, v in pairs(columns, _COLUMN_FORM).items()},
        **reading,
    )
    area_mm2 = None if area is None else _positive(magnitude(area, AREA, "area"), "area")
    records, said = dict[str, Loops | Peaks](), list[tuple[Note, set[str]]]()
    failures: list[MatdbError] = []
    unread = []
    for path in paths:
        try:
            with naming_errors(Path(path).name):
                channels = read_channels(sheet_of(content_of(path), options), options, area_mm2)
        except DataError as error:
            failures.append(error)
            unread.append(Path(path).stem)
            continue
        announce(f"Read {Path(path).name} as {channels.read_as}.")
        unit = tidy_unit(unit or channels.stress_unit)
        own = _records(channels, Path(path).stem, unit)
        said += [(note.within(f"{Path(path).name}: "), set(own)) for note in channels.notes]
        for name, record in own.items():
            if records.setdefault(name, record) is not record:
                raise DataError(f"two files hold a specimen called {name!r}", code="name-taken")
    if failures and not records:
        raise _all_of(failures)
    if unit is None:
        raise UsageError("give at least one file", code="missing-option")
    lives, runouts = (
        _lives(life, [*records, *unread]),
        {runout} if isinstance(runout, str) else set(runout),
    )
    if unknown := (lives.keys() | runouts) - {*records, *unread}:
        raise DataError(
            f"there is no specimen {unknown.pop()!r}; there are {', '.join(map(repr, records))}",
            code="not-found",
        )
    stiffness = (
        None
        if modulus is None
        else _positive(magnitude(modulus, STRESS, "modulus", unit), "modulus")
    )
    drop = share(load_drop, "load_drop")
    tests = []
    for name, record in records.items():
        try:
            tests.append(
                reduce_record(name, record, drop, lives.get(name), name in runouts, stiffness)
            )
        except FitError as error:
            failures.append(error)
    if not tests:
        raise _all_of(failures)
    # How the cycles were counted does not matter to a life that is given.
    notes = [n for n, names in said if not (n.code == COUNTED_CODE and names <= lives.keys())]
    return Reduction(tests, unit, [*map(_left_out, failures), *notes], paths)


def _all_of(failures: Sequence[MatdbError]) -> MatdbError:
    """The first, with what is wrong with the others."""
    return failures[0].within(after=tuple(("; ", each.stated) for each in failures[1:]))


def _left_out(error: MatdbError) -> Note:
    advice = ("To include it, ", error.advised, ".") if error.advice else ""
    return Note("not-reduced", ("Left out of the tables: ", error.stated, "."), advice)


def _records(channels: Channels, default_name: str, unit: str) -> dict[str, Loops | Peaks]:
    scale = stress_factor(channels.stress_unit, unit)
    values = {
        name: column * scale if name.startswith("stress") else column
        for name, column in channels.values.items()
    }
    cycle = values.pop("cycle_number")
    names = np.full(len(cycle), "", object) if channels.specimens is None else channels.specimens
    names = filled_down(names, names == "")
    kind = Loops if "strain" in values else Peaks
    return {
        name or default_name: kind(
            cycle[names == name],
            **{channel: column[names == name] for channel, column in values.items()},
        )
        for name in dict.fromkeys(names)
    }


def _lives(given: "float | Pairs", specimens: list[str]) -> dict[str, float]:
    alone = given[0] if isinstance(given, list) and len(given) == 1 else given
    if isinstance(alone, int | float) or (isinstance(alone, str) and "=" not in alone):
        if len(specimens) > 1:
            raise UsageError(("with several specimens, write ", _LIFE_OF_EACH), code="bad-value")
        given = {specimens[0]: alone}
    named = pairs(None if isinstance(given, int | float) else given, _LIFE_OF_EACH)
    return {
        name: _positive(magnitude(cycles, COUNT, "life"), "life") for name, cycles in named.items()
    }


def _positive(value: float, name: str) -> float:
    if not 0 < value < np.inf:
        raise DataError(f"{name} must be above zero", code="impossible-value")
    return float(value)
