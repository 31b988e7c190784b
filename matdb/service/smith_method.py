"""A part's life from one constant-amplitude test of it, by Smith's method."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Unpack

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, FitError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from fitting.fits.predict_life import MEDIAN
from fitting.life import smith as method
from fitting.life.miner import Damage
from fitting.life.service_curve import ServiceCurve
from matdb.common.files import PathLike, naming_errors
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import Amount
from matdb.common.units import COUNT, STRESS
from matdb.results.fit import Fit
from matdb.service import loads as load_files
from matdb.service import outcome
from matdb.service.keywords import LifeKeywords, LoadSource
from matdb.service.load_levels import USUAL_LOADS, extrapolated_rows, load_level, shares_of
from matdb.service.outcome import Document, Life, positive
from matdb.tables.metadata import squashed
from reports.text.service_life import smith_blocks

ORDERS = ("given", "low-high", "high-low")
_BUNDLED_CUTOFF = "smith-1965-7075-t6"


class _Nominal(NamedTuple):
    """The nominal stress of the test, and that at the limit load."""

    tested: float | None
    limit: float | None


class _Steps(NamedTuple):
    """A spectrum's loads, as shares of the limit load, in the order in which they are applied."""

    shares: Array
    counts: Array


@with_keywords
def smith(
    fit: Fit | PathLike,
    cycles: float,
    *,
    stress_max: Amount | None = None,
    loads: Sequence[Amount] | Amount | None = None,
    spectrum: "LoadSource | None" = None,
    limit_stress: Amount | None = None,
    preload: Amount | None = None,
    min_load: Amount = 0.0,
    test_min_load: Amount | None = None,
    order: str = "given",
    cutoff: "LoadSource | None" = None,
    block_duration: Amount | None = None,
    **options: Unpack[LifeKeywords],
) -> Life:
    """A part's life at other loads or under a spectrum, from one test of it, by Smith's method.

    Loads are shares of the limit load, such as "85%", or stresses if `stress_max` is given.

    Args:
        fit: The unnotched material: a `Fit`, its file or its name.
        cycles: The part's life in one constant-amplitude test.
        stress_max: The nominal stress of that test.
        loads: The loads to predict at. By default 100% to 30%.
        spectrum: In place of `loads`, one block: a file, a DataFrame or a bundled name.
        limit_stress: The nominal stress at the limit load, if the test was at another.
        preload: One load before all others, such as "115%".
        min_load: Where every cycle starts.
        test_min_load: Where the test's cycles started; `min_load` by default.
        order: Of a spectrum's steps: "given", "low-high" or "high-low".
        cutoff: The material's cutoff line, with the columns stress_ratio and stress_max.
            By default Smith's, for 7075-T6.
        block_duration: The time that a block takes, such as "20 h", to give the life in hours.

    Returns:
        A `Life`: `rows` with the `cycles` at each `load`, or for a spectrum `blocks` and `stages`.

    Example:
        >>> life = matdb.smith("mil-hdbk-5j-7075-t6-sheet", 5000, loads=["100%", "60%"])
        >>> round(life.rows[0]["cycles"])
        5000
    """
    reading = load_files.reading_options(options)
    if spectrum is None:
        if block_duration is not None or order != "given" or "below_limit" in options:
            raise UsageError(
                (
                    Setting("order"),
                    ", ",
                    Setting("block_duration"),
                    " and ",
                    Setting("below_limit"),
                    " go with ",
                    Setting("spectrum"),
                ),
                code="inapplicable-option",
            )
        options["below_limit"] = "ignore"
    elif loads is not None:
        raise UsageError(
            ("give either ", Setting("loads"), " or ", Setting("spectrum")),
            code="conflicting-options",
        )
    curve = outcome.service_curve(fit, options)
    outcome.require_stress(curve, "Smith's method")
    unit, life = curve.fit.stress_unit, positive(cycles, COUNT, "cycles") or 0.0
    line, drawn = load_files.cutoff_of(_BUNDLED_CUTOFF if cutoff is None else cutoff, unit)
    notes = _check_material(curve, drawn) if cutoff is None else []
    tested, limit = _stresses(stress_max, limit_stress, unit)
    base = _minimum(min_load, limit, unit, "min_load")
    test_base = (
        base if test_min_load is None else _minimum(test_min_load, limit, unit, "test_min_load")
    )
    test_load = tested / limit if tested and limit else 1.0
    if test_base >= test_load:
        raise DataError("the minimum load of the test must be below its maximum", code="bad-value")
    # The datum is one typical life, so it is read on the median curve as that stands.
    typical = replace(curve, level=MEDIAN, below_limit="ignore")
    stress_range, said = line.cycle_lasting(life, test_base / test_load, typical)
    notch = method.Notch(line, stress_range / (test_load - test_base), base)
    datum = method.constant_amplitude(
        replace(notch, min_load=test_base), typical, np.array([test_load])
    )
    notes += [
        *said,
        *(
            Note("extrapolated", "The test's local cycle is outside the curve's tested range.")
            for n in datum.notes()
            if n.code == "extrapolated"
        ),
    ]
    document: Document = {
        "method": "smith",
        "test": _rows(np.array([test_load]), datum, unit, limit)[0],
    }
    document |= {"cutoff": drawn.trace(), "min_load": base, "test_min_load": test_base}
    found = None if spectrum is None else load_files.spectrum_of(spectrum, reading)
    preload = preload if preload is not None or found is None else found.about.get("preload")
    document["preload"] = first = (
        None if preload is None else float(shares_of([preload], limit, unit, "preload")[0])
    )
    if found is None:
        shares = (
            USUAL_LOADS[base < USUAL_LOADS]
            if loads is None
            else shares_of(loads, limit, unit, "loads")
        )
        _refuse_static_failure(curve, limit, [test_load, first or 0.0, *shares])
        damage = method.constant_amplitude(notch, curve, shares, first or 0.0)
        document["rows"] = _rows(shares, damage, unit, limit)
        notes += [*damage.lives.notes, *extrapolated_rows(document["rows"])]
    else:
        shares, counts = _steps(found, order, limit, unit)
        _refuse_static_failure(curve, limit, [test_load, first or 0.0, *shares])
        result = method.spectrum_life(notch, curve, shares, counts, first or 0.0)
        document |= outcome.life_in(result.blocks, found.duration(block_duration))
        document |= {"loading": found.trace(), "order": order, **outcome.about_damage(result.whole)}
        document["stages"] = [
            {
                "first_block": s.first,
                "last_block": s.last,
                "damage": outcome.finite(s.damage.total),
                "rows": _rows(s.loads, s.damage, unit, limit),
            }
            for s in result.stages
        ]
        notes += [note for note in result.whole.notes() if note.code != "first-block"]
        broken = f"In block {result.blocks:g} the local stress reaches the ultimate strength, which ends the life."
        if result.breaks:
            notes.append(Note("ultimate-strength", broken))
    highest = max([first or 0.0, *shares])
    share_of_ultimate = (
        highest * limit / curve.ultimate if limit and curve.ultimate < np.inf else None
    )
    notes += method.static_strength_notes(highest / test_load, share_of_ultimate)
    return Life(document | outcome.about_curve(curve, notes), smith_blocks)


