"""Text files: their encoding, and what parts their cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from fitting.core.errors import DataError, UsageError
from fitting.core.wording import Setting
from matdb.reading.headers import read_header
from matdb.reading.headings import ENOUGH_KNOWN
from matdb.reading.numbers import looks_numeric
from matdb.reading.sheet import MOST_COLUMNS, Sheet, check_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030"]
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# How much is looked at to guess the encoding,
_SAMPLE_BYTES, _SAMPLE_FOREIGN_LINES = 2000, 200
# and to guess the delimiter and the columns.
_SAMPLE_LINES, _SAMPLE_CHARACTERS, _SAMPLE_CELLS = 400, 800_000, 40
_LINES_WITH_HEADERS, _LINES_THAT_SHOW_WIDTH = 60, 20
_LONGEST_LINE = 100 * MOST_COLUMNS
_TOKEN = re.compile(r"""(?:"[^"]*"|[^ \t]+)(?: ?(?:\[[^\]]{0,20}\]|\([^)]{0,20}\)))?""")
_SPACED_CELL = re.compile(r"[^ ]+(?: [^ ]+)*")


class Decoded(NamedTuple):
    """Text with plain line ends, and the name of the encoding that it was in."""

    text: str
    encoding: str


class _Span(NamedTuple):
    """The characters of each line that one column takes up."""

    start: int
    end: int


def decode(content: bytes, encoding: str | None) -> Decoded:
    encoding = (
        encoding
        or next((name for mark, name in _MARKS if content.startswith(mark)), None)
        or _guess(content)
    )
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        raise DataError(
            f"it is not valid {encoding}",
            code="bad-encoding",
            advice=("name its encoding with ", Setting("encoding")),
        ) from error
    except (LookupError, ValueError) as error:
        raise UsageError(
            (Setting("encoding"), f": there is no text encoding {encoding!r}"),
            code="unknown-choice",
        ) from error
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise DataError(
            "it is neither text nor an xlsx, xls or ods workbook", code="wrong-file-type"
        )
    text = re.sub("\r+\n|\r", "\n", text) if "\r" in text else text
    return Decoded(text, encoding.removesuffix("-sig"))


def _guess(content: bytes) -> str:
    start = content[:_SAMPLE_BYTES]
    for name, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        # Latin text in UTF-16 has a zero in every other byte.
        if zeros.count(0) > len(start) / 4:
            return name
    try:
        content.decode()
    except UnicodeError:
        from charset_normalizer import from_bytes

        # A few accents are too little to guess from, so the commonest page wins unless ruled out.
        foreign = b"\n".join(
            islice(
                (line for line in io.BytesIO(content) if not line.isascii()), _SAMPLE_FOREIGN_LINES
            )
        )
        if not re.search(rb"[\x80-\xff]{4}", foreign) and not re.search(
            rb"[\x81\x8d\x8f\x90\x9d]", content
        ):
            return "cp1252"
        best = from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
        return best.encoding if best else "latin-1"
    return "utf-8"


def sheet_of_text(text: str, encoding: str) -> Sheet:
    check_size(rows=text.count("\n"))
    sample = [
        line
        for line in islice(io.StringIO(text[:_SAMPLE_CHARACTERS]), _SAMPLE_LINES)
        if line.strip()
    ]
    if any(len(line) > _LONGEST_LINE for line in sample):
        raise DataError(
            f"it has a line of over {_LONGEST_LINE:,} characters; the limit is {MOST_COLUMNS:,} columns",
            code="too-large",
        )
    declared = re.match(r'"?sep=([\t;|,])"?\n', text)
    delimiter = declared[1] if declared else _delimiter(sample)
    rows, numbers = [], []
    for number, cells in (
        _aligned(text.split("\n")) if delimiter == " " else _delimited(text, delimiter)
    ):
        if any(cells) and not (declared and number == 1):
            check_size(columns=len(cells))
            rows.append(cells)
            numbers.append(number)
    return Sheet(rows, numbers, f"{encoding} text parted by {_DELIMITERS[delimiter]}", delimiter)


