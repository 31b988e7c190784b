"""The columns that part a table into groups, and the specimens of one group by themselves."""

from collections.abc import Sequence
from dataclasses import replace

from fitting.core.errors import DataError, UsageError
from fitting.core.recipe import Recipe
from fitting.core.specimens import EXCLUDED, NOT_SELECTED, LeftOut, Specimens
from fitting.core.wording import Setting
from matdb.datasets import where as conditions
from matdb.datasets.conditions import condition_named
from matdb.datasets.other_conditions import set_apart
from matdb.datasets.specimen_table import SpecimenTable


def column_names(data: SpecimenTable, given: str | Sequence[str]) -> list[str]:
    """Commas part the names, except where they stand in one of the table's headers."""
    names = []
    for text in [given] if isinstance(given, str) else given:
        parts = str(text).split(",")
        while parts:
            longest_first = range(len(parts), 1, -1)
            taken = next((n for n in longest_first if _has(data, ",".join(parts[:n]).strip())), 1)
            names.append(",".join(parts[:taken]).strip())
            del parts[:taken]
    if not any(names):
        raise UsageError((Setting("by"), " needs the name of a column"), code="missing-option")
    return list(dict.fromkeys(filter(None, names)))


def _has(data: SpecimenTable, name: str) -> bool:
    if condition_named(data, name) is not None:
        return True
    try:
        conditions.column_named(data, name)
    except DataError:
        return False
    return True


def narrowed(
    data: SpecimenTable, recipe: Recipe, specimens: Specimens, left_out: tuple[LeftOut, ...]
) -> tuple[Specimens, tuple[LeftOut, ...]]:
    """The group's own rows all stay, with the reasons why some of them are left out."""
    aside = [each.mask for each in left_out if each.code == NOT_SELECTED]
    if recipe.group_where is None:
        return specimens, set_apart(data, left_out)
    if not aside:
        return specimens, left_out
    chosen_by_group_alone = recipe.where == recipe.group_where
    own = ~aside[0] if chosen_by_group_alone else conditions.select(data, recipe.group_where)
    kept = []
    for each in left_out:
        if (mask := each.mask[own]).any():
            is_shared = each.code == EXCLUDED and mask.sum() < each.mask.sum()
            reason = _why_excluded(data, specimens.rows[own].tolist()) if is_shared else each.reason
            kept.append(LeftOut(each.code, reason, mask))
    return specimens.take(own), tuple(kept)


def _why_excluded(data: SpecimenTable, rows: list[int]) -> str:
    own = {row: data.excluded[row] for row in rows if row in data.excluded}
    return replace(data, excluded=own).exclusions().reason
