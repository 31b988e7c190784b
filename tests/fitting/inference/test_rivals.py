"""Bounds allow for knees, and shares of scatter, that the data cannot rule out."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import matdb
from fitting.core.options import FIRST_RULES
from fitting.fits.estimation import estimate_from
from fitting.inference.bootstrap import BootstrapBounds
from fitting.inference.bounds import Claim
from fitting.inference.optimiser import covariance
from fitting.inference.profile import curves_within
from fitting.inference.rivals import allowed_loss
from matdb.results.fit import core_of
from tests.benchmarks.truths import MODULUS, TRUTHS, UNSEEN_TRUTHS
from tests.support import XIII, codes, shared

R90 = Claim("quantile", -1.0, 0.9, 0.95)
STRAIN = {"modulus": f"{MODULUS} MPa"}


def fitted(model, truth, size, runouts, seed, **options):
    frame = TRUTHS[truth].campaign(size, runouts, False, np.random.default_rng([999, seed]))
    return matdb.fit(frame, model, seed=seed, resamples=200, **options)


def by_first_rules(fit):
    core = core_of(fit)
    return estimate_from(core.specimens, replace(core.recipe, rules=FIRST_RULES)).estimate


@pytest.mark.parametrize(
    ("model", "truth", "size", "runouts", "seed", "options"),
    [
        ("walker-two-segment", "knee", 30, 0.4, 1, {}),
        ("walker-strain-life", "dowling", 30, 0.4, 2, STRAIN),
        ("random-fatigue-limit", "random limit", 12, 0.15, 9, {}),
    ],
)
def test_the_truth_is_covered_where_the_first_rules_missed_it(
    model, truth, size, runouts, seed, options
):
    fit = fitted(model, truth, size, runouts, seed, **options)
    old, claim = by_first_rules(fit), replace(R90, reliability=0.99)
    lives, loads = np.log10([TRUTHS[truth].true_life(0.99), TRUTHS[truth].checked_loads])
    assert type(old.bounds()) is BootstrapBounds
    assert (old.bounds().bound(claim).log_load(lives) > loads).any()
    assert "confidence-shortfall" in [note.code for note in old.notes]
    assert (core_of(fit).estimate.bounds().bound(claim).log_load(lives) <= loads).all()
    assert "confidence-shortfall" not in codes(fit)


@pytest.mark.parametrize(
    ("model", "truth", "options"),
    [("walker-two-segment", "knee", {}), ("walker-strain-life", "dowling", STRAIN)],
)
def test_a_knee_with_one_failing_level_beyond_it_is_named(model, truth, options):
    def warned(runouts, **more):
        fit = fitted(model, truth, 36, runouts, 4, **options, **more)
        return core_of(fit).model_warned("knee-not-placed")

    assert warned(0.4)
    assert not warned(0.1)
    assert not warned(0.4, fix={"b": -0.2})


def test_the_interval_of_a_slope_that_rests_on_one_level_holds_the_truth():
    fit = fitted("walker-two-segment", "knee", 30, 0.4, 1)
    low, _ = by_first_rules(fit).intervals()["b"]
    assert low > -0.18
    assert core_of(fit).findings.intervals["b"][0] < -0.18


@pytest.mark.parametrize(
    ("data", "model"),
    [(XIII, "walker-two-segment"), ("public/laminate_panel.csv", "random-fatigue-limit")],
)
def test_well_supported_bounds_move_by_under_two_percent_and_only_down(data, model):
    fit = matdb.fit(data if data == XIII else shared(data), model, resamples=200)
    new, old = core_of(fit).estimate.bounds(), by_first_rules(fit).bounds()
    lives = np.linspace(*new.span, 30)
    share = 10 ** (new.bound(R90).log_load(lives) - old.bound(R90).log_load(lives))
    assert 0.98 < share.min() <= share.max() <= 1 + 1e-9


def test_a_strain_life_bound_does_not_jump_between_neighbouring_ratios():
    data = shared("public/zhao_jiang_7075_t651.csv")
    fit = matdb.fit(data, "walker-strain-life", modulus="71700 MPa", resamples=200)

    def largest_step(bounds):
        claims = [replace(R90, ratio=ratio) for ratio in np.linspace(-0.62, -0.56, 13)]
        strains = [bounds.bound(claim).log_load(np.linspace(2, 2.5, 11)) for claim in claims]
        return 10 ** np.abs(np.diff(strains, axis=0)).max() - 1

    assert largest_step(by_first_rules(fit).bounds()) > 0.03
    assert largest_step(core_of(fit).estimate.bounds()) < 0.01


def test_intervals_follow_a_ridge_to_the_truth():
    truth = UNSEEN_TRUTHS["wide s-curve"]
    frame = truth.campaign(36, 0.35, True, np.random.default_rng([999, 7]))
    fit = matdb.fit(frame, "stussi", resamples=250)
    old, new = by_first_rules(fit).intervals(), core_of(fit).estimate.intervals()
    assert old["N0"][1] < truth.constants["N0"] < new["N0"][1]
    assert new["sigma_u"][0] < truth.constants["sigma_u"] < old["sigma_u"][0]


def test_a_walk_ends_where_the_t_interval_of_a_regression_does():
    rng = np.random.default_rng(3)
    frame = TRUTHS["line"].campaign(12, 0, False, rng)
    family, theta = core_of(matdb.fit(frame, "basquin")).estimate.peak
    peak, _, information = family.terms(theta, family.observed())
    spread = covariance(information, family.free)
    curves = curves_within(family, theta, spread, peak[0], allowed_loss(family, 0.025))
    slopes = 1 / family.curve(curves)["b"]
    line = stats.linregress(*np.log10(frame[["stress_amplitude [MPa]", "cycles"]].to_numpy().T))
    half = stats.t.ppf(0.975, 10) * line.stderr
    reached = np.array([line.slope - slopes.min(), slopes.max() - line.slope]) / half
    assert ((reached > 0.94) & (reached < 1.0001)).all()


def test_the_slope_allows_for_a_fatigue_limit_that_was_dropped():
    truth = UNSEEN_TRUTHS["high limit"]
    frames = (
        truth.campaign(18, 0.15, False, np.random.default_rng([999, n])) for n in range(3, 25)
    )
    fits = (matdb.fit(frame, "equivalent-stress", resamples=250) for frame in frames)
    fit = next(each for each in fits if each.parameters["A4"].value == 0)
    assert (
        by_first_rules(fit).intervals()["A2"][1]
        < truth.constants["A2"]
        < fit.parameters["A2"].upper
    )
