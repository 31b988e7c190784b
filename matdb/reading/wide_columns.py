"""Finds columns that give the same field for different specimens of one row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.fields import LIVES, TOTAL_STRAINS
from fitting.core.stress_cycle import STRESSES
from matdb.reading.grid import Grid, texts
from matdb.reading.headers import Header, count_unit, read_header
from matdb.reading.numbers import looks_numeric, rough_values, tidy
from matdb.reading.vocabulary import is_missing, key, words
from matdb.tables.fields import LOAD

LOADS = (*STRESSES, *TOTAL_STRAINS, LOAD)
_RATIO = re.compile(
    r"(?:\b(?:at|for|bei) )?(?<![^\W_])(?:R|(?:stress |load )?ratio) ?[=:]? ?([-+]?\d*[.,]?\d+)(?![\d/])",
    re.IGNORECASE,
)
_ORDINAL = re.compile(r"(?<![\d^])#?(\d{1,2})(?:st|nd|rd|th)?(?![\d^])")
_UNHEADED = re.compile(r"|Unnamed: \d+")
STATISTIC = re.compile(
    r"\b(?:av[eg]\w*|mean|median|std\w*|sd|min|max|mittel\w*|moyenne)\b", re.IGNORECASE
)
# Lives that are told apart by such words belong to one specimen, or to none.
_NOT_A_SERIES = re.compile(
    r"crack|init|fail|fract|rupt|bruch|riss|total|pred|calc|fit|model|measur|exp|obs|log|drop|"
    r"start|end\b|stage|block|step|phase|run.?out|limit|target|lower|upper|^\W*(?:\w|\d+ ?%?)\W*$",
    re.IGNORECASE,
)
_SERIES = re.compile(
    r"batch|\blot\b|series|serie|heat|alloy|material|group|charge|°[CF]|\d ?Hz", re.IGNORECASE
)
# Lives at one load seldom differ by more; and a mean may have been rounded by this share.
_WIDEST_SCATTER, _ROUNDING = 30, 0.005
_LONGEST_HEADER, _LIKELY_LIFE = 120, 1e4


class Member(NamedTuple):
    at: int
    header: Header
    ratio: float | None = None
    group: str = ""


class Family(NamedTuple):
    members: list[Member]
    sure: bool = True


def family_of(grid: Grid, found: Sequence[Header], stated: Mapping[int, Header]) -> Family | None:
    """`found` is what each header means, and `stated` those of them that the user gave."""
    chosen = [at for at, each in stated.items() if each.known and each.name in LIVES]
    if len(chosen) > 1 and len({stated[at].name for at in chosen}) == 1:
        series = _series(grid, {at: tidy(grid.headers[at]) for at in sorted(chosen)})
        names = {each.at: each.group for each in series.members} if series else {}
        return Family([_as_stated(grid, at, stated[at], names.get(at)) for at in sorted(chosen)])
    free = {
        at: tidy(text)
        for at, text in enumerate(grid.headers)
        if at not in stated and len(text) <= _LONGEST_HEADER and not _UNHEADED.fullmatch(text)
    }
    lives = [
        at
        for at, each in enumerate(found)
        if each.known
        and each.name in LIVES
        and (at in chosen or not STATISTIC.search(grid.headers[at]))
    ]
    shared = {at for at, each in enumerate(found) if each.known and each.name in LOADS}
    found_by = (_by_ratio(free), _numbered(free), _alike(grid, free), _series(grid, free))
    for family in (*found_by, None if lives or not shared else _only_series(grid, free)):
        if family is None or len(family.members) < 2:
            continue
        own = {each.at for each in family.members}
        other_life, other_load = bool(set(lives) - own), bool(shared - own)
        if family.members[0].header.name in LIVES:
            # A load between the lives would make them blocks, each with its own.
            between = any(min(own) < at < max(own) for at in shared - own)
            if other_load and not other_life and not between:
                return _with_unheaded(grid, family, stated)
        elif len(set(lives) - own) == 1:
            return family
    if len(lives := chosen or lives) == 1 and shared:
        family = _with_unheaded(grid, Family([Member(lives[0], found[lives[0]])]), stated)
        return family if len(family.members) > 1 else None
    return None


def names_several_lives(headers: Sequence[str]) -> bool:
    """By their numbers or their ratios."""
    free = {
        at: tidy(text)
        for at, text in enumerate(headers)
        if len(text) <= _LONGEST_HEADER and not looks_numeric(text)
    }
    return any(
        family is not None and len(family.members) > 1 and family.members[0].header.name in LIVES
        for family in (_by_ratio(free), _numbered(free))
    )


def _as_stated(grid: Grid, at: int, header: Header, series: str | None) -> Member:
    text = tidy(grid.headers[at])
    if header.unit in ("cycles", "1", series) or _RATIO.fullmatch(header.unit):
        header = replace(header, unit="")
    if ratio := _RATIO.search(text):
        return Member(at, header, float(ratio[1].replace(",", ".")))
    replicate = _UNHEADED.fullmatch(text) or _life(_ORDINAL.sub(" ", text, 1))
    if series or _SERIES.search(text) or not replicate:
        return Member(at, header, group=series or text)
    return Member(at, header)


def _trimmed(text: str) -> str:
    return " ".join(re.sub(r"\(\W*\)|\[\W*\]", " ", text).split()).strip(" ,;:_-@.#")


def _life(text: str) -> Header | None:
    """What is left of a header without its number or ratio: 'N', 'Test', 'Specimen life' or nothing."""
    if STATISTIC.search(text) or re.search("crack|init|stage|block|step|phase", text, re.I):
        return None
    rest = re.sub(r"[^\W\d_]+", lambda w: "" if key(w[0]) in words("replicate") else w[0], text)
    rest = _trimmed(rest)
    if not rest or (scale := count_unit(rest.strip("[]() "))):
        return Header("cycles", (rest and scale) or "", known=True, weak=True)
    header = read_header(rest.strip("[]()") if rest[0] in "[(" else rest)
    return header if header.known and header.name in LIVES else None


def _one_field(members: list[Member]) -> Family | None:
    """A heading over several columns may have been joined to the first alone, with its unit."""
    if not members:
        return None
    first = members[0].header
    members = [
        each._replace(header=first) if each.header.weak and not each.header.unit else each
        for each in members
    ]
    return Family(members) if len({each.header.name for each in members}) == 1 else None


def _by_ratio(free: Mapping[int, str]) -> Family | None:
    members = []
    for at, text in free.items():
        if ratio := _RATIO.search(text):
            rest = _trimmed(_RATIO.sub(" ", text, 1))
            header = _life(rest) or _life(_ORDINAL.sub(" ", rest, 1)) or read_header(rest)
            if header.known and header.name in (*LIVES, *LOADS):
                members.append(Member(at, header, float(ratio[1].replace(",", "."))))
    return _one_field(members)


def _numbered(free: Mapping[int, str]) -> Family | None:
    """Counted from 1, which N10, N50 and N90 are not."""
    members: list[Member] = []
    for at, text in free.items():
        for number in _ORDINAL.finditer(text):
            header = _life(f"{text[: number.start()]} {text[number.end() :]}")
            if header and int(number[1]) == len(members) + 1:
                members.append(Member(at, header))
                break
    return _one_field(members)


def _alike(grid: Grid, free: Mapping[int, str]) -> Family | None:
    """One header over neighbours. pandas tells them apart as 'N', 'N.1' and so on."""
    for first, text in free.items():
        if (header := read_header(text)).known and header.name in LIVES:
            end = first + 1
            while re.sub(r"\.\d+$", "", free.get(end, "")) == text:
                end += 1
            if end > first + 1:
                members = [Member(at, header) for at in range(first, end)]
                return _judged(grid, members[:1], members[1:])
    return None


def _series(grid: Grid, free: Mapping[int, str]) -> Family | None:
    """Headers that begin or end with the same name for a life, as 'Cycles (air)', 'Cycles (salt)'."""
    split = {
        at: re.split(r"(?<=\S)(?=[\s_(,])|(?<=[\s_])(?=\S)", text)
        for at, text in free.items()
        if not STATISTIC.search(text)
    }
    for step in (1, -1):
        parts = {at: each[::step] for at, each in split.items()}
        for lead in dict.fromkeys(each[0] for each in parts.values()):
            alike = {at: each for at, each in parts.items() if each[0] == lead}
            if len(alike) < 2:
                continue
            columns = zip(*alike.values(), strict=False)
            common = len(list(takewhile(lambda each: len(set(each)) == 1, columns)))
            for size in range(common, 0, -1):
                stem = "".join(next(iter(alike.values()))[:size][::step])
                header = read_header(_trimmed(stem))
                if not (header.known and header.name in LIVES) or _SERIES.search(stem):
                    continue
                names = {
                    at: "".join(each[size:][::step]).strip(" _,:-()[]")
                    for at, each in alike.items()
                }
                if all(map(_names_series, names.values())):
                    members = [Member(at, header, group=name) for at, name in names.items()]
                    filled = ~np.isnan([rough_values(grid.columns[at]) for at in names])
                    apart = filled.sum(axis=0).max() <= 1
                    return Family(members, apart or all(_SERIES.search(free[at]) for at in names))
    return None


def _only_series(grid: Grid, free: Mapping[int, str]) -> Family:
    """'Lot 1' and 'Lot 2' over large numbers, in a table that names no life."""
    members = [
        Member(at, Header("cycles", known=True), group=text)
        for at, text in free.items()
        if _SERIES.search(text) and (rough_values(grid.columns[at]) > _LIKELY_LIFE).any()
    ]
    return Family(members, sure=False)


def _names_series(name: str) -> bool:
    scaled = any(count_unit(each) for each in re.split(r"[\s()\[\]]+", name) if each)
    if name in ("A", "B", "C", "D", "E"):
        return True
    return bool(name) and not (
        scaled or _NOT_A_SERIES.search(name) or read_header(name).name in LIVES
    )


def _with_unheaded(grid: Grid, family: Family, stated: Mapping[int, Header]) -> Family:
    members, sure = list[Member](), family.sure
    for member in family.members:
        beside = []
        for at in range(member.at + 1, len(grid.headers)):
            if not _UNHEADED.fullmatch(grid.headers[at]) or not any(texts(grid.columns[at])):
                break
            if at not in stated and _could_be_lives(grid, member.at, at):
                beside.append(member._replace(at=at))
        judged = _judged(grid, [member], beside)
        members, sure = members + judged.members, sure and judged.sure
    return Family(members, sure)


def _could_be_lives(grid: Grid, life: int, at: int) -> bool:
    cells = [cell for cell in texts(grid.columns[at]) if not is_missing(cell)]
    if grid.delimiter == "," and all(len(cell) == 3 for cell in cells):
        return False  # the thousands of an unquoted 45,000
    ratios = _ratios(rough_values(grid.columns[at]), rough_values(grid.columns[life]))
    mostly_numbers = 2 * len(ratios) >= len(cells) > 0
    return mostly_numbers and bool(1 / _WIDEST_SCATTER < np.median(ratios) < _WIDEST_SCATTER)


def _ratios(values: Array, others: Array) -> Array:
    both = (values > 0) & (others > 0)
    return np.asarray(values[both] / others[both])


def _judged(grid: Grid, members: list[Member], beside: Sequence[Member]) -> Family:
    """No header says what these neighbours are, so their numbers must."""
    if not beside:
        return Family(members)
    lives = [rough_values(grid.columns[each.at]) for each in members]
    for each in beside:
        if not is_derived(values := rough_values(grid.columns[each.at]), lives):
            members, lives = [*members, each], [*lives, values]
    if len(lives) != 2:
        return Family(members)
    # One that is always the shorter may be the life to a first crack.
    ratios = _ratios(lives[0], lives[1])
    return Family(members, bool((ratios > 1).any() and (ratios < 1).any()))


def is_derived(values: Array, lives: Sequence[Array]) -> bool:
    """A multiple of the first, as reversals are, or a statistic of those to its left."""
    ratios = _ratios(values, lives[0])
    if len(ratios) > 1 and np.allclose(ratios, ratios[0], rtol=_ROUNDING):
        return True
    known = np.ma.masked_invalid(lives)
    known = np.ma.masked_less_equal(known, 0)
    statistics = (
        known.mean(axis=0),
        np.ma.median(known, axis=0),  # type: ignore[no-untyped-call]
        np.ma.exp(np.ma.log(known).mean(axis=0)),
        known.std(axis=0, ddof=1),
        known.sum(axis=0),
        known.min(axis=0),
        known.max(axis=0),
    )
    matches = (_ratios(values, np.ma.filled(each, np.nan)) for each in statistics)
    return any(len(each) > 1 and np.allclose(each, 1, rtol=_ROUNDING) for each in matches)
