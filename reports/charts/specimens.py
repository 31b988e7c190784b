"""A fit's specimens, grouped by stress ratio and ready to plot."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from fitting.core.arrays import Array, distinct
from fitting.core.chart import Markers
from fitting.core.stress_cycle import same_ratio
from fitting.fits.result import FitResult
from reports.charts.traces import MOST_SERIES
from reports.layout.numbers import span

_RATIO_BINS = (-np.inf, -3.0, -1.25, -0.8, -0.2, 0.2, 1.0, np.inf)


@dataclass(frozen=True, eq=False)
class RatioGroup:
    label: str
    ratio: float
    mask: Array


@dataclass(frozen=True, eq=False)
class Marks:
    load: Array
    stress: Array
    cycles: Array
    ratio: Array
    failed: Array
    used: Array
    one_group: bool = False
    rows: Array | None = None

    @classmethod
    def of(cls, fit: FitResult) -> "Marks":
        """Rows that belong to some other curve, by `where` or by their ratio, are not drawn."""
        specimens, curve = fit.specimens, fit.life_curve
        if specimens is None:
            none, no = np.zeros(0), np.zeros(0, bool)
            return cls(none, none, none, none, no, no)
        load, ratio = specimens[curve.load], specimens["stress_ratio"]
        shown = fit.selected_mask & (load > 0) & np.isfinite(ratio + specimens["cycles"])
        shown &= (
            ratio < 1
            if curve.only_ratio is None
            else fit.used_mask | same_ratio(ratio, curve.only_ratio)
        )
        stress = specimens.values.get("stress_amplitude", load * np.nan)
        columns = (load, stress, specimens["cycles"], ratio, specimens.failed, fit.used_mask)
        load, stress, cycles, ratio, failed, used = (column[shown] for column in columns)
        return cls(
            load,
            stress,
            cycles,
            ratio,
            failed,
            used,
            curve.only_ratio is not None,
            specimens.rows[shown],
        )

    def groups(self) -> list[RatioGroup]:
        """One for each ratio, or bins where they are measured and so all differ."""
        rounded = np.round(self.ratio, 4)
        ratios = distinct(rounded)
        if ratios.size and self.one_group:
            masks = [np.ones(len(rounded), bool)]
        elif len(ratios) <= MOST_SERIES:
            masks = [rounded == ratio for ratio in ratios]
        else:
            masks = [(low <= rounded) & (rounded < high) for low, high in pairwise(_RATIO_BINS)]
        return [
            RatioGroup(f"R = {span(part.min(), part.max(), 2)}", float(np.median(part)) + 0.0, mask)
            for mask in masks
            if (part := rounded[mask]).size
        ]

    def markers(
        self,
        x: Array,
        y: Array,
        arrow: Literal["right", "up"] = "right",
        *,
        used_only: bool = False,
    ) -> list[Markers]:
        layers = []
        for series, group in enumerate(self.groups()):
            label = group.label
            for used in (True,) if used_only else (True, False):
                for failed in (True, False):
                    at = group.mask & (self.used == used) & (self.failed == failed)
                    if at.any():
                        layers.append(
                            Markers(
                                x[at],
                                y[at],
                                label if used else "",
                                series,
                                not used,
                                None if failed else arrow,
                                None if self.rows is None else self.rows[at],
                            )
                        )
        return layers
