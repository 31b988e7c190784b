import numpy as np
import pytest
from scipy import stats

import matdb
from fitting.inference.basis import one_sample_factor
from fitting.inference.bootstrap import BootstrapBounds
from fitting.inference.bounds import Claim
from fitting.inference.likelihood_ratio import LikelihoodRatioBounds
from fitting.inference.regression import tolerance_factor
from fitting.inference.sample import stopping_limits
from matdb.datasets.dataset import table_of
from matdb.results.fit import core_of
from tests.support import XIII, codes, in_terminal, synthetic_line, table


def complete_line(**options):
    return matdb.fit(XIII, "basquin", where="stress_ratio == -2", **options)


@pytest.mark.parametrize("method", ["ml", "ols"])
def test_exact_bounds_agree_with_r_whichever_method_was_asked(method):
    fit = complete_line(method=method)
    assert fit.life(stress_max="25 ksi") == pytest.approx(68_290.44, rel=1e-6)
    for reliability, life in [(0.9, 29_249.7), ("99%", 16_316.3)]:
        bound = fit.predict(stress_max="25 ksi", reliability=reliability, confidence=0.95)
        assert bound.cycles == pytest.approx(life, rel=1e-5)
        assert bound.to_dict()["bound_method"] == "exact"
    for kind, ends in [
        ("confidence", (53_949.609, 86_443.346)),
        ("prediction", (27_224.178, 171_303.05)),
    ]:
        assert fit.predict(stress_max="25 ksi", band=kind).band == pytest.approx(ends, rel=1e-6)
    for name, ends in [
        ("b", (-0.15108574, -0.12097056)),
        ("scatter_life", (0.13730905, 0.27431962)),
    ]:
        assert (fit.parameters[name].lower, fit.parameters[name].upper) == pytest.approx(
            ends, rel=1e-6
        )


def test_interval_of_sigma_f_is_where_the_confidence_band_crosses_one_reversal():
    fit = matdb.fit(synthetic_line(1, limit=np.inf), "basquin")
    band = [end.magnitude for end in fit.predict(cycles=0.5, band="confidence").band]
    assert [fit.parameters["sigma_f"].lower, fit.parameters["sigma_f"].upper] == pytest.approx(band)


@pytest.mark.parametrize(
    "claim",
    [
        Claim("quantile", -2, 0.9, 0.95),
        Claim("quantile", -2, 0.5, 0.9, 1),
        Claim("specimen", -2, 0.5, 0.95),
    ],
)
@pytest.mark.parametrize("kind", [BootstrapBounds, LikelihoodRatioBounds])
def test_bootstrap_finds_the_exact_answer_where_there_is_one(claim, kind):
    core = core_of(complete_line())
    family = core.model.family(core.used, core.recipe)
    simulated = kind(family, family.fit(), seed=3, resamples=20_000)
    loads = np.log10([30, 37.5, 60])
    exact = core.bound(claim).log_life(loads)
    assert simulated.bound(claim).log_life(loads) == pytest.approx(exact, abs=0.01)


def test_basis_values_agree_with_r():
    result = matdb.basis_values("smith-1966-tensile")
    found = {row["property"]: (row["b_basis"], row["a_basis"]) for row in result.rows}
    assert found["ultimate_strength"] == pytest.approx((82_295.8, 81_096.3), abs=0.06)
    assert found["yield_strength"] == pytest.approx((73_459.7, 71_553.0), abs=0.06)
    assert codes(result) == {"not-normal", "few-specimens"}


@pytest.mark.parametrize(
    ("size", "factors"),
    [
        (8, (2.219, 2.754, 2.582, 4.354)),
        (10, (2.066, 2.568, 2.355, 3.981)),
        (30, (1.657, 2.080, 1.777, 3.064)),
        (100, (1.470, 1.861, 1.527, 2.684)),
    ],
)
def test_tolerance_factors_agree_with_tables(size, factors):
    levels = [(0.9, 0.9), (0.95, 0.9), (0.9, 0.95), (0.99, 0.95)]
    assert [one_sample_factor(size, *level) for level in levels] == pytest.approx(factors, abs=6e-4)


def test_large_sample_factor_agrees_with_the_noncentral_t():
    root = np.sqrt(1 / 25_000)
    exact = root * stats.nct.ppf(0.95, 25_000, 2.326 / root)
    assert tolerance_factor(root**2, 25_000, 2.326, 0.95) == pytest.approx(exact, rel=5e-5)


