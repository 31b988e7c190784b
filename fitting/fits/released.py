"""Reads a curve from a release's record where it can, and otherwise from the fit."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note, percent
from fitting.fits.bound_reading import read_bound, read_directly, set_by_guard
from fitting.fits.design_curve import SAME_RATIO
from fitting.fits.estimation import estimate_from
from fitting.fits.record import Cell, Record
from fitting.fits.result import FitResult
from fitting.inference.bounds import Claim

# How nearly today's bound must give a released cell, as a share of it.
_REPRODUCED_WITHIN = 1e-3


class Reading(NamedTuple):
    """`from_record` is None for a fit that is not released."""

    values: Array
    from_record: Array | None


class Loaded(NamedTuple):
    """A fit in the unit of its record, and what its loads have been multiplied by since."""

    fit: FitResult
    factor: float


class _Today(NamedTuple):
    """The fit as this software makes it, and its log load in each recorded cell."""

    fit: FitResult
    log_loads: dict[Cell, float]
    reproduces: bool


# A refit is kept for as long as the record that it was made for, and is never pickled with it.
_REFITS: "WeakKeyDictionary[Record, _Today]" = WeakKeyDictionary()


def record_of(fit: FitResult) -> Record | None:
    return None if fit.standing is None else fit.standing.record


def record_at(fit: FitResult, reliability: float, confidence: float | None) -> Record | None:
    record = record_of(fit)
    return record if record is not None and record.is_at(reliability, confidence) else None


def as_loaded(fit: FitResult) -> Loaded:
    by_strain = fit.curve.gives_life and fit.life_curve.load_dimension == "strain"
    factor = 1.0
    while fit.converted_from is not None:
        fit, step = fit.converted_from
        factor *= step
    return Loaded(fit, 1.0 if by_strain else factor)


def bounding_fit(fit: FitResult) -> FitResult:
    """The fit whose bounds stand in where a release is silent. It is in the record's unit."""
    record = record_of(fit)
    return fit if record is None else _today(fit, record).fit


def read_claim(fit: FitResult, claim: Claim, direction: str, at: Array, ratio: Array) -> Reading:
    """Log lives at log loads, or the reverse, on any bound."""
    if record_of(fit) is None:
        return Reading(read_bound(fit, claim, direction, at, ratio), None)
    shape, shift = at.shape, np.log10(as_loaded(fit).factor)
    at, ratio = at.ravel() - (shift if direction == "log_life" else 0.0), _nominal(fit, ratio)
    is_allowable = claim.about == "quantile" and claim.side < 0
    record = record_at(fit, claim.reliability, claim.confidence) if is_allowable else None
    found = np.full(at.shape, np.nan) if record is None else record.read(direction, at, ratio)
    if (missing := np.isnan(found)).any():
        asked = direction, at[missing], ratio[missing]
        if record is None:
            found[missing] = read_bound(bounding_fit(fit), claim, *asked)
        else:
            found[missing] = _through_cells(_today(fit, record), claim, *asked)
    found += shift if direction == "log_load" else 0.0
    return Reading(found.reshape(shape), ~missing.reshape(shape))


def read_guarded(
    fit: FitResult,
    claim: Claim,
    log_life: Array,
    log_load: Array,
    ratio: Array,
    from_record: Array | None,
) -> Array:
    """Which points of a design curve the guard set. A record says so without a refit."""
    log_life, log_load = np.asarray(log_life), np.asarray(log_load)
    record = record_of(fit)
    if record is None or from_record is None:
        return set_by_guard(fit, claim, log_life, log_load, ratio)
    ratio = _nominal(fit, ratio).reshape(log_life.shape)
    found = np.asarray(from_record & record.is_unproven(log_life, ratio))
    if (new := ~from_record).any():
        loads = log_load[new] - np.log10(as_loaded(fit).factor)
        found[new] = set_by_guard(bounding_fit(fit), claim, log_life[new], loads, ratio[new])
    return found


def read_estimate(
    fit: FitResult, reliability: float, direction: str, at: Array, ratio: Array
) -> Reading:
    """A best estimate follows from the constants, which are released too and need no refit."""
    curve = fit.life_curve
    deviate = curve.distribution.deviate(reliability)
    found = np.asarray(getattr(curve, direction)(at, ratio, deviate))
    if record_of(fit) is None:
        return Reading(found, None)
    if (record := record_at(fit, reliability, None)) is not None:
        shift = np.log10(as_loaded(fit).factor)
        before, after = (shift, 0.0) if direction == "log_life" else (0.0, shift)
        cells = record.read(direction, at.ravel() - before, _nominal(fit, ratio)).reshape(at.shape)
        found = np.where(np.isnan(cells), found, cells + after)
    return Reading(found, np.ones(at.shape, bool))


