"""Constants against R (`survival` 3.5-3 and `lm`), to 1e-4."""

import pytest

import matdb
from tests.support import XIII, assert_constants, codes, in_terminal, shared, table

R_CASES = {
    "walker": (
        XIII,
        "walker",
        {},
        -180.5339,
        {"sigma_f": 220.0408, "b": -0.1607075, "gamma": 0.5981909, "scatter_life": 0.4310275},
    ),
    "weibull": (
        XIII,
        "walker",
        {"distribution": "weibull"},
        -223.7846,
        {"sigma_f": 200.2689, "b": -0.1456660, "gamma": 0.6139535},
    ),
    "ols": (
        XIII,
        "walker",
        {"method": "ols"},
        None,
        {"sigma_f": 252.3455, "b": -0.1761468, "gamma": 0.6069553, "scatter_life": 0.3634979},
    ),
    "reversed": (
        XIII,
        "basquin",
        {"where": "stress_ratio == -1"},
        None,
        {"sigma_f": 209.0453, "b": -0.1528726, "scatter_life": 0.3474687},
    ),
    "pulsating": (
        XIII,
        "basquin",
        {"where": "stress_ratio == 0"},
        None,
        {"sigma_f": 133.3836, "b": -0.1386608, "scatter_life": 0.5209336},
    ),
    "split": (
        XIII,
        "walker-two-segment",
        {"method": "ols", "split_cycles": 2000},
        None,
        {
            "sigma_f": 336.6345,
            "b": -0.1993278,
            "gamma": 0.5968304,
            "sigma_f2": 177.8305,
            "b2": -0.1334094,
            "knee_cycles": 8006.5,
        },
    ),
    "short knee": (
        XIII,
        "walker-two-segment",
        {},
        -172.539,
        {
            "sigma_f": 238.708,
            "b": -0.167046,
            "gamma": 0.594337,
            "b2": -0.041737,
            "knee_cycles": 541.43,
            "scatter_life": 0.416611,
        },
    ),
    "long knee": (
        XIII,
        "walker-two-segment",
        {"knee": "long-life"},
        -160.848,
        {"b": -0.091452, "gamma": 0.636878, "b2": -0.183889, "knee_cycles": 171_390},
    ),
    "1966 plain": (
        "smith-1966-unnotched",
        "walker",
        {},
        None,
        {"sigma_f": 170.6771, "b": -0.1243032, "gamma": 0.4745719},
    ),
    "1966 notched": (
        "smith-1966-notched",
        "walker",
        {},
        None,
        {"sigma_f": 147.5078, "b": -0.1718279, "gamma": 0.5050341},
    ),
    "gamma fixed": (
        XIII,
        "walker",
        {"fix": {"gamma": 0.5}},
        None,
        {"sigma_f": 219.7171, "b": -0.15651, "gamma": 0.5, "scatter_life": 0.4648288},
    ),
    "b fixed": (
        XIII,
        "walker",
        {"fix": "b=-0.1"},
        None,
        {"sigma_f": 118.4896, "b": -0.1, "gamma": 0.5169136, "scatter_life": 0.8276815},
    ),
    "sigma_f fixed": (
        XIII,
        "walker",
        {"fix": "sigma_f=200000 psi"},
        None,
        {"sigma_f": 200, "b": -0.1523309, "gamma": 0.5938879, "scatter_life": 0.4394904},
    ),
}


@pytest.mark.parametrize("case", R_CASES)
def test_constants_agree_with_r(case):
    source, model, options, log_likelihood, expected = R_CASES[case]
    fit = matdb.fit(source, model, **options)
    assert_constants(fit, 1e-4, **expected)
    if log_likelihood is not None:
        assert fit.log_likelihood == pytest.approx(log_likelihood, abs=6e-4)


def test_median_life(walker):
    assert walker.life(stress_max="40 ksi", stress_ratio=0) == pytest.approx(267_221, rel=1e-5)


@pytest.mark.parametrize(
    ("source", "model", "options", "counts"),
    [
        (XIII, "walker", {}, (270, 29, 87)),
        (XIII, "walker", {"method": "ols"}, (270, 0, 116)),
        (XIII, "walker", {"keep_static": True}, (357, 29, 0)),
        (XIII, "basquin", {"where": "stress_ratio == -1"}, (62, 3, 321)),
        ("smith-1966-unnotched", "walker", {}, (115, 5, 2)),
    ],
)
def test_every_row_is_counted(source, model, options, counts):
    assert tuple(matdb.fit(source, model, **options).counts.values()) == counts


def test_split_regression_counts_its_segments_and_warns_of_its_knee():
    fit = matdb.fit(XIII, "walker-two-segment", method="ols", split_cycles=2000, resamples=200)
    statistics = fit.to_dict()["statistics"]
    assert (statistics["long_lives"], statistics["short_lives"]) == (212, 58)
    assert {"knee-far-from-split", "runouts-left-out"} <= codes(fit)


def test_static_failures_make_the_short_line_rise_and_that_is_refused():
    with pytest.raises(matdb.FitError) as raised:
        matdb.fit(XIII, "walker-two-segment", method="ols", split_cycles=2000, keep_static=True)
    assert "life rises with load up to --split-cycles" in in_terminal(raised.value)


@pytest.mark.parametrize(("knee", "beaten"), [("short-life", True), ("long-life", False)])
def test_says_when_the_other_knee_fits_better(knee, beaten):
    fit = matdb.fit(XIII, "walker-two-segment", knee=knee, resamples=200)
    assert ("other-knee-fits-better" in codes(fit)) == beaten


@pytest.mark.parametrize("name", ["sigma_f", "b", "gamma", "b2", "knee_cycles", "scatter_life"])
def test_fixing_a_two_segment_constant_at_its_estimate_changes_nothing(name):
    free = matdb.fit(XIII, "walker-two-segment")
    value = free.parameters[name].value
    held = matdb.fit(
        XIII, "walker-two-segment", fix={name: f"{value} ksi" if name == "sigma_f" else value}
    )
    assert held.log_likelihood == pytest.approx(free.log_likelihood, abs=1e-6)


def test_laminate_line_agrees_with_four_other_tools():
    fit = matdb.fit(shared("public/laminate_panel.csv"), "basquin")
    assert_constants(fit, 1e-5, b=1 / -16.050768, scatter_life=0.226931)


def test_three_points_worked_by_hand():
    """log S 2, 2.5, 3 against log 2N 7.1, 4.8, 3.1: slope -4, residuals 0.1, -0.2, 0.1."""
    data = table([100, 10**2.5, 1000], [10**7.1 / 2, 10**4.8 / 2, 10**3.1 / 2])
    assert_constants(
        matdb.fit(data, "basquin", method="ols"),
        1e-9,
        b=-0.25,
        sigma_f=10**3.75,
        scatter_life=0.06**0.5,
    )
    assert_constants(
        matdb.fit(data, "basquin"), 1e-7, b=-0.25, sigma_f=10**3.75, scatter_life=0.02**0.5
    )
