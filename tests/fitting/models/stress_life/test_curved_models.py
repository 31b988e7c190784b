"""The curved stress-life models against published and separately computed values."""

import numpy as np
import pytest
from scipy import integrate, stats

import matdb
from fitting.models import MODELS, model_named
from fitting.models.shared.life_model import LifeModel
from matdb.results.fit import core_of
from tests.benchmarks.truths import TRUTHS
from tests.support import KSI, XIII, assert_constants, codes, shared, synthetic_line, table, values

CURVED = {
    "equivalent-stress": "stromeyer",
    "stussi": "s-curve",
    "random-fatigue-limit": "random limit",
}
DESIGN = {"reliability": 0.9, "confidence": 0.95}


def synthetic(truth, seed=0, size=60, share=0.1):
    return TRUTHS[truth].campaign(size, share, False, np.random.default_rng(seed))


def test_equivalent_stress_on_table_xiii():
    fit = matdb.fit(XIII, "equivalent-stress")
    assert_constants(fit, 1e-3, A1=11.278, A2=-4.2908, A3=0.6178, A4=16.314, scatter_life=0.42643)
    assert fit.log_likelihood == pytest.approx(-171.639, abs=1e-3)
    assert_constants(fit.to("MPa"), 1e-3, A1=11.278 + 4.2908 * np.log10(KSI), A4=16.314 * KSI)


def test_stussi_on_table_xiii():
    fit = matdb.fit(XIII, "stussi")
    assert_constants(
        fit,
        1e-3,
        gamma=0.6187,
        sigma_e=19.06,
        sigma_u=92.20,
        N0=3764,
        beta=0.6069,
        scatter_strength=0.04571,
    )
    assert fit.log_likelihood == pytest.approx(-83.164, abs=1e-3)


def test_random_fatigue_limit_reproduces_pascual_and_meeker():
    fit = matdb.fit(shared("public/laminate_panel.csv"), "random-fatigue-limit")
    c, ln = values(fit), np.log(10)
    assert fit.log_likelihood - 115 * np.log(ln) == pytest.approx(-86.221, abs=5e-4)
    in_their_terms = [
        (c["A1"] - 3) * ln,
        c["A2"],
        c["scatter_life"] * ln,
        np.log(c["fatigue_limit"]),
        c["scatter_limit"] * ln,
    ]
    assert in_their_terms == pytest.approx([30.272, -5.100, 0.289, 5.366, 0.031], abs=1.5e-3)
    lives = fit.life(
        stress_amplitude=[f"{s} MPa" for s in (270, 280, 300, 340, 380)], reliability=0.95
    )
    assert lives / 1000 == pytest.approx([6136, 2963, 884, 144, 38], rel=2e-3, abs=0.5)


@pytest.mark.parametrize("scatter_life", [0.02, 0.13, 0.4])
def test_random_limit_integral_agrees_with_adaptive_quadrature(scatter_life):
    constants = {
        "A1": 16.15,
        "A2": -5.1,
        "fatigue_limit": 214.0,
        "scatter_limit": 0.0136,
        "scatter_life": scatter_life,
    }
    curve = model_named("random-fatigue-limit").curve(constants)
    for stress, log_life in [(380, 4.7), (270, 6.9), (270, 7.6), (220, 11)]:

        def failing(v, stress=stress, log_life=log_life):
            gap = stress - 214 * 10 ** (0.0136 * v)
            return (
                stats.norm.pdf(v)
                * stats.norm.cdf(log_life, 16.15 - 5.1 * np.log10(gap), scatter_life)
                if gap > 0
                else 0
            )

        expected = integrate.quad(failing, -8, 8, points=np.linspace(-4, 4, 9))[0]
        assert stats.norm.cdf(curve.deviate(np.log10(stress), log_life, -1)) == pytest.approx(
            expected, abs=2e-6
        )


