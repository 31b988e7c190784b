"""Design curves outside the failures. Every generated table here is synthetic."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats

import matdb
from fitting.core.options import FIRST_RULES
from fitting.fits.bound_reading import read_bound, read_directly
from fitting.inference.bounds import Claim
from matdb.results.fit import core_of
from tests.support import KSI, XIII, codes, stopped, synthetic_line, table

DESIGN = {"reliability": 0.9, "confidence": 0.95}
CLAIM = Claim("quantile", -1.0, 0.9, 0.95)
LOWEST = 230.0


def mpa(loads):
    return [f"{each} MPa" for each in loads] if isinstance(loads, list) else f"{loads} MPa"


def bending(runouts=0, stop=1e8):
    """Bends towards a limit of 200 MPa. The runouts are at 210 MPa."""
    loads = np.repeat([500.0, 400, 320, 270, 245, LOWEST], 4)
    noise = np.random.default_rng(3).normal(0, 0.12, len(loads))
    lives = 10 ** (8 - 1.5 * np.log10(loads - 200) + noise)
    return stopped(np.append(loads, [210.0] * runouts), np.append(lives, [np.inf] * runouts), stop)


TABLES = {
    "bend": bending,
    "two runouts": lambda: bending(2, 1e7),
    "limit": lambda: bending(6, 1e7),
    "line": lambda: synthetic_line(1, limit=np.inf),
    "ratios": lambda: synthetic_line(1, (-1.0, 0.1), limit=np.inf),
    "xiii": lambda: XIII,
}


@cache
def fitted(case, model):
    return matdb.fit(TABLES[case](), model, resamples=200)


def least_slope(rows, confidence):
    line = stats.linregress(np.log10(rows["stress_amplitude [MPa]"]), np.log10(rows["cycles"]))
    return -line.slope - stats.t.ppf(confidence, len(rows) - 2) * line.stderr


def test_a_limit_that_no_runout_supports_gives_way_to_the_proved_slope():
    fit, rows = fitted("bend", "equivalent-stress"), bending()
    assert fit.predict(stress_amplitude=mpa(150)).cycles == np.inf
    found = fit.predict(stress_amplitude=mpa([300, LOWEST, 150]), **DESIGN)
    slope = least_slope(rows[rows["stress_amplitude [MPa]"] < 300], 0.95)
    assert found.cycles[2] == pytest.approx(found.cycles[1] * (LOWEST / 150) ** slope, rel=1e-5)
    assert list(found.limited_by) == [None, None, "unproven_slope"]
    assert "unproven-slope" in codes(found)
    assert "s lowered to the slope" in str(fit.allowables(cycles=[1e5, 1e8]))


def test_the_first_rules_keep_the_bound_of_the_equation():
    new = core_of(fitted("bend", "equivalent-stress"))
    old = replace(new, recipe=replace(new.recipe, rules=FIRST_RULES), fresh=None)
    assert old.bound(CLAIM).log_life(2.0) == np.inf > new.bound(CLAIM).log_life(2.0)


def test_a_named_line_keeps_its_bound_and_a_chosen_one_proves_its_slope_more_firmly():
    named, chosen = fitted("line", "basquin"), fitted("line", "auto")
    loads = {"stress_amplitude": mpa([400, 250, 240, 100, 50])}
    own, found = (each.predict(**loads, **DESIGN) for each in (named, chosen))
    assert chosen.model == "basquin"
    assert not any(own.limited_by)
    assert found.cycles[:2] == pytest.approx(own.cycles[:2])
    rows = TABLES["line"]()
    slope = max(least_slope(each, 0.99) for each in (rows, rows[6:]))
    assert found.cycles[2] == pytest.approx(own.cycles[1] * (250 / 240) ** slope, rel=1e-5)
    assert found.cycles[2] < own.cycles[2]
    # Past the longest failure, only the slope of crack growth is left.
    assert found.cycles[4] == pytest.approx(found.cycles[3] * 2**3)


def test_a_chosen_bend_promises_no_more_than_a_line_at_the_lowest_failure():
    chosen, line = fitted("bend", "auto"), fitted("bend", "basquin")
    assert chosen.model != "basquin"
    found, expected = (
        each.predict(stress_amplitude=mpa(LOWEST), **DESIGN) for each in (chosen, line)
    )
    assert found.cycles == pytest.approx(expected.cycles, rel=1e-5)


def test_runouts_raise_the_curve_and_only_enough_of_them_make_it_level():
    fits = [fitted(case, "random-fatigue-limit") for case in ("bend", "two runouts", "limit")]
    strengths = [float(core_of(each).bound(CLAIM).log_load(7.0)) for each in fits]
    assert strengths[0] + 0.02 < strengths[1] < strengths[2] < np.log10(LOWEST)
    endless = [each.predict(stress_amplitude=mpa(100), **DESIGN).cycles == np.inf for each in fits]
    assert endless == [False, False, True]


def test_runouts_far_below_the_failures_support_no_limit():
    rows = bending(6, 1e7).replace({210.0: 120.0})
    fit = matdb.fit(rows, "equivalent-stress", resamples=200)
    assert fit.predict(stress_amplitude=mpa(150), **DESIGN).cycles < 1e9


def test_the_strength_that_runouts_prove_agrees_with_a_direct_search():
    proof = core_of(fitted("two runouts", "equivalent-stress")).guard.proof
    (found,) = proof.strengths(0.9, 0.95)
    fitted_scatter, freedom = proof.scatter, 24 - 4 + 1
    signs = np.where(proof.failed, -1, 1)

    def loss(quantile, log_scatter):
        scatter = fitted_scatter * np.exp(log_scatter)
        z = (quantile - proof.log_load) / scatter + stats.norm.ppf(0.9)
        prior = freedom * (log_scatter + np.exp(-2 * log_scatter) / 2)
        return prior - stats.norm.logcdf(signs * z).sum()

    def profile(quantile):
        return optimize.minimize_scalar(lambda each: loss(quantile, each), bounds=(-2, 2)).fun

    best = optimize.minimize_scalar(profile, bounds=(2.2, 2.4))
    limit = best.fun + stats.t.ppf(0.95, freedom) ** 2 / 2
    expected = optimize.brentq(lambda each: profile(each) - limit, 2.0, best.x)
    assert found == pytest.approx((7.0, expected), abs=0.1 * fitted_scatter)


@pytest.mark.parametrize(
    ("case", "model", "ratio"),
    [
        ("bend", "auto", -1.0),
        ("bend", "equivalent-stress", -1.0),
        ("two runouts", "equivalent-stress", -1.0),
        ("ratios", "auto", 0.5),
        ("xiii", "stussi", 0.3),
    ],
)
def test_it_falls_inverts_and_drops_with_reliability(case, model, ratio):
    fit, lives = core_of(fitted(case, model)), np.linspace(4, 12, 161)
    bound = fit.bound(replace(CLAIM, ratio=ratio))
    loads = bound.log_load(lives)
    assert np.all(np.diff(loads) < 0)
    assert bound.log_life(loads) == pytest.approx(lives, abs=1e-6)
    assert np.all(fit.bound(Claim("quantile", ratio, 0.99, 0.95)).log_load(lives) < loads)


@pytest.mark.parametrize(("case", "model"), [("ratios", "auto"), ("xiii", "stussi")])
def test_many_ratios_are_guarded_as_each_alone(case, model):
    fit, rng = core_of(fitted(case, model)), np.random.default_rng(0)
    lives, ratios = rng.uniform(5, 18, 200), rng.uniform(0.0, 0.05, 200)
    expected = read_directly(fit, CLAIM, "log_load", lives[:10], ratios[:10])
    found = read_bound(fit, CLAIM, "log_load", lives, ratios)
    assert found[:10] == pytest.approx(expected - 0.001, abs=0.0015)
    assert np.isfinite(read_bound(fit, CLAIM, "log_life", found - 3, ratios)).all()


def test_it_survives_units_copies_and_a_release(tmp_path):
    fit, asked = fitted("bend", "auto"), {"cycles": [1e4, 1e7], **DESIGN}
    expected = fit.predict(**asked)
    assert list(expected.limited_by) == [None, "unproven_slope"]
    saved = matdb.load_fit(fit.write(tmp_path / "fit.json"))
    for other in (fit.to("ksi"), pickle.loads(pickle.dumps(fit)), saved):
        found = other.predict(**asked)
        assert list(found.limited_by) == list(expected.limited_by)
        factor = KSI if other.unit == "ksi" else 1
        loads = [each["stress_max"]["value"] for each in found.to_dict()["rows"]]
        assert np.multiply(loads, factor) == pytest.approx(expected.stress_max.to("MPa").magnitude)

    db, fit = tmp_path / "store.db", fitted("two runouts", "auto")
    matdb.save_fit(fit, "bend", db=db)
    matdb.release("bend", db=db)
    rows = matdb.load_fit("bend", db=db).allowables().to_dict()["rows"]
    marks = [row["limited_by"] for row in fit.allowables().to_dict()["rows"]]
    assert [row["limited_by"] for row in rows] == marks
    assert "unproven_slope" in marks


def test_runouts_keep_the_allowables_of_table_xiii_within_the_tested_lives():
    fit, lives = core_of(fitted("xiii", "stussi")), np.linspace(2, 7, 11)
    kept = fit.bound(CLAIM).log_load(lives) - fit.bound(CLAIM, guarded=False).log_load(lives)
    assert np.all(10**kept > 0.95)


def test_failures_at_one_load_prove_no_slope():
    rows = table([300.0] * 6, 10 ** np.array([5.0, 5.1, 5.2, 4.9, 5.05, 5.3]))
    fit = core_of(matdb.fit(rows, "basquin", fix={"b": -0.1}))
    assert replace(fit, recipe=replace(fit.recipe, automatic=True)).guard.slope(0.95) == 3
