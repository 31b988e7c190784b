"""One constant of a fit, with its interval."""

from fitting.fits.result import FitResult


class Parameter:
    """A constant. Its interval is worked out when first asked for; an end that is unknown is None."""

    def __init__(self, fit: FitResult, name: str) -> None:
        self._fit, self._name = fit, name

    def __repr__(self) -> str:
        return f"<{self._name} = {self.value:.6g} {self.unit}".strip() + ">"

    @property
    def value(self) -> float:
        return float(self._fit.curve.parameters()[self._name])

    @property
    def unit(self) -> str:
        return self._fit.curve.glossary[self._name].unit_given(self._fit.stress_unit)

    @property
    def fixed(self) -> bool:
        return self._fit.is_fixed(self._name)

    @property
    def lower(self) -> float | None:
        return self._fit.findings.intervals.get(self._name, (None, None))[0]

    @property
    def upper(self) -> float | None:
        return self._fit.findings.intervals.get(self._name, (None, None))[1]
