"""Finds fits, whether in a file, in the store or bundled."""

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeGuard

from fitting.core.errors import DataError, MatdbError
from fitting.fits.json_format import from_document
from fitting.fits.result import FitResult
from matdb.common.files import PathLike, is_file, read_bytes, starts_like_json
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_found
from matdb.lookup.published_fits import read_constants
from matdb.store import location, names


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
        if not (starts_like_json(source) or os.fspath(source).lower().endswith(".json")):
            return None
        content = read_bytes(source)
        try:
            return FoundFit(from_document(json.loads(content)), [Path(source).absolute()])
        except DataError as error:
            raise error.within(f"{source}: ") from error
        except MatdbError as error:
            raise DataError(
                (f"{source}: ", error.stated), code="damaged", advice=error.advised
            ) from error
        except (ValueError, RecursionError) as error:
            raise DataError(
                f"{source}: this is not valid JSON ({error})", code="damaged"
            ) from error
    return named_fit(os.fspath(source), db)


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
    place = location.locate(db)
    return FoundFit(
        replace(from_document(document), standing=standing),
        [place] if isinstance(place, Path) else [],
    )
