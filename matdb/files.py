"""Reading and writing the user's files, with errors that name the file."""

import json
import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from fitting.errors import DataError, UsageError

PathLike: TypeAlias = str | os.PathLike[str]


def is_file(source: PathLike) -> bool:
    return os.path.isfile(source)


def read_bytes(path: PathLike) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}") from error


def as_json(document: object) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def check_output(
    path: PathLike, suffixes: Iterable[str], inputs: Iterable[PathLike | None] = ()
) -> str:
    """The path's suffix, if a file of that kind may be written there."""
    suffix, suffixes = Path(path).suffix.lower(), list(suffixes)
    if suffix not in suffixes:
        raise UsageError(f"the name of the output file must end in {' or '.join(suffixes)}: {path}")
    if is_file(path) and any(
        each and is_file(each) and os.path.samefile(each, path) for each in inputs
    ):
        raise DataError(f"{path} is the input; choose another name for the output")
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
        raise DataError(f"cannot write {path}: {error.strerror}") from error
    return target
