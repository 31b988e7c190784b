"""The numbers that matdb understands in a table or of a material, and what each measures."""

from fitting.core.dimensions import Dimension

STRESSES = ("stress_max", "stress_min", "stress_amplitude", "stress_range", "stress_mean")
TOTAL_STRAINS = ("strain_amplitude", "strain_range")
STRAINS = (*TOTAL_STRAINS, "plastic_strain_amplitude", "plastic_strain_range")
LIVES = ("cycles", "reversals")
STRENGTHS = ("yield_strength", "ultimate_strength")
# A stress or a force, held in the table's unit. It counts only where no stress or strain is named.
LOAD = "load"

FIELD_DIMENSIONS: dict[str, Dimension] = {
    **dict.fromkeys(STRESSES, "stress"),
    "stress_ratio": "plain",
    **dict.fromkeys(STRAINS, "strain"),
    **dict.fromkeys(LIVES, "cycles"),
    "cycle_number": "cycles",
    **dict.fromkeys(STRENGTHS, "stress"),
    "modulus": "stress",
    "elongation": "fraction",
    "reduction_of_area": "fraction",
    "limit_stress": "stress",
    "blocks": "plain",
    LOAD: "stress",
}
# The columns that change with the stress unit.
STRESS_COLUMNS = tuple(name for name, each in FIELD_DIMENSIONS.items() if each == "stress")
# The properties of a material that do.
STRESS_PROPERTIES = ("ultimate_strength", "yield_strength", "modulus", "true_fracture_strength")
