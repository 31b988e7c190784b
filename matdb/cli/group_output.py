"""Writes, stores and prints the fits of `fit --by`."""

import re
from copy import copy
from typing import Any

from fitting.core.errors import DataError
from fitting.core.notes import count
from fitting.core.wording import TERMINAL, Setting
from matdb.cli.output import say, show, warn
from matdb.common.files import as_json
from matdb.lookup.fits import stored_fit
from matdb.results.fit import Fit, shown_document
from matdb.results.group_fits import GroupFits, Key, groups_document, named_values
from reports.text.groups import FEW_GROUPS, named_groups


def stored_groups(
    fits: GroupFits, save: str, db: str | None, replace: bool, signed: dict[str, Any]
) -> GroupFits:
    """The same fits, once stored, with their names and versions."""
    from matdb.api.save_fit import save_fits

    keys = {_stored_name(save, fits, key): key for key in fits}
    if len(keys) < len(fits):
        raise DataError(
            f"two values of {', '.join(fits.by)} would be stored under one name",
            code="name-taken",
            advice=("save them apart with ", Setting("where")),
        )
    versions = save_fits({name: fits[key] for name, key in keys.items()}, db, replace, **signed)
    stored = copy(fits)
    for name, version in versions.items():
        if len(fits) <= FEW_GROUPS:
            say(f"Stored as {name}, version {version}.")
        if found := stored_fit(name, version, db):
            stored[keys[name]] = Fit(*found)
    if len(fits) > FEW_GROUPS:
        first, *_, last = versions
        say(f"Stored {count(len(fits), 'fit')}, from {first} to {last}.")
    return stored


def show_groups(fits: GroupFits, json: bool) -> None:
    if json:
        show(as_json(groups_document(fits, shown_document)))
    else:
        in_full = list(fits.values()) if len(fits) <= FEW_GROUPS else []
        show("\n\n".join(map(str, [*in_full, fits])))
    warn(note.spelled(TERMINAL) for note in fits.warnings)
    refused: dict[str, list[dict[str, str]]] = {}
    for key, error in fits.not_fitted.items():
        refused.setdefault(error.spelled(TERMINAL), []).append(named_values(fits.by, key))
    for reason, groups in refused.items():
        say(f"error: {named_groups(groups)}: {reason}")


def _stored_name(save: str, fits: GroupFits, key: Key) -> str:
    values = named_values(fits.by, key).values()
    return "-".join([save, *(re.sub(r"[/\\@]", "-", value) for value in values)])
