"""What curves declare agrees with what they do. The constants here are made up."""

import numpy as np
import pytest

from fitting.curves.base import LifeCurve
from fitting.curves.relation import Relation
from fitting.models import MODELS, model_named
from fitting.models.frequency.curve import FrequencyCurve
from fitting.models.relaxation.curve import Relaxation
from fitting.models.shared.line import PowerLaw
from fitting.models.staircase import StrengthDistribution
from fitting.models.strain_life.curves import PlasticLine, StrainLife
from fitting.models.strain_life.ramberg_osgood import CyclicCurve
from fitting.models.stress_life.equivalent_stress import EquivalentStressCurve

LINE = {"sigma_f": 900.0, "b": -0.1}
PLASTIC = {"eps_f": 0.3, "c": -0.6}
CYCLIC = CyclicCurve({"H": 800.0, "n": 0.1, "modulus": 7e4})
HANDBOOK = EquivalentStressCurve({"A1": 15.0, "A2": -4.0, "A3": 0.5, "A4": 50.0})
FACTOR = 7.0


@pytest.mark.parametrize("name", MODELS)
def test_a_curve_gives_life_or_is_a_relation(name):
    curve = model_named(name).curve
    assert issubclass(curve, LifeCurve if curve.gives_life else Relation)
    assert curve.gives_strength == (name == "staircase")


def in_another_unit(value, dimension):
    return value * FACTOR if dimension == "stress" else value


@pytest.mark.parametrize(
    ("curve", "given"),
    [
        (CYCLIC, {"strain_amplitude": 0.01}),
        (CYCLIC, {"stress_amplitude": 400.0}),
        (StrengthDistribution({"mean_strength": 200.0, "sd_strength": 10.0}), {"reliability": 0.9}),
        (FrequencyCurve({"n": 0.1, "N0": 1e5, "f0": 5.0}), {"frequency": 20.0}),
        (
            Relaxation({"A1": 0.1, "eps_th1": 0.004}),
            {"strain_amplitude": 0.006, "cycles": 100.0, "stress_mean": 150.0},
        ),
    ],
)
def test_only_declared_stresses_change_with_the_unit_in_an_answer(curve, given):
    converted = {name: in_another_unit(value, curve.inputs[name]) for name, value in given.items()}
    expected = {
        name: in_another_unit(value, curve.outputs[name])
        for name, value in curve.answer(given).items()
    }
    assert curve.scaled(FACTOR).answer(converted) == pytest.approx(expected)


@pytest.mark.parametrize(
    "curve",
    [PowerLaw(LINE), HANDBOOK, PlasticLine(PLASTIC), StrainLife(LINE | PLASTIC | {"modulus": 7e4})],
)
def test_a_load_changes_with_the_unit_only_if_it_is_declared_a_stress(curve):
    load, converted = (10 ** each.log_load(5.0, -1.0) for each in (curve, curve.scaled(FACTOR)))
    assert converted == pytest.approx(in_another_unit(load, curve.load_dimension))


@pytest.mark.parametrize(
    ("curve", "name"),
    [(PowerLaw(LINE), None), (PowerLaw(LINE | {"gamma": 0.5}), "gamma"), (HANDBOOK, "A3")],
)
def test_the_mean_stress_exponent_is_found_under_any_name(curve, name):
    assert curve.mean_stress_exponent == name
    # At R = 0 and an exponent of one half, S_ar is the root of two times the amplitude.
    assert 10 ** curve.ratio_shift(0.0) == pytest.approx(np.sqrt(2) if name else 1)
