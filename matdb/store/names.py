"""Names of stored things, and the addresses NAME@2 and NAME@released."""

import re

from fitting.core.errors import DataError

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
