"""A quick slice of the coverage study. Limits are three standard errors about 95 %."""

import numpy as np
import pytest

from tests.benchmarks.coverage import held, run_campaigns, staircase_campaigns
from tests.benchmarks.coverage_measures import BOUNDS

pytestmark = pytest.mark.slow


def test_twelve_specimens_with_runouts_get_95_percent_where_wald_does_not():
    outcomes = run_campaigns("basquin", (12, 0.15, False), range(500))
    for measure in ("bound", "confidence", "prediction", "constant b"):
        assert np.all(np.abs(held(outcomes, measure) - 95) < 3), measure
    assert (held(outcomes, "wald") < 90).all()


@pytest.mark.parametrize("study", ["equivalent-stress", "stussi", "universal-slopes"])
def test_curved_models(study):
    assert (held(run_campaigns(study, (30, 0.15, True), range(100), BOUNDS), "bound") > 88).all()


def test_a_knee_with_one_failing_level_beyond_it():
    outcomes = run_campaigns("walker-two-segment", (30, 0.4, False), range(100), BOUNDS)
    assert (held(outcomes, "bound") > 88).all()


def test_staircase():
    assert (np.nanmean(staircase_campaigns(15, 1.0, range(100)), axis=0)[:2] > 0.88).all()
