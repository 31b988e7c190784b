"""The result of a life method, and what all the methods say about the curve and the damage."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from fitting.core.chart import Chart
from fitting.core.errors import DataError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Command, Setting
from fitting.fits.predict_life import MEDIAN
from fitting.fits.result import FitResult
from fitting.life.miner import Damage
from fitting.life.service_curve import ServiceCurve
from matdb.common.arguments import in_unit, level_of
from matdb.common.files import FIGURE_SUFFIXES, PathLike, check_output
from matdb.common.table_keywords import Amount
from matdb.common.units import Dimension, load_dimension, magnitude
from matdb.results.base import DocumentResult, Tabular
from matdb.results.figure import shown
from matdb.results.fit import Fit, opened
from matdb.results.frames import Row
from matdb.results.stated_rule import rule_of, with_strengths
from matdb.service.keywords import LifeKeywords
from reports.layout.blocks import Block
from reports.text.fit import fit_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Document = dict[str, Any]
_Curve = TypeVar("_Curve", bound=ServiceCurve)
_HOURS = Dimension(
    "duration",
    None,
    "s, min or h",
    {
        "s": 1 / 3600,
        "sec": 1 / 3600,
        "min": 1 / 60,
        **dict.fromkeys(("h", "hr", "hour", "hours"), 1.0),
        "d": 24.0,
    },
)
_NO_ULTIMATE = Note(
    "no-ultimate",
    "No ultimate strength is known, so the peaks were not checked against it.",
    ("Give ", Setting("ultimate"), "."),
)


class Figure(NamedTuple):
    chart: Chart
    subject: str


class Life(DocumentResult, Tabular):
    """What a life method found. It has an attribute for each key of `to_dict`.

    `to_frame` has a row for each load, step of a spectrum, loop, or class of cycles.

    Attributes:
        method: "miner", "notch", "calibrate", "smith" or "nasa-lewis".
        blocks: Under a history or spectrum, the blocks to failure; None if no cycle does damage.
        hours: The same as a time, if the duration of a block is known.
        rows: At constant loads, the life at each.

    Example:
        >>> life = matdb.smith("mil-hdbk-5j-7075-t6-sheet", 5000, loads=["80%", "60%"])
        >>> life.method, len(life.to_frame())
        ('smith', 2)
    """

    def __init__(
        self,
        document: Document,
        layout: Callable[[Mapping[str, Any]], list[Block]],
        figure: Figure | None = None,
    ) -> None:
        super().__init__(document)
        self._layout, self._figure = layout, figure

    def plot(self, path: PathLike | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the loops of a notch life. A notebook shows them, unless `ax` or `path` is given.

        Args:
            path: A .png, .svg or .pdf file to write.
            ax: Matplotlib axes to draw on; by default, new ones.

        Returns:
            The matplotlib axes.

        Example:
            >>> life = matdb.notch_life(
            ...     "dowling-7075-t6511", kt=3, spectrum="smith-1965-i", limit_stress="250 MPa"
            ... )
            >>> life.plot("loops.svg").get_xlabel()
            'Local strain [%]'
        """
        if self._figure is None:
            raise UsageError(
                ("only ", Command("life notch"), " has loops to draw"), code="not-offered"
            )
        if path is not None:
            check_output(path, FIGURE_SUFFIXES)
        return shown(*self._figure, path, ax)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._document:
            raise AttributeError(name)
        return self._document[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._document]

    def _blocks(self) -> list[Block]:
        return self._layout(self._document)

    def _frame_rows(self) -> list[Row]:
        covers = self._document.get("covers")
        return [{**row, "covers": covers} if covers else row for row in self._main_rows()]

    def _main_rows(self) -> list[Row]:
        found = self._document
        if "stages" in found:
            return [
                {"first_block": stage["first_block"], "last_block": stage["last_block"]} | row
                for stage in found["stages"]
                for row in stage["rows"]
            ]
        if "service" in found:
            loadings = [name for name in ("test", "service") if found[name] is not None]
            return [{"loading": name} | row for name in loadings for row in found[name]["classes"]]
        if found.get("all_loops_listed"):
            return list(found["loops"])
        return list(found["classes"] if "classes" in found else found["rows"])


def service_curve(fit: Fit | PathLike, options: LifeKeywords) -> ServiceCurve:
    return read_as(ServiceCurve, opened(fit, options.get("db")).core, options)


