"""The files of a dump. A manifest lists each with its SHA-256, and nothing else is ever read."""

import csv
import io
import json
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from fitting.core.errors import DataError, UsageError
from fitting.core.wording import Command, Setting
from matdb.common.files import read_bytes
from matdb.store.location import without_passwords
from matdb.store.records import digest
from matdb.store.stored_batches import Row
from reports.layout.csv_rows import as_text, from_text

FORMAT, _MANIFEST = "matdb.dump/1", "manifest.json"
Columns = Sequence[Mapping[str, Any]]


class DumpWriter:
    def __init__(self, folder: Path) -> None:
        self.folder, self.hashes = folder, dict[str, str]()

    def add(self, name: str, content: bytes) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        self.hashes[name] = digest(content)

    def add_json(self, name: str, document: object) -> None:
        self.add(name, (json.dumps(document, indent=1) + "\n").encode())


@contextmanager
def new_dump(target: Path) -> Iterator[DumpWriter]:
    """Written out of sight and then moved into place, with the manifest last."""
    if re.match(r"\w\w+:/", target.as_posix()):
        raise UsageError(
            (Setting("output"), " takes a folder"),
            code="bad-value",
            advice=("a database's URL goes after ", Setting("db")),
        )
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise DataError(
            f"{target} is not empty", code="name-taken", advice="a dump needs a new folder"
        )
    existed, hidden = target.exists(), f".matdb-{secrets.token_hex(6)}.tmp"
    writer = DumpWriter((target if existed else target.parent) / hidden)
    try:
        yield writer
        writer.add_json(_MANIFEST, {"format": FORMAT, "files": dict(writer.hashes)})
        if existed:
            for each in sorted(writer.folder.iterdir(), key=lambda path: path.name == _MANIFEST):
                each.rename(target / each.name)
        else:
            writer.folder.rename(target)
    except OSError as error:
        raise DataError(f"cannot write {target}: {error.strerror}", code="cannot-write") from error
    finally:
        shutil.rmtree(writer.folder, ignore_errors=True)


class DumpReader:
    def __init__(self, folder: Path) -> None:
        if not (folder / _MANIFEST).is_file():
            raise DataError(
                f"{without_passwords(str(folder))} is not a matdb dump: it has no {_MANIFEST}",
                code="wrong-file-type",
            )
        content = read_bytes(folder / _MANIFEST)
        try:
            manifest = json.loads(content)
            found, self.hashes = manifest["format"], dict(manifest["files"])
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise DataError(
                f"{folder / _MANIFEST} is damaged, or not that of a matdb dump", code="damaged"
            ) from error
        if found != FORMAT:
            raise DataError(
                f"this dump is in format {found}, from a newer matdb",
                code="newer-format",
                advice="upgrade to restore it",
            )
        self.folder = folder.resolve()
        for name in self.hashes:
            self.bytes(name)

    def homes(self, kind: str) -> list[str]:
        paths = map(PurePosixPath, self.hashes)
        return [
            str(path.parent)
            for path in paths
            if path.parts[0] == kind and path.name == "about.json"
        ]

    def bytes(self, name: str) -> bytes:
        if "\0" in name or not (path := (self.folder / name).resolve()).is_relative_to(self.folder):
            raise DataError(f"the dump lists {name!r}, which is outside its folder", code="damaged")
        content = read_bytes(path)
        if digest(content) != self.hashes.get(name):
            raise DataError(
                f"{path} has changed since it was dumped",
                code="damaged",
                advice=("to bring in edited rows, use ", Command("import")),
            )
        return content

    def json(self, name: str) -> Any:
        return json.loads(self.bytes(name))


def batch_csv(columns: Columns, rows: Sequence[Row]) -> bytes:
    """A clean table, after a first column with each row's number in its original file."""
    output = io.StringIO()
    headers = [each["name"] + (f" [{each['unit']}]" if each["unit"] else "") for each in columns]
    writer = csv.writer(output)
    writer.writerow(map(as_text, ["file_row", *headers]))
    writer.writerows(
        [number, *(as_text(c) if isinstance(c, str) else c for c in cells)]
        for number, cells in rows
    )
    return output.getvalue().encode(errors="surrogatepass")


def batch_rows(columns: Columns, content: bytes) -> list[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))
    _, *lines = csv.reader(io.StringIO(content.decode(errors="surrogatepass"), newline=""))
    return [
        Row(
            int(number),
            [_cell(text, column["numeric"]) for text, column in zip(cells, columns, strict=True)],
        )
        for number, *cells in lines
    ]


def _cell(text: str, numeric: bool) -> float | str | None:
    if not numeric:
        return from_text(text)
    return float(text) if text else None
