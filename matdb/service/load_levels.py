"""Loads as shares of a limit load, for the methods that start from one test of a part."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from matdb.common.units import FRACTION, STRESS, is_spelled, magnitude, number_and_unit
from matdb.service import outcome
from matdb.service.loads import LARGEST_SHARE
from matdb.service.outcome import Document

# 100%, 90% and so on down to 30%.
USUAL_LOADS = np.arange(10, 2, -1) / 10
_ABOVE_ZERO = 1e-9


def shares_of(
    given: Any, limit: float | None, unit: str, name: str, lowest: float = _ABOVE_ZERO
) -> Array:
    found = []
    for each in (
        [given]
        if isinstance(given, str) or not np.ndim(getattr(given, "magnitude", given))
        else given
    ):
        own = number_and_unit(each, name)[1]
        if not own or is_spelled(own, FRACTION):
            found.append(magnitude(each, FRACTION, name))
        elif limit is None:
            raise UsageError(
                (Setting(name), " is given as a stress, and the test's stress is not known"),
                code="missing-option",
                advice=("give the test's ", Setting("stress_max"), " too"),
            )
        else:
            found.append(magnitude(each, STRESS, name, unit) / limit)
    if not found or not all(lowest <= each <= LARGEST_SHARE for each in found):
        raise DataError(
            (
                Setting(name),
                " must be positive stresses with a unit, or shares of the limit load such as 85%",
            ),
            code="bad-value",
        )
    return np.array(found, float)


def load_level(share: float, limit: float | None, unit: str) -> Document:
    return {
        "load": float(share),
        "nominal_stress_max": limit and outcome.quantity(share * limit, unit),
    }


def extrapolated_rows(rows: Sequence[Document]) -> list[Note]:
    beyond = sum(row["extrapolated"] for row in rows)
    if not beyond:
        return []
    return [
        Note(
            "extrapolated",
            f"Extrapolated: {beyond} of the {len(rows)} lives are outside the tested range.",
        )
    ]
