"""Coffin-Manson with measured stresses, and the simpler curves that it falls back to."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import matdb
from fitting.core.options import FIRST_RULES
from fitting.fits.run import fit_specimens
from matdb.results.fit import core_of
from tests.benchmarks.truths import MODULUS, TRUTHS
from tests.support import assert_constants, codes, in_terminal, shared, synthetic_strains, values

CASES = Path(__file__).parents[3] / "cases/fits"
NAMES = ["sigma_f", "b", "eps_f", "c"]
STRESS = "stress_amplitude [MPa]"


def fitted(table, model="coffin-manson", modulus="200 GPa", **options):
    source = CASES / f"strain_{table}.csv" if isinstance(table, str) else table
    return matdb.fit(source, model, modulus=modulus, resamples=250, **options)


def by_first_rules(fit):
    return fit_specimens(core_of(fit).specimens, replace(core_of(fit).recipe, rules=FIRST_RULES))


def test_stresses_settle_the_elastic_branch():
    fit = fitted("with_stresses")
    sigma_f = fit.parameters["sigma_f"]
    # The interval of the separate regression of the elastic branch.
    assert (sigma_f.lower, sigma_f.upper) == pytest.approx((1388, 1607), rel=0.04)
    assert values(fitted("with_stresses", "auto"), NAMES) == values(fit, NAMES)
    assert "stresses-and-lives-disagree" not in codes(fit)


def test_the_option_and_the_first_rules_fit_the_lives_alone():
    lives = pd.read_csv(CASES / "strain_with_stresses.csv").drop(columns="Stress amplitude [MPa]")
    expected = values(fitted(lives), NAMES)
    assert_constants(fitted("with_stresses", stresses="if-needed"), 1e-9, **expected)
    former = by_first_rules(fitted("with_stresses")).curve
    assert {name: former[name] for name in NAMES} == pytest.approx(expected)
    assert by_first_rules(fitted("straight_line", modulus="190 GPa")).curve["eps_f"] == 1000


def test_some_stresses_and_runouts_agree_with_scipy():
    frame = synthetic_strains(3, scatter=0.3, limit=4e5)
    known = np.arange(len(frame)) % 3 > 0
    log_stress = np.log10(frame[STRESS])
    # Of the rows that are measured, every other gives only its plastic strain.
    by_plastic = known & (np.arange(len(frame)) % 2 == 0) & (frame.strain_amplitude > 0.003)
    frame["plastic_strain_amplitude"] = (frame.strain_amplitude - frame[STRESS] / 2e5)[by_plastic]
    frame[STRESS] = frame[STRESS][known & ~by_plastic]
    fit = fitted(frame)

    def cost(p):
        def excess(w, strain):
            return p[0] / 200 * 10 ** (p[1] * w) + p[2] * 10 ** (p[3] * w) - strain

        w = np.array([optimize.brentq(excess, -5, 40, each) for each in frame.strain_amplitude])
        y, failed = np.log10(2 * frame.cycles.to_numpy()), frame.status == "failed"
        lives = np.where(failed, stats.norm.logpdf(y, w, p[4]), stats.norm.logsf(y, w, p[4]))
        stresses = stats.norm.logpdf(log_stress, np.log10(1000 * p[0]) + p[1] * w, p[5])
        return -lives.sum() - stresses[known].sum()

    ours = np.array(list(values(fit, [*NAMES, "scatter_life", "scatter_stress"]).values()))
    ours[0] /= 1000
    best = optimize.minimize(
        lambda x: cost(ours * x),
        np.full(6, 1.01),
        method="SLSQP",
        bounds=[(0.8, 1.2)] * 6,
        tol=1e-9,
    )
    assert fit.counts["censored"] > 0
    assert best.x == pytest.approx(1, abs=2e-3)


def test_one_stress_is_not_taken_as_exact():
    frame = synthetic_strains(1).drop(columns="plastic_strain_amplitude")
    frame.loc[1:, STRESS] = np.nan
    fit = fitted(frame)
    assert fit.counts["failed"] == len(frame)
    assert fit.parameters["scatter_stress"].value == pytest.approx(np.log10(1.03))
    assert "stresses-used" in codes(fit)


@pytest.mark.parametrize(("truth", "expected"), [("harder", 0.6), ("softer", -0.6)])
def test_simulated_campaigns_keep_the_correlation(truth, expected):
    rng = np.random.default_rng(0)
    frame = TRUTHS[f"{truth} lasts longer"].campaign(600, 0, False, rng)
    family, theta = core_of(fitted(frame, modulus=f"{MODULUS} MPa")).estimate.peak
    drawn = family.simulate(theta, rng, 2000)
    found = np.corrcoef(drawn.log_life[:, 0], drawn.log_stress[:, 0])[0, 1]
    assert found == pytest.approx(expected, abs=0.12)


def test_stresses_may_not_pull_the_curve_off_the_lives():
    """Zhao and Jiang's 7075 has a knee, which one elastic line cannot follow."""
    source = shared("public/zhao_jiang_7075_t651.csv")
    usual, lives, forced = (
        fitted(source, modulus="71.7 GPa", pool_different="form", stresses=each)
        for each in (None, "if-needed", "always")
    )
    assert values(usual, NAMES) == values(lives, NAMES)
    assert forced.log_likelihood < usual.log_likelihood - 20
    assert "stresses-and-lives-disagree" in codes(usual) & codes(forced)


