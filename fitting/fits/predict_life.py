"""Life from load and load from life, with bounds, the ultimate-strength cap and range flags."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.errors import DataError, FitError, UsageError
from fitting.core.notes import Note, percent
from fitting.core.stress_cycle import measures_at
from fitting.core.wording import Setting, joined
from fitting.fits import released
from fitting.fits.findings import as_warning
from fitting.fits.result import FitResult
from fitting.fits.terms import worded
from fitting.fits.tested_range import is_nominal
from fitting.inference.bounds import Claim

BANDS: Mapping[str, Literal["quantile", "specimen", "whole-curve"]] = {
    "confidence": "quantile",
    "prediction": "specimen",
    "whole-curve": "whole-curve",
}
ULTIMATE, TOP_OF_CURVE, TOO_FEW_DATA = "ultimate_strength", "top_of_curve", "too_few_data"
UNPROVEN = "unproven_slope"
# How far past its ultimate strength a metal may harden under strain control.
_HARDENING = 1.5
# The first rise to the peak is a quarter of a cycle, so a shorter life is none.
SHORTEST_LIFE = 0.25
# Floats reach no further than about ten to this power.
LARGEST_LOG = 300
# Up to this many times the shortest tested life, an untested load is a high one.
_SHORT_LIFE_FACTOR = 10
_MOST_RATIOS_NAMED = 8
_ASKED_ABOUT = {"load": "loads", "life": "lives", "stress_ratio": "stress ratios"}
_UNPROVEN_SLOPE = Note(
    "unproven-slope",
    "Near and below the lowest load that failed, the tests do not prove a curve as flat as the "
    "equation, so the design curve is lower than the equation's own bound.",
    "Tests at lower loads would raise it, whether they fail late or run out.",
)


@dataclass(frozen=True)
class Level:
    """Which curve: the share that survives, and the one-sided confidence of a lower bound on it."""

    reliability: float = 0.5
    confidence: float | None = None

    def __str__(self) -> str:
        share = "median" if self.reliability == 0.5 else f"{percent(self.reliability)} reliability"
        if self.confidence is None:
            return share if self.reliability == 0.5 else f"{share} (best estimate, no confidence)"
        return f"{share} with {percent(self.confidence)} confidence"

    def covers(self, fit: FitResult) -> str | None:
        """Whom this curve of the fit covers. A best estimate makes no such claim."""
        return None if self.confidence is None else fit.covers


MEDIAN = Level()


@dataclass(frozen=True, eq=False)
class Points:
    """Points on one curve. Where `limited_by` is TOO_FEW_DATA, the load is NaN.

    For a released fit, `from_record` is False where a point had to be recomputed. Equivalent loads
    are not `capped`: they may pass the ultimate strength although no real stress does.
    """

    fit: FitResult
    level: Level
    found: Literal["life", "load"]
    load: Array
    cycles: Array
    ratio: Array
    limited_by: Array
    from_record: Array | None = None
    capped: bool = True

    @property
    def method(self) -> str:
        """How its bounds were found."""
        recorded = self.from_record is not None and bool(self.from_record.all())
        return released.bound_method(self.fit, from_record=recorded)

    def release_notes(self) -> list[Note]:
        return released.recomputed_notes(self.fit, self.from_record)

    def outside(self) -> dict[str, Array]:
        validity = self.fit.validity
        if validity is None:
            return {}
        return validity.outside(self.fit.life_curve, self.load, self.cycles, self.ratio)

    def stresses(self) -> dict[str, Array]:
        with np.errstate(invalid="ignore"):
            amplitude = self.fit.life_curve.stress_amplitude(self.load)
        if amplitude is None:
            return {}
        found = dict(measures_at(amplitude, self.ratio))
        del found["stress_ratio"]
        if self.found == "load" and self.fit.life_curve.load_dimension == "stress":
            found["stress_max"] = self._recorded(found["stress_max"])
        cap = self.fit.strength_cap
        if cap is not None and self.found == "load":
            # Going through the amplitude can leave the capped maximum a last bit too high.
            found["stress_max"] = np.minimum(found["stress_max"], cap)
        return found

    def _recorded(self, stress_max: Numbers) -> Numbers:
        return _as_released(self.fit, self.level, self.cycles, self.ratio, stress_max)

    def cautions(self) -> list[Note]:
        return self.fit.life_curve.cautions(self.load, self.ratio)

    def band(self, kind: str, confidence: float) -> tuple[Array, Array]:
        return band(self, kind, confidence)

    def rows(self) -> Iterator[dict[str, Any]]:
        stresses, outside, unit = self.stresses(), self.outside(), self.fit.stress_unit
        method = None if self.level.confidence is None else self.method
        curve = self.fit.life_curve
        strain = {curve.load: self.load} if curve.load_dimension == "strain" else {}
        for at in np.ndindex(self.load.shape):
            known, unbounded = bool(np.isfinite(self.load[at])), bool(np.isinf(self.cycles[at]))
            beyond = [name for name, mask in outside.items() if mask[at]]
            yield {
                "cycles": None if unbounded else float(self.cycles[at]),
                **{name: float(values[at]) if known else None for name, values in strain.items()},
                **{
                    name: {"value": float(values[at]), "unit": unit} if known else None
                    for name, values in stresses.items()
                },
                "stress_ratio": float(self.ratio[at]),
                "reliability": self.level.reliability,
                "confidence": self.level.confidence,
                "bound_method": method,
                "covers": self.level.covers(self.fit),
                "extrapolated": bool(beyond) or not known,
                "extrapolated_in": beyond,
                "unbounded": unbounded,
                "limited_by": str(self.limited_by[at]) or None,
            } | ({} if self.from_record is None else {"from_record": bool(self.from_record[at])})

    def notes(self) -> list[Note]:
        """What is wrong with these points in particular, whatever the fit's own warnings."""
        notes = [*self.release_notes(), *self.cautions()]
        if beyond := [_ASKED_ABOUT[name] for name, mask in self.outside().items() if mask.any()]:
            message = f"Extrapolated: this goes outside the tested {' and '.join(beyond)}."
            notes.append(Note("extrapolated", worded(self.fit.load, message)))
        cap = self.fit.strength_cap
        ultimate = f"the ultimate strength, {cap or 0:.6g} {self.fit.stress_unit}"
        if (self.limited_by == ULTIMATE).any():
            capped = (
                f"Stress is capped at {ultimate}. That cap is a nominal value, not a basis value."
            )
            broken = f"A load at or above {ultimate}, has no fatigue life."
            notes.append(Note("ultimate-strength", capped if self.found == "load" else broken))
        if cap is not None and (crushed := self.stresses()["stress_min"] < -cap).any():
            ratios = ", ".join(
                f"{ratio:g}" for ratio in np.unique(self.ratio[crushed])[:_MOST_RATIOS_NAMED]
            )
            message = f"At R = {ratios} the minimum stress goes beyond {ultimate}, in compression."
            notes.append(Note("compression-beyond-ultimate", message))
        validity, by_stress = self.fit.validity, self.fit.life_curve.load_dimension == "stress"
        above_tests = (
            validity
            and (
                self.outside()["load"] & (self.cycles < validity.cycles[0] * _SHORT_LIFE_FACTOR)
            ).any()
        )
        uncapped = cap is None and by_stress and self.fit.load.is_stress
        if uncapped and above_tests and not self.fit.source.curve_points:
            notes.append(
                Note(
                    "no-ultimate",
                    "No ultimate strength is known, so nothing is capped at it.",
                    ("Give ", Setting("ultimate"), "."),
                )
            )
        material = self.fit.material
        breaking = (
            material.get("true_fracture_strength")
            or material.get("ultimate_strength", np.inf) * _HARDENING
        )
        if not by_stress and np.any(self.stresses().get("stress_max", 0.0) > breaking):
            notes.append(
                Note(
                    "impossible-stress",
                    "The maximum stress that goes with this strain and ratio would break the metal.",
                )
            )
        if (self.limited_by == UNPROVEN).any():
            notes.append(_UNPROVEN_SLOPE)
        if (self.limited_by == TOP_OF_CURVE).any():
            notes.append(
                Note("top-of-curve", "The load is above the top of the curve: it gives no life.")
            )
        if (self.limited_by == TOO_FEW_DATA).any():
            notes.append(as_warning("no-bound", "Some cells are empty: ", _no_bound(self.level)))
        return notes

    def complete(self) -> "Points":
        if (self.limited_by == TOO_FEW_DATA).any():
            raise _no_bound(self.level)
        return self


