"""Recomputes one stored version, and says whether what differs is damage or a changed method."""

from dataclasses import dataclass, field, replace

from fitting.core.errors import DataError, MatdbError
from fitting.fits.result import FitResult
from fitting.fits.software import VERSIONS_NOW, versions_of, versions_text
from matdb.api import replay, unsealed
from matdb.api.agreement import disagreements, moved_allowables, released_pairs
from matdb.common.files import PathLike
from matdb.datasets.batch import Original
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_stored
from matdb.lookup.fits import stored_fit
from matdb.lookup.published_fits import read_constants
from matdb.store import database, integrity, names, seals, stored_fits
from matdb.store.sealed_content import VERSION, Key

# Errors that are about the store, where any other is this software's refusal to fit.
_OF_THE_STORE = ("damaged", "store-unavailable", "not-found", "newer-format")


@dataclass
class FitCheck:
    """`drift` is what this software computes differently from a record that is sound."""

    versions: dict[str, str]
    from_store: bool
    sealed: bool
    damage: list[DataError] = field(default_factory=list)
    drift: list[DataError] = field(default_factory=list)

    @property
    def problems(self) -> list[DataError]:
        """Every reason why the version is not reproduced, whichever is at fault."""
        return [*self.damage, *(each.within(after=f" ({self.software})") for each in self.drift)]

    @property
    def software(self) -> str:
        then, now = versions_text(self.versions), versions_text(VERSIONS_NOW)
        return f"it was made by {then}, and this is {now}"


def check_fit(address: str, db: PathLike | None) -> FitCheck:
    name, number = names.split(address)
    stored = stored_fit(name, number, db)
    if stored is None:
        raise not_stored("fit", address, db)
    with database.existing(db) as connection:
        row = stored_fits.version(connection, name, number)
        release = stored_fits.release_of(connection, row)
        file = stored_fits.original_of(connection, row)
        linked = {each.name for each in stored_fits.inputs_of(connection, row)}
        broken_seal = seals.fault(connection, Key(name, VERSION, row.number), True)
        fit_sealed = integrity.version_sealed_when_written(connection, name, row.number)
        release_sealed = integrity.release_sealed_when_written(connection, name, row.number)
    old = replace(stored.core, standing=None)
    backed = replay.stored_inputs(old, db)
    sealed = fit_sealed and (release is None or release_sealed)
    check = FitCheck(versions_of(old), len(backed) == len(old.source.inputs), sealed)
    try:
        again = _recomputed(old, name, file, db)
        moved = disagreements(old, again)
    except MatdbError as error:
        if error.code in _OF_THE_STORE:
            raise
        refusal = DataError(("its recipe is now refused: ", error.stated), code="not-reproduced")
        again, moved = None, [refusal]
    if broken_seal:
        check.damage += [DataError(broken_seal, code="damaged"), *moved]
    elif moved and not fit_sealed and unsealed.fit_was_edited(old, again):
        check.damage += moved
    else:
        check.drift += moved
    if release is not None and again is not None and not check.damage:
        # Constants that have moved have no bounds, so those of the new fit stand in.
        cells = released_pairs(again if moved else old, release["allowables"])
        cells_moved = moved_allowables(cells)
        unexplained = cells_moved and not moved and not release_sealed
        if unexplained and unsealed.release_was_edited(old, cells):
            check.damage += cells_moved
        else:
            check.drift = cells_moved + check.drift
    check.damage += [
        DataError(
            f"its link to {each.name} is lost, so it would never show as stale", code="damaged"
        )
        for each in backed
        if each.name not in linked and not bundled.is_bundled(each.name)
    ]
    return check


def _recomputed(old: FitResult, name: str, file: Original | None, db: PathLike | None) -> FitResult:
    return replay.on_the_same_data(old, db) if file is None else read_constants(file.content, name)
