"""A data set as users hold it."""

from typing import TYPE_CHECKING, Any

from fitting.core.notes import Note, count
from fitting.core.wording import PYTHON
from matdb.datasets.specimen_table import SpecimenTable
from matdb.datasets.summary import summary_of
from reports.layout.blocks import Block, Table
from reports.layout.numbers import cell

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 20


class Dataset:
    """Test results, as `matdb.load` returns them. Values are kept as they were entered.

    Example:
        >>> data = matdb.load("smith-1965-unnotched")
        >>> data.kind, len(data), data.unit
        ('stress-life', 386, 'ksi')
    """

    def __init__(self, table: SpecimenTable) -> None:
        self._table = table

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return f"<matdb.Dataset {self.name!r}: {self.kind}, {len(self)} rows>"

    def _repr_html_(self) -> str:
        from reports.documents.html import Cautions, fragment

        frame = self.to_frame().head(_ROWS_SHOWN)
        numbers = self._table.table.rows[:_ROWS_SHOWN]
        rows = [
            [str(number), *map(cell, values)]
            for number, values in zip(numbers, frame.itertuples(index=False), strict=True)
        ]
        texts = [place for place, dtype in enumerate(frame.dtypes, 1) if dtype.kind not in "fiu"]
        blocks: list[Block] = [Table(["row", *frame.columns], rows, texts)]
        if len(self) > _ROWS_SHOWN:
            blocks.append(f"The first {_ROWS_SHOWN} rows are shown; to_frame() gives them all.")
        title = f"{self.name}: {self.kind}, {count(len(self), 'row')}"
        return fragment(title, [Cautions(self.warnings, PYTHON), *blocks])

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
        """A copy of the table with clean headers, which `matdb.load` takes back.

        Returns:
            A DataFrame. Excluded rows are in it, with their reasons in a column `excluded`: drop
            them before a fit.

        Example:
            >>> len(matdb.load("smith-1965-unnotched").to_frame()["stress_max [ksi]"])
            386
        """
        return self._table.to_frame()

    def summary(self, unit: str | None = None) -> dict[str, Any]:
        """Metadata, columns, and life at each load level.

        Args:
            unit: The unit of stress; by default, the table's.

        Returns:
            What `matdb show --json` prints.

        Example:
            >>> matdb.load("smith-1966-unnotched").summary("MPa")["stress_unit"]
            'MPa'
        """
        return summary_of(self._table, unit)


def table_of(data: Dataset) -> SpecimenTable:
    """The inside of a data set, for matdb's own code."""
    return data._table  # noqa: SLF001
