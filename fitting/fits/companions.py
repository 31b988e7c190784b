"""The cyclic curve and the relaxation of mean stress that go with a strain-life fit."""

from typing import cast

from fitting.core.errors import FitError
from fitting.core.wording import Setting
from fitting.fits.carried import Carried
from fitting.fits.result import FitResult
from fitting.models.relaxation.curve import Relaxation
from fitting.models.strain_life.curves import StrainLife
from fitting.models.strain_life.ramberg_osgood import CyclicCurve


def cyclic_curve(fit: FitResult) -> Carried[CyclicCurve]:
    """Attached, else measured, else among the constants, else compatible with them."""
    if found := fit.companions.get("cyclic"):
        return cast(Carried[CyclicCurve], found)
    curve = fit.curve
    if not isinstance(curve, StrainLife):
        raise FitError(
            f"this {fit.recipe.model} fit has no cyclic stress-strain curve",
            code="wrong-kind",
            advice=("use a strain-life fit of a table with stresses, or with ", Setting("cyclic")),
        )
    modulus = {"modulus": float(curve["modulus"])}
    if "H" in curve.constants:
        own = CyclicCurve({"H": float(curve["H"]), "n": float(curve["n"])} | modulus)
        return Carried(own, "estimated" if fit.origin == "estimated" else "published")
    # Yielding belongs to short lives, and so to the elastic segment before any knee.
    sigma_f = curve["sigma_f2" if curve.has_knee else "sigma_f"]
    n = float(curve["b2" if curve.has_knee else "b"] / curve["c"])
    implied = {"H": float(sigma_f / curve["eps_f"] ** n), "n": n}
    return Carried(CyclicCurve(implied | modulus), "compatible")


def relaxation_curve(fit: FitResult) -> Carried[Relaxation] | None:
    return cast(Carried[Relaxation] | None, fit.companions.get("relaxation"))
