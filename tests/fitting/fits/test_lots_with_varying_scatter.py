import pytest

import matdb
from tests.support import XIII

LIVES = [1e3, 1e5, 1e7]


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("stussi", {"scatter": "growing"}),
        ("stussi", {"scatter": "growing", "walker_exponent": "varying"}),
        ("equivalent-stress", {"scatter": "growing"}),
    ],
)
def test_lots_that_differ_little_leave_the_curve_where_it_was(model, options):
    pooled = matdb.fit(XIII, model, resamples=200, **options)
    by_lot = matdb.fit(XIII, model, resamples=200, lot="yield_lot", **options)
    median = by_lot.strength(LIVES, -1).stress_max.m
    assert median == pytest.approx(pooled.strength(LIVES, -1).stress_max.m, rel=0.05)
    assert max(abs(row["offset"]) for row in by_lot.to_dict()["tables"]["lots"]) < 0.2
    bound = by_lot.strength(LIVES, -1, reliability=0.9, confidence=0.95).stress_max.m
    assert ((median / 2 < bound) & (bound < median)).all()
