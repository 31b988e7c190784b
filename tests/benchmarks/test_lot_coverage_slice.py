"""A quick slice of the study across lots. Limits are three standard errors under 95 %."""

import numpy as np
import pytest

from tests.benchmarks.lot_coverage import Design, factors

pytestmark = pytest.mark.slow


def test_a_line_holds_for_a_new_lot_where_the_tested_lots_bound_does_not():
    design = Design.sharing((8,) * 5, 0.75, 0.15)
    assert np.mean(factors(design, range(200)) >= 1) > 0.9
    assert np.mean(factors(design, range(100), bounds_for="tested-lots") >= 1) < 0.85


def test_a_curve_holds_for_a_new_lot():
    design = Design.sharing((14, 6, 4), 0.75, 0.15, "equivalent-stress")
    assert np.mean(factors(design, range(50)) >= 1) > 0.85
