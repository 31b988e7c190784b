"""The frozen result: a curve, its uncertainty, the specimens behind it, the recipe and warnings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Literal

import numpy as np

from fitting.core import progress
from fitting.core.arrays import Array
from fitting.core.caching import cached_property
from fitting.core.conditions import in_order, stated_in
from fitting.core.errors import FitError
from fitting.core.loads import FORCE_UNITS, Load
from fitting.core.notes import Note
from fitting.core.options import FIRST_RULES
from fitting.core.recipe import Recipe
from fitting.core.specimens import (
    NOT_SELECTED,
    OTHER_CONDITION,
    LeftOut,
    Source,
    Specimens,
    scale_material,
)
from fitting.curves.base import Curve, LifeCurve
from fitting.fits import conversion
from fitting.fits.carried import Carried, carried_notes
from fitting.fits.estimation import estimate_again
from fitting.fits.findings import as_warning, scrutinise
from fitting.fits.measured_cyclic import measured_cyclic
from fitting.fits.standing import Standing
from fitting.fits.tested_range import Validity
from fitting.inference.bounds import Bound, Bounds, Claim, Interval
from fitting.inference.guard import Guard
from fitting.inference.lot_membership import Covers, whom_bounds_cover
from fitting.inference.proof import Proof
from fitting.models import model_behind
from fitting.models.base import SIMPLER_CURVE, Estimate, Model, Tables
from fitting.models.shared.line import PowerLaw

# For how many other units a fit keeps the intervals that shift with the unit.
_UNITS_KEPT = 16


@dataclass(frozen=True, eq=False)
class Findings:
    """What is said about a fit besides its curve. A saved fit keeps them as they were saved."""

    intervals: Mapping[str, Interval] = field(default_factory=dict)
    warnings: tuple[Note, ...] = ()
    statistics: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, object] | None = None
    tables: Tables = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class FitResult:
    recipe: Recipe
    curve: Curve
    stress_unit: str
    material: Mapping[str, float]
    source: Source
    origin: Literal["fitted", "published", "estimated"] = "fitted"
    specimens: Specimens | None = None
    left_out: tuple[LeftOut, ...] = ()
    log_likelihood: float | None = None
    fresh: Estimate | None = None
    saved: Findings | None = None
    software: str | None = None
    # The versions of the libraries that it was computed with, where known.
    libraries: Mapping[str, str] = field(default_factory=dict)
    standing: Standing | None = None
    # Bounds and findings are those of the fit before its unit was changed, which never alters them.
    converted_from: "tuple[FitResult, float] | None" = None
    # Its "cyclic" and "relaxation" curves, as far as they were attached or saved with it.
    carried: Mapping[str, Carried[Curve]] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, object]:
        """An estimate holds functions and resamples; a copy rebuilds it when it is needed."""
        wanted = {"own_findings", *(each.name for each in fields(self))}
        state = {name: value for name, value in vars(self).copy().items() if name in wanted}
        return state | {"fresh": None}

    @property
    def model(self) -> Model:
        return model_behind(self.recipe.model)

    @property
    def load(self) -> Load:
        """What its `stress_*` fields and constants are, in `stress_unit`."""
        load = self.source.load
        # A staircase in force that was saved before fits named their load has only its unit.
        return Load("force") if load.is_stress and self.stress_unit in FORCE_UNITS else load

    @property
    def group(self) -> dict[str, str]:
        """For one fit of many: the columns that parted the table, with this group's values."""
        return dict(self.recipe.group)

    @property
    def conditions(self) -> dict[str, str]:
        """Such as {"kt": "3"}. One in which the rows differ lists its values, with commas."""
        found = self.source.conditions
        return stated_in(self.source.details) if found is None else in_order(found)

    @property
    def life_curve(self) -> LifeCurve:
        if not isinstance(self.curve, LifeCurve):
            raise FitError(
                f"{self.recipe.model} is not a curve of life against load", code="wrong-kind"
            )
        return self.curve

    @cached_property
    def measured(self) -> Carried[Curve] | FitError | None:
        """The cyclic curve of its own tests, or why their stresses give none."""
        if self.specimens is None or not self.curve.gives_life:
            return None
        if self.life_curve.load_dimension != "strain":
            return None
        if self.converted_from is not None:
            found, factor = self.converted_from[0].measured, self.converted_from[1]
            return found.scaled(factor) if isinstance(found, Carried) else found
        return measured_cyclic(self.specimens, self.recipe, self.left_out)

    @property
    def companions(self) -> Mapping[str, Carried[Curve]]:
        if "cyclic" not in self.carried and isinstance(self.measured, Carried):
            return {"cyclic": self.measured, **self.carried}
        return self.carried

    def model_warned(self, code: str) -> bool:
        """Whether the model itself gave this warning; unlike `findings`, this never waits."""
        return bool(self._model_notes(code))

    def _model_notes(self, code: str) -> list[Note]:
        if self.converted_from is not None:
            return self.converted_from[0]._model_notes(code)  # noqa: SLF001 - of this class
        notes = self.saved.warnings if self.saved else self.estimate.notes
        return [note for note in notes if note.code == code]

    def is_fixed(self, name: str) -> bool:
        held = any(name in note.about for note in self._model_notes(SIMPLER_CURVE))
        return held or name in self.recipe.fixed or self.curve.glossary[name].given

    @cached_property
    def used_mask(self) -> Array:
        mask = np.ones(len(self.specimens or ()), bool)
        for group in self.left_out:
            mask &= ~group.mask
        return mask

    @cached_property
    def selected_mask(self) -> Array:
        """All but the rows that `where` set aside, which belong to some other curve."""
        return self._without(NOT_SELECTED) & self.own_mask

    @cached_property
    def own_mask(self) -> Array:
        """The rows of this fit's own test conditions, whether used or not."""
        return self._without(OTHER_CONDITION)

    def _without(self, code: str) -> Array:
        aside = [group.mask for group in self.left_out if group.code == code]
        return ~aside[0] if aside else np.ones(len(self.used_mask), bool)

    @cached_property
    def used(self) -> Specimens | None:
        return None if self.specimens is None else self.specimens.take(self.used_mask)

    @property
    def counts(self) -> dict[str, int]:
        used = len(self.used or ())
        failed = 0 if self.used is None else int(self.used.failed.sum())
        return {"failed": failed, "censored": used - failed, "excluded": len(self.used_mask) - used}

    @cached_property
    def covers(self) -> Covers:
        """The lots for whose specimens its bounds hold."""
        return whom_bounds_cover(self.recipe, self.specimens, self.left_out)

    @cached_property
    def validity(self) -> Validity | None:
        if self.used is None or not self.curve.gives_life:
            return None
        return Validity.of(self.used, self.life_curve)

    @property
    def strength_cap(self) -> float | None:
        """The ultimate strength, where it limits what the curve may promise."""
        limited = self.specimens is None or self.specimens.traits.limited_by_ultimate
        applies = limited and self.load.is_stress and self.life_curve.load_dimension == "stress"
        return (
            self.material.get("ultimate_strength")
            if applies and not self.source.curve_points
            else None
        )

    @cached_property
    def estimate(self) -> Estimate:
        if self.fresh is not None:
            return self.fresh
        if self.converted_from is not None:
            original, factor = self.converted_from
            return conversion.scaled_estimate(original.estimate, factor)
        return self.refitted()

    def refitted(self) -> Estimate:
        if self.specimens is None:
            return Estimate(self.curve, 0)
        by_user = tuple(group for group in self.left_out if group.by_user)
        return estimate_again(self.curve, self.specimens, self.recipe, by_user)

    @property
    def bounds(self) -> Bounds:
        if self.converted_from is not None:
            return self.converted_from[0].bounds
        if self.estimate.bounds is not None:
            return self.estimate.bounds()
        if self.specimens is None:
            raise FitError(
                f"{self.origin} constants have no specimens behind them, and so no bounds",
                code="no-bounds",
            )
        if self.source.curve_points:
            raise FitError(
                "points read off a curve are not specimens, and give no bounds", code="no-bounds"
            )
        raise FitError("the data have no scatter, so no bound can be given", code="no-bounds")

    @cached_property
    def guard(self) -> Guard | None:
        """What keeps its lower bounds to what is proved. A line that was asked for has none."""
        named_line = isinstance(self.curve, PowerLaw) and not self.recipe.automatic
        if named_line or self.used is None or self.recipe.rules == FIRST_RULES:
            return None
        proof = Proof.of(self.used, self.bounds.curve, self.estimate.free_parameters)
        return Guard(proof, chosen=self.recipe.automatic)

    def bound(self, claim: Claim, *, guarded: bool = True) -> Bound:
        progress.checkpoint()
        bounds, curve = self.bounds, self.life_curve
        if self.converted_from is not None:
            original, factor = self.converted_from
            scale = factor if curve.load_dimension == "stress" else 1.0
            return original.bound(claim, guarded=guarded).scaled(scale)
        shape = [name for name in curve.constants if not curve.glossary[name].is_scatter]
        same = all(
            np.isclose(curve[n], bounds.curve.constants.get(n, np.nan), 1e-9, 0) for n in shape
        )
        bound = bounds.bound(claim, None if same else curve)
        if guarded and claim.side < 0 and self.guard is not None:
            return self.guard.over(bound, claim, bounds.reach[1])
        return bound

    @cached_property
    def own_findings(self) -> Findings:
        """Without what is said of its standing in a store."""
        return self.saved or self.work_out_findings()

    @cached_property
    def findings(self) -> Findings:
        found = self.own_findings
        if self.standing is None:
            return found
        return replace(found, warnings=(*self.standing.notes, *found.warnings))

    def work_out_findings(self) -> Findings:
        if self.converted_from is not None:
            return self._converted_findings(*self.converted_from)
        estimate, summary = self.estimate, None
        intervals = {n: i for n, i in estimate.intervals().items() if not self.is_fixed(n)}
        checked, doubts = scrutinise(self.curve, self.used, self.recipe, estimate, intervals)
        notes = [*self.source.all_warnings, *doubts, *carried_notes(self.companions)]
        if estimate.bounds is not None:
            try:
                summary = self.bounds.summary()
                notes += self.bounds.notes()
            except FitError as error:
                notes.append(as_warning("no-bounds", "No band or allowable can be given: ", error))
        return Findings(
            intervals, tuple(notes), estimate.statistics, summary, {**estimate.tables, **checked}
        )

    def _converted_findings(self, original: "FitResult", factor: float) -> Findings:
        found = original.own_findings
        shifted = partial(original.shifted_intervals, self.stress_unit, factor)
        return Findings(
            conversion.ScaledIntervals(found.intervals, self.curve, factor, shifted),
            tuple(conversion.restated(note, self.recipe) for note in found.warnings),
            conversion.scaled_entries(found.statistics, factor),
            found.bounds,
            conversion.scaled_tables(found.tables, factor, self.used),
        )

    @cached_property
    def _shifted(self) -> dict[str, Mapping[str, Interval]]:
        return {}

    def shifted_intervals(self, unit: str, factor: float) -> Mapping[str, Interval]:
        """The intervals worked out in another unit; none if this fit is no longer reproduced."""
        if (found := self._shifted.get(unit)) is None:
            try:
                found = conversion.resampled_intervals(self.estimate, factor)
                if found is None:
                    found = self.in_unit(unit, factor).refitted().intervals()
            except FitError:
                found = {}
            if len(self._shifted) >= _UNITS_KEPT:
                self._shifted.clear()
            self._shifted[unit] = found
        return found

    def in_unit(self, unit: str, factor: float) -> "FitResult":
        """The same fit with stresses in a unit that makes them `factor` times larger."""
        if unit == self.stress_unit:
            return self
        curve, original, overall = self.curve.scaled(factor), self, factor
        if self.converted_from is not None and self.saved is None:
            original, overall = self.converted_from[0], self.converted_from[1] * factor
        return replace(
            self,
            curve=curve,
            recipe=replace(self.recipe, fixed={name: curve[name] for name in self.recipe.fixed}),
            stress_unit=unit,
            material=scale_material(self.material, factor),
            specimens=None if self.specimens is None else self.specimens.in_unit(unit, factor),
            fresh=None,
            converted_from=(original, overall),
            saved=None,
            carried={role: each.scaled(factor) for role, each in self.carried.items()},
        )
