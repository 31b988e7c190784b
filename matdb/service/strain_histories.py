"""Turns a history of strain into the stresses that a curve is read at."""

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from fitting.fits.result import FitResult
from fitting.life.hysteresis import stresses_at_reversals
from matdb.common.units import STRAIN, factor
from matdb.reading.load_files import LoadTable
from matdb.tables.fields import LARGEST_STRAIN

# With no unit, a larger strain may as well be a percentage.
_LARGEST_BARE_STRAIN = 0.02
_BY_HYSTERESIS = Note(
    "stress-from-strain",
    "Each cycle is read at its own strain amplitude. Its stresses come from the curve's cyclic "
    "stress-strain relation, with no relaxation of the mean.",
)


def stresses_of(table: LoadTable, fit: FitResult, modulus: float | None) -> tuple[Array, Note]:
    """On a strain-life curve only at the reversals; on any other, for each row."""
    curve, strain = fit.life_curve, strains_of(table)
    if curve.load_dimension == "strain":
        if modulus is not None:
            raise UsageError(
                (Setting("modulus"), " is for a stress-life curve; this one has its own"),
                code="inapplicable-option",
            )
        found = stresses_at_reversals(strain, lambda each: np.asarray(curve.stress_amplitude(each)))
        return found, _BY_HYSTERESIS
    modulus = modulus or fit.material.get("modulus")
    if modulus is None:
        raise DataError(
            "it is a history of strain, and this curve takes stress",
            code="missing-property",
            advice=(
                "give the elastic modulus with ",
                Setting("modulus"),
                ", or use a strain-life curve",
            ),
        )
    message = (
        f"Stress is taken as the strain times a modulus of {modulus:,.6g} {fit.stress_unit}, "
        "which holds only for elastic strain under a stress in one direction."
    )
    if np.abs(strain).max() * modulus > fit.material.get("yield_strength", np.inf):
        message += (
            " The largest passes the yield strength, so a strain-life curve would suit it better."
        )
    return strain * modulus, Note("stress-from-strain", message)


def strains_of(table: LoadTable) -> Array:
    unit = table.units["strain"]
    strain = table.values["strain"] * factor(unit, STRAIN)
    table.refuse(
        np.abs(strain) > (LARGEST_STRAIN if unit else _LARGEST_BARE_STRAIN),
        f"the strain is too large to be in {unit or 'mm/mm'}"
        + ("" if unit else ", and has no unit"),
        code="bad-unit",
        advice=("give its unit with ", Setting("columns", {"NUMBER": "strain [UNIT]"})),
    )
    return np.asarray(strain)
