"""A report as Markdown with pipe tables. It is one file, and so has no figures."""

import re
from collections.abc import Iterable, Sequence

from reports.documents.html import Cautions, Part
from reports.layout.blocks import Equation, Facts, Heading, Table
from reports.layout.terminal import printable

# An underscore within a word is not emphasis. Bare addresses become links in many viewers.
_INLINE = re.compile(r"[\\`*\[\]<>|&~$#{}@^]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.", re.I)
_STARTS_A_LIST = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)])(?=[\s=-]|$)")


def markdown(title: str, parts: Iterable[Part]) -> str:
    pieces = [f"# {_text(title)}", *map(_part, parts)]
    return "\n\n".join(filter(None, pieces)) + "\n"


def _text(text: str) -> str:
    return _INLINE.sub(r"\\\g<0>", printable(text)).strip()


def _paragraph(text: str) -> str:
    return _STARTS_A_LIST.sub(r"\1\\\2", _text(text))


def _part(part: Part) -> str:
    if isinstance(part, Heading):
        return f"## {_text(part.text)}"
    if isinstance(part, Equation):
        return "\n".join(f"    {printable(line)}" for line in part.lines)
    if isinstance(part, Facts):
        return "\n".join(f"- **{_text(name)}**: {_text(text)}" for name, text in part.pairs)
    if isinstance(part, Cautions):
        return "\n>\n".join(f"> **Caution.** {_text(text)}" for text in part.texts)
    if isinstance(part, Table):
        rule = [":--" if at in part.text_columns else "--:" for at in range(len(part.headers))]
        return "\n".join([_row(part.headers), f"|{'|'.join(rule)}|", *map(_row, part.rows)])
    if isinstance(part, str):
        return _paragraph(part)
    raise TypeError(f"Markdown cannot hold {type(part).__name__}")


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(map(_text, cells))} |"