def lives(
    fit: FitResult, load: Numbers, ratio: Numbers, level: Level = MEDIAN, *, capped: bool = True
) -> Points:
    load, ratio = _checked(fit, level, fit.life_curve.load, load, ratio)
    log_life, from_record = _read(fit, level, "log_life", np.log10(load), ratio)
    cycles = _cycles(log_life)
    cycles = np.where(cycles < SHORTEST_LIFE, 0.0, cycles)
    unproven = _unproven(fit, level, log_life, np.log10(load), ratio, from_record)
    limited_by = np.where(cycles == 0, TOP_OF_CURVE, unproven)
    too_high = breaks(fit, load, ratio) & capped
    cycles, limited_by = np.where(too_high, 0.0, cycles), np.where(too_high, ULTIMATE, limited_by)
    return Points(fit, level, "life", load, cycles, ratio, limited_by, from_record, capped)


def strengths(
    fit: FitResult, cycles: Numbers, ratio: Numbers, level: Level = MEDIAN, *, capped: bool = True
) -> Points:
    cycles, ratio = _checked(fit, level, "cycles", cycles, ratio)
    log_load, from_record = _read(fit, level, "log_load", np.log10(cycles), ratio)
    highest = highest_amplitude(fit, ratio) if capped else np.inf
    load = np.where(np.isfinite(log_load), 10**log_load, np.nan)
    if fit.life_curve.load_dimension == "strain":
        load = _as_released(fit, level, cycles, ratio, load)
    unproven = _unproven(fit, level, np.log10(cycles), log_load, ratio, from_record)
    limited_by = np.where(
        load > highest, ULTIMATE, np.where(np.isnan(load), TOO_FEW_DATA, unproven)
    )
    return Points(
        fit,
        level,
        "load",
        np.minimum(load, highest),
        cycles,
        ratio,
        limited_by,
        from_record,
        capped,
    )


