"""Where a fit stands in the store that it came from."""

from dataclasses import dataclass, field

from fitting.core.notes import Note
from fitting.fits.record import Record


@dataclass(frozen=True)
class Standing:
    """Where a fit stands in the store that it came from. `notes` are true of today, not of the fit."""

    name: str
    version: int
    released: bool = False
    stale: bool = False
    notes: tuple[Note, ...] = ()
    record: Record | None = field(default=None, compare=False, repr=False)

    @property
    def address(self) -> str:
        return f"{self.name}@{self.version}"
