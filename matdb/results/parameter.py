"""One constant of a fit, with its interval."""

from typing import Any

from fitting.fits.result import FitResult
from matdb.common.arguments import quantity_of


class Parameter:
    """One constant of a fit. Its interval is worked out when first asked for.

    Example:
        >>> sigma_f = matdb.load_fit("dowling-7075-t6511").to("MPa").parameters["sigma_f"]
        >>> sigma_f.unit
        'MPa'
        >>> (sigma_f.quantity / 2).m_as("MPa") == sigma_f.value / 2
        True
    """

    def __init__(self, fit: FitResult, name: str) -> None:
        self._fit, self._name = fit, name

    def __repr__(self) -> str:
        return f"<{self._name} = {self.value:.6g} {self.unit}".strip() + ">"

    @property
    def value(self) -> float:
        """The number, in `unit`."""
        return float(self._fit.curve.parameters()[self._name])

    @property
    def unit(self) -> str:
        """Its unit; empty if it has none."""
        return self._fit.curve.glossary[self._name].unit_given(self._fit.stress_unit)

    @property
    def quantity(self) -> Any:
        """The value as a pint quantity, for arithmetic. Exponents and logarithms have no unit."""
        dimension = self._fit.curve.glossary[self._name].dimension
        return quantity_of(self.value, dimension, self._fit.stress_unit)

    @property
    def fixed(self) -> bool:
        """Whether it was given, and not estimated."""
        return self._fit.is_fixed(self._name)

    @property
    def lower(self) -> float | None:
        """The lower end of its 95% interval; None if that is not known."""
        return self._fit.findings.intervals.get(self._name, (None, None))[0]

    @property
    def upper(self) -> float | None:
        """The upper end of its 95% interval; None if that is not known."""
        return self._fit.findings.intervals.get(self._name, (None, None))[1]