def bound_method(fit: FitResult, *, from_record: bool) -> str:
    if from_record:
        return str((as_loaded(fit).fit.findings.bounds or {}).get("method", "as released"))
    return bounding_fit(fit).bounds.method


def recomputed_notes(fit: FitResult, from_record: Array | None) -> list[Note]:
    """What must be said if any of these values of a released fit is not from its record."""
    record = record_of(fit)
    if record is None or fit.standing is None or from_record is None or from_record.all():
        return []
    address = fit.standing.address
    which = "Some of these values are" if from_record.any() else "These values are"
    notes = [Note("recomputed", f"{which} recomputed: the release of {address} {_scope(record)}.")]
    if not _today(fit, record).reproduces:
        statement = (
            f"This software no longer reproduces the release of {address}. Its recorded values "
            "stand, but recomputed ones differ from what it gave then."
        )
        if record.cells and record.curve is None:
            statement += " At its level and ratios, they are scaled to meet its recorded cells."
        advice = "For one consistent curve, refit it and release the new version."
        notes.append(Note("release-not-reproduced", statement, advice))
    return notes


def _scope(record: Record) -> str:
    if record.confidence is None:
        return "records no bounds"
    level = (
        f"{percent(record.reliability)} reliability with {percent(record.confidence)} confidence"
    )
    if record.curve is not None:
        return f"records only its curve across the tested stress ratios, at {level}"
    return f"records only {'a table of cells' if record.cells else 'its strength'}, at {level}"


def _nominal(fit: FitResult, ratio: Array) -> Array:
    """A curve of one ratio also answers for those that differ from it by rounding."""
    only = fit.life_curve.only_ratio
    return ratio.ravel() if only is None else np.full(ratio.size, only)


def _today(fit: FitResult, record: Record) -> _Today:
    if record not in _REFITS:
        _REFITS[record] = _refitted(replace(as_loaded(fit).fit, standing=None), record)
    return _REFITS[record]


def _refitted(fit: FitResult, record: Record) -> _Today:
    reproduces, log_loads = True, {}
    try:
        estimate = fit.estimate
    except FitError as error:
        if error.code != "not-reproduced" or fit.specimens is None:
            raise
        by_user = tuple(group for group in fit.left_out if group.by_user)
        estimate, reproduces = estimate_from(fit.specimens, fit.recipe, by_user).estimate, False
    fit = replace(fit, fresh=estimate)
    cells = [cell for cell in record.cells if cell.is_on_curve]
    if record.confidence is not None and cells:
        claim = Claim("quantile", 0.0, record.reliability, record.confidence)
        lives, ratios = np.array([(cell.cycles, cell.ratio) for cell in cells]).T
        # A release with no curve is of matdb 0.1, which never interpolated between ratios.
        read = read_directly if record.curve is None else read_bound
        found = read(fit, claim, "log_load", np.log10(lives), ratios)
        log_loads = dict(zip(cells, found.tolist(), strict=True))
        change = 10 ** (found - [cell.log_load for cell in cells]) - 1
        reproduces &= bool(np.abs(change).max() <= _REPRODUCED_WITHIN)
    if record.confidence is not None and record.strength is not None and estimate.lower_bound:
        strength = estimate.lower_bound(record.reliability, record.confidence)
        reproduces &= bool(np.isclose(strength, record.strength, rtol=_REPRODUCED_WITHIN, atol=0))
    return _Today(fit, log_loads, reproduces)


def _through_cells(today: _Today, claim: Claim, direction: str, at: Array, ratio: Array) -> Array:
    """Today's bound, with its loads stretched to meet the cells, so that it has no step at one."""
    if direction == "log_life":
        loads = _stretched(today, at, ratio, to_record=False)
        return read_bound(today.fit, claim, direction, loads, ratio)
    loads = read_bound(today.fit, claim, direction, at, ratio)
    return _stretched(today, loads, ratio, to_record=True)


def _stretched(today: _Today, log_load: Array, ratio: Array, *, to_record: bool) -> Array:
    found = log_load.copy()
    bounded = {cell: load for cell, load in today.log_loads.items() if np.isfinite(load)}
    for each in {cell.ratio for cell in bounded}:
        pairs = [(load, cell.log_load) for cell, load in bounded.items() if cell.ratio == each]
        now, then = np.array(sorted(pairs)).T
        start, end = (now, then) if to_record else (then, now)
        chosen = np.abs(ratio - each) <= SAME_RATIO
        found[chosen] += np.interp(log_load[chosen], start, end - start)
    return found
