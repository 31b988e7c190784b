"""A fit as users hold it: the same frozen result, with units on everything that goes in or out."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from fitting.comparisons.against_tests import life_error
from fitting.core.arrays import Numbers
from fitting.core.errors import UsageError
from fitting.core.notes import Note
from fitting.fits import allowables
from fitting.fits.json_format import to_document
from fitting.fits.result import FitResult
from matdb.common.arguments import Share, in_unit, level_of, listed
from matdb.common.files import PathLike, as_json, check_output, write_file
from matdb.common.keywords import with_keywords
from matdb.common.load_keywords import Amounts, PredictKeywords, RuledCycleKeywords, RuleKeywords
from matdb.common.table_keywords import LoadKeywords
from matdb.common.units import COUNT, PLAIN
from matdb.lookup.fits import FoundFit, open_fit, release_part
from matdb.results import predicting
from matdb.results.allowables import Allowables
from matdb.results.design_level import USUAL_CONFIDENCE, USUAL_RELIABILITY, level_for
from matdb.results.frames import frame_of
from matdb.results.parameter import Parameter
from matdb.results.prediction import Prediction, notes_on_points
from matdb.results.rankings import LifeComparison
from matdb.results.relation_prediction import RelationPrediction

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from matdb.lookup.tables import Source
    from matdb.results.export import Export


class MatdbWarning(UserWarning):
    """Issued where a bare number is returned, and so cannot carry its own warnings."""


class Fit:
    """A curve with its uncertainty, specimens, recipe and warnings.

    Made by `matdb.fit`, `matdb.load_fit` and `matdb.estimate`. It never changes, and it pickles.

    Example:
        >>> fit = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
        >>> fit.model, fit.unit
        ('walker', 'ksi')
    """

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
        """The name of its model, such as "walker"."""
        return self._core.recipe.model

    @property
    def method(self) -> str:
        """How its constants were found, such as "ml" or "ols"."""
        return self._core.recipe.method

    @property
    def unit(self) -> str:
        """The unit of every stress in this fit."""
        return self._core.stress_unit

    @property
    def conditions(self) -> dict[str, str]:
        """The test conditions of its rows, such as {"kt": "3"}."""
        return self._core.conditions

    @property
    def covers(self) -> str:
        """Whom its bounds hold for: "tested-lots", "weaker-lot" or "new-lot"."""
        return self._core.covers

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The constants. Each has a `value`, a `unit`, and a 95 % interval from `lower` to `upper`."""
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
        """What was assumed or looks doubtful, each with a `code` and a `message`."""
        return list(self._core.findings.warnings)

    @property
    def version(self) -> int | None:
        """Its version in the store that it was loaded from; None for any other fit."""
        return None if self._core.standing is None else self._core.standing.version

    @property
    def released(self) -> bool:
        """Whether it was the released version in its store when it was loaded."""
        return self._core.standing is not None and self._core.standing.released

    @property
    def stale(self) -> bool:
        """Whether its stored data had moved on when it was loaded."""
        return self._core.standing is not None and self._core.standing.stale

    def to(self, unit: str | None) -> "Fit":
        """The same fit in another unit of stress.

        Args:
            unit: Such as "MPa" or "ksi". None keeps the unit that it has.

        Returns:
            A fit whose constants and answers are in that unit.

        Example:
            >>> matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").to("MPa").unit
            'MPa'
        """
        return self if unit is None else Fit(in_unit(self._core, unit), self._inputs)

    @with_keywords
    def life(
        self,
        *,
        reliability: Share = 0.5,
        confidence: Share | None = None,
        **load: Unpack[RuledCycleKeywords],
    ) -> Numbers:
        """The life at a load. For the load at a life, use `strength`.

        Give one stress or strain with the stress ratio, or two stresses. Each may be text, a pint
        quantity or a list. Extrapolation issues a `MatdbWarning`.

        Args:
            reliability: The share of parts that survive, as 0.9 or "90%".
            confidence: Gives a lower bound with this confidence, and not the best estimate.

        Returns:
            Cycles: a float for one load, an array for several. Zero means no fatigue life, as at
            the ultimate strength; infinity, a load below the fatigue limit.

        Example:
            >>> fit = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
            >>> round(fit.life(stress_max="300 MPa", stress_ratio=0), -3)
            227000.0
        """
        found = predicting.on_life_curve(self._core, level_of(reliability, confidence), None, load)
        standing = () if self._core.standing is None else self._core.standing.notes
        notes = [*standing, *notes_on_points(found)]
        # Only a bound is sure to have had its checks made; a best estimate should not wait for them.
        if confidence is not None:
            notes += [note for note in self.warnings if note.code == "lack-of-fit"]
        for note in notes:
            # The caller is beyond this method and the wrapper that checks its keywords.
            warnings.warn(note.message, MatdbWarning, stacklevel=3)
        return found.cycles

    @with_keywords
    def strength(
        self,
        cycles: Amounts,
        stress_ratio: Amounts | None = None,
        *,
        reliability: Share = 0.5,
        confidence: Share | None = None,
        **rule: Unpack[RuleKeywords],
    ) -> Prediction:
        """The load at a life.

        Args:
            cycles: One life, or several.
            stress_ratio: Minimum over maximum stress. Not needed for a curve of one ratio.
            reliability: The share of parts that survive, as 0.9 or "90%".
            confidence: Gives a lower bound with this confidence, and not the best estimate.

        Returns:
            A `Prediction`: see its `stress_max`, `stress_amplitude` and `stress_range`.

        Example:
            >>> fit = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
            >>> print(f"{fit.strength(1e5, stress_ratio=0).stress_max.to('MPa'):.0f~}")
            346 MPa
        """
        given = {"cycles": cycles, "stress_ratio": stress_ratio, **rule}
        return predicting.on_life_curve(self._core, level_of(reliability, confidence), None, given)

    @with_keywords
    def predict(
        self,
        *,
        reliability: Share = 0.5,
        confidence: Share | None = None,
        band: str | None = None,
        **given: Unpack[PredictKeywords],
    ) -> Prediction | RelationPrediction:
        """Life from a load, or load from `cycles`, with the warnings that go with it.

        Args:
            reliability: The share of parts that survive, as 0.9 or "90%".
            confidence: Gives a lower bound with this confidence; or, with `band`, sets its width.
            band: "confidence", "prediction" or "whole-curve": gives the median with a two-sided
                band about it, at 95% unless `confidence` is given.

        Returns:
            A `Prediction`. A model that does not give life against load, such as the cyclic curve
            or the staircase, gives a `RelationPrediction` with its own quantities.

        Example:
            >>> fit = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
            >>> found = fit.predict(stress_max="50 ksi", stress_ratio=0, band="confidence")
            >>> found.band[0] < found.cycles < found.band[1]
            True
        """
        core, level = self._core, level_of(reliability, confidence)
        if core.curve.gives_life:
            return predicting.on_life_curve(core, level, band, given)
        if core.curve.gives_strength:
            return predicting.one_strength(
                core, level.reliability, level.confidence, {"band": band, **given}, self._inputs
            )
        return predicting.on_relation(core, level, band, given, self._inputs)

    def allowables(
        self,
        cycles: Amounts | None = None,
        stress_ratio: Amounts | None = None,
        *,
        reliability: Share = USUAL_RELIABILITY,
        confidence: Share = USUAL_CONFIDENCE,
    ) -> Allowables | RelationPrediction:
        """Lower bounds on strength, for a grid of lives and stress ratios.

        Those of a released fit come from its record, whose level is the default.

        Args:
            cycles: The lives; by default, a range of those tested.
            stress_ratio: The ratios; by default, those tested.
            reliability: The share of parts that survive, as 0.9 or "90%".
            confidence: The one-sided confidence of each bound.

        Returns:
            `Allowables`; for a staircase, a `RelationPrediction` of its one strength.

        Example:
            >>> fit = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
            >>> len(fit.allowables([1e4, 1e5], stress_ratio=0).to_frame())
            2
        """
        if confidence is None:
            raise UsageError(
                "an allowable needs a confidence",
                code="missing-option",
                advice="for a best estimate use strength()",
            )
        core, level = self._core, level_for(reliability, confidence, self._core)
        if core.curve.gives_strength:
            grid = {"cycles": cycles, "stress_ratio": stress_ratio}
            return predicting.one_strength(
                core, [level.reliability], level.confidence, grid, self._inputs
            )
        lives, ratios = listed(cycles, COUNT, "cycles"), listed(stress_ratio, PLAIN, "stress_ratio")
        return Allowables(allowables.allowables(core, lives, ratios, level), self._inputs)

    def to_dict(self) -> dict[str, Any]:
        """The fit as plain data, with its specimens and recipe.

        Returns:
            The self-contained document that `--json` prints.

        Example:
            >>> matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").to_dict()["format"]
            'matdb.fit/1'
        """
        return to_document(self._core)

    def to_frame(self) -> "pd.DataFrame":
        """The constants, one to a row.

        Returns:
            A DataFrame of `name`, `value`, `unit`, the 95% interval from `lower` to `upper`, and
            `fixed`. An end that is not known is NaN. The warnings are in `attrs["warnings"]`.

        Example:
            >>> constants = matdb.load_fit("dowling-7075-t6511").to("MPa").to_frame()
            >>> constants.set_index("name").loc["sigma_f", "unit"]
            'MPa'
        """
        columns = ("value", "unit", "lower", "upper", "fixed")
        rows = [
            {"name": name} | {column: getattr(parameter, column) for column in columns}
            for name, parameter in self.parameters.items()
        ]
        return frame_of(rows, self.warnings)

    def write(self, path: PathLike) -> Path:
        """Write the fit as JSON, which `matdb.load_fit` reads back. A released fit takes its record.

        Args:
            path: A .json file.

        Returns:
            The path that was written.

        Example:
            >>> matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").write("fit.json").name
            'fit.json'
        """
        check_output(path, [".json"], self._inputs)
        return write_file(path, as_json(self.to_dict() | release_part(self._core)))

    def export(
        self,
        to: str,
        path: PathLike | None = None,
        *,
        reliability: Share = 0.5,
        confidence: Share | None = None,
        stress_ratio: Amounts | None = None,
        cycles: Amounts | None = None,
        card: str | None = None,
        material_id: int | None = None,
        unit: str | None = None,
    ) -> "Export":
        """The curve for a life-prediction tool; see docs/exports.md.

        Args:
            to: The format, such as "nastran", "pylife" or "csv".
            path: A file to write it to.
            reliability: The share of parts that survive, for a design curve.
            confidence: The one-sided confidence of a design curve.
            stress_ratio: One ratio, or several if the format holds them.
            cycles: The shortest and the longest life that it must cover.
            card: Which card, where the format has several.
            material_id: The material's number in the solver's model.
            unit: The unit of stress; by default, the fit's.

        Returns:
            An `Export`, with the file's `text` and its `largest_life_error`.

        Example:
            >>> fit = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
            >>> fit.export("csv", "curve.csv", stress_ratio=0, unit="MPa").to_dict()["unit"]
            'MPa'
        """
        from matdb.results.export import export

        return export(
            self._core,
            self._inputs,
            to,
            path,
            reliability=reliability,
            confidence=confidence,
            stress_ratio=stress_ratio,
            cycles=cycles,
            card=card,
            material_id=material_id,
            unit=unit,
        )

    @with_keywords
    def against(
        self, data: "Source", *, where: str | None = None, **options: Unpack[LoadKeywords]
    ) -> LifeComparison:
        """This curve's median lives against other tests.

        Args:
            data: The tests: anything that `matdb.load` takes.
            where: Chooses rows, as in "stress_ratio == 0".

        Returns:
            A `LifeComparison` of predicted and tested lives.

        Example:
            >>> handbook = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
            >>> "predicted_cycles" in handbook.against("smith-1966-unnotched").to_frame()
            True
        """
        from matdb.datasets.selection import prepare
        from matdb.lookup.tables import load_table

        tests = load_table(data, where, **options)
        # Another kind of load has no such unit, and is refused by name.
        unit = self.unit if tests.meaning.load == self._core.load else None
        error = life_error(self._core, *prepare(tests, where, unit))
        return LifeComparison(error, [*self._inputs, *tests.paths])

    def report(
        self,
        path: PathLike,
        *,
        reliability: Share = USUAL_RELIABILITY,
        confidence: Share = USUAL_CONFIDENCE,
        against: LifeComparison | None = None,
    ) -> Path:
        """Write a document about the fit, with its allowables: if released, at that level by default.

        Args:
            path: Its extension chooses: .html, .pdf (a data sheet), .xlsx, .md or .csv; .png and
                .svg give the main figure alone.
            reliability: The share of parts that survive, for the allowables.
            confidence: The one-sided confidence of the allowables.
            against: A result of `against`, to hold the curve against those tests too.

        Returns:
            The path that was written.

        Example:
            >>> matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").report("report.md").name
            'report.md'
        """
        from matdb.results.report import write_report

        level = level_for(reliability, confidence, self._core)
        return write_report(self._core, path, level, against, self._inputs)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        path: PathLike | None = None,
        kind: str = "curve",
        stress_ratio: float | None = None,
        cycles: Amounts | None = None,
        reliability: Share | None = None,
        confidence: Share | None = None,
        labels: Sequence[str] | None = None,
        unit: str | None = None,
    ) -> "Axes":
        """Draw the fit. A notebook shows the picture, unless `ax` or `path` is given.

        Args:
            ax: Matplotlib axes to draw on; by default, new ones.
            path: A .png, .svg or .pdf file to write.
            kind: "curve", "bands", "haigh", "residuals", "probability" or "lots".
            stress_ratio: Draws the curve at this ratio alone.
            cycles: The lives of a Haigh diagram.
            reliability: The share of parts that survive. Curves are medians without it.
            confidence: Draws a lower bound with this confidence.
            labels: A name for the curve, in the legend.
            unit: The unit of stress; by default, the fit's.

        Returns:
            The matplotlib axes.

        Example:
            >>> matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").plot(stress_ratio=0).get_xscale()
            'log'
        """
        from matdb.results.figure import draw

        return draw(
            [FoundFit(self._core, self._inputs)],
            path,
            kind=kind,
            ax=ax,
            stress_ratio=stress_ratio,
            cycles=cycles,
            reliability=reliability,
            confidence=confidence,
            labels=labels,
            unit=unit,
        )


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
    return (
        fit.to_dict() | release_part(core_of(fit)) | {key: getattr(standing, key) for key in keys}
    )
