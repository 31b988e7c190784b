"""Blocks as plain text."""

import io
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable

from reports.layout.blocks import Block, Equation, Facts, Heading, Table

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return _CONTROL.sub(" ", text)


def plain_text(blocks: Iterable[Block]) -> str:
    return "\n\n".join(_block(block) for block in blocks)


def _wrapped(text: str, first: str = "") -> str:
    width = max(shutil.get_terminal_size().columns - 1, 60) if sys.stdout.isatty() else sys.maxsize
    return textwrap.fill(
        printable(text),
        width,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return printable(block.text)
    if isinstance(block, Equation):
        return "\n".join(f"    {line}" for line in block.lines)
    if isinstance(block, Facts):
        width = max(len(name) for name, _ in block.pairs) + 2
        return "\n".join(_wrapped(text, printable(name).ljust(width)) for name, text in block.pairs)
    return _table(block) if isinstance(block, Table) else _wrapped(block)


def _table(block: Table) -> str:
    from rich import box, console, table, text

    layout = table.Table(
        box=box.Box("    \n" * 2 + " -- \n" + "    \n" * 5), show_edge=False, padding=(0, 1, 0, 0)
    )
    for position, header in enumerate(block.headers):
        layout.add_column(
            text.Text(printable(header)),
            justify="left" if position in block.text_columns else "right",
        )
    for row in block.rows:
        layout.add_row(*(text.Text(printable(each)) for each in row))
    # Wide enough that no number is ever cut short or folded.
    output = io.StringIO()
    console.Console(file=output, width=10_000, color_system=None, force_jupyter=False).print(layout)
    return "\n".join(
        line.replace("\u00a0", " ").rstrip() for line in output.getvalue().splitlines()
    )
