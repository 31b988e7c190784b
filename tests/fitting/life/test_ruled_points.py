"""Predictions by a mean-stress rule, against Basquin's line worked by hand."""

import json

import numpy as np
import pandas as pd
import pytest

import matdb
from tests.support import synthetic_line

TITANIUM = "yousefirad-ti-6al-4v"
DESIGN = {"reliability": 0.9, "confidence": 0.95}
RULES = [
    {"mean_stress_rule": "goodman"},
    {"mean_stress_rule": "gerber"},
    {"mean_stress_rule": "morrow", "true_fracture_strength": "1700 MPa"},
    {"mean_stress_rule": "swt"},
    {"mean_stress_rule": "walker", "gamma": 0.7},
    {"mean_stress_rule": "none"},
]


def titanium_life(reversed_amplitude):
    return 0.5 * (reversed_amplitude / 2030) ** (1 / -0.104)


def codes(found):
    return {note.code for note in found.warnings}


@pytest.fixture(scope="module")
def at_one_ratio():
    tests = synthetic_line(1, ratios=(0.1,))
    return matdb.fit(tests, "basquin", ultimate="1500 MPa", synthetic=True, resamples=200)


@pytest.mark.parametrize(
    ("options", "mean", "equivalent"),
    [
        ({"mean_stress_rule": "goodman", "ultimate": "1000 MPa"}, 200, 375),
        ({"mean_stress_rule": "goodman", "ultimate": "1000 MPa"}, -200, 250),
        ({"mean_stress_rule": "goodman", "ultimate": "1000 MPa"}, -500, 200),
        ({"mean_stress_rule": "gerber", "ultimate": "1000 MPa"}, 200, 312.5),
        ({"mean_stress_rule": "gerber", "ultimate": "1000 MPa"}, -200, 300),
        ({"mean_stress_rule": "gerber", "ultimate": "1000 MPa"}, -500, 300),
        ({"mean_stress_rule": "morrow", "true_fracture_strength": "1700 MPa"}, 200, 340),
        ({"mean_stress_rule": "walker", "gamma": 0.7}, 200, 500**0.3 * 300**0.7),
        ({"mean_stress_rule": "none"}, 200, 300),
    ],
)
def test_each_rule_by_hand_in_both_directions(options, mean, equivalent):
    fit, life = matdb.load_fit(TITANIUM), titanium_life(equivalent)
    found = fit.predict(stress_amplitude="300 MPa", stress_mean=f"{mean} MPa", **options)
    assert found.cycles == pytest.approx(life)
    back = fit.strength(life, (mean - 300) / (mean + 300), **options)
    assert back.stress_amplitude.m_as("MPa") == pytest.approx(300)
    assert back.stress_max.m_as("MPa") == pytest.approx(mean + 300)
    assert "bound-on-curve-only" not in codes(found)


def test_morrow_on_a_strain_life_curve_is_the_textbook_equation():
    """Dowling's form: N* = N (1 - mean/sigma_f)^(1/b), in both terms."""
    fit = matdb.load_fit("dowling-7075-t6511")
    sigma_f, b, eps_f, c, modulus = 2780, -0.201, 0.3465, -0.846, 70336
    rule = {"mean_stress_rule": "morrow", "true_fracture_strength": f"{sigma_f} MPa"}
    strain, amplitude = sigma_f / modulus * 2e4**b + eps_f * 2e4**c, sigma_f * 2e4**b
    life = 1e4 / (1 - 100 / sigma_f) ** (1 / b)
    found = fit.predict(strain_amplitude=strain, stress_mean="100 MPa", **rule)
    assert found.cycles == pytest.approx(life)
    ratio = (100 - amplitude) / (100 + amplitude)
    assert fit.strength(life, ratio, **rule).strain_amplitude == pytest.approx(strain)


def test_swt_on_a_strain_is_the_product_of_stress_and_strain():
    """At 10,000 cycles the product is 2030 (2N)^-0.104 times the curve's strain. R = 0 doubles it."""
    fit, rule = matdb.load_fit(TITANIUM), {"mean_stress_rule": "swt"}
    product = 2030 * 2e4**-0.104 * fit.strength(1e4).strain_amplitude
    found = fit.strength(1e4, 0, **rule)
    assert found.stress_max.m_as("MPa") * found.strain_amplitude == pytest.approx(product)
    back = fit.predict(strain_amplitude=found.strain_amplitude, stress_ratio=0, **rule)
    assert back.cycles == pytest.approx(1e4)
    by_stress = fit.predict(stress_amplitude="300 MPa", stress_mean="900 MPa", **rule)
    assert by_stress.cycles == pytest.approx(titanium_life(600))