def test_handbook_curve():
    found = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").strength([1e4, 1e5, 1e6, 1e7], -1)
    assert found.stress_max.magnitude == pytest.approx([53.08, 35.69, 23.99, 16.13], abs=0.006)


def test_a4_falls_back_to_zero_and_says_so_but_the_bounds_still_allow_for_it():
    lines = [synthetic_line(seed, limit=np.inf) for seed in range(20)]
    dropped = [
        each for each in lines if matdb.fit(each, "equivalent-stress").parameters["A4"].value == 0
    ]
    assert len(dropped) >= 16
    data = dropped[0]
    fit, line = matdb.fit(data, "equivalent-stress"), matdb.fit(data, "basquin")
    assert "no-fatigue-limit" in codes(fit)
    assert (fit.parameters["A4"].value, fit.parameters["A4"].lower) == (0, 0)
    assert fit.life(stress_max="100 MPa") == pytest.approx(
        line.life(stress_max="100 MPa"), rel=1e-5
    )
    assert matdb.load_fit(fit.write("f.json")).allowables().rows == fit.allowables().rows


def test_growing_scatter_is_found_where_it_is():
    fit = matdb.fit(synthetic("growing scatter", size=3000), "equivalent-stress", scatter="growing")
    assert_constants(fit, 0.12, A2=-4, A4=150, scatter_growth=0.1)
    assert matdb.fit(XIII, "equivalent-stress", scatter="growing").log_likelihood > -171.639 + 10


@pytest.mark.parametrize("model", CURVED)
def test_below_the_fatigue_limit_life_is_unbounded_in_words(model, cli):
    fit = matdb.fit(synthetic(CURVED[model]), model, resamples=200)
    ask = ["predict", fit.write("f.json"), "--stress-amplitude", "40 MPa"]
    row = cli.json(*ask)
    assert (row["cycles"], row["unbounded"], row["extrapolated"]) == (None, True, True)
    assert "unbounded: the load is below the fatigue limit" in cli(*ask).stdout
    # Failures went on until the tests were stopped, so the design curve has no limit.
    design = cli.json(*ask, "--reliability", 0.9, "--confidence", 0.9)
    assert (design["unbounded"], design["limited_by"]) == (False, "unproven_slope")
    assert fit.life(stress_amplitude="40 MPa") == np.inf
    assert fit.report("r.html").exists()


def test_above_the_upper_plateau_there_is_no_life():
    found = matdb.fit(synthetic("s-curve"), "stussi").predict(stress_amplitude="5000 MPa")
    assert (found.cycles, found.limited_by) == (0, "top_of_curve")


def test_a_plateau_that_was_not_tested_is_named_as_unidentified():
    """The truth here has no upper plateau; by chance, a campaign may still seem to show one."""
    fits = [
        matdb.fit(synthetic("stromeyer", seed, 30), "stussi", resamples=200) for seed in range(10)
    ]
    named = [
        fit
        for fit in fits
        if any(w.code == "unidentified" and "sigma_u" in w.about for w in fit.warnings)
    ]
    assert len(named) >= 7
    assert all(fit.parameters["sigma_u"].upper is None for fit in named)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("model", CURVED)
def test_units_order_inverses_and_falling_bounds(model, seed):
    frame = synthetic(CURVED[model], seed)
    fit = matdb.fit(frame, model, resamples=200)
    other = frame.sample(frac=1, random_state=seed)
    other["stress_amplitude [ksi]"] = other.pop("stress_amplitude [MPa]") / KSI
    assert values(matdb.fit(other, model).to("MPa")) == pytest.approx(values(fit), rel=1e-4)
    lives = np.geomspace(1e4, 1e7, 30)
    loads = [
        fit.strength(lives, **level).stress_max for level in ({}, {"reliability": 0.9}, DESIGN)
    ]
    assert (np.diff([each.magnitude for each in loads], axis=0) < 0).all()
    assert (np.diff([each.magnitude for each in loads], axis=1) < 0).all()
    assert fit.life(stress_max=loads[0]) == pytest.approx(lives, rel=1e-5)
    assert fit.life(stress_max=loads[2], **DESIGN) == pytest.approx(lives, rel=1e-5)


