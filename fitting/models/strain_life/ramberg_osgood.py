"""The cyclic stress-strain curve: eps_a = sigma_a/E + (sigma_a/H)^(1/n) (Dowling et al., Eq. 4)."""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.chart import Axis, Band, Chart, Layer, Markers, Trace
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note, name_rows
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection, Specimens
from fitting.core.wording import Setting
from fitting.curves.base import MODULUS, Constant, scatter
from fitting.curves.relation import Bander, Relation
from fitting.inference.regression import Regression, drawn, drawn_intervals, scatter_interval
from fitting.models.base import Estimate, Model
from fitting.models.shared.life_model import ONE_LEVEL, scatterless
from fitting.models.strain_life.branch_regressions import PowerFit
from fitting.models.strain_life.curves import CYCLIC, YIELD_OFFSET, cyclic_yield, solve_two_powers
from fitting.models.strain_life.strain_parts import Strains, leave_out_blank_strain, modulus_of

# A test under this share of the highest stress should not be plastic by more than this share.
_WELL_BELOW = 0.4
# An outlier misses by this many times the median miss, and by this factor in stress.
_OUTLIER_MEDIANS, _OUTLIER_FACTOR = 6, 1.1
_ZERO_SCATTER = 1e-6
_NAMES = ("H", "n")
# The range in which n is sought, and that in which metals have it.
_LEAST_N, _MOST_N = 1e-3, 0.9
_LEAST_USUAL_N, _MOST_USUAL_N = 0.01, 0.4


class CyclicCurve(Relation):
    glossary: ClassVar[Mapping[str, Constant]] = (
        CYCLIC
        | MODULUS
        | {"scatter_stress": scatter("standard deviation of log10 stress", "log10")}
    )
    inputs = {"strain_amplitude": "strain", "stress_amplitude": "stress"}
    outputs = {**inputs, "plastic_strain_amplitude": "strain"}
    tested_in = {name: name for name in inputs}

    def derived(self) -> dict[str, Numbers]:
        return cyclic_yield(self.constants)

    def equation(self) -> list[str]:
        return [f"eps_a = S_a/{self['modulus']:.6g} + (S_a/{self['H']:.6g})^(1/{self['n']:.5g})"]

    def stress(self, strain: Numbers) -> Numbers:
        # Both terms are powers of 1/stress.
        power = 1 / np.maximum(self["n"], 1e-6)
        elastic, plastic = -np.log10(self["modulus"]), -power * np.log10(self["H"])
        return 10 ** -solve_two_powers(np.log10(strain), elastic, -1.0, plastic, -power)

    def plastic_strain(self, stress: Numbers) -> Numbers:
        return (stress / self["H"]) ** (1 / np.maximum(self["n"], 1e-6))

    def answer(self, given: Mapping[str, Numbers]) -> dict[str, Numbers]:
        either = (Setting("strain_amplitude"), " or ", Setting("stress_amplitude"))
        if not given:
            raise UsageError(("give the cyclic curve either ", either), code="missing-option")
        if len(given) > 1:
            raise UsageError(("give the cyclic curve either ", either), code="conflicting-options")
        if "strain_amplitude" in given:
            stress = self.stress(given["strain_amplitude"])
            return {
                "stress_amplitude": stress,
                "plastic_strain_amplitude": self.plastic_strain(stress),
            }
        plastic = self.plastic_strain(given["stress_amplitude"])
        total = given["stress_amplitude"] / self["modulus"] + plastic
        return {"strain_amplitude": total, "plastic_strain_amplitude": plastic}

    def charts(
        self, specimens: Specimens | None, used: Array, unit: str, band: Bander
    ) -> list[Chart]:
        top = 0.02 if specimens is None else 1.08 * np.nanmax(specimens["strain_amplitude"])
        strains = np.linspace(top / 1000, top, 120)
        layers: list[Layer] = [Trace(100 * strains, self.stress(strains), "Ramberg-Osgood")]
        if ends := band(lambda curve: curve.stress(strains)):
            layers.append(Band(100 * strains, *ends, "95% confidence band"))
        if specimens is not None:
            x, y = 100 * specimens["strain_amplitude"], _stresses(specimens, self["modulus"])
            layers += [
                Markers(x[used], y[used], "Half-life loops", 0),
                Markers(x[~used], y[~used], "", 0, True),
            ]
        stress = self.derived()["cyclic_yield"]
        offset = 100 * np.array([YIELD_OFFSET, YIELD_OFFSET + stress / self["modulus"]])
        layers.append(Trace(offset, np.array([0, stress]), "0.2% offset", style="dotted"))
        x_axis = Axis("Strain amplitude [%]", log=False, limits=(0, 100 * top))
        y_axis = Axis(
            f"Stress amplitude [{unit}]", log=False, limits=(0, 1.15 * float(self.stress(top)))
        )
        return [Chart("Cyclic stress-strain curve", x_axis, y_axis, layers)]


def _stresses(specimens: Specimens, modulus: float) -> Array:
    blank = np.full(len(specimens), np.nan)
    given = specimens.values.get("stress_amplitude", blank)
    elastic = specimens["strain_amplitude"] - specimens.values.get(
        "plastic_strain_amplitude", blank
    )
    return np.where(np.isnan(given), modulus * elastic, given)


