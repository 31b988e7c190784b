"""The columns of a table that no model reads."""

import re

import numpy as np

from fitting.core.arrays import Array

_OUTCOME = re.compile(
    r"fail|fract|crack|origin|initiat|\bsite|locat|defect|result|outcome|status|run.?out|remark"
    r"|comment|\bnotes?\b|cycles|\blife|duration|bruch|riss|bemerk|ergebnis|rupture|amor[cç]"
    r"|remarque|rotura|fallo|observa|rottura|innesco|断|裂纹|备注|破|起点|備考",
    re.IGNORECASE,
)


def is_outcome(header: str) -> bool:
    """Whether it records how a test ended, which goes with life but is no cause to test for."""
    return bool(_OUTCOME.search(header.replace("_", " ")))


def texts_of(cells: Array) -> Array:
    if cells.dtype.kind == "f":
        return np.array(["" if np.isnan(cell) else f"{cell:.12g}" for cell in cells.tolist()])
    return cells.astype(str)
