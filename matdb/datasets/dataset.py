"""A data set as users hold it."""

from typing import TYPE_CHECKING, Any

from fitting.core.notes import Note
from matdb.datasets.specimen_table import SpecimenTable
from matdb.datasets.summary import summary_of

if TYPE_CHECKING:
    import pandas as pd


class Dataset:
    """Test results, as `matdb.load` returns them. Values are kept as they were entered."""

    def __init__(self, table: SpecimenTable) -> None:
        self._table = table

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return f"<matdb.Dataset {self.name!r}: {self.kind}, {len(self)} rows>"

    @property
    def name(self) -> str:
        """Its name in the store, or that of its file."""
        return self._table.name

    @property
    def revision(self) -> int | None:
        """In the store that it was loaded from; None for a file."""
        return self._table.revision

    @property
    def kind(self) -> str:
        """`stress-life`, `strain-life`, `relaxation`, `staircase`, `frequency`, `tensile` or `spectrum`."""
        return self._table.kind

    @property
    def metadata(self) -> dict[str, Any]:
        """Source, material, strengths and notes, where known."""
        return self._table.metadata.to_dict()

    @property
    def warnings(self) -> list[Note]:
        """What was assumed or looks doubtful, each with a `code` and a `message`."""
        return self._table.warnings

    @property
    def unit(self) -> str:
        """The stress unit in which results come back."""
        return self._table.unit

    @property
    def content_hash(self) -> str:
        """SHA-256 of the headers and the values, in order, and of which rows are excluded."""
        return self._table.content_hash

    def to_frame(self) -> "pd.DataFrame":
        """A copy with clean headers, which `matdb.load` takes back.

        Excluded rows are in it, with their reasons in a column `excluded`: drop them before a fit.
        """
        return self._table.to_frame()

    def summary(self, unit: str | None = None) -> dict[str, Any]:
        """What `matdb show --json` prints: metadata, columns, and life at each load level."""
        return summary_of(self._table, unit)


def table_of(data: Dataset) -> SpecimenTable:
    """The inside of a data set, for matdb's own code."""
    return data._table  # noqa: SLF001
