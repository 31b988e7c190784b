"""Finds the table on a sheet, and accounts for every cell around it."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from fitting.core.errors import DataError
from fitting.core.fields import LIVES
from fitting.core.notes import Note, name_rows
from fitting.core.wording import Setting
from matdb.reading.beside import side_by_side
from matdb.reading.blocks import Block, Stack, stack_of
from matdb.reading.cell_ranges import CellRange, enclosing, parse_range
from matdb.reading.grid import Cells, Grid
from matdb.reading.header_rows import (
    LOADS,
    SEARCHED_ROWS,
    field_of,
    is_remark,
    names_load_and_life,
)
from matdb.reading.headers import split_bracket
from matdb.reading.joining import continues, joined, title_columns
from matdb.reading.merged import merged_down
from matdb.reading.numbers import looks_numeric
from matdb.reading.options import ReadingOptions, if_stored
from matdb.reading.regions import Region, cell_at, filled, flipped, lead
from matdb.reading.row_kinds import refuse_spill
from matdb.reading.sheet import MOST_ROWS, Sheet, check_size
from matdb.reading.skipped import looks_like_specimens
from matdb.reading.sub_headers import with_sub_headers_joined
from matdb.reading.wide_columns import names_several_lives

_MOST_SHOWN_RANGES = 8


@dataclass
class _Rest:
    """What is not read. `regions` are by reason, and lie as the table does: perhaps transposed."""

    transposed: bool = False
    notes: list[Note] = field(default_factory=list)
    regions: dict[str, list[Region]] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)

    def add(self, why: str, *regions: Region) -> None:
        self.regions.setdefault(why, []).extend(each for each in regions if each.rows)

    def name(self, cells: CellRange) -> str:
        return str(flipped(cells) if self.transposed else cells)

    def names(self, regions: Sequence[Region]) -> str:
        shown = ", ".join(self.name(each.extent()) for each in regions[:_MOST_SHOWN_RANGES])
        more = len(regions) - _MOST_SHOWN_RANGES
        return f"{shown} and {more:,} more ranges" if more > 0 else shown

    def listed(self) -> list[Note]:
        parts = [f"{self.names(each)} ({why})" for why, each in self.regions.items() if each]
        cells = [Note("skipped-rows", f"Not read: {'; '.join(parts)}.")] if parts else []
        return [*self.notes, *cells]


def grid_of_sheet(sheet: Sheet, options: ReadingOptions) -> Grid:
    sheet = with_sub_headers_joined(sheet)
    rest, ranged = _Rest(), options.range is not None
    region, merged = _oriented(sheet, options, rest)
    tables, boxes = side_by_side(region.trimmed(), all_is_table=ranged)
    stacks = [stack_of(each.trimmed(), merged, options.columns) for each in tables]
    first, *others = (block for stack in stacks for block in stack.blocks)
    blocks = [first, *(each for each in others if continues(first, each))]
    unlike = [_whole(each) for each in others if each not in blocks]
    _shorten_titles(stacks, blocks)
    for block in blocks:
        refuse_spill(block.body, len(block.headers), None if rest.transposed else sheet.delimiter)
    for stack in stacks:
        _account_for(stack, blocks, rest)
        boxes += stack.boxes
    rest.add("apart from the table", *boxes)
    rest.add("a table with other columns", *unlike)
    if ranged and unlike:
        rest.notes += _unlike_in_range(unlike, blocks, rest)
    elif not ranged:
        doubtful = [each for each in boxes if each.rows and looks_like_specimens(each, first)]
        rest.notes += _skipped_numbers([*unlike, *doubtful], blocks, rest)
        rest.notes += _untitled_beside(blocks, rest)
    return _grid(sheet, blocks, rest)


def _oriented(
    sheet: Sheet, options: ReadingOptions, rest: _Rest
) -> tuple[Region, Sequence[CellRange]]:
    """The cells to search, with a row for each specimen, and the merged ranges among them."""
    whole = Region(sheet.rows, sheet.numbers)
    wanted = None if options.range is None else parse_range(options.range)
    region = _cropped(whole, wanted) if wanted else whole
    if not _is_transposed(region, options):
        whole, continued = merged_down(whole, sheet.merged)
        rest.add("more of the specimen above", continued)
        if wanted:
            rest.add("outside the range", *_outside(whole, wanted))
        return (_cropped(whole, wanted) if wanted else whole), sheet.merged
    rest.transposed = True
    top = next(at for at, row in enumerate(region.rows) if _is_series(row) or len(filled(row)) > 2)
    end = 1 + max(at for at, row in enumerate(region.rows) if len(filled(row)) > 1)
    around = [each for each in (region.part(0, top), region.part(end)) if each.rows]
    rest.titles += [each.text() for each in around]
    rest.add("titles and notes", *(each.transposed() for each in around))
    if wanted:
        outside = [each for each in _outside(whole, wanted) if each.rows]
        rest.add("outside the range", *(each.transposed() for each in outside))
    merged = [flipped(each) for each in sheet.merged]
    turned, continued = merged_down(region.part(top, end).transposed(), merged)
    rest.add("more of the specimen before", continued)
    return turned, merged


def _rows_within(region: Region, cells: CellRange) -> tuple[int, int]:
    numbers = region.numbers
    return bisect_left(numbers, cells.first_row), bisect_right(numbers, cells.last_row)


def _cropped(region: Region, cells: CellRange) -> Region:
    inside = region.part(*_rows_within(region, cells))
    inside = inside.columns(cells.first_column, cells.last_column + 1)
    if region.rows and not inside.rows:
        raise DataError(
            (Setting("range"), f" holds no cell; the filled cells are in {region.extent()}"),
            code="no-table",
        )
    return inside


def _outside(region: Region, cells: CellRange) -> list[Region]:
    top, end = _rows_within(region, cells)
    level = region.part(top, end)
    left, right = level.columns(0, cells.first_column), level.columns(cells.last_column + 1)
    return [region.part(0, top), left, right, region.part(end)]


def _is_series(row: Sequence[str]) -> bool:
    return not looks_numeric(lead(row)) and sum(map(looks_numeric, row)) > 1


def _is_transposed(region: Region, options: ReadingOptions) -> bool:
    """Whether a load and a life each lead a row of numbers, and no row is a header."""
    rows = region.rows
    if not rows or region.numbers[-1] - region.numbers[0] > SEARCHED_ROWS:
        return False
    if any(looks_numeric(lead(row)) and len(filled(row)) > 1 for row in rows):
        return False
    labels = [lead(row) for row in rows if _is_series(row)]
    fields = {split_bracket(options.columns.get(each, ""))[0] or field_of(each) for each in labels}
    has_both = not fields.isdisjoint(LOADS) and (
        not fields.isdisjoint(LIVES) or names_several_lives(labels)
    )
    return has_both and not any(map(names_load_and_life, rows))


def _whole(block: Block) -> Region:
    header, body = block.header, block.body
    return Region([*header.rows, *body.rows], [*header.numbers, *body.numbers], body.left)


def _shorten_titles(stacks: Sequence[Stack], blocks: Sequence[Block]) -> None:
    """Above the first block, the sheet's own title may stand on top of the block's."""
    first, lengths = blocks[0], [len(each.title.rows) for each in blocks[1:]]
    if first.title.rows and first.title.numbers[0] in stacks[0].above.numbers:
        first.title = first.title.part(max(0, len(first.title.rows) - max(lengths, default=0)))


def _account_for(stack: Stack, blocks: Sequence[Block], rest: _Rest) -> None:
    for why, rows in stack.skipped.items():
        # A row's number would also name the specimens beside it.
        if rest.transposed or len({each.body.left for each in blocks}) > 1:
            rest.add(why, *(rows.part(at, at + 1) for at in range(len(rows.rows))))
        else:
            message = f"Not read as specimens: {name_rows(rows.numbers)} ({why})."
            rest.notes.append(Note("skipped-rows", message))
    used = {n for each in stack.blocks for n in each.title.numbers}
    above = stack.above
    unused = [at for at, number in enumerate(above.numbers) if number not in used]
    rest.add(
        "above the table", above.picked([at for at in unused if not is_remark(above.rows[at])])
    )
    for block in stack.blocks:
        if block not in blocks or len(blocks) == 1:
            rest.add("a title", block.title)
    around = (above, *stack.skipped.values(), *stack.boxes, *(each.title for each in stack.blocks))
    rest.titles += [each.text() for each in around]


def _extent(blocks: Sequence[Block]) -> CellRange:
    titles = [each.title.extent() for each in blocks if each.title.rows]
    return enclosing([*titles, *(each.extent() for each in blocks)])


def _skipped_numbers(regions: Sequence[Region], blocks: Sequence[Block], rest: _Rest) -> list[Note]:
    if not regions:
        return []
    statement = f"Numbers in {rest.names(regions)} look like lives or loads, and are not read."
    advice = (
        "If they are not specimens of this table, give ",
        Setting("range", rest.name(_extent(blocks))),
        ". If they are, move them into its columns.",
        if_stored(),
    )
    return [Note("skipped-numbers", statement, advice)]


def _unlike_in_range(unlike: Sequence[Region], blocks: Sequence[Block], rest: _Rest) -> list[Note]:
    """A range that was widened to take in another table must not seem to have done so."""
    used = _extent(blocks)
    beyond = [each for each in unlike if enclosing([used, each.extent()]) != used]
    return _skipped_numbers(beyond, blocks, rest)


def _untitled_beside(blocks: Sequence[Block], rest: _Rest) -> list[Note]:
    """With no title and no names of its own, a block beside the table may be a copy, or runouts."""
    first = blocks[0]
    beside = [each for each in blocks if each.body.left != first.body.left and not each.title.rows]
    doubtful = [
        each for each in beside if not _names(each) or not _names(each).isdisjoint(_names(first))
    ]
    if not doubtful:
        return []
    where = rest.names([_whole(each) for each in doubtful])
    statement = (
        f"The block in {where} has no title, and is read as more specimens of the same kind."
    )
    advice = (
        "If it is, give ",
        Setting("range", rest.name(_extent(blocks))),
        ". To leave it out, give ",
        Setting("range", rest.name(_extent([first]))),
        ". If it holds runouts, write Runouts above it.",
        if_stored(),
    )
    return [Note("assumed-shape", statement, advice)]


def _names(block: Block) -> set[str]:
    return {cell_at(row, at) for row in block.body.rows for at in block.roles.names}


def _grid(sheet: Sheet, blocks: Sequence[Block], rest: _Rest) -> Grid:
    numbers = np.fromiter(chain.from_iterable(each.body.numbers for each in blocks), int)
    if len(numbers) > MOST_ROWS:
        check_size(rows=2 * MOST_ROWS)
    headers, columns = joined(blocks)
    from_titles = title_columns(blocks, headers)
    # Blank columns on the left keep each column's number as it is on the sheet.
    left = blocks[0].body.left
    blanks: list[Cells] = [("",) * len(numbers) for _ in range(left)]
    places = [*range(left + len(headers)), *[None] * len(from_titles)]
    return Grid(
        [*[""] * left, *headers, *from_titles],
        [*blanks, *columns, *from_titles.values()],
        numbers,
        sheet.described_as + (", with a column for each specimen" if rest.transposed else ""),
        sheet.delimiter,
        " ".join(rest.titles),
        tuple(rest.listed()),
        places if from_titles else (),
        rest.transposed,
    )
