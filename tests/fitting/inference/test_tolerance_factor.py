import numpy as np
import pytest
from scipy import stats

from fitting.inference.regression import tolerance_factor


@pytest.mark.parametrize("z", [1.2816, -2.3263])
def test_a_known_mean_leaves_only_the_doubt_in_the_scatter(z):
    upper_scatter = np.sqrt(10 / stats.chi2.ppf(0.05 if z > 0 else 0.95, 10))
    known, nearly = tolerance_factor(np.array([0.0, 1e-4]), 10, z, 0.95)
    assert known == pytest.approx(z * upper_scatter, rel=1e-9)
    assert nearly == pytest.approx(known, rel=1e-3)
