"""Names of stored things, and the addresses NAME@2 and NAME@released."""

import re
from typing import NamedTuple

from fitting.core.errors import DataError
from matdb.store.location import without_passwords

RELEASED = "released"
_LONGEST = 100
_ADDRESS = re.compile(rf"([^@]+)@([0-9]{{1,9}}|{RELEASED})")


class Address(NamedTuple):
    name: str
    # That of a revision or version, or RELEASED; None for the latest.
    number: int | str | None = None


def split(address: str) -> Address:
    match = _ADDRESS.fullmatch(address)
    if match is None:
        return Address(address)
    return Address(match[1], RELEASED if match[2] == RELEASED else int(match[2]))


def check_form(name: str) -> None:
    plain = name == name.strip() and name.isprintable() and not set(name) & set("/\\@")
    if not plain or not 0 < len(name) <= _LONGEST or name.startswith(("-", ".")):
        raise DataError(
            f"{without_passwords(name)!r} cannot be a name",
            code="bad-name",
            advice=f"use up to {_LONGEST} characters, without / \\ or @, and not starting with - or a point",
        )
