"""Finds the fits that `cyclic` and `relaxation` name."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fitting.core.errors import MatdbError, UsageError
from fitting.core.wording import Setting
from fitting.fits import attaching
from fitting.fits.result import FitResult
from fitting.models import AUTOMATIC
from matdb.common.arguments import in_unit
from matdb.common.files import PathLike, is_file
from matdb.results.fit import Fit, opened


@dataclass(frozen=True)
class Attachments:
    """A name and a fit for each role. `paths` were read, so no output may replace them."""

    fits: Mapping[str, tuple[str, FitResult]] = field(default_factory=dict)
    paths: tuple[Path, ...] = ()

    def on(self, fit: FitResult) -> FitResult:
        for role in self.fits:
            attaching.check_model(role, fit.recipe.model)
        converted = {
            role: (name, in_unit(other, fit.stress_unit))
            for role, (name, other) in self.fits.items()
        }
        return attaching.with_attached(fit, converted)


def attachments_for(model: str, db: PathLike | None, **given: Fit | PathLike | None) -> Attachments:
    """Refuses what is of the wrong kind before any time is spent on fitting."""
    fits, paths = {}, list[Path]()
    for role, source in given.items():
        if source is None:
            continue
        if not isinstance(source, Fit | str | os.PathLike):
            raise UsageError(
                (Setting(role), " takes a fit, its file or its name"), code="bad-value"
            )
        if model != AUTOMATIC:
            attaching.check_model(role, model)
        try:
            found = opened(source, db)
        except MatdbError as error:
            raise error.within((Setting(role), ": ")) from None
        name = _name(source, found.core)
        attaching.check_kind(role, found.core, name)
        fits[role] = (name, found.core)
        paths += found.paths
    return Attachments(fits, tuple(paths))


def _name(source: Fit | PathLike, fit: FitResult) -> str:
    if isinstance(source, Fit):
        return fit.source.name
    return Path(source).name if is_file(source) else os.fspath(source)
