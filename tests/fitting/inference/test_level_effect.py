"""Bounds where the load levels differ by more than their scatter."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import matdb
from fitting.core.options import FIRST_RULES
from fitting.fits.predict_life import Level, strengths
from fitting.fits.run import fit_specimens
from matdb.results.fit import core_of
from tests.benchmarks.s_curves import FOUR, PLAIN, TWO
from tests.support import codes


def fitted(between, *design):
    frame = replace(PLAIN, between=between).campaign(*design, np.random.default_rng(3))
    return core_of(matdb.fit(frame, "stussi", resamples=200))


def by_first_rules(fit):
    return fit_specimens(fit.specimens, replace(fit.recipe, rules=FIRST_RULES))


def margin(fit):
    """Decades of strength from the median down to its lower bound."""
    median, bound = (strengths(fit, [2e4], -1.0, Level(0.5, each)).load for each in (None, 0.95))
    return float(np.log10(median / bound)[0])


def test_levels_that_agree_change_nothing():
    fit = fitted(0.0, TWO, 6, 5)
    assert "level-scatter" not in codes(fit.findings)
    assert margin(fit) == pytest.approx(margin(by_first_rules(fit)), rel=1e-9)


@pytest.mark.parametrize("replicates", [10, 125])
def test_the_margin_grows_by_the_design_effect_and_the_fit_says_so(replicates):
    """Kish's factor for samples taken in clusters. The larger table is only partly simulated."""
    fit = fitted(0.5, FOUR, 8, replicates)
    old, share = by_first_rules(fit), fit.estimate.peak[0].level_effect.share()
    assert fit.curve.constants == old.curve.constants
    assert share == pytest.approx(0.5, abs=0.17)
    assert margin(fit) / margin(old) == pytest.approx(
        np.sqrt(1 + (replicates - 1) * share), rel=0.3
    )
    assert fit.model_warned("level-scatter")
    assert not old.model_warned("level-scatter")


def test_simulated_levels_share_an_offset_and_keep_the_fitted_scatter():
    family = fitted(0.5, FOUR, 8, 10).estimate.peak[0]
    effect = family.level_effect
    z = special.ndtri(effect.draw(family.sample, np.random.default_rng(1), 4000))
    correlation = np.corrcoef(z[:, [0, 1, -1]].T)
    assert z.std() == pytest.approx(1, abs=0.01)
    assert correlation[0, 1] == pytest.approx(effect.share(), abs=0.05)
    assert correlation[0, 2] == pytest.approx(0, abs=0.05)


def test_points_off_a_curve_have_no_bounds_to_speak_of():
    assert "level-scatter" not in codes(matdb.fit("barrois-1977-reference-curve", "stussi"))
