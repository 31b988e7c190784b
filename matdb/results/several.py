"""Opens several fits at once, however they are given."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fitting.core.errors import DataError, MatdbError, UsageError
from fitting.core.notes import Note
from fitting.fits.json_format import GROUP_FORMAT
from fitting.fits.result import FitResult
from matdb.common.files import PathLike, read_bytes, starts_like_json
from matdb.datasets.condition_headers import condition_in
from matdb.lookup.fits import FoundFit, fits_in
from matdb.results.fit import Fit, opened
from matdb.results.group_fits import GroupFits, named_values
from matdb.tables.table import Column
from reports.text.lineup import Member, NotGiven, label_of, lined_up

Fits: TypeAlias = Fit | PathLike | Sequence[Fit | PathLike] | Mapping[Any, Fit]


class Several(NamedTuple):
    """`not_fitted` are the groups of which their file has no fit."""

    members: list[Member]
    not_fitted: list[NotGiven]
    paths: list[Path]


def open_several(fits: Fits, db: PathLike | None) -> Several:
    found: list[FoundFit] = []
    not_fitted = []
    if isinstance(fits, GroupFits):
        for key, error in fits.not_fitted.items():
            group = named_values(fits.by, key)
            not_fitted.append(refused(label_of(group), group, error))
    for each in listed_sources(fits):
        if isinstance(each, Fit):
            found.append(opened(each))
        elif isinstance(each, str | os.PathLike):
            found += fits_in([each], db)
            not_fitted += _not_fitted(each)
        else:
            raise UsageError(
                f"this takes fits, or their files or names, and not a {type(each).__name__}",
                code="bad-value",
            )
    if not found:
        raise UsageError("give at least one fit", code="bad-value")
    paths = list(dict.fromkeys(path for each in found for path in each.paths))
    return Several(members_of([each.core for each in found]), not_fitted, paths)


def listed_sources(fits: object) -> list[Any]:
    if isinstance(fits, Mapping):
        return list(fits.values())
    return list(fits) if isinstance(fits, list | tuple) else [fits]


def are_several(sources: Sequence[str]) -> bool:
    """A file of groups counts even if it holds one, so that its output always has one shape."""
    return len(sources) > 1 or _file_of_groups(sources[0]) is not None


def members_of(fits: Sequence[FitResult]) -> list[Member]:
    return lined_up(fits, _columns(fits))


def refused(label: str, columns: Mapping[str, str], error: MatdbError) -> NotGiven:
    return NotGiven(label, columns, Note(error.code, error.stated, error.advised))


def _columns(fits: Sequence[FitResult]) -> list[dict[str, str]]:
    """Conditions, and those columns of a group that are no condition under another name."""
    found = []
    for fit in fits:
        group = {
            name: value or "(blank)"
            for name, value in fit.group.items()
            if not _is_condition(name, fit.conditions)
        }
        found.append(fit.conditions | group)
    return found


def _is_condition(header: str, conditions: Mapping[str, str]) -> bool:
    name, _ = condition_in(Column(header, "", np.zeros(0, object)))
    # A bare T is known as a temperature only by its unit, which the name of a group lacks.
    return ("temperature" if header == "T" else name) in conditions


def _file_of_groups(source: PathLike) -> dict[str, Any] | None:
    """What is wrong with a file is left for the reader of fits to say. A pipe is not touched."""
    if not (os.path.isfile(source) and starts_like_json(source)):
        return None
    try:
        document = json.loads(read_bytes(source))
    except (ValueError, RecursionError):
        return None
    is_groups = isinstance(document, dict) and document.get("format") == GROUP_FORMAT
    return document if is_groups else None


def _not_fitted(source: PathLike) -> list[NotGiven]:
    """`by` and each `group` are a text for one column, and a list for several."""
    document = _file_of_groups(source) or {}
    found = []
    try:
        for entry in document.get("not_fitted", []):
            by, values = listed_sources(document["by"]), listed_sources(entry["group"])
            group = dict(zip(map(str, by), map(str, values), strict=True))
            reason = Note(str(entry["code"]), f"it was not fitted: {entry['error']}")
            found.append(NotGiven(label_of(group), group, reason))
    except (KeyError, TypeError, ValueError) as error:
        raise DataError(f"{source}: its list not_fitted is damaged", code="damaged") from error
    return found
