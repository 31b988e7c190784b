"""Lets the stress-life models fit a strain table that records no stress, and says why not a bare load."""

from dataclasses import replace

import numpy as np

from fitting.core.errors import FitError
from fitting.core.fields import LOAD, STRESS_COLUMNS
from fitting.core.specimens import Specimens
from fitting.core.stress_cycle import amplitude_and_mean
from fitting.core.wording import Setting


def has_only_strain(specimens: Specimens) -> bool:
    values = specimens.values
    stresses = values.get("stress_amplitude", np.zeros(0))
    return (
        specimens.traits.strain_controlled
        and specimens.traits.row_is_specimen
        and "strain_amplitude" in values
        and not np.isfinite(stresses).any()
    )


def strain_as_load(specimens: Specimens) -> Specimens:
    """With the total strain in the `stress_*` fields. Any other table is left as it is."""
    if not has_only_strain(specimens):
        return specimens
    strain, ratio = specimens["strain_amplitude"], specimens["stress_ratio"]
    mean = amplitude_and_mean("stress_amplitude", strain, "stress_ratio", ratio)[1]
    values = {
        name: column
        for name, column in specimens.values.items()
        if name not in STRESS_COLUMNS and "strain" not in name
    }
    has_lives = "cycles" in values
    values["stress_amplitude"] = strain
    values |= {"stress_mean": mean, "stress_max": strain + mean} if has_lives else {LOAD: strain}
    source = specimens.source
    return replace(
        specimens,
        kind="stress-life" if has_lives else "staircase",
        values=values,
        stress_unit="",
        material={},
        source=replace(source, details={**source.details, "load": "strain"}),
    )


def refuse_bare_load(specimens: Specimens) -> None:
    """Such a table has lives, but is read as a staircase or a study of frequency."""
    if {LOAD, "cycles"} <= specimens.values.keys():
        raise FitError(
            f"the load of {specimens.source.name} may be amplitude, maximum or range, "
            "and a curve of life needs to know",
            code="wrong-kind",
            advice=(
                "say which, as in ",
                Setting("columns", {LOAD: "load_max"}),
                " (or load_amplitude, or load_range)",
            ),
        )


def for_comparison(specimens: Specimens) -> Specimens:
    """With neither a modulus nor plastic strains, no strain-life model can be fitted."""
    refuse_bare_load(specimens)
    can_be_parted = (
        "modulus" in specimens.material or "plastic_strain_amplitude" in specimens.values
    )
    return specimens if can_be_parted else strain_as_load(specimens)
