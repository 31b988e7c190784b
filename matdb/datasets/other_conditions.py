"""Rows that a filter set aside because they belong to another test condition."""

from dataclasses import replace

import numpy as np

from fitting.core.specimens import NOT_SELECTED, OTHER_CONDITION, LeftOut
from matdb.datasets.conditions import conditions_of
from matdb.datasets.specimen_table import SpecimenTable


def set_apart(data: SpecimenTable, left_out: tuple[LeftOut, ...]) -> tuple[LeftOut, ...]:
    """A row that does not state a condition may be of the fit's own, so it stays listed."""
    if not left_out or left_out[0].code != NOT_SELECTED:
        return left_out
    aside, other = left_out[0], np.zeros(len(data), bool)
    for condition in conditions_of(data):
        chosen = set(condition.codes[~aside.mask].tolist())
        for point in condition.among(np.arange(len(data))):
            if point.nominal.text and chosen.isdisjoint(point.codes):
                other |= np.isin(condition.codes, point.codes)
    parts = (
        replace(aside, mask=aside.mask & ~other),
        LeftOut(OTHER_CONDITION, "tested in other conditions", other),
    )
    return (*(each for each in parts if each.mask.any()), *left_out[1:])
