"""Reduced test records as rows, and the plots by which the reduction can be checked."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fitting.core.chart import Axis, Chart, Layer, Markers, Trace
from fitting.core.specimens import FAILED, RUNOUT
from fitting.preparation.loops import Reduced
from reports.layout.blocks import Block, Table
from reports.layout.csv_rows import flattened
from reports.layout.numbers import cell

Row = dict[str, Any]
_MOST_READINGS = 60


def _stress(value: float | None, unit: str) -> Row:
    return {"value": None if value is None else float(value), "unit": unit}


def strain_life_rows(tests: Sequence[Reduced], unit: str) -> list[Row]:
    return [
        {
            "specimen": test.specimen,
            "strain_amplitude": float(test.peaks.strain_amplitude[test.at]),
            "stress_amplitude": _stress(test.stress_amplitude, unit),
            "stress_mean": _stress(test.peaks.stress_mean[test.at], unit),
            "plastic_strain_amplitude": test.plastic_strain_amplitude,
            "modulus": _stress(test.modulus, unit),
            "cycles": test.life,
            "status": test.life and (RUNOUT if test.runout else FAILED),
            "half_life_cycle": float(test.peaks.cycle[test.at]),
            "life_from": test.life_from,
        }
        for test in tests
    ]


def relaxation_rows(tests: Sequence[Reduced], unit: str) -> list[Row]:
    """Readings are thinned to even steps of log cycles, or the late ones would swamp a fit."""
    rows = []
    for test in tests:
        cycles = test.peaks.cycle[: None if test.life is None else test.at + 1]
        wanted = (
            np.geomspace(cycles[0], cycles[-1], _MOST_READINGS)
            if len(cycles) > _MOST_READINGS
            else cycles
        )
        strain = float(test.peaks.strain_amplitude[test.at])
        rows += [
            {
                "specimen": test.specimen,
                "strain_amplitude": strain,
                "cycle_number": float(cycles[at]),
                "stress_mean": _stress(test.peaks.stress_mean[at], unit),
            }
            for at in np.unique(np.searchsorted(cycles, wanted - 1e-6))
        ]
    return rows


def peak_rows(test: Reduced, unit: str) -> list[Row]:
    return [
        {
            "cycle_number": n,
            "stress_max": _stress(high, unit),
            "stress_min": _stress(low, unit),
            "strain_max": most,
            "strain_min": least,
        }
        for n, high, low, most, least in zip(
            *(column.tolist() for column in vars(test.peaks).values()), strict=True
        )
    ]


def blocks(tests: Sequence[Reduced], unit: str) -> list[Block]:
    headers, rows = flattened(strain_life_rows(tests, unit))
    text_columns = [headers.index(name) for name in ("specimen", "status", "life_from")]
    return [Table(headers, [[cell(value, 5) for value in row] for row in rows], text_columns)]


def charts(test: Reduced, unit: str) -> list[Chart]:
    peaks, half = test.peaks, np.array([test.at])
    series = {"Peak": peaks.stress_max, "Mean": peaks.stress_mean, "Valley": peaks.stress_min}
    layers: list[Layer] = [
        Markers(peaks.cycle, values, name, i) for i, (name, values) in enumerate(series.items())
    ]
    height = np.array([peaks.stress_min.min(), peaks.stress_max.max()])
    layers.append(Trace(peaks.cycle[half].repeat(2), height, "Cycle used", style="dashed"))
    if test.life is not None:
        layers.append(
            Trace(np.full(2, test.life), height, f"Life ({test.life_from})", style="dotted")
        )
    stress = Axis(f"Stress [{unit}]", log=False)
    found = [Chart("Peaks", Axis("Cycle number [cycles]"), stress, layers)]
    if (loops := test.loops) is None:
        return found
    layers = [
        Trace(
            100 * loops.strain[loops.cycle == n],
            loops.stress[loops.cycle == n],
            f"Cycle {n:,.0f}" + (" (used)" if n == peaks.cycle[test.at] else ""),
            i,
        )
        for i, n in enumerate(np.unique(peaks.cycle[[0, test.at, -1]]))
    ]
    if test.modulus is not None:
        stresses = np.array([peaks.stress_max[test.at], peaks.stress_mean[test.at]])
        strains = peaks.strain_max[test.at] - (stresses[0] - stresses) / test.modulus
        layers.append(Trace(100 * strains, stresses, "Modulus", style="dashed"))
    return [Chart("Loops", Axis("Strain [%]", log=False), stress, layers), *found]
