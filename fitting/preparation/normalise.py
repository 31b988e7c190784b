"""Takes out differences of static strength between specimens, as Barrois does in AGARD-AG-228."""

from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import Specimens
from fitting.core.wording import Setting


def normalised(specimens: Specimens, ultimates: Array | None) -> Specimens:
    """Each stress becomes the same share of the nominal ultimate strength as it was of its own."""
    if ultimates is None or not specimens.traits.limited_by_ultimate:
        raise FitError(
            (
                Setting("normalise_ultimate", True),
                " needs a stress-life table with an ultimate_strength column",
            ),
            code="inapplicable-option",
        )
    if np.isnan(ultimates).any():
        raise FitError(
            f"{name_rows(specimens.rows[np.isnan(ultimates)])}: the ultimate strength is blank",
            code="missing-property",
        )
    nominal = specimens.material.get("ultimate_strength", float(ultimates.mean()))
    factors = nominal / ultimates
    stresses = {
        name: specimens[name] * factors
        for name in ("stress_max", "stress_amplitude", "stress_mean")
    }
    message = (
        f"Stresses are normalised to an ultimate strength of {nominal:.6g} {specimens.stress_unit}; "
        "for other material, scale them by its ultimate strength over that."
    )
    kept = [note for note in specimens.source.warnings if note.code != "no-ultimate"]
    return replace(
        specimens,
        values={**specimens.values, **stresses},
        labels={**specimens.labels, "normalised_by": factors},
        material={**specimens.material, "ultimate_strength": nominal},
        source=replace(specimens.source, warnings=(*kept, Note("normalised", message))),
    )
