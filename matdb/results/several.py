"""Opens several fits at once, however they are given."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from fitting.core.errors import MatdbError, UsageError
from fitting.core.notes import Note
from fitting.fits.json_format import GROUP_FORMAT
from fitting.fits.result import FitResult
from matdb.common.files import PathLike, read_bytes, starts_like_json
from matdb.lookup.fits import FoundFit, fits_in
from matdb.results.fit import Fit, opened
from reports.text.lineup import Member, NotGiven, lined_up

Fits: TypeAlias = Fit | PathLike | Sequence[Fit | PathLike] | Mapping[Any, Fit]


class Several(NamedTuple):
    """`not_fitted` are the groups of which their file has no fit."""

    members: list[Member]
    not_fitted: list[NotGiven]
    paths: list[Path]


def open_several(fits: Fits, db: PathLike | None) -> Several:
    found: list[FoundFit] = []
    not_fitted = []
    for each in listed_sources(fits):
        if isinstance(each, Fit):
            found.append(opened(each))
        elif isinstance(each, str | os.PathLike):
            found += fits_in([each], db)
            not_fitted += map(_not_fitted, (_file_of_groups(each) or {}).get("not_fitted", []))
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
    return lined_up(fits, [_columns(fit) for fit in fits])


def refused(member: Member, error: MatdbError) -> NotGiven:
    return NotGiven(member.label, member.columns, Note(error.code, error.stated, error.advised))


def _columns(fit: FitResult) -> dict[str, str]:
    """Its conditions, and those columns of its group that are none of them."""
    return getattr(fit, "conditions", {}) | fit.group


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


def _not_fitted(entry: Any) -> NotGiven:
    return NotGiven(str(entry), {}, Note("groups-not-fitted", "it was not fitted"))
