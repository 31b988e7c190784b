"""Opens tables and fits."""

from typing import Any, Unpack

from fitting.core.errors import UsageError
from matdb.common.files import PathLike
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import LoadKeywords
from matdb.datasets.dataset import Dataset
from matdb.lookup.fits import find_fit, open_fit
from matdb.lookup.tables import Source, load_table
from matdb.results.fit import Fit


@with_keywords
def load(table: Source, **options: Unpack[LoadKeywords]) -> Dataset:
    """Read a table of test results.

    Args:
        table: A file as it was saved, "-" for standard input, a stored or bundled NAME or NAME@2,
            or a DataFrame. A list of tables is pooled; if they differ in material, kt or
            temperature, `pool_different` must name each.

    Returns:
        A `Dataset`.

    Example:
        >>> matdb.load("smith-1965-unnotched")
        <matdb.Dataset 'smith-1965-unnotched': stress-life, 386 rows>
    """
    return Dataset(load_table(table, **options))


def load_fit(source: PathLike, *, db: PathLike | None = None) -> Fit:
    """Open a fit that was saved, stored or published.

    Args:
        source: Its JSON file, a TOML file of constants, or NAME, NAME@2 or NAME@released.
        db: The store: a file, or postgresql://... By default MATDB_DB, or a file in your data folder.

    Returns:
        A `Fit`.

    Example:
        >>> matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").model
        'equivalent-stress'
    """
    return Fit(*open_fit(source, db))


def load_any(
    source: PathLike, db: PathLike | None, where: str | None = None, **reading: Any
) -> Dataset | Fit:
    """For commands that take either a fit or a table."""
    found = find_fit(source, db)
    if found is None:
        return Dataset(load_table(source, where, db=db, **reading))
    if reading:
        raise UsageError(
            f"{source} is a fit, and the options for reading a table do not apply to it",
            code="inapplicable-option",
        )
    return Fit(*found)
