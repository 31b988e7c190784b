"""Which lot each specimen is from, and so whom the bounds of a fit can cover."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fitting.core.arrays import Array
from fitting.core.labels import texts_of
from fitting.core.options import FIRST_RULES
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Specimens

Covers = Literal["tested-lots", "weaker-lot", "new-lot"]
# The scatter between lots can be estimated from this many.
FEWEST_LOTS = 3


@dataclass(frozen=True, eq=False)
class Lots:
    """Specimens with no lot stated form one group, named "", which does not count as a lot."""

    names: Array
    index: Array

    @classmethod
    def of(cls, specimens: Specimens, column: str | None) -> "Lots":
        if column is None:
            return cls(np.array([""]), np.zeros(len(specimens), int))
        texts = np.char.strip(np.asarray(texts_of(specimens.label(column)), str))
        return cls(*np.unique(texts, return_inverse=True))

    @property
    def named(self) -> int:
        return int(np.count_nonzero(self.names != ""))


def bounded_rows(specimens: Specimens, left_out: Iterable[LeftOut]) -> Specimens:
    """The rows that bounds rest on, which include the runouts that least squares leaves out."""
    kept = np.ones(len(specimens), bool)
    for group in left_out:
        if group.code != "runout":
            kept &= ~group.mask
    return specimens.take(kept)


def whom_bounds_cover(
    recipe: Recipe, specimens: Specimens | None, left_out: Iterable[LeftOut]
) -> Covers:
    asked = recipe.option("bounds_for")
    if specimens is None or asked == "tested-lots":
        return "tested-lots"
    if recipe.option("lot_scatter") is not None:
        return "new-lot"
    if recipe.lot is None or (asked is None and recipe.rules == FIRST_RULES):
        return "tested-lots"
    lots = Lots.of(bounded_rows(specimens, left_out), recipe.lot).named
    if lots >= FEWEST_LOTS:
        return "new-lot"
    return "weaker-lot" if lots > 1 else "tested-lots"
