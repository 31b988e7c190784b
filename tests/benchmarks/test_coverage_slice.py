"""A quick slice of the coverage study. Limits are three standard errors about 95 %."""

import numpy as np
import pytest

from tests.benchmarks.coverage import run_campaigns, staircase_campaigns

pytestmark = pytest.mark.slow


def test_twelve_specimens_with_runouts_get_95_percent_where_wald_does_not():
    ours, wald = np.split(
        np.nanmean(run_campaigns("basquin", (12, 0.15, False), range(500)), axis=0)[:8], 2
    )
    assert ((ours > 0.92) & (ours < 0.98)).all()
    assert (wald < 0.9).all()


@pytest.mark.parametrize("study", ["equivalent-stress", "stussi", "universal-slopes"])
def test_curved_models(study):
    assert (np.nanmean(run_campaigns(study, (30, 0.15, True), range(100)), axis=0)[:4] > 0.88).all()


def test_staircase():
    assert (np.nanmean(staircase_campaigns(15, 1.0, range(100)), axis=0)[:2] > 0.88).all()
