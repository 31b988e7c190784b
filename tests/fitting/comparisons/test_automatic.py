"""What `auto` may and may not take. Every table here is synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

import matdb
from fitting.comparisons import models
from fitting.core.errors import FitError
from fitting.core.options import FIRST_RULES, RULES
from fitting.core.recipe import Recipe
from matdb.results.fit import core_of
from tests.support import codes, stopped, table, values

KNEE = table(
    [840, 820, 790, 700, 612, 604, 598, 594, 590, 583, 550, 542, 538, 388, 386],
    [25, 70, 45, 350, 6e3, 4.4e3, 1.9e3, 8e3, 26e3, 20e3, 128e3, 420e3, 86e3, 1050e3, 118e3],
)
FOUR_SMOOTH = table([300, 310, 320, 330], [1e6, 3.1e5, 9.5e4, 3e4])


def by_first_rules(rows):
    specimens = core_of(matdb.fit(rows, "basquin")).specimens
    return models.choose(specimens, replace(Recipe("auto", resamples=200), rules=FIRST_RULES))


def limit_alone():
    loads = np.repeat([520.0, 420, 350, 300, 270, 250], 4)
    gap = loads - 240 * 10 ** np.random.default_rng(1).normal(0, 0.02, len(loads))
    return stopped(loads, np.where(gap > 0, 1e9 / gap**2, np.inf), 1e7)


def tried(rules):
    specimens = core_of(matdb.fit(limit_alone(), "basquin")).specimens
    found = models.compare(specimens, Recipe("auto", rules=rules))
    return {models.label(each.fit.recipe) for each in found.candidates}


def test_a_knee_on_one_load_level_is_ranked_but_not_taken():
    ranking = matdb.compare(KNEE, resamples=200, cycles=[1e6])
    first = ranking.to_dict()["models"][0]
    assert first["model"] == "walker-two-segment"
    assert first["set_aside"]
    assert not first["chosen"]
    assert "Small-sample AIC" in str(ranking)
    assert "Set aside" in str(ranking)
    assert ranking.best.model == "basquin"
    assert (
        250
        < ranking.best.allowables(cycles=[1e6]).to_dict()["rows"][0]["stress_max"]["value"]
        < 288
    )


def test_a_curve_through_every_point_does_not_stop_the_line():
    fit = matdb.fit(FOUR_SMOOTH, "auto", resamples=200)
    assert (fit.model, values(fit)["b"]) == ("basquin", pytest.approx(-0.0272, abs=5e-5))


def test_points_exactly_on_a_line_give_that_line():
    loads = np.array([400.0, 350, 300, 250, 200])
    fit = matdb.fit(table(loads, 1e5 * (300 / loads) ** 8), "auto")
    assert values(fit)["b"] == pytest.approx(-1 / 8)
    assert "no-scatter" in codes(fit)


def test_the_first_rules_choose_as_they_did():
    assert by_first_rules(KNEE).recipe.model == "walker-two-segment"
    assert "random-fatigue-limit --scatter-in limit" in tried(RULES) - tried(FIRST_RULES)
    with pytest.raises(FitError, match="no scatter"):
        by_first_rules(FOUR_SMOOTH)


def test_scatter_in_the_limit_alone_is_identified_and_matches_its_closed_form():
    rows = limit_alone()
    fit = matdb.fit(rows, "random-fatigue-limit", scatter_in="limit", resamples=200)
    assert "unidentified" not in codes(fit)
    load, life = rows["stress_amplitude [MPa]"], np.log10(rows["cycles"])

    def loss(constants):
        a1, a2, limit, scatter = constants
        gap = 10 ** ((life - a1) / a2)
        z = np.log10((load - gap) / limit) / scatter
        density = stats.norm.logpdf(z) + np.log(gap / (load - gap) / scatter / -a2)
        return -np.where(rows["status"] == "failed", density, stats.norm.logsf(z)).sum()

    best = optimize.minimize(loss, [9, -2, 240, 0.02], method="Nelder-Mead", tol=1e-8)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-5)
    assert list(values(fit).values()) == pytest.approx(best.x, rel=1e-3)


def test_a_slope_steeper_than_any_material_is_warned_of():
    loads = np.array([250, 265, 280, 300, 300, 320, 340, 370])
    lives = np.array([15200, 14100, 13900, 12600, 13500, 12700, 11300, 11100])
    assert "implausible-constant" in codes(matdb.fit(table(loads, lives), "basquin"))
    weld = table(loads, lives * (300 / loads) ** 2.0)
    assert "implausible-constant" not in codes(matdb.fit(weld, "basquin"))
