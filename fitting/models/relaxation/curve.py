"""Landgraf's relaxation of mean stress (Dowling et al., Eqs. 29-30), and the tests behind it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.chart import Axis, Band, Chart, Layer, Markers, Trace
from fitting.core.errors import UsageError
from fitting.core.specimens import Specimens
from fitting.core.wording import Setting
from fitting.curves.base import Constant
from fitting.curves.relation import Bander, Relation

_MOST_TESTS_DRAWN = 8


@dataclass(frozen=True, eq=False)
class RelaxationTest:
    """One specimen's readings in order of cycles; `at` indexes them in the table."""

    name: str
    at: Array
    strain: float
    log_cycles: Array
    stress: Array

    @classmethod
    def all_in(cls, specimens: Specimens, mask: Array) -> list["RelaxationTest"]:
        """In order of strain."""
        cycles, strain = specimens["cycle_number"], specimens["strain_amplitude"]
        names, codes = np.unique(specimens.labels["specimen"].astype(str), return_inverse=True)
        order = np.flatnonzero(mask)[np.lexsort((cycles[mask], codes[mask]))]
        tests = [
            cls(
                str(names[codes[at[0]]]),
                at,
                float(np.median(strain[at])),
                np.log10(cycles[at]),
                specimens["stress_mean"][at],
            )
            for at in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
        ]
        return sorted(tests, key=lambda test: test.strain)

    @cached_property
    def initial(self) -> float:
        """The mean stress of the first cycle, extrapolated if that was not recorded."""
        if self.log_cycles[0] == 0:
            return float(self.stress[0])
        intercept = np.polyfit(self.log_cycles, np.log10(np.abs(self.stress)), 1)[1]
        return float(np.sign(self.stress[0]) * 10**intercept)

    @property
    def weight(self) -> float:
        return float(self.log_cycles @ self.log_cycles)

    @cached_property
    def exponent(self) -> float:
        """Eq. 29(a), by regression through the origin."""
        return float(self.log_cycles @ np.log10(self.stress / self.initial) / self.weight)

    @property
    def worst_miss(self) -> float:
        """The largest distance of a reading from the test's own law, as a share of its largest stress."""
        own = self.initial * 10 ** (self.exponent * self.log_cycles)
        return float(np.abs(self.stress - own).max() / np.abs(self.stress).max())


