"""The figure of a fit's lots: each one's offset from the curve, among its specimens."""

import math

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.chart import Axis, Band, Chart, Layer, Markers, Trace
from fitting.core.covers import TESTED_LOTS
from fitting.core.errors import FitError
from fitting.core.notes import percent
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.core.wording import Setting, Wording
from fitting.fits.result import FitResult
from fitting.inference.lot_membership import Lots
from reports.charts.traces import GREY_SERIES
from reports.text.lots import BETWEEN, lot_name, lot_rows, scatter_facts

_MOST_NAMED, _LONGEST_NAME = 40, 20
# How far specimens lie under their lot's line: as a share of the height, and at most, in lots.
_DROP, _MOST_DROP = 0.03, 0.25
# In decades. Near a fatigue limit the median life, and so a specimen's ratio, has no end.
_WIDEST = 3.0
_SHARE = percent(INTERVAL_CONFIDENCE)


def lots_chart(fit: FitResult) -> Chart:
    rows = lot_rows(fit)
    if not rows:
        raise _no_lots(fit)
    places = np.arange(len(rows), dtype=float)
    offset, lower, upper = (
        10 ** np.array([row[key] for row in rows], float) for key in ("offset", "lower", "upper")
    )
    frame, gaps = np.array([-0.75, len(rows) - 0.4]), np.full(len(rows), np.nan)
    layers: list[Layer] = [
        Markers(offset, places, "Median of the lot", 0),
        Trace(
            np.column_stack([lower, upper, gaps]).ravel(),
            np.repeat(places, 3),
            f"Its {_SHARE} interval",
            0,
        ),
        Trace(np.ones(2), frame, "Fitted curve", style="dashed"),
    ]
    if between := fit.findings.statistics.get(BETWEEN):
        reach = special.ndtri((1 + INTERVAL_CONFIDENCE) / 2) * between
        low, high = (np.full(2, end) for end in frame)
        label = f"Where the medians of {_SHARE} of lots lie (best estimate)"
        layers.append(Band(10 ** np.array([-reach, reach]), low, high, label, faint=True))
    layers += _specimens(fit, {str(row["lot"]): at for at, row in enumerate(rows)})
    step = math.ceil(len(rows) / _MOST_NAMED)
    names = [_shortened(lot_name(row)) for row in rows[::step]]
    which = "Lot" if step == 1 else f"Lot (one in {step} is named)"
    scatter = "".join(f" {name}: {text}." for name, text in scatter_facts(fit))
    return Chart(
        "Lots: life against the fitted curve",
        Axis("Life over the curve's median life [-]", limits=_limits(layers)),
        Axis(which, False, (frame[0], frame[1]), (places[::step].tolist(), names)),
        layers,
        f"The weakest lot is at the bottom.{scatter}",
    )


def _specimens(fit: FitResult, places: dict[str, int]) -> list[Markers]:
    used, curve = fit.used, fit.life_curve
    assert used is not None
    lots = Lots.of(used, fit.recipe.lot)
    heights = np.array([places.get(name, np.nan) for name in lots.names.tolist()])[lots.index]
    median = curve.log_life(
        np.log10(used[curve.load]), used["stress_ratio"], curve.distribution.deviate(0.5)
    )
    ratios = 10 ** np.clip(np.log10(used["cycles"]) - median, -2 * _WIDEST, 2 * _WIDEST)

    def marks(chosen: Array) -> tuple[Array, Array]:
        return ratios[chosen], heights[chosen] - min(_DROP * len(places), _MOST_DROP)

    failed, stopped = used.failed, ~used.failed
    return [
        Markers(*marks(failed), "Specimen", GREY_SERIES, rows=used.rows[failed]),
        Markers(*marks(stopped), "", GREY_SERIES, arrow="right", rows=used.rows[stopped]),
    ]


def _limits(layers: list[Layer]) -> tuple[float, float]:
    logs = np.log10(np.concatenate([each.x for each in layers]))
    logs = logs[np.abs(logs) <= _WIDEST]
    margin = max(0.06 * np.ptp(logs), 0.02)
    return float(10 ** (logs.min() - margin)), float(10 ** (logs.max() + margin))


def _shortened(name: str) -> str:
    """The end stays, since that is where the numbers of lots differ."""
    half = (_LONGEST_NAME - len("...")) // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}...{name[-half:]}"


def _no_lots(fit: FitResult) -> FitError:
    advice: Wording = ("fit two lots or more, and name their column with ", Setting("lot"))
    if fit.recipe.option("bounds_for") == TESTED_LOTS:
        advice = (advice, ", leaving out ", Setting("bounds_for"))
    return FitError("this fit has no offsets of lots to draw", code="not-offered", advice=advice)
