"""Memory and work grow in step with the table. The tables are synthetic."""

import tracemalloc

import numpy as np
import pytest

import matdb
from fitting.inference import probit
from fitting.inference.probit import Probit
from fitting.inference.regression import regress
from fitting.models.frequency.lines import Lines
from tests.benchmarks.scaling import table_for


def outcomes(rows):
    rng = np.random.default_rng(1)
    loads = rng.permutation(np.linspace(260, 360, rows))
    return loads, loads > rng.normal(310, 20, rows)


def test_a_staircase_needs_no_table_of_every_load_against_every_level():
    loads, failed = outcomes(3000)
    tracemalloc.start()
    try:
        counted = Probit(loads, failed, None)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20 * loads.nbytes
    assert list(counted.failures) == list(failed[np.argsort(loads)])


def test_loads_a_rounding_error_apart_count_at_one_level():
    loads = np.array([300, 320 + 1e-10, 300 + 1e-10, 320, 340 + 1e-10, 340])
    counted = Probit(loads, np.array([False, True, False, False, True, True]), None)
    assert (list(counted.failures), list(counted.survivals)) == ([0, 1, 2], [2, 1, 0])


def test_a_profile_taken_in_pieces_gives_the_same_bound(monkeypatch):
    whole = Probit(*outcomes(60), None).lower_bound(0.9, 0.95)
    monkeypatch.setattr(probit, "_PAIRS_AT_ONCE", 1000)
    assert Probit(*outcomes(60), None).lower_bound(0.9, 0.95) == pytest.approx(whole, rel=1e-9)


def test_more_relaxation_tests_need_no_more_regressions(monkeypatch):
    calls, polyfit, counts = [], np.polyfit, []
    monkeypatch.setattr(np, "polyfit", lambda *given: calls.append(1) or polyfit(*given))
    for rows in (300, 900):
        calls.clear()
        matdb.fit(table_for("landgraf", rows, distinct=True), "landgraf", resamples=200)
        counts.append(len(calls))
    assert 0 < counts[0] == counts[1]


def test_the_split_is_the_one_that_trying_them_all_finds():
    frame = table_for("landgraf", 450, distinct=True)
    fit = matdb.fit(frame, "landgraf", resamples=200)
    strains = frame["strain_amplitude"].to_numpy()[::3]
    stresses = frame["stress_mean [MPa]"].to_numpy()
    exponents = np.log10(stresses[1::3] / stresses[::3])

    def squares(part):
        return np.polyfit(strains[part], exponents[part], 1, full=True)[1].sum()

    best = min(range(3, 148), key=lambda at: squares(slice(at)) + squares(slice(at, None)))
    split = fit.to_dict()["statistics"]["split_strain"]
    assert split == pytest.approx((strains[best - 1] + strains[best]) / 2)


def test_a_frequency_fit_needs_no_column_for_each_load():
    rng, loads = np.random.default_rng(1), 1000
    load, x = np.repeat(np.arange(loads), 4), np.tile([0.0, 1, 2, 3], loads)
    lives = rng.normal(5, 0.1, loads)[load] + 0.2 * x + rng.normal(0, 0.1, len(x))
    failed = (x == 0) | (lives < 5.6)
    lines = Lines(load, np.ones((len(x), 1)), x[:, None], np.where(failed, lives, 5.6), failed)
    tracemalloc.start()
    try:
        found = lines.fit().coefficients
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 100 * x.nbytes
    assert found.values[-1] == pytest.approx(0.2, abs=0.01)


def test_eliminating_the_loads_equals_regression_on_a_column_for_each():
    rng = np.random.default_rng(1)
    load, x, lives = np.arange(30) % 5, rng.uniform(0, 2, 30), rng.normal(5, 0.3, 30)
    found = Lines(load, np.ones((30, 1)), x[:, None], lives, np.ones(30, bool)).fit().coefficients
    full = regress(np.column_stack([np.eye(5)[load], x]), lives)
    for at in range(6):
        assert found.interval(at) == pytest.approx(full.interval(at), rel=1e-10)
    assert found.draws_of_ends(np.random.default_rng(2), 50) == pytest.approx(
        full.draws(np.random.default_rng(2), 50)[:, [0, -1]], rel=1e-10
    )
