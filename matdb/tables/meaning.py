"""What the rows of a table mean, once they are checked."""

from dataclasses import dataclass, field

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.kinds import Kind
from fitting.core.loads import Load
from fitting.core.notes import Note
from matdb.tables.table import Table


@dataclass
class Meaning:
    """The checks fill this in. `unsigned` marks compressive rows whose stress may lack its sign."""

    kind: Kind
    stress_unit: str
    values: dict[str, Array]
    status: Array
    assumptions: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    unsigned: Array | None = None
    load: Load = field(default_factory=Load)

    def note_blank(self, table: Table, blank: Array, what: str) -> None:
        if blank.all():
            raise DataError(f"the {what} is missing in every row", code="no-rows")
        if blank.any():
            rows = table.named(blank)
            statement = f"The {what} is missing in {rows}, which no curve of life can use."
            self.warnings.append(Note("missing-values", statement))