@pytest.mark.parametrize("case", ["straight_line", "no_separate"])
def test_a_straight_table_gets_the_regression_line(case):
    table = pd.read_csv(CASES / f"strain_{case}.csv")
    slope, intercept = np.polyfit(np.log10(table.strain_amplitude), np.log10(2 * table.cycles), 1)
    line = {"c_total": 1 / slope, "eps_total": 10 ** (-intercept / slope)}
    fit = fitted(case, modulus="190 GPa")
    assert "simpler-curve" in codes(fit)
    for each in (fit, fitted(case, "auto", "190 GPa"), fitted(case, modulus=None, branches=1)):
        assert_constants(each, 1e-6, **line)
    with pytest.raises(matdb.FitError) as raised:
        fitted(case, modulus="190 GPa", method="ols")
    assert "--method ml" in in_terminal(raised.value)


def test_three_levels_hold_the_slopes():
    fit = matdb.load_fit(fitted("three_levels").write("f.json"))
    assert values(fit, NAMES) == values(fitted("three_levels", "universal-slopes"), NAMES)
    assert [fit.parameters[name].fixed for name in NAMES] == [False, True, False, True]
    assert fitted("three_levels", "auto").model == "universal-slopes"


@pytest.mark.parametrize("case", ["straight_line", "three_levels"])
def test_a_simpler_curve_is_stored_bounded_reported_and_exported(case):
    fresh = fitted(case, modulus="190 GPa")
    matdb.save_fit(fresh, "f")
    fit = matdb.load_fit("f").to("ksi")
    ask = {"strain_amplitude": 0.005, "reliability": 0.9, "confidence": 0.95}
    assert fit.predict(**ask).cycles == pytest.approx(fresh.predict(**ask).cycles)
    assert fit.predict(**ask).cycles < fit.life(strain_amplitude=0.005)
    assert not matdb.refit("f").changed
    assert "do not identify" in fit.report("r.html").read_text()
    fit.export("csv", "curve.csv")
    if case == "straight_line":
        with pytest.raises(matdb.FitError, match="one power law"):
            fit.export("sae", "curve.txt")


def test_what_was_fixed_is_never_dropped():
    steep = pd.read_csv(CASES / "strain_straight_line.csv").assign(
        cycles=lambda table: table.cycles**0.4
    )
    with pytest.raises(matdb.FitError, match="with b and c fixed"):
        fitted(steep, "universal-slopes")
    assert fitted(steep).parameters["c_total"].value == pytest.approx(-0.73, abs=0.01)
    with pytest.raises(matdb.UsageError, match="no part"):
        fitted(steep, branches=1, fix={"b": -0.1})
