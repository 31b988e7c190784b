"""Strain-life constants estimated from tensile properties, for when there are no fatigue tests."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from fitting.models import ESTIMATES

UNIVERSAL_SLOPES = {"b": -0.12, "c": -0.6}


class Medians(NamedTuple):
    """Meggiolaro and Castro's, for one class of material."""

    sigma_f_over_ultimate: float
    b: float
    eps_f: float
    c: float


_MEDIANS = {
    "steel": Medians(1.5, -0.09, 0.45, -0.59),
    "aluminium": Medians(1.9, -0.11, 0.28, -0.66),
    "titanium": Medians(1.9, -0.10, 0.50, -0.69),
    "cast-iron": Medians(1.2, -0.08, 0.04, -0.52),
    "nickel": Medians(1.4, -0.08, 0.15, -0.59),
}
_MODULI_GPA = {
    "steel": (180, 220),
    "aluminium": (62, 82),
    "titanium": (90, 130),
    "cast-iron": (70, 185),
    "nickel": (170, 235),
}
_LOWEST_METAL_GPA, _HIGHEST_METAL_GPA = 35, 450
_COVERS = {
    "modified-universal-slopes": ("steel",),
    "uniform-material-law": ("steel", "aluminium", "titanium"),
    "medians": tuple(_MEDIANS),
}
_ESTIMATE = Note(
    "estimate",
    "This is an estimate from tensile properties, not a fit to fatigue tests. Its lives can be far "
    "out, either way, and it gives no allowables.",
)


def estimate_constants(
    rule: str, material: Mapping[str, float], modulus_gpa: float, material_class: str | None
) -> tuple[dict[str, float], list[Note]]:
    """`material` has the ultimate strength and the modulus in one unit.

    The coefficients are as published: by Bäumel and Seeger for the uniform material law, and by
    Muralidharan and Manson for the modified universal slopes.
    """
    if rule not in ESTIMATES:
        raise UsageError(
            f"there is no estimate {rule!r}",
            code="unknown-choice",
            advice=f"choose from {', '.join(ESTIMATES)}",
        )
    material_class, notes = _material_class(rule, modulus_gpa, material_class)
    ultimate, modulus = material["ultimate_strength"], material["modulus"]
    cyclic = {}
    if rule == "medians":
        factor, b, eps_f, c = _MEDIANS[material_class]
        if material_class not in ("steel", "aluminium"):
            notes.append(
                Note("small-sample", f"The medians for {material_class} rest on few materials.")
            )
    elif rule == "uniform-material-law" and material_class == "steel":
        ductile_share = min(1.375 - 125 * ultimate / modulus, 1.0)
        if ductile_share <= 0:
            raise FitError(
                "the uniform material law does not cover steel this strong: it gives no ductility",
                code="unsuitable-data",
            )
        factor, b, eps_f, c = 1.5, -0.087, 0.59 * ductile_share, -0.58
        cyclic = {"H": 1.65 * ultimate, "n": 0.15}
    elif rule == "uniform-material-law":
        factor, b, eps_f, c = 1.67, -0.095, 0.35, -0.69
        cyclic = {"H": 1.61 * ultimate, "n": 0.11}
    elif "reduction_of_area" not in material:
        raise FitError(
            f"{rule} needs the reduction of area",
            code="missing-property",
            advice=("give it, as in ", Setting("reduction_of_area", "26.4%")),
        )
    else:
        ductility, elastic = -math.log1p(-material["reduction_of_area"]), ultimate / modulus
        if rule == "universal-slopes":
            # Manson's equation gives a range against cycles; these are amplitudes against reversals.
            b, c = UNIVERSAL_SLOPES["b"], UNIVERSAL_SLOPES["c"]
            factor, eps_f = 3.5 / 2 * 2**-b, ductility**0.6 / 2 * 2**-c
        else:
            factor, b = 0.623 * elastic ** (0.832 - 1), -0.09
            eps_f, c = 0.0196 * ductility**0.155 * elastic**-0.53, -0.56
    constants = {"sigma_f": factor * ultimate, "b": b, "eps_f": eps_f, "c": c, "modulus": modulus}
    return constants | cyclic, [_ESTIMATE, *notes]


def _material_class(rule: str, modulus_gpa: float, stated: str | None) -> tuple[str, list[Note]]:
    name = stated and stated.lower().replace("aluminum", "aluminium").replace(" ", "-")
    if name and name not in _MEDIANS:
        raise UsageError(
            (Setting("material_class"), f" must be one of {', '.join(_MEDIANS)}, not {stated!r}"),
            code="unknown-choice",
        )
    plausible = [each for each, (low, high) in _MODULI_GPA.items() if low <= modulus_gpa <= high]
    notes, modulus = [], f"a modulus of {modulus_gpa:.0f} GPa"
    if name and name not in plausible:
        notes.append(
            Note(
                "material-class",
                f"For {name}, {modulus} is unusual.",
                "Check the class and the units.",
            )
        )
    if rule not in _COVERS:
        if not _LOWEST_METAL_GPA <= modulus_gpa <= _HIGHEST_METAL_GPA:
            notes.append(
                Note(
                    "material-class",
                    f"Universal slopes are for metals, and {modulus} is unusual for one.",
                )
            )
        return name or "", notes
    if not name:
        name = next((each for each in ("steel", "aluminium") if each in plausible), None)
        if name is None:
            raise FitError(
                f"{rule} needs the class of the material",
                code="missing-option",
                advice=("give ", Setting("material_class"), f", one of {', '.join(_COVERS[rule])}"),
            )
        notes.append(
            Note(
                "material-class",
                f"The material is taken as {name}, from {modulus}.",
                ("State it with ", Setting("material_class"), "."),
            )
        )
    if name not in _COVERS[rule]:
        raise FitError(
            f"{rule} was derived for {' and '.join(_COVERS[rule])} only, not for {name}",
            code="unsuitable-data",
        )
    return name, notes
