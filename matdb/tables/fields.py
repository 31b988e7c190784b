"""The columns that matdb reads, and the units that each may be in."""

from fitting.core.fields import FIELD_DIMENSIONS
from fitting.core.fields import LOAD as LOAD
from fitting.core.fields import STRAINS as STRAINS
from fitting.core.fields import STRENGTHS as STRENGTHS
from matdb.common.units import DIMENSIONS, Dimension

# An amplitude this large can only be a percentage that has lost its sign.
LARGEST_STRAIN = 0.15

# A bare load is not among them: it may be a force, or no load at all.
NUMERIC_FIELDS: dict[str, Dimension] = {
    name: DIMENSIONS[dimension] for name, dimension in FIELD_DIMENSIONS.items() if name != LOAD
}
TEXT_FIELDS = ("status", "specimen")
FIELDS = (*NUMERIC_FIELDS, *TEXT_FIELDS, LOAD)
