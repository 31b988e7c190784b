"""The columns that matdb understands, and what each measures."""

from fitting.core.stress_cycle import STRESSES
from matdb.common.units import COUNT, FRACTION, PLAIN, STRAIN, STRESS, Dimension

STRAINS = ("strain_amplitude", "strain_range", "plastic_strain_amplitude", "plastic_strain_range")
# An amplitude this large can only be a percentage that has lost its sign.
LARGEST_STRAIN = 0.15
STRENGTHS = ("yield_strength", "ultimate_strength")

NUMERIC_FIELDS: dict[str, Dimension] = {
    **dict.fromkeys(STRESSES, STRESS),
    "stress_ratio": PLAIN,
    **dict.fromkeys(STRAINS, STRAIN),
    "cycles": COUNT,
    "reversals": COUNT,
    "cycle_number": COUNT,
    **dict.fromkeys(STRENGTHS, STRESS),
    "modulus": STRESS,
    "elongation": FRACTION,
    "reduction_of_area": FRACTION,
    "limit_stress": STRESS,
    "blocks": PLAIN,
}
TEXT_FIELDS = ("status", "specimen")
# A stress or a force. It has a meaning only in a staircase table with no other stress.
LOAD = "load"
FIELDS = (*NUMERIC_FIELDS, *TEXT_FIELDS, LOAD)