def _check_material(curve: ServiceCurve, line: load_files.Loads) -> list[Note]:
    own, stated = line.about["material"], curve.fit.source.details.get("material")
    if stated is None:
        return [
            Note(
                "cutoff-material",
                f"The cutoff line is that of {own}, and the fit does not say what its material is.",
            )
        ]
    if not squashed(stated).startswith(squashed(own)):
        raise FitError(
            f"the bundled cutoff line is that of {own}, and this fit is of {stated}",
            code="unsuitable-data",
            advice=("give its own with ", Setting("cutoff", "FILE")),
        )
    return []


def _refuse_static_failure(
    curve: ServiceCurve, limit: float | None, shares: Sequence[float]
) -> None:
    """The method sees only shares of the test's load, and the cutoff line would hide such a stress."""
    if limit is not None and (peak := max(shares) * limit) >= curve.ultimate:
        unit = curve.fit.stress_unit
        raise DataError(
            f"the nominal stress of {peak:.5g} {unit} is at or above the ultimate strength, "
            f"{curve.ultimate:.5g} {unit}: that is a static failure, with no fatigue life",
            code="impossible-value",
        )


def _stresses(stress_max: Amount | None, limit_stress: Amount | None, unit: str) -> _Nominal:
    tested, limit = (
        positive(stress_max, STRESS, "stress_max", unit),
        positive(limit_stress, STRESS, "limit_stress", unit),
    )
    if limit is not None and tested is None:
        raise UsageError(
            (Setting("limit_stress"), " needs the stress of the test as well"),
            code="missing-option",
            advice=("give ", Setting("stress_max")),
        )
    return _Nominal(tested, limit or tested)


def _minimum(given: Amount | None, limit: float | None, unit: str, name: str) -> float:
    """Smith's method does not hold where the load reverses, so it is never negative."""
    return float(shares_of([given], limit, unit, name, lowest=0.0)[0])


def _steps(found: load_files.Loads, order: str, limit: float | None, unit: str) -> _Steps:
    if order not in ORDERS:
        raise UsageError(
            (Setting("order"), f" must be one of {', '.join(ORDERS)}, not {order!r}"),
            code="unknown-choice",
        )
    with naming_errors(found.name):
        counts, given = found.counts(), found.table.values.keys() - {"cycles"}
        if given == {"load"}:
            shares = found.shares()
        elif given == {"stress_max"} and limit is not None:
            shares = found.column("stress_max", unit) / limit
        else:
            raise DataError(
                (
                    "Smith's method takes the columns 'load [%]' and cycles; or with ",
                    Setting("stress_max"),
                    ", stress_max and cycles",
                ),
                code="missing-column",
                advice=("every cycle starts from ", Setting("min_load")),
            )
    rank = {"given": np.zeros(len(shares)), "low-high": shares, "high-low": -shares}[order]
    chosen = [at for at in np.argsort(rank, kind="stable") if counts[at] > 0]
    return _Steps(shares[chosen], counts[chosen])


def _rows(shares: Array, damage: Damage, unit: str, limit: float | None) -> list[Document]:
    cycles, untested = damage.cycles, damage.lives.untested
    return [
        load_level(share, limit, unit)
        | outcome.cycle(cycles.amplitude[at], cycles.mean[at], unit)
        | {"count": float(cycles.count[at]), "cycles": outcome.finite(damage.lives.cycles[at])}
        | {
            "damage": outcome.finite(damage.each[at]),
            "extrapolated": untested is not None and bool(untested[at]),
        }
        for at, share in enumerate(shares)
    ]
