"""Life models, ranked on one table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fitting.comparisons.models import Comparison, SideBySide, label
from fitting.core.chart import Chart
from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.wording import DOCUMENT, Spelling
from fitting.fits.result import FitResult
from matdb.results.fit import Fit
from matdb.results.frames import Row
from matdb.results.rankings import Illustrated
from reports.layout.blocks import Block
from reports.studies import models as model_ranking


class ModelRanking(Illustrated):
    """Life models, best first, from `matdb.compare`.

    Attributes:
        best: The fit that the model "auto" gives.

    Example:
        >>> ranking = matdb.compare("smith-1966-unnotched", where="stress_ratio == 0", resamples=200)
        >>> ranking.to_frame().query("chosen")["model"].item() == ranking.best.model
        True
    """

    def __init__(
        self,
        comparison: Comparison,
        grid: SideBySide,
        beside: list[FitResult],
        best: Fit,
        inputs: Sequence[Path],
    ) -> None:
        self._comparison, self._grid, self._beside = comparison, grid, beside
        self.best, self._inputs = best, inputs

    @property
    def warnings(self) -> list[Note]:
        """Those of the chosen model. Each model's own are in `to_dict`."""
        return list(self._comparison.chosen.fit.findings.warnings)

    def to_dict(self) -> dict[str, Any]:
        comparison = self._comparison
        models = [
            {
                "model": each.fit.recipe.model,
                "options": dict(each.fit.recipe.options),
                "parameter_count": each.parameters,
                "log_likelihood": each.fit.log_likelihood,
                "aic": each.aic,
                "small_sample_aic": each.small_sample_aic,
                "cross_validation": each.cross_validation,
                "cross_validation_rank": comparison.validation_rank(each),
                "chosen": each is comparison.chosen,
                "set_aside": comparison.set_aside.get(label(each.fit.recipe)),
                "allowables": [] if isinstance(points, FitError) else list(points.rows()),
                "warnings": [note.to_dict() for note in each.fit.findings.warnings],
            }
            for each, points in zip(comparison.candidates, self._grid.outcomes, strict=True)
        ]
        first = comparison.candidates[0].fit
        return {
            "models": models,
            "not_fitted": comparison.refused,
            "counts": first.counts,
        } | self._about_fit(first)

    def _frame_rows(self) -> list[Row]:
        rows: list[Row] = []
        for model in self.to_dict()["models"]:
            del model["allowables"]
            options = [f"{name}={value}" for name, value in model["options"].items()]
            codes = [note["code"] for note in model["warnings"]]
            rows.append(model | {"options": options, "warnings": codes})
        return rows

    def _blocks(self) -> list[Block]:
        return self._spelled_blocks(DOCUMENT)

    def _spelled_blocks(self, spelling: Spelling) -> list[Block]:
        return model_ranking.ranking_blocks(self._comparison, self._grid, spelling)

    def _charts(self) -> list[Chart]:
        return [model_ranking.overlay(self._comparison, self._beside)]
