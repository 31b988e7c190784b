"""The kinds of table. To add one, add an entry to `KINDS`.

A kind is stored by its name. Code asks for a trait, as in `specimens.traits.limited_by_ultimate`,
and never compares the name.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from fitting.core.errors import DataError
from fitting.core.fields import LIVES, LOAD, STRAINS, STRENGTHS
from fitting.core.stress_cycle import STRESSES

# Each names a function, in `_CHECKS` of matdb/tables/row_checks.py.
RowCheck = Literal["life", "stress-cycle", "stepped-load", "bare-load", "mean-stress-readings"]

_LOADS_AND_OUTCOMES = (
    "stress_amplitude",
    "stress_mean",
    "strain_amplitude",
    "plastic_strain_amplitude",
    "cycles",
    "cycle_number",
    LOAD,
    "limit_stress",
    "blocks",
    "ultimate_strength",
    "yield_strength",
)
_LEVEL_LOADS = (
    "strain_amplitude",
    "plastic_strain_amplitude",
    "limit_stress",
    "stress_max",
    "stress_amplitude",
)


@dataclass(frozen=True, kw_only=True)
class Kind:
    """What a table of one kind is, and how it is treated.

    Attributes:
        name: The string that is stored and shown.

    How it is recognised:
        needs: Groups of fields. The table has at least one field of each group.
        lacks: Fields that it does not have.
        varies_only_frequency: It has a column of frequencies, and no other that may be a load.

    Its rows:
        checks: What is checked and completed, in this order, beyond what every table gets.
        row_is_specimen: False where a specimen has many rows, tied by the `specimen` column.
        identified_by: The fields that, with label and status, tell one row from another.

    Its summary:
        shows: Life at each load level, every specimen's cells, or neither.
        life: The field that holds the life.
        level_loads: The fields by which levels are listed, the preferred one first.

    Its tests:
        load: The field that the tests controlled, if every usable row must have it. A strain-life
            table has none, since either strain or the stress may be all that a row gives.
        series_fields: Those of these fields that it has set one loading apart from another.
        has_stress_cycle: Rows pair a life with a whole cycle of stress, where they have stresses,
            so mean-stress rules apply.
        strain_controlled: The stress ratio is an outcome, and differs in every test.
        limited_by_ultimate: The ultimate strength caps the curve, marks static failures, and may
            be used to normalise the stresses.
        steps_load: The load was stepped up and down through a few levels, in the order of the
            rows. `load` holds it, whichever measure that was.
        holds_properties: Rows are static properties, which give basis values and estimated
            constants, and no fitted curve.
    """

    name: str

    needs: tuple[tuple[str, ...], ...]
    lacks: tuple[str, ...] = ()
    varies_only_frequency: bool = False

    checks: tuple[RowCheck, ...] = ()
    row_is_specimen: bool = True
    identified_by: tuple[str, ...] = _LOADS_AND_OUTCOMES

    shows: Literal["levels", "specimens", "neither"] = "levels"
    life: str = "cycles"
    level_loads: tuple[str, ...] = _LEVEL_LOADS

    load: str | None = None
    series_fields: tuple[str, ...] = (LOAD, "stress_ratio")
    has_stress_cycle: bool = False
    strain_controlled: bool = False
    limited_by_ultimate: bool = False
    steps_load: bool = False
    holds_properties: bool = False

    def suits(self, fields: Collection[str]) -> bool:
        """Whether a table with these fields has what this kind needs, and nothing that it lacks."""
        has_needs = all(any(name in fields for name in group) for group in self.needs)
        return has_needs and not any(name in fields for name in self.lacks)


# A table is of the first kind that suits it.
KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            name="relaxation",
            needs=(("cycle_number",),),
            checks=("mean-stress-readings",),
            row_is_specimen=False,
            shows="neither",
            strain_controlled=True,
        ),
        Kind(name="spectrum", needs=(("blocks",),), life="blocks"),
        Kind(
            name="strain-life",
            needs=(STRAINS,),
            checks=("life", "stress-cycle"),
            has_stress_cycle=True,
            strain_controlled=True,
        ),
        Kind(
            name="stress-life",
            needs=(LIVES, STRESSES),
            checks=("life", "stress-cycle"),
            load="stress_amplitude",
            series_fields=("stress_amplitude", "stress_mean"),
            has_stress_cycle=True,
            limited_by_ultimate=True,
        ),
        Kind(
            name="staircase",
            needs=(("status",), (LOAD, *STRESSES)),
            checks=("life", "stepped-load"),
            load=LOAD,
            steps_load=True,
        ),
        Kind(
            name="tensile",
            needs=(STRENGTHS,),
            lacks=LIVES,
            shows="specimens",
            holds_properties=True,
        ),
        Kind(
            name="frequency",
            needs=(LIVES,),
            lacks=("limit_stress",),
            varies_only_frequency=True,
            checks=("life", "bare-load"),
        ),
    )
}


def kind_named(name: str) -> Kind:
    """The kind of a stored table or a saved fit."""
    if name not in KINDS:
        raise DataError(
            f"this version of matdb knows no kind of table called {name!r}",
            code="newer-format",
            advice="upgrade matdb",
        )
    return KINDS[name]