@pytest.mark.parametrize("model", CURVED)
def test_fixing_a_constant_at_its_estimate_changes_nothing(model):
    free = matdb.fit(XIII, model)
    for name in model_named(model).fixable["ml"]:
        value = free.parameters[name]
        held = matdb.fit(
            XIII, model, fix={name: f"{value.value} ksi" if value.unit == "ksi" else value.value}
        )
        assert held.log_likelihood == pytest.approx(free.log_likelihood, abs=1e-4)


@pytest.mark.parametrize("model", CURVED)
def test_two_load_levels_are_too_few(model):
    with pytest.raises(matdb.FitError, match="or more load levels"):
        matdb.fit(
            table([400] * 5 + [300] * 5, [1e4, 2e4, 3e4, 2e4, 1e4, 1e5, 2e5, 3e5, 2e5, 4e5]), model
        )


def test_a_large_table_fitted_in_parts_has_the_same_peak():
    fit = matdb.fit(synthetic("stromeyer", size=45_000), "equivalent-stress")
    family, theta = core_of(fit).estimate.peak
    assert family.climb(theta, family.observed()).log_likelihood[0] == pytest.approx(
        fit.log_likelihood, abs=1e-5
    )
    assert_constants(fit, 0.02, A2=-4, A4=150, scatter_life=0.2)


LIFE_MODELS = [
    name for name in MODELS if isinstance(model_named(name), LifeModel) and name != "basquin"
]


@pytest.mark.parametrize(
    ("model", "options"),
    [
        *((name, {}) for name in LIFE_MODELS),
        ("stussi", {"distribution": "weibull"}),
        ("equivalent-stress", {"scatter": "growing"}),
    ],
)
def test_every_score_is_the_slope_of_its_likelihood_and_every_curve_matches_its_family(
    model, options
):
    source = XIII if "stress-life" in model_named(model).kinds else "synthetic-7075-t6511"
    fit = matdb.fit(source, model, **options)
    family, peak = core_of(fit).estimate.peak
    theta = np.clip(peak * (1 + 0.003 * np.cos(np.arange(peak.size))), family.lower, family.upper)
    _, score, information = family.terms(theta, family.observed())
    for index in np.flatnonzero(family.free):
        step = np.eye(theta.size)[index] * 1e-4 / np.sqrt(information[0, index, index])
        up, down = (family.terms(theta + s, family.observed())[0][0] for s in (step, -step))
        assert score[0, index] * step[index] == pytest.approx((up - down) / 2, rel=1e-3, abs=1e-8)

    curve, sample = core_of(fit).curve, family.sample
    share = [
        curve.distribution.cdf(curve.deviate(sample.log_load, sample.log_life + d, sample.ratio))
        for d in (-1e-5, 0, 1e-5)
    ]
    by_curve = np.log(np.where(sample.failed, (share[2] - share[0]) / 2e-5, 1 - share[1])).sum()
    assert by_curve == pytest.approx(fit.log_likelihood, abs=1e-3)


def test_stussi_refits_centre_on_the_fit_though_some_simulated_specimens_tear():
    bounds = core_of(matdb.fit(XIII, "stussi", resamples=400)).bounds
    assert np.median(bounds.family.curve(bounds.refits.theta)["sigma_u"]) == pytest.approx(
        92.2, abs=1
    )


def test_a_limit_without_scatter_is_warned_of():
    fit = matdb.fit(synthetic("stromeyer"), "equivalent-stress", resamples=200)
    assert [
        "limit-without-scatter" in codes(fit.predict(stress_max=s)) for s in ("100 MPa", "300 MPa")
    ] == [True, False]
