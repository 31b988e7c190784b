import numpy as np
import pytest

from fitting.core.stress_cycle import contradicts


@pytest.mark.parametrize(
    ("name", "rounded", "wrong"),
    [("stress_max", 304.4, 304.6), ("stress_min", 55.6, 55.4), ("stress_ratio", 0.214, 0.216)],
)
def test_a_measure_may_miss_by_a_rounding_of_the_peak(name, rounded, wrong):
    """From 60 to 300, where 1.5 % of the peak is 4.5. A blank contradicts nothing."""
    found = contradicts(name, np.array([rounded, wrong, np.nan]), np.full(3, 120), np.full(3, 180))
    assert found.tolist() == [False, True, False]