class Relaxation(Relation):
    glossary: ClassVar[Mapping[str, Constant]] = {
        "A1": Constant("relaxation coefficient at low strain"),
        "eps_th1": Constant("threshold strain amplitude at low strain; it may be negative"),
        "A2": Constant("relaxation coefficient at high strain"),
        "eps_th2": Constant("threshold strain amplitude at high strain"),
        "eps_12": Constant("strain amplitude at which the two ranges meet"),
    }
    inputs = {"strain_amplitude": "strain", "cycles": "cycles", "stress_mean": "stress"}
    outputs = {
        "mean_stress_fraction": "fraction",
        "relaxation_exponent": "plain",
        "stress_mean_left": "stress",
    }
    signed_inputs = ("stress_mean",)
    tested_in = {"strain_amplitude": "strain_amplitude", "cycles": "cycle_number"}

    def derived(self) -> dict[str, Numbers]:
        if "A2" not in self.constants:
            return {}
        slopes = self["A1"] / self["eps_th1"] - self["A2"] / self["eps_th2"]
        return {"eps_12": np.divide(self["A1"] - self["A2"], slopes)}

    def equation(self) -> list[str]:
        def line(i: int) -> str:
            return f"r = {self[f'A{i}']:.5g} * (1 - eps_a/{self[f'eps_th{i}']:.5g})"

        lines = ["S_m(N) = S_m(1) * N^r, with r never above 0"]
        if "A2" not in self.constants:
            return [*lines, line(1)]
        crossing = f"{self.derived()['eps_12']:.4g}"
        return [
            *lines,
            f"{line(1)}   for eps_a <= {crossing}",
            f"{line(2)}   for eps_a >= {crossing}",
        ]

    def exponent(self, strain: Numbers) -> Numbers:
        r = self["A1"] * (1 - strain / self["eps_th1"])
        if "A2" in self.constants:
            r = np.where(
                strain <= self.derived()["eps_12"], r, self["A2"] * (1 - strain / self["eps_th2"])
            )
        return np.minimum(r, 0.0)

    def answer(self, given: Mapping[str, Numbers]) -> dict[str, Numbers]:
        if not {"strain_amplitude", "cycles"} <= given.keys() or np.any(given["cycles"] < 1):
            raise UsageError(
                "relaxation needs a strain amplitude, and a count of one cycle or more",
                code="missing-option",
                advice=(
                    "give ",
                    Setting("strain_amplitude"),
                    " and ",
                    Setting("cycles"),
                    " (1 or more), and optionally the initial ",
                    Setting("stress_mean"),
                ),
            )
        r = self.exponent(given["strain_amplitude"])
        found = {"mean_stress_fraction": given["cycles"] ** r, "relaxation_exponent": r}
        if "stress_mean" in given:
            found["stress_mean_left"] = given["stress_mean"] * found["mean_stress_fraction"]
        return found

    def charts(
        self, specimens: Specimens | None, used: Array, unit: str, band: Bander
    ) -> list[Chart]:
        if specimens is None:
            return [self._exponent_chart([], band)]
        tests = RelaxationTest.all_in(specimens, used)
        crossing = self.derived().get("eps_12", np.inf)
        ranges = {
            " at low strain": [t for t in tests if t.strain <= crossing],
            " at high strain": [t for t in tests if t.strain > crossing],
        }
        charts = [
            self._history_chart(
                f"Mean stress relaxation{name if np.isfinite(crossing) else ''}",
                chosen,
                specimens,
                used,
                unit,
            )
            for name, chosen in ranges.items()
            if chosen
        ]
        return [*charts, self._exponent_chart(tests, band)]

    def _history_chart(
        self, title: str, tests: list[RelaxationTest], specimens: Specimens, used: Array, unit: str
    ) -> Chart:
        shown = np.unique(np.linspace(0, len(tests) - 1, _MOST_TESTS_DRAWN).round().astype(int))
        cycles, stress = specimens["cycle_number"], specimens["stress_mean"]
        layers: list[Layer] = []
        for series, test in enumerate(tests[i] for i in shown):
            own = specimens.labels["specimen"] == test.name
            grid = np.geomspace(1, cycles[own].max(), 60)
            layers += [
                Markers(
                    cycles[test.at], test.stress, f"{test.name}: {100 * test.strain:.3g}%", series
                ),
                Markers(cycles[own & ~used], stress[own & ~used], "", series, hollow=True),
                Trace(grid, test.initial * grid ** self.exponent(test.strain), "", series),
            ]
        caption = f"{len(shown)} of {len(tests)} tests, by strain amplitude. Lines are the model for all tests."
        return Chart(
            title,
            Axis("Cycle number [cycles]"),
            Axis(f"Mean stress [{unit}]", log=False),
            layers,
            caption,
        )

    def _exponent_chart(self, tests: list[RelaxationTest], band: Bander) -> Chart:
        strains = np.linspace(
            *((tests[0].strain * 0.9, tests[-1].strain * 1.03) if tests else (0.002, 0.01)), 150
        )
        layers: list[Layer] = [Trace(100 * strains, self.exponent(strains), "Landgraf")]
        if ends := band(lambda curve: curve.exponent(strains)):
            layers.append(Band(100 * strains, *ends, "95% confidence band"))
        if tests:
            x, y = np.array([(100 * test.strain, test.exponent) for test in tests]).T
            layers.append(Markers(x, y, "Single tests", 0))
        x_axis, y_axis = (
            Axis("Strain amplitude [%]", log=False),
            Axis("Relaxation exponent r [-]", log=False),
        )
        return Chart("Relaxation exponent", x_axis, y_axis, layers)
