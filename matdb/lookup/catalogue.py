"""What there is, stored or bundled."""

from difflib import get_close_matches
from typing import Any, Literal, Unpack

from fitting.core.errors import DataError
from fitting.core.option import checked_switch
from fitting.core.wording import Command, Setting, Wording
from matdb.common.files import PathLike, is_file
from matdb.common.keywords import with_keywords
from matdb.lookup import bundled_entries
from matdb.store import location, names
from matdb.store.filter_keywords import FilterKeywords
from matdb.store.search_terms import all_met, criteria_of, facets_of

Entry = dict[str, Any]
Noun = Literal["table", "fit", "name"]


@with_keywords
def catalogue(
    *, db: PathLike | None = None, retired: bool = False, **filters: Unpack[FilterKeywords]
) -> dict[str, list[Entry]]:
    """List the stored and bundled data sets, fits and materials.

    An entry must meet every filter. A number or quantity may be a range, as in `kt="2..3"`,
    with either end left open.

    Args:
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        retired: List the retired sets and fits too.

    Returns:
        Lists of `datasets`, `fits` and `materials`, as `matdb list --json` prints them.

    Example:
        >>> found = matdb.catalogue(alloy="7075", kind="tensile")
        >>> [each["name"] for each in found["datasets"]]
        ['smith-1966-tensile']
    """
    criteria, retired = criteria_of(filters), checked_switch("retired", retired)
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
                    if not criteria
                    or all_met(
                        criteria,
                        facets_of(each["name"], each["definition"] | {"material": each["name"]}),
                    )
                ]
    found = {
        kind: [each | {"bundled": False} for each in entries] for kind, entries in found.items()
    }
    for each in bundled_entries.entries():
        if not criteria or all_met(criteria, facets_of(each["entry"]["name"], each["about"])):
            found[each["section"]].append(each["entry"] | {"retired": False, "bundled": True})
    return found


def not_found(noun: Noun, address: str, db: PathLike | None) -> DataError:
    name, number = names.split(address)
    listed = catalogue(db=db, retired=True)
    nouns = {"materials": "material", "datasets": "table", "fits": "fit"}
    known = {each["name"]: word for kind, word in nouns.items() for each in listed[kind]}
    if known.get(name) == noun:
        return DataError(
            f"{name} has no {'revision' if noun == 'table' else 'version'} {number!r}",
            code="not-found",
        )
    if known.get(name) == "material":
        return DataError(
            f"{name!r} is a material",
            code="wrong-kind",
            advice=(
                "see it with ",
                Command("material", (name,)),
                ", or its data with ",
                Command("list", (Setting("material", name),)),
            ),
        )
    if noun == "table" and name in known:
        return DataError(
            f"{name!r} is a fit, and this needs a table of specimens", code="wrong-kind"
        )
    if noun == "fit" and (name in known or is_file(address)):
        return DataError(
            f"{address!r} is not a fit",
            code="wrong-kind",
            advice=(
                "make one with: ",
                Command("fit", (address, Setting("model", "MODEL"))),
                ", and keep it with ",
                Setting("save", "NAME"),
            ),
        )
    close = get_close_matches(name, known, 1)
    hint: Wording = (
        f"did you mean {close[0]!r}?" if close else (Command("list"), " shows the names")
    )
    shown = location.without_passwords(address)
    return DataError(
        f"there is no file, and no stored or bundled {noun}, called {shown!r}",
        code="not-found",
        advice=hint,
    )


def not_stored(noun: Noun, name: str, db: PathLike | None) -> DataError:
    """For what only the store can do."""
    from matdb.lookup import bundled

    if bundled.is_bundled(names.split(name).name) or is_file(name):
        return DataError(
            f"{name!r} is not in the store, and this needs a stored {noun}", code="not-stored"
        )
    return not_found(noun, name, db)