def test_stopping_rule():
    status = ["failed", "failed", "runout", "runout", "failed_outside_gauge"]
    specimens = table_of(
        matdb.load(table([5, 4, 3, 2, 1], [1e4, 3e6, 1e6, 2e6, 5e6], status))
    ).specimens
    assert list(stopping_limits(specimens, None)) == [2e6, np.inf, 1e6, 2e6, 5e6]
    assert list(stopping_limits(specimens, 1e7)) == [1e7, 1e7, 1e6, 2e6, 5e6]


def test_same_seed_same_bound_and_another_seed_nearly_so():
    def bound(seed):
        fit = matdb.fit(synthetic_line(1), "basquin", seed=seed)
        return fit.life(stress_amplitude="290 MPa", reliability=0.9, confidence=0.95)

    assert bound(1) == bound(1) != bound(2)
    assert bound(2) == pytest.approx(bound(1), rel=0.1)


def test_resamples_that_cannot_be_fitted_are_counted():
    data = table(
        [400, 400, 400, 250, 250, 250],
        [4e4, 9e4, 6e4, 9e5, 1e6, 1e6],
        ["failed"] * 4 + ["runout"] * 2,
    )
    fit = matdb.fit(data, "basquin")
    assert fit.to_dict()["bounds"]["unfitted"] > 200
    assert "unfitted-resamples" in codes(fit)


def test_confidence_beyond_the_resamples_is_refused(walker):
    with pytest.raises(matdb.FitError) as raised:
        walker.strength(1e5, 0, reliability=0.9, confidence=0.9999)
    assert "--resamples" in in_terminal(raised.value)


def test_least_squares_with_runouts_promises_no_more_than_the_likelihood_fit(walker):
    ask = {"cycles": [1e3, 1e5, 1e7], "stress_ratio": -1, "reliability": 0.9, "confidence": 0.95}
    by_ols = matdb.fit(XIII, "walker", method="ols").strength(**ask).stress_max.magnitude
    by_ml = walker.strength(**ask).stress_max.magnitude
    assert (by_ols <= by_ml * (1 + 1e-9)).all()
    assert by_ols[0] == pytest.approx(by_ml[0])


def test_strength_is_capped_at_the_ultimate_and_a_load_there_has_no_life(walker):
    capped = walker.strength(1000, 0.5)
    assert (capped.stress_max.magnitude, capped.limited_by) == (82.5, "ultimate_strength")
    uncapped = matdb.fit(matdb.load(XIII).to_frame(), "walker", where="stress_max < 82.5 ksi")
    assert uncapped.strength(1000, 0.5).stress_max.magnitude == pytest.approx(148.6, abs=0.1)
    broken = walker.predict(stress_max="82.5 ksi", stress_ratio=0)
    assert (broken.cycles, broken.limited_by) == (0, "ultimate_strength")
    for row in walker.allowables([1, 100, 1e4], [-4, -1, 0.3, 0.7]).rows:
        assert max(row["stress_max"]["value"], row["stress_amplitude"]["value"]) <= 82.5


@pytest.mark.parametrize(
    ("ask", "beyond"),
    [
        ({"stress_max": "40 ksi", "stress_ratio": 0}, []),
        ({"stress_max": "21 ksi", "stress_ratio": 0}, ["load"]),
        ({"stress_max": "70 ksi", "stress_ratio": 0.7}, ["stress_ratio"]),
        ({"stress_max": "28 ksi", "stress_ratio": -4}, ["load"]),
        ({"cycles": 1e9, "stress_ratio": -1}, ["load", "life"]),
    ],
)
def test_extrapolation_is_flagged(walker, ask, beyond):
    row = walker.predict(**ask).to_dict()
    assert (row["extrapolated"], row["extrapolated_in"]) == (bool(beyond), beyond)


def test_a_slope_in_doubt_gives_an_error_and_not_a_rising_allowable():
    fit = matdb.fit(table([300, 300, 290, 290], [1e5, 4e5, 1.5e5, 5e5]), "basquin")
    assert "unidentified" in codes(fit)
    with pytest.raises(matdb.FitError, match="too few, or too scattered"):
        fit.strength(1e6, reliability=0.9, confidence=0.95)


def test_points_read_off_a_curve_get_no_bounds():
    fit = matdb.fit("barrois-1977-reference-curve", "walker", ultimate="450 MPa")
    assert fit.counts["excluded"] == 0
    assert fit.parameters["b"].lower is None
    with pytest.raises(matdb.FitError, match="not specimens"):
        fit.allowables()
