"""Curves for life-prediction tools. Each line names a module here that defines `FORMAT`."""

from importlib import import_module
from typing import TYPE_CHECKING

from fitting.core.errors import UsageError

if TYPE_CHECKING:
    from reports.export.base import Format

FORMATS = ("pylife", "fatpack", "nastran", "optistruct", "ansys", "ls-dyna", "sae", "csv", "python")


def format_named(name: str) -> "Format":
    if name not in FORMATS:
        raise UsageError(
            f"there is no format {name!r}",
            code="unknown-choice",
            advice=f"choose from {', '.join(FORMATS)}",
        )
    found: Format = import_module(f"{__name__}.{name.replace('-', '_')}").FORMAT
    return found
