"""The read-only tables and published constants that ship in `raw_data`."""

import tomllib
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, NamedTuple

from fitting.core.errors import DataError
from fitting.core.specimens import Input
from fitting.core.wording import Command, Setting, Wording
from fitting.fits.result import FitResult
from matdb.datasets.batch import Batch, Original
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup.published_fits import read_constants
from matdb.reading.options import ReadingOptions
from matdb.reading.steps import read_file
from matdb.store.location import without_passwords
from matdb.store.names import check_form, split
from matdb.tables.metadata import Metadata

_FOLDER = files("raw_data")
# Bundled loads answer to their names without this, as "iv" does for "smith-1965-iv".
_OPTIONAL_PREFIX = "smith-1965-"


class BundledLoads(NamedTuple):
    name: str
    content: bytes
    about: dict[str, Any]


@cache
def dataset_names() -> tuple[str, ...]:
    return _names_in(_FOLDER, ".csv")


@cache
def fit_names() -> tuple[str, ...]:
    return _names_in(_FOLDER / "published", ".toml")


def is_bundled(name: str) -> bool:
    return name in dataset_names() or name in fit_names()


def fit(name: str) -> FitResult:
    return read_constants((_FOLDER / "published" / f"{name}.toml").read_bytes(), name)


@cache
def dataset(name: str) -> SpecimenTable:
    content, options = (_FOLDER / f"{name}.csv").read_bytes(), ReadingOptions()
    table = read_file(content, options).table
    batch = Batch(table, Original(f"{name}.csv", content, options.to_dict()))
    described = Metadata().updated(
        tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    )
    return SpecimenTable(
        name, (batch,), described, 1, origin=Input(name, 1, batch.content_hash, {})
    )


def loads(folder: str, name: str) -> BundledLoads:
    """One of the "spectra" or the "cutoffs"."""
    home = _FOLDER / folder
    known = _names_in(home, ".csv")
    for each in known:
        if name.lower() in (each, each.removeprefix(_OPTIONAL_PREFIX)):
            about = tomllib.loads((home / f"{each}.toml").read_text(encoding="utf-8"))
            return BundledLoads(each, (home / f"{each}.csv").read_bytes(), about)
    raise DataError(
        f"there is no file called {without_passwords(name)!r}",
        code="not-found",
        advice=f"the bundled {folder} are {', '.join(known)}",
    )


def check_writable(name: str) -> None:
    if split(name).number is not None:
        raise DataError(
            f"{without_passwords(name)!r} cannot be a name here",
            code="bad-name",
            advice="what is stored never changes, so leave out the @",
        )
    check_form(name)
    if is_bundled(name):
        advice: Wording = "choose another"
        if name in dataset_names():
            advice = (
                advice,
                ", or work on a copy: ",
                Command("import", (name, Setting("name", "NAME"))),
            )
        raise DataError(
            f"{name!r} is a bundled name, which is read-only", code="read-only", advice=advice
        )


def _names_in(folder: Traversable, suffix: str) -> tuple[str, ...]:
    found = (each.name for each in folder.iterdir() if each.name.endswith(suffix))
    return tuple(sorted(name.removesuffix(suffix) for name in found))
