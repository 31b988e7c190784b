"""The keywords and types that the life methods share."""

from typing import TYPE_CHECKING, Annotated, TypeAlias, TypedDict

from fitting.core.option import Option
from matdb.common.files import PathLike
from matdb.common.table_keywords import (
    Amount,
    FileKeywords,
    MetadataKeywords,
    Quantity,
    StoreKeywords,
)

if TYPE_CHECKING:
    import pandas as pd

# A file, a bundled name, or a table in memory.
LoadSource: TypeAlias = "PathLike | pd.DataFrame"
History: TypeAlias = "LoadSource | pd.Series[float] | Quantity"


class CurveKeywords(TypedDict, total=False):
    """How the curve is read."""

    reliability: Annotated[float | str, Option("The share that survives.", "P", default=0.5)]
    confidence: Annotated[float | str | None, Option("The one-sided confidence of the curve.", "C")]
    mean_stress_rule: Annotated[
        str | None,
        Option("goodman, gerber, morrow, swt, walker or none (default: the fit's own).", "RULE"),
    ]
    gamma: Annotated[float | None, Option("Walker's exponent, for that rule.", "X")]
    below_limit: Annotated[
        str, Option("Below the fatigue limit: extend, haibach or ignore.", "RULE", default="extend")
    ]
    fatigue_limit: Annotated[
        Amount | None, Option("An amplitude, for a curve with no limit of its own.", "Q")
    ]
    ultimate: Annotated[
        Amount | None, Option("Nominal ultimate strength (default: the fit's).", "Q")
    ]
    true_fracture_strength: Annotated[
        Amount | None, Option("From a tension test, for morrow (default: the fit's).", "Q")
    ]
    unit: Annotated[str | None, Option("The unit of the stresses shown.", "UNIT")]


class LifeKeywords(CurveKeywords, FileKeywords, StoreKeywords, total=False):
    """For the methods that read loads against a fit."""


class TensileKeywords(MetadataKeywords, FileKeywords, total=False):
    """For the method that starts from tensile properties."""
