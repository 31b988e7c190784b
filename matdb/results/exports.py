"""One exported file for each of several fits."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fitting.core.errors import DataError, FitError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import TERMINAL, Spelling
from matdb.common.files import PathLike, check_output
from matdb.results.base import Result
from matdb.results.export import Export, export
from matdb.results.several import Several, refused
from reports.export import format_named
from reports.export.header import plain_ascii
from reports.layout.blocks import Block, Table
from reports.text.lineup import Member, NotGiven, merged_notes

_LONGEST_NAME = 80
_RESERVED_BY_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


class _Written(NamedTuple):
    member: Member
    path: Path
    material_id: int | None
    export: Export


class Exports(Result):
    """The files that `matdb.export` wrote, one for each fit.

    Example:
        >>> found = matdb.export(["mil-hdbk-5j-7075-t6-sheet", "dowling-7075-t6511"], "csv", "out")
        >>> len(found.paths), found.not_given
        (2, [])
    """

    def __init__(self, written: Sequence[_Written], not_given: Sequence[NotGiven]) -> None:
        self._written, self._not_given = written, not_given

    @property
    def paths(self) -> list[Path]:
        """The files, in the order of their fits."""
        return [each.path for each in self._written]

    @property
    def not_given(self) -> list[dict[str, Any]]:
        """The fits that have no file, each with its `label`, `conditions`, `code` and `message`."""
        return [each.to_dict() for each in self._not_given]

    @property
    def warnings(self) -> list[Note]:
        return merged_notes({each.member.label: each.export.warnings for each in self._written})

    def to_dict(self) -> dict[str, Any]:
        files = [
            {"label": member.label, "conditions": dict(member.columns), "path": str(path)}
            | {"material_id": number, **found.to_dict()}
            for member, path, number, found in self._written
        ]
        warnings = [note.to_dict() for note in self.warnings]
        return {"files": files, "not_given": self.not_given, "warnings": warnings}

    def _blocks(self) -> list[Block]:
        return self._spelled_blocks(TERMINAL)

    def _spelled_blocks(self, spelling: Spelling) -> list[Block]:
        numbered = any(each.material_id for each in self._written)
        rows = [
            [member.label, str(path), f"{found.largest_life_error:.2%}"]
            + ([str(number)] if numbered else [])
            for member, path, number, found in self._written
        ]
        headers = ["Fit", "File", "Largest error in life", *(["Material ID"] if numbered else [])]
        missing = [
            f"No file for {each.label}: {each.reason.spelled(spelling)}" for each in self._not_given
        ]
        return [Table(headers, rows, (0, 1)), *missing]


def export_each(
    several: Several, to: str, path: PathLike, material_id: int | None, **options: Any
) -> Exports:
    """A fit's number and file follow from its place, whether or not those before it are refused."""
    chosen, members = format_named(to), several.members
    names = list(_safe_names(members))
    first = 1 if material_id is None and chosen.has_material_id else material_id
    ready, not_given = [], []
    for at, (member, name) in enumerate(zip(members, names, strict=True)):
        number = None if first is None else first + at
        own = _material_name(member, number or at + 1)
        try:
            found = export(member.fit, several.paths, to, material_id=number, name=own, **options)
        except (DataError, FitError) as error:
            not_given.append(refused(member.label, member.columns, error))
        else:
            ready.append(_Written(member, _file(Path(path), name, chosen.suffix), number, found))
    if not ready:
        raise nothing_given("exported", not_given)
    for each in ready:
        check_output(each.path, [each.path.suffix.lower()], several.paths)
    for each in ready:
        each.export.write(each.path)
    return Exports(ready, [*not_given, *several.not_fitted])


def nothing_given(done: str, not_given: Sequence[NotGiven]) -> FitError:
    label, _, reason = not_given[0]
    return FitError(
        (f"none of these fits can be {done}; the first is {label}: ", reason.stated),
        code=reason.code,
        advice=reason.advised,
    )


def _material_name(member: Member, number: int) -> str:
    """The number leads, so that names stay distinct where a format cuts them short."""
    material = member.fit.conditions.get("material", "")
    parts = (str(number), "" if material in member.label else material, member.label)
    return " ".join(filter(None, parts))


def _file(path: Path, name: str, suffix: str) -> Path:
    if path.is_dir() or not path.suffix[1:2].isalpha():
        if path.is_file():
            raise UsageError(f"{path} is a file, and not a folder", code="cannot-write")
        return path / f"{name}{suffix}"
    return path.with_name(f"{path.stem}_{name}{path.suffix}")


def _safe_names(members: Sequence[Member]) -> Iterator[str]:
    """Distinct even where the file system ignores case."""
    taken = set()
    for member in members:
        text = plain_ascii(member.label.replace("°", ""))
        stem = re.sub(r"[^A-Za-z0-9.+-]+", "_", text)[:_LONGEST_NAME].strip("._-") or "fit"
        stem = f"fit_{stem}" if _RESERVED_BY_WINDOWS.fullmatch(stem) else stem
        name, copies = stem, 1
        while name.lower() in taken:
            copies += 1
            name = f"{stem}_{copies}"
        taken.add(name.lower())
        yield name