class RambergOsgood(Model):
    curve = CyclicCurve
    kinds = ("strain-life",)
    distributions = ("lognormal",)
    options = dict.fromkeys(("ml", "ols"), ("plastic_threshold",))
    fixable = dict.fromkeys(("ml", "ols"), _NAMES)

    def estimate(self, selection: Selection, recipe: Recipe) -> Estimate:
        modulus = modulus_of(selection.all)
        leave_out_blank_strain(selection)
        selection.leave_out(
            ~(_stresses(selection.all, modulus) > 0), "no-stress", "there is no stress amplitude"
        )
        specimens = selection.kept()
        strains = Strains.of(specimens, recipe)
        strains.require_plastic(np.ones(len(specimens), bool))
        chosen = strains.measurable
        if np.ptp(np.log10(specimens["strain_amplitude"][chosen])) < ONE_LEVEL and not recipe.fixed:
            raise FitError(
                "all plastic points are at one strain, so n cannot be found",
                code="not-identified",
                advice=("test another, or use ", Setting("fix")),
            )
        fit = PowerFit.of(
            np.log10(strains.plastic[chosen]),
            np.log10(strains.stress[chosen]),
            _NAMES,
            recipe.fixed,
        )
        if recipe.method == "ml":
            fit = _on_total_strain(specimens["strain_amplitude"], strains, modulus, fit)
        else:
            small = selection.mask.copy()
            small[selection.mask] = ~chosen
            selection.leave_out(
                small, "small-plastic-strain", f"plastic strain is under {strains.threshold:g}"
            )
        constants, regression = fit.constants(), fit.regression
        # Within a percent of a limit, the search has only run out of room.
        if not 1.01 * _LEAST_N < constants["n"] < 0.99 * _MOST_N:
            raise FitError(
                "stress does not rise with plastic strain as a hardening metal's does",
                code="implausible-curve",
                advice="check the columns",
            )
        curve = CyclicCurve(constants | {"modulus": modulus, "scatter_stress": regression.scatter})
        if regression.scatter < _ZERO_SCATTER:
            return scatterless(curve, len(_NAMES) + 1)
        draws = cache(lambda: drawn(curve, fit.draws(*recipe.draw_plan())))
        of_scatter = {"scatter_stress": scatter_interval(regression.scatter, regression.freedom)}
        return Estimate(
            curve,
            len(regression.coefficients) + 1,
            intervals=lambda: drawn_intervals(draws()) | fit.intervals() | of_scatter,
            notes=(*strains.notes(), *_doubts(curve, specimens, strains)),
            statistics={"plastic_points": int(chosen.sum())},
            draws=draws,
        )


def _doubts(curve: CyclicCurve, specimens: Specimens, strains: Strains) -> list[Note]:
    notes = []
    if not _LEAST_USUAL_N <= curve["n"] <= _MOST_USUAL_N:
        notes.append(
            Note(
                "implausible-constant",
                f"n = {curve['n']:.2g} is unusual for a metal.",
                "Check the modulus, and the units of stress and strain.",
                about=["n"],
            )
        )
    lowest = int(np.argmin(strains.stress))
    far_below_flow = strains.stress[lowest] < _WELL_BELOW * strains.stress.max()
    if (
        far_below_flow
        and strains.plastic[lowest] > _WELL_BELOW * specimens["strain_amplitude"][lowest]
    ):
        notes.append(
            Note(
                "implausible-modulus",
                "Even the lowest stress seems to give much plastic strain: "
                "the modulus may be too high.",
                about=["modulus"],
            )
        )
    misses = np.abs(np.log10(strains.stress / curve.stress(specimens["strain_amplitude"])))
    if (far := misses > max(_OUTLIER_MEDIANS * np.median(misses), np.log10(_OUTLIER_FACTOR))).any():
        notes.append(
            Note(
                "outliers",
                "Possible outliers, kept in the fit: stress is far off the curve in "
                f"{name_rows(strains.rows[far])}.",
            )
        )
    return notes


def _on_total_strain(total: Array, strains: Strains, modulus: float, start: PowerFit) -> PowerFit:
    """Least squares of log stress at the total strain, which is what the test controls."""
    import lmfit

    free = [name not in start.fixed for name in _NAMES]
    if not any(free):
        return start
    guess = start.constants()
    n = start.fixed.get("n", float(np.clip(guess["n"], 0.01, 0.5)))
    parameters = lmfit.Parameters()
    parameters.add("log_h", np.log10(guess["H"] / modulus), vary=free[0])
    parameters.add("n", n, vary=free[1], min=_LEAST_N, max=_MOST_N)

    def curve_of(values: Any) -> CyclicCurve:
        return CyclicCurve(
            {"H": modulus * 10 ** values["log_h"].value, "n": values["n"].value, "modulus": modulus}
        )

    def misses(values: Any) -> Array:
        return np.asarray(np.log10(strains.stress / curve_of(values).stress(total)))

    result = lmfit.minimize(
        misses, parameters, method="least_squares", xtol=1e-14, ftol=1e-14, gtol=1e-14
    )
    if result.aborted or result.status <= 0:
        raise FitError(
            "the cyclic curve did not converge",
            code="not-converged",
            advice=("try ", Setting("method", "ols")),
        )
    curve = curve_of(result.params)
    plastic = np.maximum(curve.plastic_strain(curve.stress(total)), 1e-300)
    weight = plastic / (curve["n"] * (total - plastic) + plastic)
    jacobian = (weight[:, None] * np.column_stack([np.ones_like(total), np.log10(plastic)]))[
        :, free
    ]
    # Elastic tests say nothing of H and n, and must not lend them degrees of freedom.
    telling = plastic >= strains.threshold
    if telling.sum() <= sum(free):
        telling = strains.measurable
    freedom = int(telling.sum()) - sum(free)
    spread = float(np.sqrt(np.sum(result.residual[telling] ** 2) / freedom))
    coefficients = np.array([np.log10(curve["H"]), curve["n"]])[free]
    return PowerFit(
        _NAMES,
        start.fixed,
        Regression(coefficients, np.linalg.pinv(jacobian.T @ jacobian), spread, freedom),
    )


MODEL = RambergOsgood()