def _delimited(text: str, delimiter: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    reader, number = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for record in reader:
            # An unclosed quote would swallow the specimens after it.
            if reader.line_num > number and any(_holds_rows(cell, delimiter) for cell in record):
                raise DataError(
                    f"row {number} opens a quotation mark that runs on over other rows",
                    code="bad-cell",
                )
            yield number, tuple(map(str.strip, record))
            number = reader.line_num + 1
    except csv.Error as error:
        raise DataError(
            f"row {number} cannot be parted into cells: {error}", code="bad-cell"
        ) from error


def _holds_rows(cell: str, delimiter: str) -> bool:
    return any(
        sum(looks_numeric(part.strip()) for part in line.split(delimiter)) > 1
        for line in cell.split("\n")[1:]
    )


def _delimiter(sample: Sequence[str]) -> str:
    """Of those that give rows of numbers, the one that shows most known headers; then by priority."""
    parted, known = {}, {}
    for delimiter in _DELIMITERS:
        if delimiter == " ":
            rows = [_tokens(line.rstrip("\n")) for line in sample]
        else:
            rows = [[cell.strip(' "\n') for cell in line.split(delimiter)] for line in sample]
        rows = [row[:_SAMPLE_CELLS] for row in rows if len(row) > 1]
        known[delimiter] = max(
            (sum(read_header(cell).known for cell in row) for row in rows[:_LINES_WITH_HEADERS]),
            default=0,
        )
        parted[delimiter] = sum(_is_parted(row, delimiter) for row in rows)
    likely = [each for each in _DELIMITERS if parted[each] >= max(parted.values()) / 2]
    explicit = [
        each for each in likely if each != " " and (each != "," or known[each] >= ENOUGH_KNOWN)
    ]
    return max(explicit or likely, key=lambda each: min(known[each], ENOUGH_KNOWN))


def _is_parted(row: Sequence[str], delimiter: str) -> bool:
    """Whether it has a number, and no cell is several numbers run together."""
    numeric = [looks_numeric(cell) for cell in row]
    joined = (
        re.fullmatch(r"[-\d.,eE]*\d[\t;| ]+[-\d].*", cell)
        for cell, n in zip(row, numeric, strict=True)
        if not n
    )
    return (
        any(numeric)
        and not (delimiter == "," and any(joined))
        and not (delimiter == " " and sum(numeric) < 2)
    )


def _tokens(line: str) -> list[str]:
    return [token.strip('"') for token in _TOKEN.findall(line)]


def _aligned(lines: list[str]) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Cells lie between gaps that run down the whole table; failing such gaps, between any spaces."""
    lines = [line.expandtabs().rstrip() for line in lines]
    body = [
        line
        for line in lines
        if (words := line.split())
        and not words[0].startswith("#")
        and sum(map(looks_numeric, words[:_SAMPLE_CELLS])) >= min(2, len(words))
    ]
    spans = _spans(body)
    width = max((len(_tokens(line)) for line in body[:_SAMPLE_LINES]), default=0)
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("#") and len(_tokens(line.lstrip("# "))) < 2:
            yield number, (line.strip(),)
        elif spans:
            yield number, _by_position(line, spans)
        else:
            wide = _SPACED_CELL.findall(line)
            cells = wide if len(wide) == width else _tokens(re.sub(r"^\s*# +", "#", line))
            if len(cells) < width:
                _refuse_gap(cells, width, body, number)
            yield number, tuple(cells)


def _refuse_gap(cells: Sequence[str], width: int, body: Sequence[str], number: int) -> None:
    numeric = sum(map(looks_numeric, cells))
    if 0 < numeric == len(cells) < width and numeric < max(
        sum(map(looks_numeric, _tokens(line))) for line in body[:_LINES_THAT_SHOW_WIDTH]
    ):
        raise DataError(
            f"row {number} lacks a number, and spaces do not show which",
            code="bad-cell",
            advice="write n/a in its place",
        )


def _spans(body: Sequence[str]) -> list[_Span]:
    filled = bytearray(b" " * max(map(len, body), default=0))
    for line in body:
        for match in _SPACED_CELL.finditer(line):
            filled[match.start() : match.end()] = b"x" * len(match[0])
    spans = [_Span(*match.span()) for match in re.finditer(rb"x+(?: x+)*", filled)]
    several = re.compile(r"\S*\d\S* +[-+>]?\d.*|[\d.,e]+ +[^\W\d]{4,}")
    crowded = any(
        several.fullmatch(c) and not looks_numeric(c)
        for line in body[:_SAMPLE_LINES]
        for a, b in spans
        if (c := line[a:b].strip())
    )
    return spans if len(spans) > 1 and not crowded else []


def _by_position(line: str, spans: Sequence[_Span]) -> tuple[str, ...]:
    """Each piece goes to the column that it lies nearest, as headers seldom sit exactly on theirs."""
    pieces = list(_SPACED_CELL.finditer(line))
    if len(pieces) == len(spans):
        return tuple(piece[0] for piece in pieces)
    tokens = _tokens(line.lstrip("# "))
    if len(tokens) == len(spans) and not any(map(looks_numeric, tokens)):
        return tuple(tokens)
    cells = [""] * len(spans)
    for piece in pieces:
        at = min(
            range(len(spans)),
            key=lambda i: max(spans[i].start, piece.start()) - min(spans[i].end, piece.end()),
        )
        cells[at] = f"{cells[at]} {piece[0]}".strip()
    return tuple(cells)
