"""Miner's sum, alone or calibrated on a full-scale test."""

from dataclasses import replace
from typing import Any

import numpy as np

from fitting.core.errors import DataError, UsageError
from fitting.core.notes import Note
from fitting.fits.predict_life import MEDIAN
from fitting.life.calibration import notch_factor
from fitting.life.cycles import Cycles, with_ground_air_ground
from fitting.life.miner import Damage, damage_of
from fitting.life.service_curve import ServiceCurve
from matdb.common.files import PathLike, naming_errors
from matdb.common.units import FRACTION, PLAIN, STRESS, magnitude
from matdb.reading.options import ReadingOptions
from matdb.results.fit import Fit
from matdb.service import loads, outcome
from matdb.service.outcome import Document, Life, positive
from matdb.tables.metadata import Metadata
from reports.text.service_life import calibration_blocks, miner_blocks

_NO_PRELOAD = Note(
    "preload-ignored",
    "Miner's rule knows no load order, so this spectrum's preload is left out; see matdb life smith.",
)


def miner(
    fit: Fit | PathLike,
    *,
    history: Any = None,
    spectrum: Any = None,
    block_duration: object = None,
    limit_stress: object = None,
    min_load: object = 0.0,
    ground_stress: object = None,
    flights: float | None = None,
    **options: Any,
) -> Life:
    """Blocks to failure by Miner's rule, for a stress `history` that repeats or a `spectrum` of cycles.

    Each is a file or a DataFrame; a history may be a pint array. `ground_stress` adds a
    ground-air-ground cycle to each of a spectrum's `flights`. `options` are `reliability`,
    `confidence`, `mean_stress_rule`, `below_limit` and the others in docs/life.md.
    """
    reading = loads.reading_options(options)
    curve = outcome.service_curve(fit, **options)
    found, unit = (
        _loading(history, spectrum, reading, "--history or --spectrum"),
        curve.fit.stress_unit,
    )
    limit = positive(limit_stress, STRESS, "limit_stress", unit)
    cycles = loads.cycles_in(
        found, unit, curve.ultimate, limit, float(magnitude(min_load, FRACTION, "min_load"))
    )
    damage = damage_of(curve, _from_the_ground(found, cycles, ground_stress, flights, unit))
    life = outcome.life_in(damage.blocks, found.duration(block_duration))
    notes = [*damage.notes(), *[_NO_PRELOAD] * ("preload" in found.about)]
    return Life(
        {"method": "miner", **life, **_block(found, damage, unit)}
        | outcome.about_curve(curve, notes),
        miner_blocks,
    )


def calibrate(
    fit: Fit | PathLike,
    *,
    history: Any = None,
    spectrum: Any = None,
    blocks: float = 1,
    kt: float | None = None,
    service_history: Any = None,
    service_spectrum: Any = None,
    reserve_factor: float | None = None,
    block_duration: object = None,
    ground_stress: object = None,
    flights: float | None = None,
    **options: Any,
) -> Life:
    """Barrois's K_DE from a test that failed after `blocks` of a nominal `history` or `spectrum`.

    With `kt`, also k_DA. With a service loading, the life under it and, divided by `reserve_factor`,
    the safe life. `ground_stress`, `flights` and `block_duration` are about that loading. K_DE is
    found on the median curve. `options` are those of `miner`.
    """
    reading = loads.reading_options(options)
    curve = outcome.service_curve(fit, **options)
    median, unit = replace(curve, level=MEDIAN), curve.fit.stress_unit
    tested = _loading(history, spectrum, reading, "--history or --spectrum, for the test")
    nominal, length = (
        loads.cycles_in(tested, unit, np.inf, None, 0.0),
        positive(blocks, PLAIN, "blocks") or 1.0,
    )
    factor = notch_factor(median, nominal, length)
    damage = damage_of(median, replace(nominal.scaled(factor), count=nominal.count * length))
    concentration = Metadata().updated({"kt": kt}).kt
    document: Document = {
        "method": "calibrate",
        "k_de": factor,
        "kt": concentration,
        "k_da": concentration and factor / concentration,
    }
    document |= {"test": {"blocks": length, **_block(tested, damage, unit)}, "service": None}
    notes = [
        Note(n.code, f"In the test: {n.message}") for n in damage.notes() if n.code != "first-block"
    ]
    if service_history is not None or service_spectrum is not None:
        flown = _loading(
            service_history, service_spectrum, reading, "--service-history or --service-spectrum"
        )
        cycles = _from_the_ground(
            flown, loads.cycles_in(flown, unit, np.inf, None, 0.0), ground_stress, flights, unit
        )
        document["service"], said = _service(
            curve, flown, cycles.scaled(factor), reserve_factor, block_duration
        )
        notes += said
    elif curve.level != MEDIAN or any(
        each is not None for each in (reserve_factor, block_duration, ground_stress, flights)
    ):
        raise UsageError(
            "a reliability, reserve factor, duration or ground stress needs --service-spectrum or --service-history"
        )
    return Life(document | outcome.about_curve(curve, notes), calibration_blocks)


def _service(
    curve: ServiceCurve,
    flown: loads.Loads,
    cycles: Cycles,
    reserve_factor: float | None,
    duration: object,
) -> tuple[Document, list[Note]]:
    reserve = positive(reserve_factor, PLAIN, "reserve_factor")
    if reserve is not None and reserve < 1:
        raise DataError("--reserve-factor divides the life, so it must be at least 1")
    with naming_errors(f"{flown.name}, times K_DE"):
        damage = damage_of(curve, cycles)
    safe = outcome.life_in(damage.blocks / reserve, duration) if reserve else {}
    found = outcome.life_in(damage.blocks, duration) | {"reserve_factor": reserve}
    found |= {"safe_blocks": safe.get("blocks"), "safe_hours": safe.get("hours")}
    notes = [Note(note.code, f"In service: {note.message}") for note in damage.notes()]
    return found | _block(flown, damage, curve.fit.stress_unit), notes


def _loading(history: Any, spectrum: Any, reading: ReadingOptions, choice: str) -> loads.Loads:
    if (history is None) == (spectrum is None):
        raise UsageError(f"give either {choice}")
    return (
        loads.spectrum_of(spectrum, reading)
        if history is None
        else loads.history_of(history, reading)
    )


def _from_the_ground(
    found: loads.Loads, cycles: Cycles, ground: object, flights: float | None, unit: str
) -> Cycles:
    if ground is None:
        if flights is not None:
            raise UsageError("--flights goes with --ground-stress")
        return cycles
    if "stress" in found.table.values:
        raise UsageError(
            "--ground-stress is for a spectrum; in a history, rainflow finds the ground-air-ground cycle itself"
        )
    stress = float(magnitude(ground, STRESS, "ground_stress", unit))
    return with_ground_air_ground(cycles, stress, positive(flights, PLAIN, "flights") or 1.0)


def _block(found: loads.Loads, damage: Damage, unit: str) -> Document:
    classes = [
        outcome.cycle(row.pop("stress_amplitude"), row.pop("stress_mean"), unit) | row
        for row in damage.classes()
    ]
    counts = {"cycles_per_block": float(damage.cycles.count.sum())}
    counts["compressive_cycles_per_block"] = float(
        damage.cycles.count[damage.cycles.peak <= 0].sum()
    )
    return {
        "loading": found.trace(),
        "damage": damage.total,
        **counts,
        **outcome.about_damage(damage),
        "classes": classes,
    }
