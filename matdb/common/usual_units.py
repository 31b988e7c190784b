"""Pint's own factors for the commonest units, since pint takes half a second to start."""

# By unit and base unit. A test holds each to what pint gives.
USUAL_FACTORS = {
    ("Pa", "MPa"): 1e-06,
    ("kPa", "MPa"): 0.001,
    ("GPa", "MPa"): 1000.0,
    ("N/mm**2", "MPa"): 1.0,
    ("psi", "MPa"): 0.0068947572931683625,
    ("ksi", "MPa"): 6.894757293168363,
    ("Mpsi", "MPa"): 6894.7572931683635,
    ("kN", "N"): 1000.0,
    ("lbf", "N"): 4.4482216152605005,
    ("kip", "N"): 4448.221615260501,
    ("inch", "mm"): 25.4,
}
