"""A fit as users hold it: the same frozen result, with units on everything that goes in or out."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fitting.comparisons.against_tests import life_error
from fitting.core.arrays import Numbers
from fitting.core.errors import UsageError
from fitting.core.notes import Note
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.curves.relation import Relation
from fitting.fits import allowables, predict_life, predict_relation
from fitting.fits.json_format import to_document
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from matdb.common.arguments import Share, in_unit, level_of, listed
from matdb.common.files import PathLike, as_json, check_output, write_file
from matdb.common.units import COUNT, PLAIN, magnitude
from matdb.lookup.fits import FoundFit, open_fit
from matdb.results import stated_load
from matdb.results.allowables import Allowables
from matdb.results.parameter import Parameter
from matdb.results.prediction import Prediction, notes_on_points
from matdb.results.rankings import LifeComparison
from matdb.results.relation_prediction import Response

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from matdb.lookup.tables import Source
    from matdb.results.export import Export


class MatdbWarning(UserWarning):
    """Raised where a bare number is returned, and so cannot carry its own flags."""


class Fit:
    """A curve with its uncertainty, specimens, recipe and warnings. Made by `matdb.fit`."""

    def __init__(self, core: FitResult, inputs: Sequence[Path] = ()) -> None:
        self._core, self._inputs = core, inputs

    def __repr__(self) -> str:
        return f"<matdb.Fit {self.model} ({self.method}) of {self._core.source.name!r}>"

    def __str__(self) -> str:
        from reports.layout.terminal import plain_text
        from reports.text.fit import fit_blocks

        return plain_text(fit_blocks(self._core))

    def _repr_html_(self) -> str:
        from reports.documents.outline import notebook_html

        return notebook_html(self._core)

    @property
    def model(self) -> str:
        return self._core.recipe.model

    @property
    def method(self) -> str:
        return self._core.recipe.method

    @property
    def unit(self) -> str:
        """The unit of every stress in this fit."""
        return self._core.stress_unit

    @property
    def parameters(self) -> dict[str, Parameter]:
        """Each has a `value`, a `unit`, and a 95 % interval from `lower` to `upper`."""
        return {name: Parameter(self._core, name) for name in self._core.curve.parameters()}

    @property
    def counts(self) -> dict[str, int]:
        """Rows `failed`, `censored` and `excluded`, which add up to the whole table."""
        return self._core.counts

    @property
    def log_likelihood(self) -> float | None:
        """On the density of log10 cycles."""
        return self._core.log_likelihood

    @property
    def warnings(self) -> list[Note]:
        """Each has a `code` and a `message`."""
        return list(self._core.findings.warnings)

    @property
    def version(self) -> int | None:
        """In the store that it was loaded from; None for any other fit."""
        return None if self._core.standing is None else self._core.standing.version

    @property
    def released(self) -> bool:
        return self._core.standing is not None and self._core.standing.released

    @property
    def stale(self) -> bool:
        """Whether its stored data had moved on when it was loaded."""
        return self._core.standing is not None and self._core.standing.stale

    def to(self, unit: str | None) -> "Fit":
        """The same fit in another stress unit."""
        return self if unit is None else Fit(in_unit(self._core, unit), self._inputs)

    def life(
        self, *, reliability: Share = 0.5, confidence: Share | None = None, **load: Any
    ) -> Numbers:
        """Cycles at a load such as `stress_max="40 ksi", stress_ratio=0`. Arrays in, arrays out.

        Zero means no fatigue life, as at the ultimate strength. Extrapolation raises a MatdbWarning.
        """
        if load.get("cycles") is not None:
            raise UsageError("life() takes a load; for the load at a life use strength()")
        found = self._on_life_curve(level_of(reliability, confidence), None, load)
        # Only a bound is sure to have had its checks made; a best estimate should not wait for them.
        misfit = (
            []
            if confidence is None
            else [note for note in self.warnings if note.code == "lack-of-fit"]
        )
        standing = () if self._core.standing is None else self._core.standing.notes
        for note in (*standing, *notes_on_points(found), *misfit):
            warnings.warn(note.message, MatdbWarning, stacklevel=2)
        return found.cycles

    def strength(
        self,
        cycles: Numbers,
        stress_ratio: Numbers = None,
        *,
        reliability: Share = 0.5,
        confidence: Share | None = None,
    ) -> Prediction:
        """The load at a life: see its `stress_max`, `stress_amplitude` and `stress_range`."""
        given = {"cycles": cycles, "stress_ratio": stress_ratio}
        return self._on_life_curve(level_of(reliability, confidence), None, given)

    def predict(
        self,
        *,
        reliability: Share = 0.5,
        confidence: Share | None = None,
        band: str | None = None,
        **given: Any,
    ) -> Prediction | Response:
        """Life from a load, or load from `cycles`, with its flags.

        With `confidence` the result is a lower bound. With `band` ("confidence", "prediction" or
        "whole-curve") it is the median with a two-sided band about it, at 95 % unless stated.
        Models that do not give life answer with their own quantities, and a confidence band.
        """
        core, level = self._core, level_of(reliability, confidence)
        if not isinstance(core.curve, Relation):
            return self._on_life_curve(level, band, given)
        if "reliability" in core.curve.inputs:
            return self._at_level(
                core.curve, level.reliability, level.confidence, band, *given.values()
            )
        if level.reliability != 0.5 or band not in (None, "confidence"):
            raise UsageError(
                f"{self.model} gives a mean curve with a confidence band, and no reliability"
            )
        quantities = stated_load.plain_quantities(
            core, {n: v for n, v in given.items() if v is not None}
        )
        width = level.confidence or INTERVAL_CONFIDENCE
        return Response(
            core, predict_relation.answer(core, core.curve, quantities, width), width, self._inputs
        )

    def _at_level(
        self, curve: Relation, reliability: Numbers, confidence: float | None, *others: object
    ) -> Response:
        if any(other is not None for other in others):
            raise UsageError(
                f"{self.model} gives one strength, and takes only --reliability and --confidence"
            )
        found = predict_relation.answer_at_level(self._core, curve, reliability, confidence)
        return Response(self._core, found, INTERVAL_CONFIDENCE, self._inputs)

    def _on_life_curve(self, level: Level, band: str | None, given: dict[str, Any]) -> Prediction:
        core = self._core
        given = {name: value for name, value in given.items() if value is not None}
        if band is not None and level.reliability != 0.5:
            raise UsageError("a --band lies about the median, so it takes no --reliability")
        bounded = band is not None or level.confidence is not None
        asked = Level() if band else level
        if "cycles" in given:
            if given.keys() - {"cycles", "stress_ratio"}:
                raise UsageError("give either a load or --cycles, which takes only --stress-ratio")
            ratio, notes = stated_load.stress_ratio(core, given.get("stress_ratio"), bounded)
            points = predict_life.strengths(
                core, magnitude(given["cycles"], COUNT, "cycles"), ratio, asked
            )
        else:
            amplitude, ratio, notes = stated_load.amplitude_and_ratio(core, given, bounded)
            points = predict_life.lives(core, amplitude, ratio, asked)
        return Prediction(
            points.complete(),
            notes,
            None if band is None else (band, level.confidence or INTERVAL_CONFIDENCE),
        )

    def allowables(
        self,
        cycles: Sequence[float] | float | None = None,
        stress_ratio: Sequence[float] | float | None = None,
        *,
        reliability: Share = 0.9,
        confidence: Share = 0.95,
    ) -> Allowables | Response:
        """Lower bounds on strength for a grid of lives and ratios; by default, those tested."""
        if confidence is None:
            raise UsageError("an allowable needs a confidence; for a best estimate use strength()")
        curve, level = self._core.curve, level_of(reliability, confidence)
        if isinstance(curve, Relation) and "reliability" in curve.inputs:
            return self._at_level(
                curve, [level.reliability], level.confidence, cycles, stress_ratio
            )
        lives, ratios = listed(cycles, COUNT, "cycles"), listed(stress_ratio, PLAIN, "stress_ratio")
        points = allowables.allowables(self._core, lives, ratios, level)
        return Allowables(points, self._inputs)

    def to_dict(self) -> dict[str, Any]:
        """The self-contained document that `--json` prints."""
        return to_document(self._core)

    def write(self, path: PathLike) -> Path:
        """Write the fit as JSON, which `matdb.load_fit` reads back."""
        check_output(path, [".json"], self._inputs)
        return write_file(path, as_json(self.to_dict()))

    def export(self, to: str, path: PathLike | None = None, **options: Any) -> "Export":
        """The curve for a life-prediction tool; see docs/exports.md. With `path`, it is also written.

        `options` are `reliability` and `confidence` for a design curve, `stress_ratio` (one or
        several), `cycles` (the shortest and longest life), `card`, `material_id` and `unit`.
        """
        from matdb.results.export import export

        return export(self._core, self._inputs, to, path, **options)

    def against(
        self, data: "Source", *, where: str | None = None, **options: Any
    ) -> LifeComparison:
        """This curve's median lives against other tests. `options` are those of `matdb.load`."""
        from matdb.datasets.selection import prepare
        from matdb.lookup.tables import load_table

        tests = load_table(data, **options)
        error = life_error(self._core, *prepare(tests, where, self.unit))
        return LifeComparison(error, [*self._inputs, *tests.paths])

    def report(
        self,
        path: PathLike,
        *,
        reliability: Share = 0.9,
        confidence: Share = 0.95,
        against: LifeComparison | None = None,
    ) -> Path:
        """Write a document, with allowables at this reliability and confidence.

        The extension chooses: .html, .pdf (a data sheet), .xlsx, .md or .csv; .png and .svg give
        the main figure alone. With a result of `against`, the curve is also held against those tests.
        """
        from matdb.results.report import write_report

        level = level_of(reliability, confidence)
        return write_report(self._core, path, level, against, self._inputs)

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw on these matplotlib axes, or on new ones, and return them. See `matdb.plot`."""
        from matdb.results.figure import draw

        return draw([FoundFit(self._core, self._inputs)], ax=ax, **options)


def core_of(fit: Fit) -> FitResult:
    """The inside of a fit, for matdb's own code."""
    return fit._core  # noqa: SLF001


def opened(source: Fit | PathLike, db: PathLike | None = None) -> FoundFit:
    """The inside of a fit that is given, or named."""
    if isinstance(source, Fit):
        return FoundFit(core_of(source), source._inputs)  # noqa: SLF001
    return open_fit(source, db)


def shown_document(fit: Fit) -> dict[str, Any]:
    """Its document, with what the commands add for a stored fit."""
    standing = core_of(fit).standing
    keys = ("name", "version", "released", "stale") if standing else ()
    return fit.to_dict() | {key: getattr(standing, key) for key in keys}
