"""The fitted strain-life file of the SAE Fatigue Design and Evaluation committee (J2409)."""

import re

import numpy as np

from fitting.approximation.points import tabulated
from fitting.approximation.strain_terms import strain_curve
from fitting.core.errors import FitError
from fitting.core.notes import Note
from fitting.core.stress_cycle import measures_at
from fitting.core.wording import Setting
from fitting.fits.companions import cyclic_curve
from reports.export.base import Draft, Format, Header, Request, ratio_unsaid
from reports.export.header import comments, plain_ascii

_MOST_POINTS, _LONGEST_NAME = 250, 30
# For each property, its tag and the factor into that tag's unit.
_TAGS = {
    "modulus": ("E", 1),
    "ultimate_strength": ("Su", 1),
    "yield_strength": ("Sy", 1),
    "reduction_of_area": ("%RA", 100),
    "true_fracture_strength": ("FractureStress", 1),
    "true_fracture_strain": ("FractureStrain", 1),
}
_STRESS_IN_DOUBT = Note(
    "stress-column-doubtful",
    "The stress column comes from an elastic branch that misses the measured stresses, so it is unfit for a notch.",
)


def draft(request: Request) -> Draft:
    if request.by_stress:
        raise FitError(
            "an SAE file holds a strain-life curve, and this one gives life from stress",
            code="cannot-export",
        )
    target, unit = request.target, request.unit_among(("MPa", "ksi", "psi"), "an SAE file")
    curve = strain_curve(target)
    table, mismatch = tabulated(target, _rounding)
    if len(table.loads) > _MOST_POINTS:
        raise FitError(
            f"this curve needs more than the {_MOST_POINTS} points of an SAE file",
            code="cannot-export",
            advice=("narrow it with ", Setting("cycles")),
        )
    stress, modulus = np.asarray(curve.stress_amplitude(table.loads)), float(curve["modulus"])
    convention = "strain and stress amplitudes against reversals"
    # Readers take their cyclic curve from the stress column.
    on_cyclic_curve = "cyclic" in request.fit.companions
    if on_cyclic_curve:
        stress = np.asarray(cyclic_curve(request.fit).curve.stress(table.loads))
    convention += f"; stress is from the {'cyclic curve' if on_cyclic_curve else 'elastic branch'}"
    columns = [
        table.loads,
        2 * table.cycles,
        stress,
        measures_at(stress, target.ratio)["stress_mean"],
        np.maximum(table.loads - stress / modulus, 0),
        np.full(len(stress), modulus),
    ]
    material = {**request.fit.material, "modulus": modulus}
    name = re.sub(r"[^\w.-]+", "_", plain_ascii(request.name))[:_LONGEST_NAME]
    tags = {"FileType": "strain_life", "DataType": "fitted", "NAME": name, "UNITS": unit.lower()}
    tags |= {"Strain_units": "strain", "Life_units": "reversals"}
    tags |= {
        tag: f"{material[field] * scale:.8g}"
        for field, (tag, scale) in _TAGS.items()
        if field in material
    }
    tags |= {"Synthetic": "yes"} if request.fit.source.synthetic else {}

    def render(header: Header) -> str:
        lines = [f"#{tag}= {value}" for tag, value in tags.items()]
        lines += [
            *comments(header, "#"),
            "# Strain amp., 2Nf, stress amp., mean stress, plastic strain amp., modulus",
        ]
        lines += [
            " ".join(f"{value + 0.0:.8g}" for value in row) + " #Fitted_point"
            for row in zip(*columns, strict=True)
        ]
        return "\n".join([*lines, ""])

    notes = ratio_unsaid(target, "a reader of SAE files")
    if not on_cyclic_curve and request.fit.model_warned("elastic-branch-misses-stress"):
        notes.append(_STRESS_IN_DOUBT)
    return Draft(
        "fitted",
        convention,
        {target.ratio: mismatch},
        render,
        notes,
    )


def _rounding(value: float) -> float:
    return float(f"{value:.7g}")


FORMAT = Format(draft, ".txt")
