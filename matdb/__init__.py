"""Fatigue test data in; fitted curves, true confidence bounds and allowables out.

    data = matdb.load("smith-1965-unnotched")
    fit = matdb.fit(data, "walker")
    fit.life(stress_max="40 ksi", stress_ratio=0, reliability=0.9, confidence=0.95)

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from matdb.shadowing import refuse_shadowed_packages

refuse_shadowed_packages()

from matdb.version import __version__  # noqa: E402 - it imports a package that may be hidden

# Each name is in three lists: for type checkers, for `import *`, and for importing it on first use.
# A test keeps them in step.
if TYPE_CHECKING:
    from fitting.core.errors import DataError, FitError, MatdbError, UsageError
    from fitting.core.notes import Note
    from matdb.api.compare import compare, compare_mean_stress_rules
    from matdb.api.demo import demo
    from matdb.api.diff import Difference, diff
    from matdb.api.dump import dump, restore
    from matdb.api.fit import fit, fit_by
    from matdb.api.history import history, original_files
    from matdb.api.load import load, load_fit
    from matdb.api.material import material
    from matdb.api.plot import plot
    from matdb.api.records import edit, exclude, import_data, retire, save_fit
    from matdb.api.reduce import Reduction, reduce
    from matdb.api.refit import Refit, Refits, refit, refit_all
    from matdb.api.release import release
    from matdb.api.several import allowables, export, report
    from matdb.api.tensile import basis_values, estimate
    from matdb.api.verify import Verification, verify
    from matdb.datasets.dataset import Dataset
    from matdb.lookup.catalogue import catalogue
    from matdb.results.allowables import Allowables, BasisValues
    from matdb.results.combined_allowables import CombinedAllowables
    from matdb.results.export import Export
    from matdb.results.exports import Exports
    from matdb.results.fit import Fit, MatdbWarning
    from matdb.results.group_fits import GroupFits
    from matdb.results.model_ranking import ModelRanking
    from matdb.results.parameter import Parameter
    from matdb.results.prediction import Prediction
    from matdb.results.rankings import LifeComparison, MeanStressRanking
    from matdb.results.relation_prediction import RelationPrediction
    from matdb.service.damage_sums import calibrate, miner
    from matdb.service.lewis_method import nasa_lewis
    from matdb.service.notch_method import notch_life
    from matdb.service.outcome import Life
    from matdb.service.smith_method import smith

__all__ = [
    "Allowables",
    "BasisValues",
    "CombinedAllowables",
    "DataError",
    "Dataset",
    "Difference",
    "Export",
    "Exports",
    "Fit",
    "FitError",
    "GroupFits",
    "Life",
    "LifeComparison",
    "MatdbError",
    "MatdbWarning",
    "MeanStressRanking",
    "ModelRanking",
    "Note",
    "Parameter",
    "Prediction",
    "Reduction",
    "Refit",
    "Refits",
    "RelationPrediction",
    "UsageError",
    "Verification",
    "__version__",
    "allowables",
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
    "export",
    "fit",
    "fit_by",
    "history",
    "import_data",
    "load",
    "load_fit",
    "material",
    "miner",
    "nasa_lewis",
    "notch_life",
    "original_files",
    "plot",
    "reduce",
    "refit",
    "refit_all",
    "release",
    "report",
    "restore",
    "retire",
    "save_fit",
    "smith",
    "verify",
]

# Imported on first use, so that `matdb --help` does not wait for numpy.
_HOMES = {
    "fitting.core.errors": ("DataError", "FitError", "MatdbError", "UsageError"),
    "fitting.core.notes": ("Note",),
    "matdb.api.compare": ("compare", "compare_mean_stress_rules"),
    "matdb.api.demo": ("demo",),
    "matdb.api.diff": ("Difference", "diff"),
    "matdb.api.dump": ("dump", "restore"),
    "matdb.api.fit": ("fit", "fit_by"),
    "matdb.api.history": ("history", "original_files"),
    "matdb.api.load": ("load", "load_fit"),
    "matdb.api.material": ("material",),
    "matdb.api.plot": ("plot",),
    "matdb.api.records": ("edit", "exclude", "import_data", "retire", "save_fit"),
    "matdb.api.reduce": ("Reduction", "reduce"),
    "matdb.api.refit": ("Refit", "Refits", "refit", "refit_all"),
    "matdb.api.release": ("release",),
    "matdb.api.several": ("allowables", "export", "report"),
    "matdb.api.tensile": ("basis_values", "estimate"),
    "matdb.api.verify": ("Verification", "verify"),
    "matdb.datasets.dataset": ("Dataset",),
    "matdb.lookup.catalogue": ("catalogue",),
    "matdb.results.allowables": ("Allowables", "BasisValues"),
    "matdb.results.combined_allowables": ("CombinedAllowables",),
    "matdb.results.export": ("Export",),
    "matdb.results.exports": ("Exports",),
    "matdb.results.fit": ("Fit", "MatdbWarning"),
    "matdb.results.group_fits": ("GroupFits",),
    "matdb.results.model_ranking": ("ModelRanking",),
    "matdb.results.parameter": ("Parameter",),
    "matdb.results.prediction": ("Prediction",),
    "matdb.results.rankings": ("LifeComparison", "MeanStressRanking"),
    "matdb.results.relation_prediction": ("RelationPrediction",),
    "matdb.service.damage_sums": ("calibrate", "miner"),
    "matdb.service.lewis_method": ("nasa_lewis",),
    "matdb.service.notch_method": ("notch_life",),
    "matdb.service.outcome": ("Life",),
    "matdb.service.smith_method": ("smith",),
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(home), name))
        raise AttributeError(f"module 'matdb' has no attribute {name!r}")
