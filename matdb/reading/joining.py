"""Makes one table of blocks that have the same columns. Their titles become columns too."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain, count

from fitting.core.fields import TOTAL_STRAINS
from matdb.reading.blocks import Block
from matdb.reading.grid import Cells, padded_columns
from matdb.reading.header_rows import field_of
from matdb.reading.headers import read_header
from matdb.reading.numbers import Exact
from matdb.reading.titles import Title, read_title
from matdb.reading.vocabulary import key
from matdb.tables.fields import NUMERIC_FIELDS

GROUP = "group"
_UNTITLED = "untitled"
# What a column holds, and how many before it in its block hold the same.
_Key = tuple[str, int]


def continues(first: Block, other: Block) -> bool:
    """Whether the two have the same columns of numbers, beyond doubt."""
    ours, theirs = _numeric(first, first), _numeric(other, first)
    if ours.keys() != theirs.keys():
        return False
    # Other words may mean another thing, unless a title says what the difference is.
    explained = bool(read_title(other.title.text()).status)
    return all(
        key(text) == key(theirs[name])
        or (explained and read_header(text).unit == read_header(theirs[name]).unit)
        for name, text in ours.items()
    )


def joined(blocks: Sequence[Block]) -> tuple[list[str], list[Cells]]:
    """The first block's columns, then any that only others have."""
    if len(blocks) == 1:
        return padded_columns(blocks[0].headers, blocks[0].body.rows)
    headers, parts = dict[_Key, str](), list[dict[_Key, Cells]]()
    for block in blocks:
        own, columns = padded_columns(block.headers, block.body.rows)
        keys = _keys(own, blocks[0])
        parts.append(dict(zip(keys, columns, strict=True)))
        for each, text in zip(keys, own, strict=True):
            headers.setdefault(each, text)
    return list(headers.values()), [
        [
            cell
            for block, part in zip(blocks, parts, strict=True)
            for cell in part.get(each, [""] * len(block.body.rows))
        ]
        for each in headers
    ]


def title_columns(blocks: Sequence[Block], headers: Sequence[str]) -> dict[str, Cells]:
    fields = set(map(field_of, headers))
    # In a test under strain control, R may be the ratio of the strains.
    titles = _titles(blocks, with_ratio=fields.isdisjoint(("stress_ratio", *TOTAL_STRAINS)))
    if not all(each.ratio for each in titles):
        titles = _titles(blocks, with_ratio=False)
    if len(blocks) == 1:
        titles = [Title("", "", "")]
    taken = {key(read_header(text).name) for text in headers}
    values: dict[str, list[str]] = {}
    if len({each.group for each in titles}) > 1:
        names = chain([GROUP], (f"{GROUP}_{number}" for number in count(2)))
        name = next(each for each in names if key(each) not in taken)
        values[name] = [each.group or _UNTITLED for each in titles]
    if titles[0].ratio:
        values["stress_ratio"] = [Exact(each.ratio) for each in titles]
    if any(each.status for each in titles):
        values["title" if "status" in taken else "status"] = [each.status for each in titles]
    return {
        name: [value for value, block in zip(each, blocks, strict=True) for _ in block.body.rows]
        for name, each in values.items()
    }


def _titles(blocks: Sequence[Block], with_ratio: bool) -> list[Title]:
    titles: list[Title] = []
    for block in blocks:
        title = read_title(block.title.text(), with_ratio)
        if titles and not title.group and not title.ratio:
            # Bare "Runouts" are those of the block before.
            title = titles[-1]._replace(status=title.status)
        titles.append(title)
    return titles


def _numeric(block: Block, first: Block) -> dict[_Key, str]:
    return {
        each: text
        for at, (each, text) in enumerate(
            zip(_keys(block.headers, first), block.headers, strict=True)
        )
        if each[0] in NUMERIC_FIELDS or at in block.roles.loads or at in block.roles.lives
    }


def _keys(headers: Sequence[str], first: Block) -> list[_Key]:
    loads = [field_of(first.headers[at]) for at in first.roles.loads]
    seen, keys = Counter[str](), []
    for text in headers:
        name = field_of(text) or key(text)
        if (
            read_header(text).bare
            and len(loads) == 1
            and loads[0].startswith(name.partition("_")[0])
        ):
            name = loads[0]  # "Stress" is whichever stress the first block has
        keys.append((name, seen[name]))
        seen[name] += 1
    return keys
