"""The read-only tables and published constants that ship in `raw_data`."""

import tomllib
from dataclasses import asdict
from functools import cache
from importlib.resources import files

from fitting.core.errors import DataError
from fitting.core.specimens import Input
from fitting.fits.result import FitResult
from matdb.datasets.batch import Batch, Original
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup.published_fits import read_constants
from matdb.reading.columns import read_table
from matdb.reading.containers import sheet_of
from matdb.reading.layout import grid_of_sheet
from matdb.reading.options import ReadingOptions
from matdb.store.names import check_form, split
from matdb.tables.metadata import Metadata

_FOLDER = files("raw_data")


@cache
def dataset_names() -> tuple[str, ...]:
    return tuple(sorted(each.name[:-4] for each in _FOLDER.iterdir() if each.name.endswith(".csv")))


@cache
def fit_names() -> tuple[str, ...]:
    return tuple(
        sorted(
            each.name.removesuffix(".toml")
            for each in (_FOLDER / "published").iterdir()
            if each.name.endswith(".toml")
        )
    )


def is_bundled(name: str) -> bool:
    return name in dataset_names() or name in fit_names()


def fit(name: str) -> FitResult:
    return read_constants((_FOLDER / "published" / f"{name}.toml").read_bytes(), name)


@cache
def dataset(name: str) -> SpecimenTable:
    content, options = (_FOLDER / f"{name}.csv").read_bytes(), ReadingOptions()
    table = read_table(grid_of_sheet(sheet_of(content, options)), options)
    batch = Batch(table, Original(f"{name}.csv", content, asdict(options)))
    described = Metadata().updated(
        tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    )
    return SpecimenTable(
        name, (batch,), described, 1, origin=Input(name, 1, batch.content_hash, {})
    )


def check_writable(name: str) -> None:
    if split(name)[1] is not None:
        raise DataError(
            f"{name!r} cannot be a name here: what is stored never changes, so leave out the @"
        )
    check_form(name)
    if is_bundled(name):
        copying = f", or work on a copy: matdb import {name} --name NAME" * (
            name in dataset_names()
        )
        raise DataError(f"{name!r} is a bundled name, which is read-only; choose another{copying}")