def uncapped_log_lives(
    fit: FitResult, log_load: Array, ratio: Array, level: Level
) -> released.Reading:
    """For equivalent loads, which may pass the ultimate strength although no real stress does."""
    _checked(fit, level, fit.life_curve.load, 10**log_load, ratio)
    return _read(fit, level, "log_life", log_load, ratio)


def uncapped_log_loads(
    fit: FitResult, log_life: Array, ratio: Array, level: Level
) -> released.Reading:
    _checked(fit, level, "cycles", 10**log_life, ratio)
    return _read(fit, level, "log_load", log_life, ratio)


def band(points: Points, kind: str, confidence: float) -> tuple[Array, Array]:
    """The two-sided band about median points, in whichever of life and load was found."""
    if kind not in BANDS:
        raise UsageError(
            (Setting("band"), f" must be {' or '.join(BANDS)}, not {kind!r}"), code="unknown-choice"
        )
    fit, about_life = points.fit, points.found == "life"
    highest = highest_amplitude(fit, points.ratio) if points.capped else np.inf
    ends = []
    for side in (-1, 1):
        claim = Claim(BANDS[kind], 0.0, 0.5, (1 + confidence) / 2, -1 if side < 0 else 1)
        if about_life:
            read = released.read_claim(fit, claim, "log_life", np.log10(points.load), points.ratio)
            end = _cycles(read.values)
            ends.append(np.where(points.limited_by == ULTIMATE, 0.0, end))
        else:
            read = released.read_claim(
                fit, claim, "log_load", np.log10(points.cycles), points.ratio
            )
            ends.append(np.minimum(10**read.values, highest))
    return ends[0], ends[1]


def _unproven(
    fit: FitResult,
    level: Level,
    log_life: Array,
    log_load: Array,
    ratio: Array,
    from_record: Array | None,
) -> Array:
    """UNPROVEN where the guard sets a point, and otherwise no text."""
    if level.confidence is None:
        return np.array("")
    claim = Claim("quantile", 0.0, level.reliability, level.confidence)
    found = released.read_guarded(fit, claim, log_life, log_load, ratio, from_record)
    return np.where(found, UNPROVEN, "") if found.any() else np.array("")


