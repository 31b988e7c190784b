"""What one server holds. A name from a request gets here, and is never taken for a path."""

import asyncio
import secrets
import threading
from collections.abc import AsyncIterator, Callable, Hashable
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
from matdb.web.calculations import Calculation, Calculations
from matdb.web.jobs import Jobs
from matdb.web.recent import Recent, bytes_in
from matdb.web.shared_fit import Answer, SharedFit

_UPLOADS_KEPT, _UPLOAD_BYTES_KEPT = 8, 40_000_000
_FITS_KEPT, _FIT_BYTES_KEPT = 24, 500_000_000
# Roughly what a fit can grow to: its copies of the table, each resample, and its bound curves.
_COPIES_OF_TABLE, _RESAMPLE_BYTES, _BOUNDS_BYTES = 4, 1000, 25_000_000


class NotFound(DataError):
    pass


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
        self.calculations = Calculations()
        self.jobs = Jobs(self.calculations)
        self.uploads = Recent[Original](_UPLOADS_KEPT, _UPLOAD_BYTES_KEPT)
        self._fits = Recent[SharedFit](_FITS_KEPT, _FIT_BYTES_KEPT)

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

    def answer(
        self,
        key: Hashable,
        fit: Fit | Callable[[], Fit],
        work: Callable[[Fit], Answer],
        calculation: Calculation,
    ) -> Answer:
        """Does `work` on the fit that is kept for this key, or else on `fit`, or what that makes.

        The work may be begun twice, so it must change nothing.
        """
        shared = self._fits.keep(key, SharedFit())
        if isinstance(fit, Fit):
            shared.fit = shared.fit or fit
        try:
            return shared.answer(fit if callable(fit) else lambda: fit, work, calculation)
        finally:
            if shared.fit is not None:
                self._fits.keep(key, shared, _bytes_in_use(shared.fit))


def _bytes_in_use(fit: Fit) -> int:
    core = core_of(fit)
    if core.specimens is None:
        return 0
    table = bytes_in([core.specimens.values, core.specimens.labels, core.specimens.status])
    return _COPIES_OF_TABLE * table + _RESAMPLE_BYTES * core.recipe.resamples + _BOUNDS_BYTES


def identity(fit: Fit) -> Hashable:
    core = core_of(fit)
    standing = core.standing
    return (
        standing and (standing.address, standing.released, standing.stale, standing.notes),
        core.source.name,
        core.source.content_hash,
        tuple(core.curve.constants.items()),
    )


async def _of(request: Request) -> Workbench:
    bench: Workbench = request.app.state.bench
    return bench


Bench = Annotated[Workbench, Depends(_of)]


async def _for_caller(request: Request, bench: Bench) -> AsyncIterator[Calculation]:
    """The work of a GET request, which is abandoned when its client hangs up."""
    gone = threading.Event()

    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        gone.set()

    watcher = asyncio.create_task(watch())
    try:
        yield Calculation(bench.calculations, gone.is_set)
    finally:
        watcher.cancel()


ForCaller = Annotated[Calculation, Depends(_for_caller)]
