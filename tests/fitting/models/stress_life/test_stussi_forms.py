"""`stussi` with a Walker exponent and a scatter that vary along the curve."""

import re
import runpy
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

import matdb
from fitting.comparisons.models import compare, label
from fitting.core.distributions import DISTRIBUTIONS
from fitting.core.options import FIRST_RULES
from fitting.core.recipe import Recipe
from fitting.inference.sample import Responses, Sample
from fitting.models.stress_life.stussi_curve import VaryingStussiCurve
from matdb.results.fit import core_of
from tests.benchmarks.s_curves import FOUR, ONE, OWN_KIND, PLAIN, TWO, VARYING
from tests.support import XIII, assert_constants, values

DESIGN = {"reliability": 0.9, "confidence": 0.95}
BOTH = "stussi --scatter growing --walker-exponent varying"


@cache
def on_xiii():
    return matdb.fit(XIII, "stussi", resamples=200, **VARYING)


def campaign(ratios, levels=6, replicates=4, material=OWN_KIND):
    return material.campaign(ratios, levels, replicates, np.random.default_rng(1))


def tried(data, **recipe):
    specimens = core_of(matdb.fit(data, "stussi")).specimens
    found = compare(specimens, Recipe("auto", resamples=200, **recipe))
    return {
        label(each.fit.recipe) for each in found.candidates if "stussi" in each.fit.recipe.model
    }


def test_table_xiii_gives_what_scipy_finds():
    """From tests/references/scipy_values.py."""
    fit = on_xiii()
    assert_constants(fit, 1e-3, sigma_e=20.374, sigma_u=85.336, N0=6594, beta=0.58187)
    assert_constants(fit, 1e-3, gamma=0.50763, gamma_slope=0.27995, gamma_compression=0.33303)
    assert_constants(fit, 1e-3, scatter_strength=0.044938, scatter_narrowing=0.65488)
    assert fit.log_likelihood == pytest.approx(-55.645, abs=1e-3)


def wild_curves(count):
    rng = np.random.default_rng(2)
    for number in range(count):
        constants = {
            "sigma_e": rng.choice([0.0, 100.0, 350.0]),
            "sigma_u": 400.0,
            "N0": 1e4,
            "beta": rng.uniform(0.2, 1),
            "gamma": rng.uniform(0, 1),
            "gamma_slope": rng.uniform(-3, 3),
            "gamma_compression": rng.uniform(-1, 1),
            "scatter_strength": rng.uniform(0.01, 0.2),
            "scatter_narrowing": rng.uniform(0, 0.99),
            "sigma_ref": rng.uniform(100, 450),
        }
        yield VaryingStussiCurve(constants, list(DISTRIBUTIONS.values())[number % 2])


def test_whatever_the_constants_every_quantile_falls_and_inverts():
    ratio, z, life = np.meshgrid(
        [-1e6, -20, -1, 0.1, 0.9, 1 - 1e-9], [-8, -3, 0, 3, 8, 30], np.linspace(0, 9, 19)
    )
    for curve in wild_curves(60):
        load = curve.log_load(life, ratio, z)
        assert (np.diff(load, axis=2) < 0).all()
        assert (np.diff(load, axis=0) > 0).all()
        assert curve.log_life(load, ratio, z) == pytest.approx(life, abs=1e-6)
        assert curve.deviate(load, life, ratio) == pytest.approx(z, abs=1e-8)
        collapsed = curve.collapse(load, life, ratio)[0]
        assert collapsed == pytest.approx(curve.log_load(life, -1.0, z), abs=1e-9)
        assert curve.log_load_at_ratio(collapsed, ratio) == pytest.approx(load, abs=1e-9)


def steeply_narrowing():
    """So steeply that strong specimens reach the least stretch."""
    family, theta = core_of(on_xiii()).estimate.peak
    theta = theta.copy()
    theta[0, -2:] = 0.9, np.log(0.2)
    return family, theta


def test_the_likelihood_is_the_density_of_the_curves_own_quantiles():
    family, theta = steeply_narrowing()
    curve, lives = family.curve(theta).single(), np.linspace(0, 12, 24_001)
    load, ratio = np.log10([78.0]), np.array([-2.0])
    one = family.on(Sample(load, ratio, lives[:1], np.array([True]), lives[-1:], np.array([0])))
    responses = Responses(lives[:, None], np.ones((len(lives), 1), bool))
    density = np.exp(one.terms(theta.repeat(len(lives), axis=0), responses)[0])
    z = curve.deviate(load, lives, ratio)
    assert z.max() > 2  # the least stretch begins at 1.65
    shares = curve.distribution.cdf(z)
    found = integrate.cumulative_trapezoid(density, lives)
    assert found == pytest.approx(shares[1:] - shares[0], abs=2e-4)


def test_the_gradient_is_that_of_the_likelihood():
    family, theta = steeply_narrowing()
    longer = replace(family.observed(), log_life=family.sample.log_life[None] + 4)
    nudges = 1e-7 * np.eye(theta.shape[1])
    slopes = [
        (family.terms(theta + each, longer)[0] - family.terms(theta - each, longer)[0])[0] / 2e-7
        for each in nudges
    ]
    assert family.terms(theta, longer)[1][0] == pytest.approx(slopes, rel=1e-5)


def test_a_large_campaign_gives_its_material_back():
    fit = matdb.fit(campaign(FOUR, 8, 150), "stussi", **VARYING)
    assert_constants(fit, 0.03, sigma_e=220, sigma_u=850, beta=0.55)
    assert_constants(fit, 0.1, gamma_slope=0.25, gamma_compression=0.25)
    found = fit.strength(1e6, 0.5, reliability=0.99).stress_amplitude.magnitude
    assert found == pytest.approx(10 ** OWN_KIND.log_amplitude(6, 0.5, -2.326), rel=0.01)


