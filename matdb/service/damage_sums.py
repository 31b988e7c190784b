"""Miner's sum, alone or calibrated on a full-scale test."""

from dataclasses import replace
from typing import NamedTuple, Unpack

from fitting.core.errors import DataError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from fitting.fits.predict_life import MEDIAN
from fitting.life.calibration import notch_factor
from fitting.life.cycles import Cycles
from fitting.life.miner import damage_of
from fitting.life.service_curve import ServiceCurve
from matdb.common.files import PathLike, naming_errors
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import Amount
from matdb.common.units import FRACTION, PLAIN, STRESS, magnitude
from matdb.results.fit import Fit
from matdb.service import loads, one_block, outcome
from matdb.service.keywords import History, LifeKeywords, LoadSource
from matdb.service.outcome import Document, Life, positive
from matdb.tables.metadata import Metadata
from reports.text.service_life import calibration_blocks, miner_blocks

_EITHER_IN_SERVICE = (Setting("service_history"), " or ", Setting("service_spectrum"))


class _InService(NamedTuple):
    document: Document
    notes: list[Note]


@with_keywords
def miner(
    fit: Fit | PathLike,
    *,
    history: "History | None" = None,
    spectrum: "LoadSource | None" = None,
    block_duration: Amount | None = None,
    limit_stress: Amount | None = None,
    min_load: Amount = 0.0,
    ground_stress: Amount | None = None,
    flights: float | None = None,
    channel: str | int | None = None,
    modulus: Amount | None = None,
    **options: Unpack[LifeKeywords],
) -> Life:
    """Blocks to failure by Miner's rule, under a history that repeats or a spectrum of cycles.

    Args:
        fit: A fit of life: a `Fit`, its file or its name.
        history: One block of stresses or strains in order: a table, an RPC III or .npy file, or
            a DataFrame; or a pint array of stresses.
        spectrum: One block as counted cycles: a file, a DataFrame or a bundled name.
        block_duration: The time that a block takes, such as "20 h", to give the life in hours.
        limit_stress: The stress at a load of 100%, for a spectrum in shares of the limit load.
        min_load: Where each cycle of such a spectrum starts, such as "13.3%".
        ground_stress: Add a ground-air-ground cycle from this stress to each flight of a spectrum.
        flights: The flights in one block; 1 by default.
        channel: Which channel or column of a history, by name or by number from 1.
        modulus: Turns a history of strain into stress, for a stress-life curve.

    Returns:
        A `Life`, with `blocks`, `hours`, the `damage` of one block and its `classes` of cycles.

    Example:
        >>> life = matdb.miner(
        ...     "mil-hdbk-5j-7075-t6-sheet", spectrum="smith-1965-i", limit_stress="60 ksi"
        ... )
        >>> round(life.blocks * life.damage, 6)
        1.0
    """
    reading = loads.reading_options(options)
    curve = outcome.service_curve(fit, options)
    found, unit = (
        one_block.chosen(
            history, spectrum, reading, channel, one_block.EITHER, load=curve.fit.load
        ),
        curve.fit.stress_unit,
    )
    one_block.refuse_unused([found], channel, modulus)
    stiffness = positive(modulus, STRESS, "modulus", unit)
    limit = outcome.positive_load(limit_stress, "limit_stress", unit)
    cycles, notes = loads.cycles_in(
        found,
        curve,
        stiffness,
        curve.ultimate,
        limit,
        float(magnitude(min_load, FRACTION, "min_load")),
    )
    damage = damage_of(
        curve, one_block.from_the_ground(found, cycles, ground_stress, flights, unit)
    )
    life = outcome.life_in(damage.blocks, found.duration(block_duration))
    notes += damage.notes()
    if "preload" in found.about:
        notes.append(one_block.NO_PRELOAD)
    return Life(
        {"method": "miner", **life, **one_block.described(found, damage, unit)}
        | outcome.about_curve(curve, notes),
        miner_blocks,
    )