def read_as(kind: type[_Curve], fit: FitResult, options: LifeKeywords) -> _Curve:
    core = in_unit(fit, options.get("unit"))
    core = with_strengths(core, options)
    rule = rule_of(core, options)
    limit = positive_load(options.get("fatigue_limit"), "fatigue_limit", core.stress_unit)
    level = level_of(options.get("reliability", MEDIAN.reliability), options.get("confidence"))
    return kind(core, level, rule, options.get("below_limit", "extend"), limit)


def positive(
    value: Amount | None, dimension: Dimension, name: str, unit: str | None = None
) -> float | None:
    if value is None:
        return None
    found = magnitude(value, dimension, name, unit)
    if np.ndim(found) or not 0 < found < np.inf:
        raise DataError(
            (Setting(name), f" must be one number above zero, not {value}"), code="bad-value"
        )
    return float(found)


def positive_load(value: Amount | None, name: str, unit: str) -> float | None:
    return positive(value, load_dimension(unit), name, unit)


def require_stress(curve: ServiceCurve, method: str) -> None:
    if not curve.fit.load.is_stress:
        raise UsageError(
            f"{method} works on the stress at a notch, and this fit is of {curve.fit.load.name}",
            code="wrong-kind",
            advice=("use ", Command("life miner")),
        )


def finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def quantity(value: float, unit: str) -> Document:
    return {"value": float(value), "unit": unit}


def cycle(amplitude: float, mean: float, unit: str) -> Document:
    peak, valley = mean + amplitude, mean - amplitude
    stresses = {"stress_range": 2 * amplitude, "stress_min": valley, "stress_max": peak}
    stresses |= {"stress_amplitude": amplitude, "stress_mean": mean}
    return {name: quantity(v, unit) for name, v in stresses.items()} | {
        "stress_ratio": float(valley / peak) if peak else None
    }


def life_in(blocks: float, duration: Amount | None) -> Document:
    hours = positive(duration, _HOURS, "block_duration")
    return {
        "blocks": finite(blocks),
        "hours": hours and finite(blocks * hours),
        "unbounded": bool(np.isinf(blocks)),
    }


def about_damage(damage: Damage) -> Document:
    outside = damage.lives.outside
    return {
        "damage_outside_tested_range": damage.share(damage.lives.untested),
        "damage_outside_by_cause": outside
        and {name: damage.share(mask) for name, mask in outside.items()},
        "damage_below_limit": damage.share(damage.lives.below_limit),
    }


def about_curve(curve: ServiceCurve, notes: Iterable[Note], *, nominal: bool = True) -> Document:
    """Only `nominal` stresses are checked against the ultimate strength."""
    fit, source = curve.fit, curve.fit.source
    unchecked = (
        [_NO_ULTIMATE] if nominal and np.isinf(curve.ultimate) and not source.curve_points else []
    )
    every = dict.fromkeys([*notes, *curve.notes, *unchecked, *fit.findings.warnings])
    own = (
        "the fit's own"
        if fit.life_curve.only_ratio is None
        else "none needed: every cycle is at the curve's ratio"
    )
    return {
        "curve": fit_title(fit),
        "model": fit.recipe.model,
        "fit": fit.standing and fit.standing.address,
        "reliability": curve.level.reliability,
        "confidence": curve.level.confidence,
        "covers": curve.level.covers(fit),
        "mean_stress_rule": curve.conversion.describe(fit.stress_unit) if curve.conversion else own,
        "compressive_cycles": "do no damage"
        if curve.spares_compression
        else "follow the mean-stress rule",
        "below_limit": _below_limit(curve),
        "source": source.identity(),
        "warnings": [note.to_dict() for note in every],
    }


def _below_limit(curve: ServiceCurve) -> str:
    if curve.limit is not None:
        return f"{curve.below_limit}, below {curve.limit:.5g} {curve.fit.stress_unit}"
    if not curve.fit.life_curve.has_fatigue_limit:
        return "the curve has no fatigue limit, so every cycle is read from it"
    if curve.below_limit == "ignore":
        return "ignore: no damage below the curve's fatigue limit"
    slope = curve.steepest_slope if curve.below_limit == "extend" else 2 * curve.steepest_slope - 1
    return f"{curve.below_limit}, with the slope k = {slope:.3g} beyond {curve.knee_cycles:,.0f} cycles"