@pytest.mark.parametrize("ratio", [-3.0, 0.4])
def test_the_written_equation_gives_the_curve(ratio):
    fit = on_xiii()
    height, equivalent, walker, stretch, scatter = (
        line.split(" = ")[1].replace("^", "**") for line in core_of(fit).curve.equation()
    )
    walker, below = re.fullmatch(r"(.*), with the exponent (\S+) where R < -1", walker).groups()
    walker = walker if ratio >= -1 else f"{walker.rpartition('**')[0]}**{below}"

    def reversed_stress(reliability):
        stress = fit.strength(1e5, ratio, reliability=reliability).stress_max.magnitude
        known = {"R": ratio, "S_max": stress, "log10": np.log10}
        return eval(equivalent, {"S_w": eval(walker, known), "k": eval(stretch, known)})

    median = eval(height, {"N": 1e5})
    assert reversed_stress(0.5) == pytest.approx(median, rel=1e-4)
    deviation = eval(scatter, {"S_ar": median, "log10": np.log10})
    assert reversed_stress(0.8413447) == pytest.approx(median / 10**deviation, rel=1e-4)


def test_only_the_constants_that_the_ratios_can_give_are_fitted():
    assert "gamma_compression" not in matdb.fit(campaign(TWO), "stussi", **VARYING).parameters
    assert "gamma" not in matdb.fit(campaign(ONE), "stussi", scatter="growing").parameters
    with pytest.raises(matdb.FitError, match="two stress ratios"):
        matdb.fit(campaign(ONE), "stussi", **VARYING)


def test_a_comparison_tries_them_only_where_the_data_could_carry_them():
    assert tried(campaign(TWO, replicates=3)) == {"stussi"}
    assert tried(campaign(ONE, replicates=8)) == {"stussi", "stussi --scatter growing"}
    assert tried(campaign(TWO)) == {"stussi", "stussi --scatter growing", BOTH}


def test_a_recipe_of_the_first_rules_keeps_its_candidates():
    for options in ({}, {"scatter": "growing"}):
        assert tried(campaign(TWO), rules=FIRST_RULES, options=options) == {"stussi"}


def test_auto_takes_them_for_their_own_kind_and_not_for_a_plain_curve():
    for material, expected in ((OWN_KIND, VARYING), (PLAIN, {})):
        fit = matdb.fit(campaign(FOUR, material=material), "auto", resamples=200)
        assert (fit.model, core_of(fit).recipe.options) == ("stussi", expected)


@pytest.mark.parametrize("level", [{}, {"reliability": 0.99}, DESIGN])
def test_miner_sums_each_cycles_own_life(level):
    fit = on_xiii()
    loads = {"stress_max [ksi]": [25.0, 50, 70, 45], "stress_ratio": [-3, -1, 0.4, 0]}
    lives = fit.life(
        stress_max=[f"{each} ksi" for each in loads["stress_max [ksi]"]],
        stress_ratio=loads["stress_ratio"],
        **level,
    )
    spectrum = pd.DataFrame(loads | {"cycles": lives.round()})
    assert matdb.miner(fit, spectrum=spectrum, **level).blocks == pytest.approx(0.25, rel=1e-3)


def test_smiths_method_gives_its_datum_back():
    found = matdb.smith(on_xiii(), 2500, loads=["100%"])
    assert found.rows[0]["cycles"] == pytest.approx(2500, rel=1e-4)


def test_no_one_walker_exponent_is_handed_on():
    fit = matdb.fit(campaign(TWO), "stussi", **VARYING)
    module = runpy.run_path(str(fit.export("python").write("curve.py")))
    assert module["WALKER_EXPONENT"] is None
    with pytest.raises(ValueError, match="must be one of"):
        module["life"](stress_amplitude=300, stress_ratio=-0.5)
    spectrum = pd.DataFrame({"stress_max [MPa]": [500], "stress_ratio": [0], "cycles": [1]})
    with pytest.raises(matdb.FitError, match="no single Walker exponent"):
        matdb.miner(fit, spectrum=spectrum, mean_stress_rule="walker")


def test_typed_constants_give_the_same_curve():
    fit = on_xiii()
    constants = "".join(f"{name} = {value!r}\n" for name, value in values(fit).items())
    text = f'model = "stussi"\nsource = "a fit"\nstress_unit = "ksi"\n[constants]\n{constants}'
    Path("typed.toml").write_text(text)
    load = {"stress_max": "20 ksi", "stress_ratio": -3, "reliability": 0.99}
    assert matdb.load_fit("typed.toml").life(**load) == pytest.approx(fit.life(**load))
    Path("short.toml").write_text(re.sub("sigma_ref.*", "", text))
    with pytest.raises(matdb.DataError, match="sigma_ref"):
        matdb.load_fit("short.toml")


def test_lots_widen_the_scatter_and_leave_its_shape():
    frame = campaign(TWO, replicates=6).assign(heat=list("abc") * 24)
    frame["stress_amplitude [MPa]"] *= frame.heat.map({"a": 0.9, "b": 1.0, "c": 1.1})
    fit = matdb.fit(frame, "stussi", lot="heat", resamples=200, **VARYING)
    alike = matdb.fit(campaign(TWO, replicates=6), "stussi", **VARYING)
    assert values(fit)["scatter_strength"] > 1.3 * values(alike)["scatter_strength"]
    assert values(fit)["scatter_narrowing"] <= 0.95
