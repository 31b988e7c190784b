"""Finds fits, whether in a file, in the store or bundled."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard, TypeVar

from fitting.core.errors import DataError, MatdbError
from fitting.core.notes import count
from fitting.fits.json_format import GROUP_FORMAT, from_document
from fitting.fits.record import damaged_record, read_record
from fitting.fits.result import FitResult
from fitting.fits.standing import Standing
from matdb.common.files import PathLike, is_file, read_bytes, starts_like_json
from matdb.common.notices import announce
from matdb.common.units import stress_factor
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_found
from matdb.lookup.published_fits import read_constants
from matdb.store import location, names

Content = TypeVar("Content")


class FoundFit(NamedTuple):
    """`paths` are the files that were read, which no output may replace."""

    core: FitResult
    paths: Sequence[Path] = ()


def is_constants_file(source: object) -> TypeGuard[PathLike]:
    return (
        isinstance(source, str | os.PathLike)
        and os.fspath(source).lower().endswith(".toml")
        and is_file(source)
    )


def open_fit(source: PathLike, db: PathLike | None) -> FoundFit:
    if (found := find_fit(source, db)) is None:
        raise not_found("fit", os.fspath(source), db)
    return found


def find_fit(source: PathLike, db: PathLike | None) -> FoundFit | None:
    if is_constants_file(source):
        return FoundFit(
            read_constants(read_bytes(source), Path(source).name), [Path(source).absolute()]
        )
    if is_file(source):
        if not _is_json_file(source):
            return None
        return FoundFit(_read_json(source, _from_file), [Path(source).absolute()])
    return named_fit(os.fspath(source), db)


def fits_in(sources: Iterable[PathLike], db: PathLike | None) -> list[FoundFit]:
    """The fits in files of groups, files of fits and stored names, in order."""
    found = []
    for source in sources:
        if _is_json_file(source):
            fits = _read_json(source, partial(_all_from_file, source))
            found += [FoundFit(fit, [Path(source).absolute()]) for fit in fits]
        else:
            found.append(open_fit(source, db))
    return found


def _is_json_file(source: PathLike) -> bool:
    if not is_file(source) or is_constants_file(source):
        return False
    return os.fspath(source).lower().endswith(".json") or starts_like_json(source)


def _read_json(source: PathLike, read: Callable[[Any], Content]) -> Content:
    content = read_bytes(source)
    try:
        return read(json.loads(content))
    except DataError as error:
        raise error.within(f"{source}: ") from error
    except MatdbError as error:
        raise DataError(
            (f"{source}: ", error.stated), code="damaged", advice=error.advised
        ) from error
    except (ValueError, RecursionError) as error:
        raise DataError(f"{source}: this is not valid JSON ({error})", code="damaged") from error


def _all_from_file(source: PathLike, document: Any) -> list[FitResult]:
    if not isinstance(document, dict) or document.get("format") != GROUP_FORMAT:
        return [_from_file(document)]
    entries, missing = document.get("fits"), document.get("not_fitted", [])
    if not (isinstance(entries, list) and entries and isinstance(missing, list)):
        raise DataError("the file of groups is damaged: it holds no list of fits", code="damaged")
    if missing:
        announce(
            f"warning: {source} has no fit for {count(len(missing), 'group')}, "
            "which it lists under not_fitted."
        )
    return [_in_group(_from_file(each), document.get("by"), each.get("group")) for each in entries]


def _in_group(fit: FitResult, by: object, value: object) -> FitResult:
    """The earliest files name a fit's group only beside it."""
    if fit.group or not (isinstance(by, str) and isinstance(value, str)):
        return fit
    return replace(fit, recipe=replace(fit.recipe, group={by: value}))


def named_fit(address: str, db: PathLike | None) -> FoundFit | None:
    """Bundled or stored, and never a file."""
    name, number = names.split(address)
    if name in bundled.fit_names() and number in (None, 1):
        return FoundFit(bundled.fit(name))
    return None if bundled.is_bundled(name) else stored_fit(name, number, db)


def stored_fit(name: str, number: int | str | None, db: PathLike | None) -> FoundFit | None:
    if not location.exists(db):
        return None
    from matdb.store import database, stored_fits

    with database.reading(db) as connection:
        if connection is None or (row := stored_fits.version(connection, name, number)) is None:
            return None
        document = stored_fits.document_of(row)
        standing = stored_fits.standing(connection, row, number is None)
        release = stored_fits.release_of(connection, row)
    fit = replace(from_document(document), standing=standing)
    if release is not None:
        fit = _released(fit, standing, release["allowables"])
    place = location.locate(db)
    return FoundFit(fit, [place] if isinstance(place, Path) else [])


def release_part(fit: FitResult) -> dict[str, Any]:
    """What the file of a released fit carries, so that it gives the released numbers too."""
    if (standing := fit.standing) is None or standing.record is None:
        return {}
    allowables = deepcopy(standing.record.document)
    return {
        "release": {"name": standing.name, "version": standing.version, "allowables": allowables}
    }


def _from_file(document: Any) -> FitResult:
    fit = from_document(document)
    match document.get("release"):
        case None:
            return fit
        case {"name": str(name), "version": int(version), "allowables": allowables}:
            return _released(fit, Standing(name, version, released=True), allowables)
    raise damaged_record()


def _released(fit: FitResult, standing: Standing, allowables: Mapping[str, Any]) -> FitResult:
    if not isinstance(allowables, dict) or not isinstance(unit := allowables.get("unit"), str):
        raise damaged_record()
    factor = 1.0 if unit in ("", fit.stress_unit) else stress_factor(unit, fit.stress_unit)
    cap = fit.strength_cap if fit.curve.gives_life else None
    return replace(fit, standing=replace(standing, record=read_record(allowables, factor, cap)))
