import pytest

from matdb.common.units import registry
from matdb.common.usual_units import USUAL_FACTORS


@pytest.mark.parametrize(("unit", "base"), USUAL_FACTORS)
def test_usual_factors_are_pints(unit, base):
    by_pint = registry().Quantity(1.0, unit).to(base).magnitude
    assert USUAL_FACTORS[unit, base] == pytest.approx(by_pint, rel=1e-15, abs=0)
