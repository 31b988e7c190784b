from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import matdb
from fitting.fits.bound_reading import MOST_DIRECT_RATIOS, read_bound, read_directly
from fitting.inference import bootstrap, bounds
from fitting.inference.bounds import Claim
from fitting.inference.ratio_table import RatioTable
from matdb.results.fit import core_of
from tests.support import KSI, XIII, synthetic_line

LOWER, UPPER = Claim("quantile", 0.0, 0.9, 0.9), Claim("specimen", 0.0, 0.5, 0.9, 1)
SAFE, UNSAFE = -np.log10(0.995), np.log10(1.001)
TABLES = {
    "exact": lambda: synthetic_line(1, (-1.0, 0.1), limit=np.inf),
    "runs out": lambda: synthetic_line(2, (-1.0, 0.1), replicates=1, limit=np.inf, scatter=0.6),
}


def new_fit(case):
    if case in TABLES:
        return core_of(matdb.fit(TABLES[case](), "walker"))
    return core_of(matdb.fit(XIII, case, resamples=200))


fitted = cache(new_fit)


def points(size=600):
    """Log lives, and ratios in three clusters: very negative, usual, and near 1."""
    rng = np.random.default_rng(0)
    terms = rng.choice([1.6, -0.2, -2.3], size) + rng.uniform(0, 0.05, size)
    return rng.uniform(1, 10, size), 1 - 2 * 10**terms


@pytest.mark.parametrize("claim", [LOWER, UPPER], ids=["lower", "upper"])
@pytest.mark.parametrize("case", ["exact", "runs out", "walker", "stussi"])
def test_many_ratios_agree_with_direct_bounds_and_err_on_the_safe_side(case, claim):
    fit, (life, ratio), some = fitted(case), points(), slice(12)

    def direct(direction, at):
        return read_directly(fit, claim, direction, at[some], ratio[some])

    found, expected = (
        read_bound(fit, claim, "log_load", life, ratio)[some],
        direct("log_load", life),
    )
    bounded = np.isfinite(expected)
    assert np.array_equal(found[~bounded], expected[~bounded])
    outward = claim.side * (found[bounded] - expected[bounded])
    assert np.all((outward >= -UNSAFE) & (outward <= SAFE))
    assert outward.any()

    load = fit.life_curve.log_load(life, ratio)
    found = read_bound(fit, claim, "log_life", load, ratio)[some]
    ends = [direct("log_life", load + claim.side * shift) for shift in (UNSAFE, -SAFE)]
    shortest, longest = np.sort(ends, axis=0)
    missed = ~((shortest <= found) & (found <= longest))
    assert case == "runs out" or not missed.any()
    # Where the bound is level, the median's slope turns the allowance in stress into one in life.
    outward = claim.side * (found[missed] - direct("log_life", load)[missed])
    assert np.all((outward >= 0) & (outward * -fit.curve.constants.get("b", -1) <= SAFE))


class Stepped(bounds.Bounds):
    """A kind of bound that the table has never met: its margin has a kink, and a jump at R = 0.2."""

    bounded = "strength"

    def margin(self, claim, nodes):
        return lambda at: np.full(np.shape(at), self.by_hand(claim.ratio))

    @staticmethod
    def by_hand(ratio):
        return 0.05 * np.abs(ratio + 0.7) + 0.02 * (ratio > 0.2)


def test_any_kind_of_bound_is_followed_through_a_kink_and_a_jump():
    curve, rng = fitted("stussi").life_curve, np.random.default_rng(1)
    life, ratio = rng.uniform(3, 7, 20_000), rng.uniform(-2, 0.6, 20_000)
    kind = Stepped(curve, (3.0, 7.0))
    found = RatioTable(kind, curve, kind.bound, LOWER, "log_load").read(life, ratio)
    estimate = curve.log_load(life, ratio, curve.distribution.deviate(LOWER.reliability))
    below = (estimate - Stepped.by_hand(ratio) - found)[~np.isnan(found)]
    assert len(below) > 19_980
    assert np.all((below >= -UNSAFE) & (below <= SAFE))
    assert vars(kind)["_curves"].held < 100


def test_a_few_ratios_are_read_from_their_own_bounds():
    fit, ratio = fitted("walker"), np.linspace(-1, 0, MOST_DIRECT_RATIOS)
    found = read_bound(fit, LOWER, "log_life", np.full(ratio.shape, 1.5), ratio)
    assert list(found) == [fit.bound(replace(LOWER, ratio=each)).log_life(1.5) for each in ratio]


def test_another_unit_and_shape_give_the_same_answers():
    fit, (life, ratio) = fitted("walker"), points()
    load, other = read_bound(fit, LOWER, "log_load", life, ratio), fit.in_unit("MPa", KSI)
    converted = read_bound(other, LOWER, "log_load", life.reshape(2, -1), ratio.reshape(2, -1))
    assert converted.ravel() == pytest.approx(load + np.log10(KSI))
    assert read_bound(other, LOWER, "log_life", converted.ravel(), ratio) == pytest.approx(
        read_bound(fit, LOWER, "log_life", load, ratio)
    )


def test_neither_earlier_queries_nor_eviction_change_an_answer(monkeypatch):
    life, ratio = points()
    expected = read_bound(fitted("walker"), LOWER, "log_load", life, ratio)
    monkeypatch.setattr(bounds, "_MOST_CURVES", 2)
    monkeypatch.setattr(bounds, "_MOST_ROW_BYTES", 30_000)
    monkeypatch.setattr(bootstrap, "_MOST_ERROR_BYTES", 200_000)
    fit = new_fit("walker")
    read_bound(fit, replace(LOWER, side=1), "log_load", life[:100], ratio[:100])
    assert np.array_equal(read_bound(fit, LOWER, "log_load", life, ratio), expected)
    assert vars(fit.bounds)["_curves"].held == 2
    assert 0 < vars(fit.bounds)["_errors"].held <= 200_000
    assert 0 < fit.bounds.table_rows.held <= 30_000


def test_refits_with_no_answer_count_against_both_sides_in_either_order():
    def lower_life(after_upper):
        fit = new_fit("walker")
        fit.bounds.refits.theta[:8] = np.nan
        if after_upper:
            fit.bound(replace(LOWER, side=1))
        return fit.bound(LOWER).log_life(1.5)

    assert lower_life(True) == lower_life(False) < fitted("walker").bound(LOWER).log_life(1.5)
