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
    from fitting.core.errors import DataError, FitError, MatdbError, UsageError
    from matdb.analysis import (
        basis_values,
        compare,
        compare_mean_stress_rules,
        estimate,
        fit,
        fit_by,
    )
    from matdb.browsing import catalogue
    from matdb.dataset import Dataset
    from matdb.demonstration import demo
    from matdb.differences import diff
    from matdb.dumping import dump, restore
    from matdb.fitted import Fit, MatdbWarning
    from matdb.materials import material
    from matdb.plotting import plot
    from matdb.provenance import history, original_files
    from matdb.reduction import reduce
    from matdb.refitting import refit, refit_all
    from matdb.releasing import release
    from matdb.service.damage_sums import calibrate, miner
    from matdb.service.lewis_method import nasa_lewis
    from matdb.service.smith_method import smith
    from matdb.sources import load, load_fit
    from matdb.storing import edit, exclude, import_data, retire, save_fit
    from matdb.verification import verify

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
    "calibrate",
    "catalogue",
    "compare",
    "compare_mean_stress_rules",
    "demo",
    "diff",
    "dump",
    "edit",
    "estimate",
    "exclude",
    "fit",
    "fit_by",
    "history",
    "import_data",
    "load",
    "load_fit",
    "material",
    "miner",
    "nasa_lewis",
    "original_files",
    "plot",
    "reduce",
    "refit",
    "refit_all",
    "release",
    "restore",
    "retire",
    "save_fit",
    "smith",
    "verify",
]

# Imported on first use, so that `matdb --help` does not wait for numpy.
_HOMES = {
    "fitting.core.errors": ("DataError", "FitError", "MatdbError", "UsageError"),
    "matdb.analysis": (
        "basis_values",
        "compare",
        "compare_mean_stress_rules",
        "estimate",
        "fit",
        "fit_by",
    ),
    "matdb.browsing": ("catalogue",),
    "matdb.dataset": ("Dataset",),
    "matdb.demonstration": ("demo",),
    "matdb.differences": ("diff",),
    "matdb.dumping": ("dump", "restore"),
    "matdb.fitted": ("Fit", "MatdbWarning"),
    "matdb.materials": ("material",),
    "matdb.plotting": ("plot",),
    "matdb.provenance": ("history", "original_files"),
    "matdb.reduction": ("reduce",),
    "matdb.refitting": ("refit", "refit_all"),
    "matdb.releasing": ("release",),
    "matdb.service.damage_sums": ("calibrate", "miner"),
    "matdb.service.lewis_method": ("nasa_lewis",),
    "matdb.service.smith_method": ("smith",),
    "matdb.sources": ("load", "load_fit"),
    "matdb.storing": ("edit", "exclude", "import_data", "retire", "save_fit"),
    "matdb.verification": ("verify",),
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(home), name))
        raise AttributeError(f"module 'matdb' has no attribute {name!r}")
