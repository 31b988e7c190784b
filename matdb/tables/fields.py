"""The columns that matdb reads, and the units that each may be in."""

from fitting.core.fields import FIELD_DIMENSIONS
from fitting.core.fields import LOAD as LOAD
from fitting.core.fields import STRAINS as STRAINS
from fitting.core.fields import STRENGTHS as STRENGTHS
from fitting.core.loads import Load
from fitting.core.stress_cycle import STRESSES
from matdb.common.units import DIMENSIONS, FORCE, LENGTH, RELATIVE, STRESS, TORQUE, Dimension

# An amplitude this large can only be a percentage that has lost its sign.
LARGEST_STRAIN = 0.15

# A bare load is not among them: it may be a force, or no load at all.
NUMERIC_FIELDS: dict[str, Dimension] = {
    name: DIMENSIONS[dimension] for name, dimension in FIELD_DIMENSIONS.items() if name != LOAD
}
TEXT_FIELDS = ("status", "specimen")
FIELDS = (*NUMERIC_FIELDS, *TEXT_FIELDS, LOAD)

# The loads that are no normal stress. `load_max` and the like are of a plain ratio.
RATIO = Load("relative load")
DIMENSION_OF = {
    "force": FORCE,
    "torque": TORQUE,
    "moment": TORQUE,
    "shear stress": STRESS,
    "displacement": LENGTH,
    "strain": RELATIVE,
    "shear strain": RELATIVE,
    RATIO.name: RELATIVE,
}
# Each name, with its load and the field that it stands in.
LOAD_FIELDS = {
    load.label(field): (load, field)
    for load in map(Load, DIMENSION_OF)
    for field in STRESSES
    if load.label(field) not in STRAINS
}
