"""What one server holds. A name from a request gets here, and is never taken for a path."""

import secrets
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request

from fitting.core.errors import DataError
from matdb.datasets.batch import Original
from matdb.datasets.dataset import Dataset
from matdb.lookup.fits import named_fit
from matdb.lookup.tables import named_dataset
from matdb.results.fit import Fit, core_of
from matdb.store import database, location
from matdb.web.jobs import Jobs, Recent

_UPLOADS_KEPT, _FITS_KEPT = 8, 24


class NotFound(DataError):
    pass


@dataclass
class _Held:
    lock: threading.Lock = field(default_factory=threading.Lock)
    fit: Fit | None = None


class Workbench:
    def __init__(self, db: str | None, shared: bool) -> None:
        place = location.locate(db)
        self.db, self.shared = str(place), shared
        # For the command lines that are shown, so it has no password.
        self.db_option: str | None = None
        if db is not None:
            self.db_option = (
                self.db if isinstance(place, Path) else database.backend_of(place).label
            )
        self.form_token = secrets.token_urlsafe(24)
        self.jobs = Jobs()
        self.uploads = Recent[Original](_UPLOADS_KEPT)
        self._fits = Recent[_Held](_FITS_KEPT)

    def dataset(self, name: str) -> Dataset:
        if (found := named_dataset(name, self.db)) is None:
            raise NotFound(
                f"there is no stored or bundled data set called {name!r}", code="not-found"
            )
        return Dataset(found)

    def fit(self, name: str) -> Fit:
        if (found := named_fit(name, self.db)) is None:
            raise NotFound(f"there is no stored or bundled fit called {name!r}", code="not-found")
        return Fit(*found)

    @contextmanager
    def using(self, key: Hashable, make: Callable[[], Fit]) -> Iterator[Fit]:
        """A fit whose bounds are kept between requests. They are built on first use, so users of one fit take turns."""
        held = self._fits.keep(key, _Held())
        with held.lock:
            held.fit = held.fit or make()
            yield held.fit


def identity(fit: Fit) -> Hashable:
    core = core_of(fit)
    return (
        core.standing,
        core.source.name,
        core.source.content_hash,
        tuple(core.curve.constants.items()),
    )


def _of(request: Request) -> Workbench:
    bench: Workbench = request.app.state.bench
    return bench


Bench = Annotated[Workbench, Depends(_of)]
