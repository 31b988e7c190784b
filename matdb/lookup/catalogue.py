"""What there is, stored or bundled."""

from difflib import get_close_matches
from functools import cache
from typing import Any

from fitting.core.errors import DataError
from fitting.fits.json_format import headline, to_document
from matdb.common.files import PathLike, is_file
from matdb.lookup import bundled
from matdb.store import location, names
from matdb.store.search_terms import Facet, all_met, criteria_of, facets_of, facets_of_fit

Entry = dict[str, Any]


def catalogue(
    *, db: PathLike | None = None, retired: bool = False, **filters: Any
) -> dict[str, list[Entry]]:
    """The stored and bundled `datasets`, `fits` and `materials`, as `matdb list --json` prints them.

    `filters` are metadata, `kind`, `model` and `search`, as in `alloy="7075", kt="2..3"`. Retired
    sets and fits are listed only with `retired`.
    """
    criteria = criteria_of(filters)
    found: dict[str, list[Entry]] = {"datasets": [], "fits": [], "materials": []}
    if location.exists(db):
        from matdb.store import database, listing, stored_materials

        with database.reading(db) as connection:
            if connection is not None:
                found["datasets"] = listing.of_datasets(connection, criteria, retired)
                found["fits"] = listing.of_fits(connection, criteria, retired)
                found["materials"] = [
                    {
                        "name": each["name"],
                        "revision": each["number"],
                        "metadata": each["definition"],
                    }
                    for each in stored_materials.latest(connection)
                    if all_met(
                        criteria,
                        facets_of(each["name"], each["definition"] | {"material": each["name"]}),
                    )
                ]
    found = {
        kind: [each | {"bundled": False} for each in entries] for kind, entries in found.items()
    }
    for kind, entry, facets in _bundled():
        if all_met(criteria, facets):
            own = (
                {"metadata": bundled.dataset(entry["name"]).metadata.to_dict()}
                if kind == "datasets"
                else {}
            )
            found[kind].append(entry | own | {"retired": False, "bundled": True})
    return found


def not_found(noun: str, address: str, db: PathLike | None) -> DataError:
    """`noun` is "table", "fit" or "name"."""
    name, number = names.split(address)
    listed = catalogue(db=db, retired=True)
    nouns = {"materials": "material", "datasets": "table", "fits": "fit"}
    known = {each["name"]: word for kind, word in nouns.items() for each in listed[kind]}
    if known.get(name) == noun:
        return DataError(f"{name} has no {'revision' if noun == 'table' else 'version'} {number!r}")
    if known.get(name) == "material":
        return DataError(
            f"{name!r} is a material; see it with matdb material, or its data with matdb list --material"
        )
    if noun == "table" and name in known:
        return DataError(f"{name!r} is a fit, and this needs a table of specimens")
    if noun == "fit" and (name in known or is_file(address)):
        return DataError(
            f"{address!r} is not a fit; make one with: matdb fit {address} --model MODEL -o fit.json"
        )
    close = get_close_matches(name, known, 1)
    hint = f"did you mean {close[0]!r}?" if close else "matdb list shows the names"
    shown = location.without_passwords(address)
    return DataError(f"there is no file, and no stored or bundled {noun}, called {shown!r}; {hint}")


def not_stored(noun: str, name: str, db: PathLike | None) -> DataError:
    """For what only the store can do."""
    if bundled.is_bundled(names.split(name)[0]) or is_file(name):
        return DataError(f"{name!r} is not in the store, and this needs a stored {noun}")
    return not_found(noun, name, db)


@cache
def _bundled() -> list[tuple[str, Entry, list[Facet]]]:
    found = []
    for data in map(bundled.dataset, bundled.dataset_names()):
        entry = {"name": data.name, "kind": data.kind, "revision": data.revision, "rows": len(data)}
        found.append(
            ("datasets", entry, facets_of(data.name, data.metadata.to_dict() | {"kind": data.kind}))
        )
    for name in bundled.fit_names():
        document = to_document(bundled.fit(name))
        entry = {
            "name": name,
            "version": 1,
            **headline(document),
            "source": document["source"]["details"]["description"],
        }
        entry |= {"stale": False, "released": False, "released_version": None}
        found.append(("fits", entry, facets_of_fit(name, document)))
    return found
