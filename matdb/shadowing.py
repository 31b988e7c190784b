"""Our packages have everyday names, which a user's own files can hide."""

from importlib.util import find_spec
from pathlib import Path


def refuse_shadowed_packages() -> None:
    """Looks without importing, so that the user's file is not run."""
    home = Path(__file__).resolve().parents[1]
    for name in ("fitting", "reports", "raw_data"):
        spec = find_spec(name)
        if spec is None or (spec.origin and Path(spec.origin).resolve().parents[1:2] == (home,)):
            continue
        culprit = spec.origin or next(iter(spec.submodule_search_locations or ()), name)
        raise ImportError(
            f"{culprit} hides the {name!r} package that matdb needs: rename it, or run from "
            "another folder"
        )
