"""Names of stored things, and the addresses NAME@2 and NAME@released."""

import re

from fitting.core.errors import DataError
from matdb.lookup import bundled

RELEASED = "released"
_LONGEST = 100
_ADDRESS = re.compile(rf"([^@]+)@([0-9]{{1,9}}|{RELEASED})")


def split(address: str) -> tuple[str, int | str | None]:
    match = _ADDRESS.fullmatch(address)
    if match is None:
        return address, None
    return match[1], RELEASED if match[2] == RELEASED else int(match[2])


def check_form(name: str) -> None:
    plain = name == name.strip() and name.isprintable() and not set(name) & set("/\\@")
    if not plain or not 0 < len(name) <= _LONGEST or name.startswith(("-", ".")):
        raise DataError(
            f"{name!r} cannot be a name: use up to {_LONGEST} characters, without / \\ or @, "
            "and not starting with - or a point"
        )


def check_writable(name: str) -> None:
    if split(name)[1] is not None:
        raise DataError(
            f"{name!r} cannot be a name here: what is stored never changes, so leave out the @"
        )
    check_form(name)
    if bundled.is_bundled(name):
        copying = f", or work on a copy: matdb import {name} --name NAME" * (
            name in bundled.dataset_names()
        )
        raise DataError(f"{name!r} is a bundled name, which is read-only; choose another{copying}")
