"""Parts a table from top to bottom: into blocks of specimens, their titles, and other rows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from fitting.core.errors import DataError
from fitting.core.notes import name_rows
from fitting.core.wording import Setting
from matdb.reading.cell_ranges import CellRange, enclosing
from matdb.reading.header_rows import (
    EMPTY,
    SEARCHED_ROWS,
    field_of,
    find_header,
    is_remark,
    names_load_and_life,
)
from matdb.reading.headings import MOST_HEADER_ROWS, Row, is_data, is_units, joined_headers
from matdb.reading.merged import merged_headers
from matdb.reading.numbers import looks_numeric
from matdb.reading.regions import Region, cell_at, filled, lead
from matdb.reading.row_kinds import UNUSED, Roles, is_status, refuse_strays, roles_of, why_not_data
from matdb.reading.titles import read_title
from matdb.reading.vocabulary import is_missing, is_summary

_DIGITS = frozenset("0123456789-+.>")
_NO_LIFE = frozenset(("", "0"))
_FOOTNOTE = re.compile(r"[*†‡#]|(?:notes?|source)\b", re.IGNORECASE)


@dataclass(eq=False)
class Block:
    """Specimens under one title. `header` is empty if the block above lends it one."""

    title: Region
    header: Region
    headers: list[str]
    roles: Roles
    body: Region

    def extent(self) -> CellRange:
        return enclosing([each.extent() for each in (self.header, self.body) if each.rows])


@dataclass
class Stack:
    """`skipped` are rows by why they are no specimens; `boxes` are such as a list of constants."""

    above: Region
    blocks: list[Block] = field(default_factory=list)
    skipped: dict[str, Region] = field(default_factory=dict)
    boxes: list[Region] = field(default_factory=list)


def stack_of(region: Region, merged: Sequence[CellRange], stated: Mapping[str, str]) -> Stack:
    return _Walk(region, merged, stated).stack()


class _Walk:
    """Goes down the rows under the first header. Rows are held as positions in the region."""

    def __init__(
        self, region: Region, merged: Sequence[CellRange], stated: Mapping[str, str]
    ) -> None:
        self.region, self.stated, self.start = region, stated, find_header(region.rows)
        top, first = self.start.top, self.start.first
        self.found = Stack(region.part(0, top))
        self.header = region.part(top, first)
        self.first_headers = self.headers = merged_headers(region, self.start, merged)
        self.roles = roles_of(self.headers, stated, region.left)
        self.title = self._last_lines([at for at in range(top) if not is_remark(region.rows[at])])
        self.body, self.pending = list[int](), list[int]()
        self.skipped: dict[str, list[int]] = {}
        self.titled_under_header = False

    def stack(self) -> Stack:
        rows, resume = self.region.rows, self.start.first
        life = self.roles.lives[0] if self.roles.lives else 0
        unusual = [
            at
            for at, row in enumerate(rows)
            if not (
                row[0][:1] in _DIGITS
                and row[0][-1].isdigit()
                and len(row) > (life or 1)
                and row[life] not in _NO_LIFE
            )
        ]
        for at in unusual:
            if at > resume:
                self._take(range(resume, at))
            if at >= resume:
                resume = self._step(at)
        self._take(range(resume, len(rows)))
        self._skip("footnote", self.pending)
        self._close()
        if not self.found.blocks:
            raise DataError(EMPTY, code="no-table")
        refuse_strays(self.found.above, self.found.blocks[0].body.rows[0])
        self.found.skipped = {
            why: self.region.picked(sorted(each)) for why, each in self.skipped.items()
        }
        return self.found

    def _step(self, at: int) -> int:
        """Places a row, and perhaps some after it. Gives the position of the next."""
        row = self.region.rows[at]
        if end := self._header_end(at):
            self._begin_under_header(at, end)
            return end
        if filled(row)[0] >= self._reach and looks_numeric(lead(row)):
            self.found.boxes.append(self.region.part(at, at + 1))
            return at + 1
        if end := self._box_end(at):
            self.found.boxes.append(self.region.part(at, end))
            return end
        why = why_not_data(row, self.roles)
        if why in (None, UNUSED, "footnote") and len(row) - row.count("") == 1:
            why = self._lone_cell(at, why)
        if why == "footnote":
            self.pending.append(at)
        elif why:
            self._skip(why, [at])
        else:
            self._take((at,))
        return at + 1

    @property
    def _reach(self) -> int:
        """Cells from this column on are parted from the header by a gap."""
        return max(filled(self.headers), default=len(self.region.rows[self.start.first])) + 2

    def _take(self, positions: Sequence[int]) -> None:
        if positions and self.pending:
            self._begin_under_title(positions[0])
        self.body.extend(positions)

    def _skip(self, why: str, positions: Sequence[int]) -> None:
        if positions:
            self.skipped.setdefault(why, []).extend(positions)

    def _close(self) -> None:
        if self.body:
            first, last = self.body[0], self.body[-1]
            unbroken = last - first + 1 == len(self.body)
            body = self.region.part(first, last + 1) if unbroken else self.region.picked(self.body)
            lines = self.region.picked(self.title)
            title, beyond = lines.columns(0, self._reach), lines.columns(self._reach)
            if all(looks_numeric(cell) for cell in beyond.text().split()):
                self.found.boxes.append(beyond)
            else:
                title = lines
            self.found.blocks.append(Block(title, self.header, self.headers, self.roles, body))
            self.header, self.body = self.region.part(0, 0), []

    def _lone_cell(self, at: int, why: str | None) -> str | None:
        """A name with no test, a title such as 7075-T6, or else what it seemed."""
        row = self.region.rows[at]
        if (filled(row)[0], _form(lead(row))) in self._names:
            return UNUSED
        may_head = self.titled_under_header or at == self.start.first
        if may_head and self.roles.lives and self.roles.loads and not looks_numeric(lead(row)):
            return "footnote"
        return why

    @cached_property
    def _names(self) -> set[tuple[int, str]]:
        """The forms of the specimens' names, each with its column."""
        rows = self.region.rows[self.start.first :][:SEARCHED_ROWS]
        columns = self.roles.names or [at for at in (0,) if at not in self.roles.numeric]
        return {
            (at, _form(row[at]))
            for row in rows
            for at in columns
            if len(filled(row)) > 1 and re.search(r"\d", cell_at(row, at)) and is_data(row)
        }

    def _header_end(self, at: int) -> int | None:
        rows = self.region.rows
        own = rows[self.start.top : self.start.first]
        if rows[at] in own:
            end = at + 1
            while end < len(rows) and rows[end] in own:
                end += 1
            return end
        if self._has_life(rows[at]) or not names_load_and_life(rows[at]) or is_data(rows[at]):
            return None
        return at + 2 if at + 1 < len(rows) and is_units(rows[at + 1]) else at + 1

    def _has_life(self, row: Row) -> bool:
        return any(cell_at(row, at)[:1].isdigit() for at in self.roles.lives)

    def _begin_under_header(self, at: int, end: int) -> None:
        rows, header = self.region.rows, self.region.part(at, end)
        repeated = rows[at] in rows[self.start.top : self.start.first]
        headers = self.first_headers if repeated else joined_headers(header.rows)
        # A title such as 2024 passes for a specimen until the header after it is seen.
        line = at - 1
        while line in self.pending or (self.body[-1:] == [line] and self._is_like_title(line)):
            if line not in self.pending:
                self.pending.insert(0, self.body.pop())
            line -= 1
        title = self._title_from_pending()
        if headers == self.headers and not title:
            self._skip("repeated header", range(at, end))
            return
        self._close()
        self.title, self.header, self.headers = title, header, headers
        self.roles = roles_of(headers, self.stated, self.region.left)

    def _is_like_title(self, at: int) -> bool:
        row = self.region.rows[at]
        is_lone = len(filled(row)) == 1
        if is_lone and not set(filled(row)) & set(self.roles.numeric):
            return True
        return any(
            filled(row) == filled(other) and (is_lone or lead(row) == lead(other))
            for other in self.found.above.rows[-MOST_HEADER_ROWS:]
        )

    def _begin_under_title(self, at: int) -> None:
        """Text between specimens heads a block only if the file leaves no doubt that it does."""
        lines, is_first = self.pending, not (self.body or self.found.blocks)
        title = self._title_from_pending()
        said, before = (read_title(self.region.picked(each).text()) for each in (title, self.title))
        plain = bool(title) and len(filled(self.region.rows[title[-1]])) == 1
        self.titled_under_header |= is_first and plain
        if not (self.titled_under_header and plain) and not (
            (said.status and not said.group) or (said.ratio and before.ratio)
        ):
            numbers = [self.region.numbers[each] for each in lines]
            raise DataError(
                f"{name_rows(numbers)}: text inside the table may head another group of specimens",
                code="ambiguous-table",
                advice=(
                    "give the first group a title too, under the header; "
                    "or start it with # if it is a comment; or read one group with ",
                    Setting("range"),
                ),
            )
        self._close()
        self.title = title

    def _title_from_pending(self) -> list[int]:
        title = self._last_lines(self.pending)
        self._skip("footnote", [at for at in self.pending if at not in title])
        self.pending = []
        return title

    def _last_lines(self, positions: Sequence[int]) -> list[int]:
        """The last of these, and those that stand directly above it."""
        lines, numbers = list[int](), self.region.numbers
        for at in reversed(positions):
            apart = bool(lines) and numbers[at] + 1 < numbers[lines[0]]
            row = self.region.rows[at]
            if filled(row)[0] >= self._reach and looks_numeric(lead(row)):
                continue
            if apart or _FOOTNOTE.match(lead(row)):
                break
            lines.insert(0, at)
        return lines

    def _box_end(self, at: int) -> int | None:
        """After a blank row: rows up to the next blank one, if they hold numbers but no specimen."""
        rows, numbers = self.region.rows, self.region.numbers
        if numbers[at] == numbers[at - 1] + 1 or not (self.body and self.roles.lives):
            return None
        end, other_header = at, False
        while end < len(rows) and (end == at or numbers[end] == numbers[end - 1] + 1):
            row = rows[end]
            if self._header_end(end):
                return None
            if not is_data(row):
                other_header |= len(filled(row)) > 1 and any(map(is_summary, row[1:]))
            elif not other_header and not self._is_constant(row):
                return None
            end += 1
        kinds = {why_not_data(row, self.roles) for row in rows[at:end] if is_data(row)}
        followed = end < len(rows) and self._header_end(end)
        return end if kinds - {"summary", "comment"} and not followed else None

    def _is_constant(self, row: Row) -> bool:
        """Such as 'b, -0.06': a word where a number belongs, or no name of a specimen and no life."""
        at, label = filled(row)[0], lead(row)
        if (
            is_summary(label)
            or at >= len(self.headers)
            or at > max(filled(self.headers), default=0)
        ):
            return True
        if not label[0].isalpha() or is_missing(label) or any(map(is_status, row)):
            return False
        if at in self.roles.numeric:
            return not re.search(r"\d\d", label)  # "ca. 350" is a bad cell of a specimen
        unlike_a_name = bool(self._names) and not re.search(r"\d", label)
        return (unlike_a_name or bool(field_of(label))) and not self._has_life(row)


def _form(name: str) -> str:
    """What A7 and B12 have in common."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", name))
