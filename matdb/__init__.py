"""Fatigue test data in; fitted curves, true confidence bounds and allowables out.

    data = matdb.load("smith-1965-unnotched")
    fit = matdb.fit(data, "walker")
    fit.life(stress_max="40 ksi", stress_ratio=0, reliability=0.9, confidence=0.95)

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from matdb.shadowing import refuse_shadowed_packages
from matdb.version import __version__

refuse_shadowed_packages()

if TYPE_CHECKING:
    from fitting.errors import DataError, FitError, MatdbError, UsageError
    from matdb.analysis import (
        basis_values,
        compare,
        compare_mean_stress_rules,
        estimate,
        fit,
        fit_by,
    )
    from matdb.dataset import Dataset
    from matdb.demonstration import demo
    from matdb.fitted import Fit, MatdbWarning
    from matdb.reduction import reduce
    from matdb.sources import catalogue, import_data, load, load_fit, save_fit

__all__ = [
    "DataError",
    "Dataset",
    "Fit",
    "FitError",
    "MatdbError",
    "MatdbWarning",
    "UsageError",
    "__version__",
    "basis_values",
    "catalogue",
    "compare",
    "compare_mean_stress_rules",
    "demo",
    "estimate",
    "fit",
    "fit_by",
    "import_data",
    "load",
    "load_fit",
    "reduce",
    "save_fit",
]

# Imported on first use, so that `matdb --help` does not wait for numpy.
_HOMES = {
    "fitting.errors": ("DataError", "FitError", "MatdbError", "UsageError"),
    "matdb.analysis": (
        "basis_values",
        "compare",
        "compare_mean_stress_rules",
        "estimate",
        "fit",
        "fit_by",
    ),
    "matdb.dataset": ("Dataset",),
    "matdb.demonstration": ("demo",),
    "matdb.fitted": ("Fit", "MatdbWarning"),
    "matdb.reduction": ("reduce",),
    "matdb.sources": ("catalogue", "import_data", "load", "load_fit", "save_fit"),
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(home), name))
        raise AttributeError(f"module 'matdb' has no attribute {name!r}")
