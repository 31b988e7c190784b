"""Reading and writing the user's files, with errors that name the file."""

import json
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from fitting.core.errors import DataError, UsageError

PathLike: TypeAlias = str | os.PathLike[str]
FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
# Room for a byte-order mark and a little white space before the brace.
_JSON_OPENING_BYTES = 8
# Well under the 255 that file systems allow, so that a prefix and a suffix still fit.
_LONGEST_NAME_BYTES = 120


def is_file(source: PathLike) -> bool:
    """Pipes count, as in <(command) or /dev/stdin."""
    return os.path.exists(source) and not os.path.isdir(source)


def read_bytes(path: PathLike, most: int = -1) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(most)
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}", code="cannot-read") from error


def starts_like_json(path: PathLike) -> bool:
    return b"{" in read_bytes(path, _JSON_OPENING_BYTES)


@contextmanager
def naming_errors(name: str) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise error.within(f"{name}: ") from error


def as_json(document: object) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def check_output(
    path: PathLike, suffixes: Iterable[str], inputs: Iterable[PathLike | None] = ()
) -> str:
    """The path's suffix, if a file of that kind may be written there."""
    suffix, suffixes = Path(path).suffix.lower(), list(suffixes)
    if suffix not in suffixes:
        raise UsageError(
            f"the name of the output file must end in {' or '.join(suffixes)}: {path}",
            code="wrong-file-type",
        )
    if is_file(path) and any(
        each and is_file(each) and os.path.samefile(each, path) for each in inputs
    ):
        raise DataError(
            f"{path} is the input", code="cannot-write", advice="choose another name for the output"
        )
    return suffix


def write_file(path: PathLike, content: str | bytes) -> Path:
    """Whole or not at all: a failed write leaves any earlier file as it was."""
    target = Path(path)
    temporary = target.with_name(f".matdb-{secrets.token_hex(6)}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(content.encode() if isinstance(content, str) else content)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise DataError(f"cannot write {path}: {error.strerror}", code="cannot-write") from error
    return target


def portable_name(name: str) -> str:
    """A file name that is safe on any system, whatever text it is made from."""
    safe = re.sub(r"[^\w. ()+=,-]", "_", name).lstrip(".")
    return safe.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore").strip(". ") or "_"
