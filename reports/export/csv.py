"""Points on the curve, with every measure of the cycle so that none has to be guessed."""

from typing import Any

import numpy as np

from fitting.approximation.points import PointTable, tabulated
from fitting.approximation.target import Target
from fitting.fits.predict_life import Points
from fitting.fits.terms import field_header
from reports.export.base import Draft, Format, Header, Request
from reports.layout.csv_rows import rows_csv

_STRESSES = ("stress_amplitude", "stress_range", "stress_max", "stress_mean")
_REPEATED = {
    "Fit": "fit",
    "Conditions": "conditions",
    "Group": "group",
    "Stored as": "stored_as",
    "Data hash": "content_hash",
    "Cyclic curve": "cyclic_curve",
    "Relaxation": "relaxation",
}


def draft(request: Request) -> Draft:
    tables = {each: tabulated(each, on_curve=True) for each in request.targets}
    rows = [row for target, (table, _) in tables.items() for row in _rows(target, table)]

    def render(header: Header) -> str:
        """With no comments in CSV, each line carries what it must not be parted from."""
        shared = {_REPEATED[label]: text for label, text in header if label in _REPEATED}
        shared["warnings"] = " | ".join(text for label, text in header if label == "Warning")
        shared["covers"] = request.level.covers(request.fit) or ""
        return rows_csv([row | shared for row in rows])

    mismatches = {target.ratio: mismatch for target, (_, mismatch) in tables.items()}
    return Draft("table", "named in each header; interpolate log-log", mismatches, render)


def _rows(target: Target, table: PointTable) -> list[dict[str, Any]]:
    fit, load, size = target.fit, target.fit.life_curve.load, len(table.loads)
    points = Points(
        fit,
        target.level,
        "life",
        table.loads,
        table.cycles,
        np.full(size, target.ratio),
        np.full(size, ""),
    )
    stresses = points.stresses()
    columns = {"cycles": table.cycles}
    if fit.life_curve.load_dimension == "strain":
        columns |= {load: table.loads, load.replace("amplitude", "range"): 2 * table.loads}
    columns |= {field_header(fit, name): stresses[name] for name in _STRESSES if name in stresses}
    outside = np.any([np.zeros(size, bool), *points.outside().values()], axis=0)
    level = {"reliability": target.level.reliability, "confidence": target.level.confidence}
    return [
        {name: float(f"{values[at] + 0.0:.8g}") for name, values in columns.items()}
        | {
            field_header(fit, "stress_ratio"): target.ratio,
            **level,
            "extrapolated": bool(outside[at]),
        }
        for at in range(size)
    ]


FORMAT = Format(draft, ".csv", takes_any_load=True)
