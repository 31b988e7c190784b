"""Runs a stored fit's recipe again, on the data that it had or on the latest."""

import math
from dataclasses import replace
from typing import Any

from fitting.core.errors import DataError
from fitting.core.options import FIRST_RULES
from fitting.core.recipe import Recipe
from fitting.core.specimens import STRESS_PROPERTIES, Input, Selection
from fitting.fits.attaching import attached_as_in
from fitting.fits.result import FitResult
from fitting.models import AUTOMATIC, model_named
from matdb.api.fit import follow, follow_on
from matdb.common.arguments import in_unit
from matdb.common.files import PathLike
from matdb.common.run_cache import once_a_run
from matdb.common.units import stress_factor
from matdb.datasets.batch import refuse_unlike_columns
from matdb.datasets.conditions import conditions_carried
from matdb.datasets.mixed_conditions import with_conditions
from matdb.datasets.pool import pool
from matdb.datasets.selection import only_warned, prepare
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup import bundled
from matdb.lookup.estimated_fits import estimated_fit, tensile_means
from matdb.lookup.tables import read
from matdb.store import database, stored_datasets
from matdb.tables.metadata import PROPERTIES

# What a change of unit can do to a property.
_ROUNDING = 1e-9


def on_latest_data(old: FitResult, recipe: Recipe, db: PathLike | None) -> FitResult:
    """`recipe` is the fit's own, or that upgraded. An automatic choice of model is made afresh."""
    data = _data(old, db, latest=True)
    if data is not None:
        return attached_as_in(_on(data, old, _as_asked(recipe)), old)
    # With the same specimens and the same recipe, the choice stands.
    new = _on_its_own_specimens(old, recipe if recipe == old.recipe else _as_asked(recipe))
    return attached_as_in(new, old)


def on_the_same_data(old: FitResult, db: PathLike | None) -> FitResult:
    data = _data(old, db, latest=False)
    new = _on_its_own_specimens(old, old.recipe) if data is None else _on(data, old, old.recipe)
    return attached_as_in(new, old)


def stored_inputs(fit: FitResult, db: PathLike | None) -> list[Input]:
    return [each for each in fit.source.inputs if _as_fitted(each, db)]


def _on(data: SpecimenTable, old: FitResult, recipe: Recipe) -> FitResult:
    if old.origin == "estimated":
        stated = {
            n: v
            for each in data.inputs
            for n, v in (each.read_with or {}).items()
            if n in PROPERTIES
        }
        found = estimated_fit(recipe.model, data, stated, old.source.details.get("material_class"))
        return replace(in_unit(found, old.stress_unit), recipe=recipe)
    recipe = replace(recipe, runout_at=data.runout_at)
    if recipe.rules != FIRST_RULES:
        return follow(recipe, data, old.stress_unit)
    specimens, left_out = prepare(
        data, recipe.where, old.stress_unit, recipe.normalise_ultimate, unchecked=True
    )
    return follow_on(specimens, recipe, left_out)


def _on_its_own_specimens(old: FitResult, recipe: Recipe) -> FitResult:
    if old.specimens is None:
        return old
    if recipe.normalise_ultimate != old.recipe.normalise_ultimate:
        raise DataError(
            "its stresses can be scaled anew only from its table, which is not in the store",
            code="not-stored",
            advice="import that, and fit again",
        )
    specimens, left_out = old.specimens, tuple(each for each in old.left_out if each.by_user)
    if old.recipe.rules == FIRST_RULES:
        plain, mask = specimens.source, Selection(specimens, left_out).mask
        source = with_conditions(plain, conditions_carried(specimens), mask, recipe.where)
        if recipe.rules == FIRST_RULES:
            source = only_warned(plain, source)
        specimens = replace(specimens, source=source)
    return follow_on(specimens, recipe, left_out)


def _as_asked(recipe: Recipe) -> Recipe:
    if not recipe.automatic:
        return recipe
    offered = recipe.offered
    if offered is None:
        tried = {name for variant in model_named(recipe.model).variants for name in variant}
        offered = {name: value for name, value in recipe.options.items() if name not in tried}
    return replace(recipe, model=AUTOMATIC, options=offered, automatic=False, offered=None)


def _data(old: FitResult, db: PathLike | None, latest: bool) -> SpecimenTable | None:
    """None if the fit's own copy of the specimens is all that there is."""
    inputs = old.source.inputs
    fitted = [_as_fitted(each, db) for each in inputs]
    missing = [each.name for each, data in zip(inputs, fitted, strict=True) if data is None]
    if len(missing) == len(inputs) or (missing and not latest):
        return None
    if missing:
        raise DataError(
            f"it pools stored data with {missing[0]}, which is not in the store",
            code="not-stored",
            advice="import that, and fit again",
        )
    members = []
    for each, data in zip(inputs, filter(None, fitted), strict=True):
        options = _overrides_in(old, data) if each.read_with is None else each.read_with
        chosen = (_stored(each.name, None, db) or data) if latest else data
        refuse_unlike_columns(
            [batch.table for batch in (*data.batches, *chosen.batches)],
            options.get("columns", {}),
        )
        members.append(read(chosen, db, options))
    different = old.source.pool_different
    if len(members) > 1:
        return pool(
            members, different, check_names=False, for_groups=bool(old.recipe.group)
        ).checked()
    return (replace(members[0], pool_different=different) if different else members[0]).checked()


def _as_fitted(source: Input, db: PathLike | None) -> SpecimenTable | None:
    data = None if source.revision is None else _stored(source.name, source.revision, db)
    return data if data is not None and data.content_hash == source.content_hash else None


def _stored(name: str, number: int | None, db: PathLike | None) -> SpecimenTable | None:
    return once_a_run((name, number), lambda: _read_stored(name, number, db))


def _read_stored(name: str, number: int | None, db: PathLike | None) -> SpecimenTable | None:
    with database.existing(db) as connection:
        latest = stored_datasets.revision(connection, name)
        if latest is not None and (number or 0) <= latest.number:
            return stored_datasets.get(connection, name, number)
    return bundled.dataset(name) if name in bundled.dataset_names() else None


def _overrides_in(old: FitResult, data: SpecimenTable) -> dict[str, Any]:
    """For a fit that did not record its options: whatever it used that its data did not supply."""
    if old.origin == "estimated":
        supplied = tensile_means(data).properties(old.stress_unit)
    elif not old.load.is_stress:
        supplied = {}
    else:
        supplied = dict(
            data.specimens.in_unit(
                old.stress_unit, stress_factor(data.unit, old.stress_unit)
            ).material
        )
    found: dict[str, Any] = {
        name: f"{value!r} {old.stress_unit if name in STRESS_PROPERTIES else ''}"
        for name, value in old.material.items()
        if not math.isclose(value, supplied.get(name, math.nan), rel_tol=_ROUNDING)
    }
    if old.recipe.normalise_ultimate and "ultimate_strength" not in supplied:
        found.pop("ultimate_strength", None)
    own_limit = old.recipe.runout_at not in (None, data.runout_at)
    return found | ({"runout_at": old.recipe.runout_at} if own_limit else {})