def test_a_bound_on_a_strain_life_curve():
    """At R = -1 every rule leaves the curve as it is."""
    fit = matdb.fit("synthetic-7075-t6511", "walker-strain-life", resamples=200)
    asked = {"mean_stress_rule": "gerber", **DESIGN}
    bound = fit.strength(1e5, [-1, 0], **asked)
    own = fit.strength(1e5, -1, **DESIGN).strain_amplitude
    assert bound.strain_amplitude[0] == pytest.approx(own)
    assert bound.strain_amplitude[1] < own
    assert "bound-on-curve-only" in codes(bound)
    again = fit.predict(strain_amplitude=bound.strain_amplitude, stress_ratio=[-1, 0], **asked)
    assert again.cycles == pytest.approx(1e5, rel=0.01)


@pytest.mark.parametrize("level", [{}, DESIGN])
@pytest.mark.parametrize("rule", RULES)
def test_it_agrees_with_miner_and_with_its_own_inverse(at_one_ratio, rule, level):
    ratios = np.array([-3, -1, 0.1, 0.5])
    found = at_one_ratio.strength(1e6, ratios, **rule, **level)
    back = at_one_ratio.predict(stress_max=found.stress_max, stress_ratio=ratios, **rule, **level)
    assert back.cycles == pytest.approx(1e6, rel=1e-3)
    own = at_one_ratio.strength(1e6, **level).stress_max
    assert found.stress_max[2].m == pytest.approx(own.m)
    assert ("bound-on-curve-only" in codes(found)) == bool(level)
    outside = ["stress_ratio" in row["extrapolated_in"] for row in found.to_dict()["rows"]]
    assert outside == [True, True, False, True]
    peaks = found.stress_max.m_as("MPa")
    spectrum = pd.DataFrame({"stress_max [MPa]": peaks, "stress_ratio": ratios, "cycles": 1})
    summed = matdb.miner(at_one_ratio, spectrum=spectrum, **rule, **level)
    assert summed.blocks == pytest.approx(1e6 / 4, rel=1e-3)


def test_a_band_is_converted_too(at_one_ratio):
    asked = {"cycles": 1e6, "band": "prediction"}
    own = at_one_ratio.predict(**asked).band
    found = at_one_ratio.predict(**asked, stress_ratio=-1, mean_stress_rule="swt")
    assert [end.m for end in found.band] == pytest.approx([end.m / 0.45**0.5 for end in own])
    assert "bound-on-curve-only" in codes(found)


def test_the_ultimate_strength_limits_the_real_stress(at_one_ratio):
    fit = at_one_ratio
    capped = fit.strength(1e3, 0.8, mean_stress_rule="swt")
    assert (capped.stress_max.m_as("MPa"), capped.limited_by) == (
        pytest.approx(1500),
        "ultimate_strength",
    )
    broken = fit.predict(stress_max="1700 MPa", stress_ratio=0.9, mean_stress_rule="goodman")
    assert (broken.cycles, broken.limited_by) == (0, "ultimate_strength")


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"mean_stress_rule": "soderberg"}, "unknown-choice"),
        ({"mean_stress_rule": "swt", "gamma": 0.5}, "bad-value"),
        ({"mean_stress_rule": "walker"}, "missing-option"),
        ({"ultimate": "900 MPa"}, "inapplicable-option"),
        ({"mean_stress_rule": "swt", "stress_ratio": 10}, "outside-curve"),
        ({"mean_stress_rule": "swt", "stress_ratio": 1}, "bad-value"),
    ],
)
def test_what_is_refused(options, code):
    with pytest.raises(matdb.MatdbError) as refused:
        matdb.load_fit(TITANIUM).strength(1e5, **options)
    assert refused.value.code == code


def test_compression_earns_no_impossible_strain():
    fit, rule = matdb.load_fit("dowling-7075-t6511"), {"mean_stress_rule": "goodman"}
    with pytest.raises(matdb.FitError, match="break the metal"):
        fit.strength(1000, -5, **rule)
    found = fit.predict(strain_amplitude="1.2%", stress_mean="-100 MPa", **rule)
    assert "compression-beyond-ultimate" in codes(found)


def test_the_command(cli):
    asked = ("predict", TITANIUM, "--stress-max", "500 MPa", "--stress-min", "-100 MPa")
    rule = ("--mean-stress-rule", "walker", "--gamma", "0.7")
    found = json.loads(cli(*asked, *rule, "--json").stdout)
    assert found["cycles"] == pytest.approx(titanium_life(500**0.3 * 300**0.7))
    assert found["mean_stress_rule"] == "walker, with gamma 0.7"
    assert "walker, with gamma 0.7" in cli(*asked, *rule).stdout