@with_keywords
def calibrate(
    fit: Fit | PathLike,
    *,
    history: "History | None" = None,
    spectrum: "LoadSource | None" = None,
    blocks: float = 1,
    kt: float | None = None,
    service_history: "History | None" = None,
    service_spectrum: "LoadSource | None" = None,
    reserve_factor: float | None = None,
    block_duration: Amount | None = None,
    ground_stress: Amount | None = None,
    flights: float | None = None,
    channel: str | int | None = None,
    modulus: Amount | None = None,
    **options: Unpack[LifeKeywords],
) -> Life:
    """Barrois's notch factor K_DE from a full-scale test, and with it the life in service.

    K_DE scales the nominal stresses so that Miner's sum is 1 at the test's life, on the median
    curve.

    Args:
        fit: The unnotched material: a `Fit`, its file or its name.
        history: One block of the test's nominal stresses, as for `miner`.
        spectrum: The same as counted cycles, in place of `history`.
        blocks: The blocks that the test lasted.
        kt: The stress concentration factor, to give k_DA.
        service_history: One block of the loading to predict for.
        service_spectrum: The same as counted cycles.
        reserve_factor: Divides the life in service, to give the safe life.
        block_duration: The time that a block of service takes, such as "20 h".
        ground_stress: Add a ground-air-ground cycle from this stress to each flight in service.
        flights: The flights in one block of service; 1 by default.
        channel: Which channel or column of a history, by name or by number from 1.
        modulus: Turns a history of strain into stress, for a stress-life curve.

    Returns:
        A `Life`, with `k_de`, `k_da`, and the damage in the `test` and in `service`.

    Example:
        >>> import pandas as pd
        >>> test = pd.DataFrame({"stress_max [ksi]": [20], "stress_ratio": [0], "cycles": [1000]})
        >>> life = matdb.calibrate("mil-hdbk-5j-7075-t6-sheet", spectrum=test, blocks=100)
        >>> round(life.k_de, 1)
        2.5
    """
    reading = loads.reading_options(options)
    curve = outcome.service_curve(fit, options)
    outcome.require_stress(curve, "a notch factor")
    median, unit = replace(curve, level=MEDIAN), curve.fit.stress_unit
    tested = one_block.chosen(
        history, spectrum, reading, channel, (one_block.EITHER, ", for the test"), to_failure=True
    )
    flown = None
    if service_history is not None or service_spectrum is not None:
        flown = one_block.chosen(
            service_history, service_spectrum, reading, channel, _EITHER_IN_SERVICE
        )
    one_block.refuse_unused([tested, flown or tested], channel, modulus)
    stiffness = positive(modulus, STRESS, "modulus", unit)
    nominal, said = loads.cycles_in(tested, curve, stiffness)
    length = positive(blocks, PLAIN, "blocks") or 1.0
    factor = notch_factor(median, nominal, length)
    damage = damage_of(median, replace(nominal.scaled(factor), count=nominal.count * length))
    concentration = Metadata().updated({"kt": kt}).kt
    document: Document = {
        "method": "calibrate",
        "k_de": factor,
        "kt": concentration,
        "k_da": concentration and factor / concentration,
    }
    document |= {
        "test": {"blocks": length, **one_block.described(tested, damage, unit)},
        "service": None,
    }
    notes = [n.within("In the test: ") for n in (*said, *damage.notes()) if n.code != "first-block"]
    if flown is not None:
        cycles, said = loads.cycles_in(flown, curve, stiffness)
        cycles = one_block.from_the_ground(flown, cycles, ground_stress, flights, unit)
        notes += [note.within("In service: ") for note in said]
        service = _service(curve, flown, cycles.scaled(factor), reserve_factor, block_duration)
        document["service"] = service.document
        notes += service.notes
    elif curve.level != MEDIAN or any(
        each is not None for each in (reserve_factor, block_duration, ground_stress, flights)
    ):
        raise UsageError(
            (
                "a reliability, reserve factor, duration or ground stress needs ",
                Setting("service_spectrum"),
                " or ",
                Setting("service_history"),
            ),
            code="missing-option",
        )
    return Life(document | outcome.about_curve(curve, notes), calibration_blocks)


def _service(
    curve: ServiceCurve,
    flown: loads.Loads,
    cycles: Cycles,
    reserve_factor: float | None,
    duration: Amount | None,
) -> _InService:
    reserve = positive(reserve_factor, PLAIN, "reserve_factor")
    if reserve is not None and reserve < 1:
        raise DataError(
            (Setting("reserve_factor"), " divides the life, so it must be at least 1"),
            code="bad-value",
        )
    with naming_errors(f"{flown.name}, times K_DE"):
        damage = damage_of(curve, cycles)
    safe = outcome.life_in(damage.blocks / reserve, duration) if reserve else {}
    found = outcome.life_in(damage.blocks, duration) | {"reserve_factor": reserve}
    found |= {"safe_blocks": safe.get("blocks"), "safe_hours": safe.get("hours")}
    notes = [note.within("In service: ") for note in damage.notes()]
    return _InService(found | one_block.described(flown, damage, curve.fit.stress_unit), notes)