def _no_bound(level: Level) -> FitError:
    return FitError(
        f"the data are too few, or too scattered, to bound the strength at {level} for so long a life",
        code="no-bounds",
        advice="test more specimens, at lower loads",
    )


def _cycles(log_life: Array) -> Array:
    return np.where(
        np.isinf(log_life),
        np.where(log_life > 0, np.inf, 0.0),
        10 ** np.clip(log_life, -LARGEST_LOG, LARGEST_LOG),
    )


def breaks(fit: FitResult, load: Array, ratio: Array) -> Array:
    return np.asarray(load >= highest_amplitude(fit, ratio) * (1 - 1e-12))


def highest_amplitude(fit: FitResult, ratio: Array) -> Array:
    """Neither the maximum stress nor the amplitude may pass the ultimate strength."""
    share = np.where(ratio < 1, np.minimum((1 - ratio) / 2, 1.0), 1.0)
    return np.asarray((fit.strength_cap or np.inf) * share)


def _read(
    fit: FitResult, level: Level, direction: str, at: Array, ratio: Array
) -> released.Reading:
    if level.confidence is None:
        return released.read_estimate(fit, level.reliability, direction, at, ratio)
    claim = Claim("quantile", 0.0, level.reliability, level.confidence)
    return released.read_claim(fit, claim, direction, at, ratio)


def _as_released(
    fit: FitResult, level: Level, cycles: Array, ratio: Array, found: Numbers
) -> Array:
    """With each released cell to its last digit."""
    if (record := released.record_at(fit, level.reliability, level.confidence)) is None:
        return np.asarray(found)
    cells = record.values_at(cycles, ratio) * released.as_loaded(fit).factor
    return np.where(np.isnan(cells), found, cells)


def checked_numbers(name: str, values: Numbers, ratio: Numbers) -> tuple[Array, Array]:
    try:
        values, ratio = np.broadcast_arrays(np.asarray(values, float), np.asarray(ratio, float))
    except ValueError as error:
        raise DataError(
            f"{name} and stress_ratio must be numbers, or arrays of one length", code="bad-value"
        ) from error
    if not np.isfinite(ratio).all() or (ratio == 1).any():
        raise DataError(
            (
                Setting("stress_ratio"),
                " must be a finite number, and R = 1 is a steady load with no cycle",
            ),
            code="bad-value",
        )
    if not (np.isfinite(values) & (values > 0)).all():
        raise DataError(f"{name} must be a finite number above zero", code="bad-value")
    return values, ratio


def _checked(
    fit: FitResult, level: Level, name: str, values: Numbers, ratio: Numbers
) -> tuple[Array, Array]:
    curve, name = fit.life_curve, fit.load.label(name)
    if ratio is None:
        if curve.only_ratio is None:
            raise UsageError(
                worded(fit.load, "this fit covers several stress ratios"),
                code="missing-option",
                advice=("give ", Setting("stress_ratio")),
            )
        ratio = curve.only_ratio
    values, ratio = checked_numbers(name, values, ratio)
    if curve.only_ratio is None and (ratio > 1).any():
        raise FitError(
            "the Walker equation is undefined for R above 1, where the whole cycle is compressive",
            code="outside-curve",
            advice=("choose a ", Setting("stress_ratio"), " below 1"),
        )
    covered = fit.validity.covers if fit.validity else is_nominal
    if curve.only_ratio is not None and not covered(ratio, curve.only_ratio).all():
        raise FitError(
            f"this curve holds at R = {curve.only_ratio:g} only, and cannot predict at another "
            + worded(fit.load, "stress ratio"),
            code="outside-curve",
            advice=(
                "for another ",
                Setting("stress_ratio"),
                ", fit a model with gamma, such as walker",
            ),
        )
    if level != MEDIAN and level.confidence is None and not curve.has_scatter:
        raise FitError("this curve has no scatter, so it gives the median only", code="not-offered")
    if level.confidence is not None and fit.source.assumptions:
        assumed = fit.source.assumptions
        raise FitError(
            (
                "settle this before asking for a bound: ",
                joined((note.stated for note in assumed), " "),
            ),
            code="unsettled-assumption",
            advice=joined((note.advised for note in assumed if note.advised), " "),
        )
    return values, ratio
