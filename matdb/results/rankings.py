"""Results that set curves against tests, or against one another."""

from abc import abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fitting.comparisons.against_tests import LifeError
from fitting.comparisons.mean_stress_rules import RuleComparison
from fitting.core.chart import Chart
from fitting.core.notes import Note
from fitting.core.specimens import LeftOut, Specimens
from fitting.fits.json_format import cells_of
from fitting.fits.terms import load_document
from matdb.common.files import PathLike, as_json, check_output, write_file
from matdb.results.base import Tabular, notebook_html
from matdb.results.frames import Row
from reports.layout.blocks import Block, Heading, Table
from reports.layout.numbers import cell
from reports.studies import against_tests, mean_stress_rules

_ROWS_SHOWN = 20


class Illustrated(Tabular):
    """A table with charts."""

    _inputs: Sequence[Path] = ()

    @abstractmethod
    def _charts(self) -> list[Chart]: ...

    def write(self, path: PathLike) -> Path:
        """Write the result to a file.

        Args:
            path: An .html file for a page with the plots, or a .json file.

        Returns:
            The path that was written.

        Example:
            >>> handbook = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
            >>> handbook.against("smith-1966-unnotched").write("against.json").name
            'against.json'
        """
        if check_output(path, [".html", ".htm", ".json"], self._inputs) == ".json":
            return write_file(path, as_json(self.to_dict()))
        from reports.documents.html import Cautions, page, picture

        heading, *blocks = self._blocks()
        title = heading.text if isinstance(heading, Heading) else ""
        pictures = [picture(chart, title) for chart in self._charts()]
        return write_file(path, page(title, [Cautions(self.warnings), *blocks, *pictures]))


class LifeComparison(Illustrated):
    """Predicted against tested lives, from `Fit.against`. `to_frame` has a row for each specimen.

    Example:
        >>> found = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").against("smith-1966-unnotched")
        >>> list(found.to_frame())
        ['row', 'cycles', 'status', 'predicted_cycles']
    """

    def __init__(self, error: LifeError, inputs: Sequence[Path] = ()) -> None:
        self._error, self._inputs = error, inputs

    @property
    def warnings(self) -> list[Note]:
        return list(
            dict.fromkeys(
                [*self._error.fit.findings.warnings, *self._error.specimens.source.all_warnings]
            )
        )

    def to_dict(self) -> dict[str, Any]:
        error, used = self._error, self._error.used
        columns = {
            "row": used.rows,
            "cycles": used["cycles"],
            "status": used.status,
            "predicted_cycles": error.predicted,
        }
        rows = [
            dict(zip(columns, cells, strict=True))
            for cells in zip(*map(cells_of, columns.values()), strict=True)
        ]
        found = {**error.statistics(), "predicted_from": error.measure, "rows": rows}
        return (
            found
            | {"load": load_document(error.fit)}
            | {"left_out": left_out_rows(error.specimens, error.left_out)}
            | self._about(used.source)
        )

    def _repr_html_(self) -> str:
        rows = self.to_dict()["rows"]
        cells = [
            [
                str(row["row"]),
                row["status"],
                cell(row["cycles"]),
                cell(row["predicted_cycles"], 4) or "unbounded",
            ]
            for row in rows[:_ROWS_SHOWN]
        ]
        headers = ["Row", "Status", "Tested [cycles]", "Predicted [cycles]"]
        blocks = [*self._blocks(), Table(headers, cells, text_columns=(1,))]
        if len(rows) > _ROWS_SHOWN:
            blocks.append(f"The first {_ROWS_SHOWN} rows are shown; to_frame() gives them all.")
        return notebook_html(blocks, self.warnings)

    def _frame_rows(self) -> list[Row]:
        # JSON has no infinity, so the rows hold None for a life that is unbounded.
        return [
            row | {"predicted_cycles": predicted}
            for row, predicted in zip(self.to_dict()["rows"], self._error.predicted, strict=True)
        ]

    def _blocks(self) -> list[Block]:
        return against_tests.life_error_blocks(self._error)

    def _charts(self) -> list[Chart]:
        return against_tests.life_error_charts(self._error)


class MeanStressRanking(Illustrated):
    """Mean-stress rules, best first, from `matdb.compare_mean_stress_rules`.

    Example:
        >>> rules = matdb.compare_mean_stress_rules("smith-1965-unnotched").to_frame()
        >>> "walker" in set(rules["rule"])
        True
    """

    def __init__(self, comparison: RuleComparison, inputs: Sequence[Path]) -> None:
        self._comparison, self._inputs = comparison, inputs

    @property
    def warnings(self) -> list[Note]:
        return [*self._comparison.specimens.source.all_warnings, *self._comparison.notes()]

    def to_dict(self) -> dict[str, Any]:
        comparison = self._comparison
        rules = [
            {
                "rule": result.rule.name,
                "s_z": result.stress_deviation,
                "mean_z": result.mean_deviation,
                "points": result.points,
                "intercept": result.rule.intercept
                and {"value": result.rule.intercept, "unit": comparison.used.stress_unit},
                "gamma": None if result.rule.intercept else result.rule.gamma,
            }
            for result in comparison.results
        ]
        left_out = left_out_rows(comparison.specimens, comparison.left_out)
        return {
            "rules": rules,
            "unavailable": comparison.unavailable,
            "left_out": left_out,
        } | self._about(comparison.used.source)

    def _frame_rows(self) -> list[Row]:
        return list(self.to_dict()["rules"])

    def _blocks(self) -> list[Block]:
        return mean_stress_rules.ranking_blocks(self._comparison)

    def _charts(self) -> list[Chart]:
        return mean_stress_rules.ranking_charts(self._comparison)


def left_out_rows(specimens: Specimens, left_out: Sequence[LeftOut]) -> list[dict[str, Any]]:
    return [
        {"code": g.code, "reason": g.reason, "rows": specimens.rows[g.mask].tolist()}
        for g in left_out
    ]


def charts_of(result: Illustrated) -> list[Chart]:
    return result._charts()  # noqa: SLF001


def inside_comparison(result: LifeComparison) -> tuple[LifeError, Sequence[Path]]:
    """What it compares, and the files that were read for it."""
    return result._error, result._inputs  # noqa: SLF001
