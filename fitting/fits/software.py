"""Which software made a fit."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import scipy

from fitting.core.version import __version__
from fitting.fits.result import FitResult

THIS_MATDB = f"matdb {__version__}"
_LIBRARIES = {"numpy": np.__version__, "scipy": scipy.__version__}
VERSIONS_NOW = {"matdb": __version__, **_LIBRARIES}


def stamped(fit: FitResult) -> FitResult:
    """Marked as made by this software."""
    return replace(fit, software=THIS_MATDB, libraries=dict(_LIBRARIES))


def versions_of(fit: FitResult) -> dict[str, str]:
    """As far as they were recorded: matdb 0.1 recorded only its own."""
    own = {"matdb": fit.software.removeprefix("matdb ")} if fit.software else {}
    return {**own, **fit.libraries}


def versions_text(versions: Mapping[str, str]) -> str:
    return (
        ", ".join(f"{name} {version}" for name, version in versions.items()) or "unknown software"
    )


def is_newer(software: object) -> bool:
    """Whether a saved fit's `software` names a later matdb than this."""
    return _release_number(str(software)) > _release_number(THIS_MATDB)


def _release_number(software: str) -> list[int]:
    found = re.match(r"matdb (\d{1,9})(?:\.(\d{1,9}))?(?:\.(\d{1,9}))?", software)
    return [] if found is None else [int(part) for part in found.groups("0")]
