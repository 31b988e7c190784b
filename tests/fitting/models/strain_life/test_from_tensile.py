import numpy as np
import pytest

import matdb
from tests.support import assert_constants, codes, in_terminal

SHEET = {"ultimate": "84 ksi", "modulus": "10300 ksi", "reduction_of_area": "26.4%"}
STEEL = {
    "ultimate": "500 MPa",
    "modulus": "210 GPa",
    "reduction_of_area": 0.64,
    "material_class": "steel",
}


def test_universal_slopes_is_mansons_range_against_cycles():
    fit = matdb.estimate("universal-slopes", **SHEET)
    assert_constants(fit, 5e-6, sigma_f=159.750, eps_f=0.372793, b=-0.12, c=-0.6)
    assert 2 * fit.strength(50_000).strain_amplitude == pytest.approx(0.0085373, abs=5e-8)


@pytest.mark.parametrize(
    ("rule", "sigma_f", "eps_f"),
    [
        ("universal-slopes", 950.90, 0.7677),
        ("modified-universal-slopes", 859.34, 0.4831),
        ("uniform-material-law", 750, 0.59),
        ("medians", 750, 0.45),
    ],
)
def test_steel_agrees_with_metals_15_780(rule, sigma_f, eps_f):
    fit = matdb.load_fit(matdb.estimate(rule, **STEEL).write("e.json"))
    assert_constants(fit, 1e-4, sigma_f=sigma_f, eps_f=eps_f)
    assert fit.model == rule


def test_aluminium_rules_worked_by_hand():
    assert_constants(
        matdb.estimate("uniform-material-law", **SHEET),
        1e-9,
        sigma_f=140.28,
        b=-0.095,
        eps_f=0.35,
        c=-0.69,
        H=135.24,
        n=0.11,
    )
    medians = matdb.estimate("medians", **SHEET)
    assert_constants(medians, 1e-9, sigma_f=159.6, b=-0.11, eps_f=0.28, c=-0.66)
    assert "taken as aluminium" in medians.warnings[1].message


@pytest.mark.parametrize(
    ("rule", "properties", "expected"),
    [
        ("modified-universal-slopes", SHEET, "steel only"),
        ("uniform-material-law", STEEL | {"material_class": "nickel"}, "not for nickel"),
        ("uniform-material-law", STEEL | {"ultimate": "2400 MPa"}, "no ductility"),
        ("medians", SHEET | {"modulus": "110 GPa"}, "--material-class"),
        ("universal-slopes", SHEET | {"reduction_of_area": None}, "--reduction-of-area"),
        ("universal-slopes", SHEET | {"reduction_of_area": 26.4}, "26.4%"),
        ("universal-slopes", SHEET | {"modulus": None}, "--modulus"),
        ("universal-slopes", SHEET | {"modulus": "71 MPa"}, "too low"),
    ],
)
def test_refusals(rule, properties, expected):
    with pytest.raises(matdb.MatdbError) as raised:
        matdb.estimate(rule, **properties)
    assert expected in in_terminal(raised.value)


def test_a_class_at_odds_with_the_modulus_is_warned_of():
    assert "material-class" in codes(matdb.estimate("medians", **SHEET, material_class="steel"))


def test_an_estimate_from_a_table_is_labelled_everywhere_and_gives_no_allowable(cli):
    printed = cli(
        "estimate", "smith-1966-tensile", "--modulus", "10300 ksi", "--unit", "ksi", "--save", "e"
    )
    assert_constants(matdb.load_fit("e"), 1e-3, sigma_f=159.75, eps_f=0.3728)
    cli("report", "e", "-o", "r.html", "--against", "smith-1966-unnotched")
    with open("r.html") as report:
        texts = [printed.stdout, cli("predict", "e", "--cycles", 1e4).stdout, report.read()]
    assert all("ESTIMATE" in text for text in texts)
    assert "estimated" in cli("list").stdout
    assert "no specimens" in cli.error("allowables", "e")
    assert "median only" in cli.error("predict", "e", "--cycles", 1e4, "--reliability", 0.9)


def test_life_error_against_smiths_reversed_tests():
    found = matdb.estimate("universal-slopes", **SHEET).against("smith-1966-unnotched").to_dict()
    tests = matdb.load("smith-1966-unnotched").to_frame().query("stress_ratio == -1")
    errors = np.log10((tests["stress_max [ksi]"] / 159.750) ** (-1 / 0.12) / 2 / tests.cycles)
    assert found["failures"] == len(tests)
    assert found["median_ratio"] == pytest.approx(10 ** errors.median(), rel=1e-4)
    assert found["within_factor_3"] == (errors.abs() <= np.log10(3)).mean()
    assert len(found["rows"]) + sum(len(group["rows"]) for group in found["left_out"]) == 122
