"""Splits measured strain into its elastic and plastic parts, naming the rows that will not split."""

from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note, count, name_rows
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection, Specimens
from fitting.core.wording import Setting

FEWEST_PLASTIC_POINTS = 3
# Enough runs of row numbers for a warning to name them all.
_ALL_RUNS = 60
# Elastic and plastic strain may miss the total by this share of it.
_IMBALANCE = 0.2
# Elastic strain as a share of the total. Beyond these, a unit is wrong.
_LEAST_ELASTIC_SHARE, _MOST_ELASTIC_SHARE = 0.02, 1.5


def modulus_of(specimens: Specimens) -> float:
    if "modulus" not in specimens.material:
        raise FitError(
            "the elastic modulus is not known",
            code="missing-property",
            advice=("give it, as in ", Setting("modulus", "71.7 GPa")),
        )
    return specimens.material["modulus"]


def leave_out_blank_strain(selection: Selection) -> None:
    if "strain_amplitude" not in selection.all.values:
        modulus_of(selection.all)  # with it, the total would have been summed from its parts
    selection.leave_out_blank("strain_amplitude")


@dataclass(frozen=True, eq=False)
class Strains:
    """`stress` and `plastic` are NaN where the table gives neither of them."""

    rows: Array
    stress: Array
    plastic: Array
    threshold: float
    unbalanced: Array

    @classmethod
    def of(cls, specimens: Specimens, recipe: Recipe) -> "Strains":
        blank = np.full(len(specimens), np.nan)
        stress = specimens.values.get("stress_amplitude", blank)
        plastic = specimens.values.get("plastic_strain_amplitude", blank)
        unbalanced = np.zeros(len(specimens), bool)
        if np.isnan(stress + plastic).any() or "modulus" in specimens.material:
            total, nominal = specimens.values.get("strain_amplitude", blank), modulus_of(specimens)
            modulus = np.nan_to_num(specimens.values.get("modulus", blank), nan=nominal)
            _check_scale(stress / modulus / total)
            unbalanced = np.abs(stress / modulus + plastic - total) > _IMBALANCE * total
            plastic = np.where(np.isnan(plastic), total - stress / modulus, plastic)
            stress = np.where(np.isnan(stress), (total - plastic) * modulus, stress)
        return cls(
            specimens.rows,
            stress,
            plastic,
            recipe.number("plastic_threshold"),
            unbalanced,
        )

    @property
    def measurable(self) -> Array:
        return np.asarray(self.plastic >= self.threshold * (1 - 1e-9))

    def require_plastic(self, among: Array, fewest: int = FEWEST_PLASTIC_POINTS) -> None:
        found = int((self.measurable & among).sum())
        if found < fewest and not np.isnan(self.plastic).all():
            raise FitError(
                f"too few plastic points: {count(found, 'test')} with a plastic strain of "
                f"{self.threshold:g} or more, where {fewest} are needed",
                code="too-few-data",
                advice=(
                    "test at larger strains, lower ",
                    Setting("plastic_threshold"),
                    ", or fit a stress-life model",
                ),
            )

    def notes(self) -> list[Note]:
        if not self.unbalanced.any():
            return self._negative_notes()
        return [
            Note(
                "strains-do-not-add-up",
                "Elastic and plastic strain do not add up to the total in "
                f"{name_rows(self.rows[self.unbalanced])}.",
                "Check the modulus, the units, and whether a column is a range.",
            ),
            *self._negative_notes(),
        ]

    def _negative_notes(self) -> list[Note]:
        negative = self.plastic < -1e-9
        if not negative.any():
            return []
        return [
            Note(
                "negative-plastic-strain",
                f"Plastic strain is negative in {name_rows(self.rows[negative], _ALL_RUNS)}, "
                f"down to {self.plastic[negative].min():.2g}. Rounding does that in elastic tests.",
                "If it is more than rounding, check the modulus and those rows.",
            )
        ]

    def threshold_notes(self) -> list[Note]:
        if self.measurable.all():
            return []
        message = (
            f"Plastic strain is under {self.threshold:g}, too small to measure, in "
            f"{name_rows(self.rows[~self.measurable], _ALL_RUNS)}. These stay out of the plastic branch."
        )
        return [Note("small-plastic-strain", message)]


def _check_scale(elastic_shares: Array) -> None:
    """Elastic strain cannot be much more than the total, nor a negligible part of every test."""
    shares = elastic_shares[np.isfinite(elastic_shares)]
    if shares.size and (
        np.median(shares) > _MOST_ELASTIC_SHARE or shares.max() < _LEAST_ELASTIC_SHARE
    ):
        raise FitError(
            f"stress/modulus is typically {np.median(shares):.2g} times the total strain, which "
            "cannot be",
            code="inconsistent-values",
            advice="check the units of the strain and of the modulus",
        )
