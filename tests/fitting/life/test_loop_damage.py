"""Life from loops at a notch root. Published constants are model-transcribed; loads are synthetic."""

import numpy as np
import pytest
from scipy.optimize import brentq

import matdb
from fitting.core.errors import DataError, FitError
from fitting.fits.companions import cyclic_curve
from fitting.fits.predict_life import MEDIAN, Level, lives
from fitting.life import relaxing
from fitting.life.cycles import Cycles
from fitting.life.loop_curve import LoopCurve
from fitting.life.loop_damage import loop_damage
from fitting.life.loops import loops_of_history, loops_of_spectrum
from fitting.life.notch_rules import Notch
from fitting.life.rules import conversion
from matdb.results.fit import core_of
from tests.support import ROOT, XIII

RQC_100 = """
model = "coffin-manson"
source = "SAE keyhole benchmark; model-transcribed"
modulus = "203 GPa"
stress_unit = "MPa"
stress_ratio = -1.0
[constants]
sigma_f = 1160
b = -0.075
eps_f = 1.06
c = -0.75
H = 1131.6
n = 0.1
"""
NOTCH, DESIGN = Notch(3.0), Level(0.9, 0.95)


@pytest.fixture(scope="module")
def steel(tmp_path_factory):
    path = tmp_path_factory.mktemp("keyhole") / "rqc-100.toml"
    path.write_text(RQC_100)
    return core_of(matdb.load_fit(path))


@pytest.fixture(scope="module")
def alloy():
    return core_of(matdb.load_fit("dowling-7075-t6511"))


@pytest.fixture(scope="module")
def landgraf():
    return core_of(matdb.load_fit("dowling-7075-t6511-relaxation")).curve


def damage(fit, history, rule=None, notch=NOTCH, level=MEDIAN, relaxation=None):
    converted = rule and conversion(rule, fit.life_curve, fit.material, None)
    loops = loops_of_history(np.array(history, float), cyclic_curve(fit).curve, notch)
    return loop_damage(LoopCurve(fit, level, converted), loops, relaxation)


def solved(miss):
    """Cycles, from an equation in reversals."""
    return 10 ** brentq(lambda log: miss(10**log), -1, 30) / 2


def steel_strain(reversals):
    return 1160 / 203e3 * reversals**-0.075 + 1.06 * reversals**-0.75


def walker_life(strain, amplitude, mean):
    """Dowling's Eq. 25 for 7075, below the knee."""
    c = core_of(matdb.load_fit("dowling-7075-t6511")).curve
    plain = solved(
        lambda r: c["sigma_f"] / c["modulus"] * r ** c["b"] + c["eps_f"] * r ** c["c"] - strain
    )
    return plain / (amplitude / (amplitude + mean)) ** ((1 - c["gamma"]) / c["b"])


@pytest.mark.parametrize(("rule", "cycles"), [("swt", 203_696), ("none", 198_105), (None, 198_105)])
def test_the_keyhole(steel, rule, cycles):
    found = damage(steel, [148.96, -148.96], rule)
    (row,) = found.classes()
    assert row["stress_amplitude"] == pytest.approx(439.1, abs=0.05)
    assert row["strain_amplitude"] == pytest.approx(0.002240, abs=5e-7)
    assert found.blocks == pytest.approx(cycles, rel=1e-5)


@pytest.mark.parametrize("history", [[300, 20], [60, -300], [420, -200]])
def test_rules_are_the_textbook_equations(steel, history):
    (row,) = damage(steel, history, "none").classes()
    strain, mean = row["strain_amplitude"], row["stress_mean"]
    product = (row["stress_amplitude"] + mean) * strain
    expected = {
        "none": solved(lambda r: steel_strain(r) - strain),
        "swt": solved(lambda r: 1160 * r**-0.075 * steel_strain(r) - product),
        "morrow": solved(lambda r: steel_strain(r * (1 - mean / 1160) ** (1 / -0.075)) - strain),
    }
    found = {rule: damage(steel, history, rule).blocks for rule in expected}
    assert found == pytest.approx(expected, rel=1e-5)


def test_the_fits_own_walker_term_takes_each_loops_ratio(alloy):
    found = damage(alloy, [250, -20, 200, 60])
    each = [
        walker_life(row["strain_amplitude"], row["stress_amplitude"], row["stress_mean"])
        for row in found.classes()
    ]
    assert len(each) == 2
    assert found.total == pytest.approx(sum(1 / life for life in each))


def test_loops_wholly_in_compression(steel, alloy):
    history = [-20, -120]
    assert damage(alloy, history).blocks == damage(steel, history, "swt").blocks == np.inf
    assert damage(steel, history, "none").blocks < damage(steel, history, "morrow").blocks < np.inf
    # Yielding in compression leaves tension at the root.
    assert damage(alloy, [-20, -400]).blocks < 1e5


def test_the_design_curve_is_the_fits_own_bound():
    path = ROOT / "tests" / "cases" / "fits" / "strain_with_stresses.csv"
    fit = core_of(matdb.fit(path, "coffin-manson", modulus="200 GPa", resamples=200))
    found = damage(fit, [0.005, -0.005], notch=None, level=DESIGN)
    assert found.blocks == pytest.approx(float(lives(fit, 0.005, -1.0, DESIGN).cycles))
    history = np.random.default_rng(1).normal(50, 90, 3000)
    many = damage(fit, history, "morrow", level=DESIGN)
    loops, curve = many.loops, LoopCurve(fit, DESIGN, conversion("morrow", fit.curve, {}, None))
    in_parts = [
        loop_damage(curve, loops.taken(part, loops.count[part])).total
        for part in np.array_split(np.arange(len(loops.count)), 4)
    ]
    assert many.total == pytest.approx(sum(in_parts), rel=2e-3)
    assert many.blocks < damage(fit, history, "morrow").blocks


@pytest.mark.parametrize("strains", [[0.008, 0.0], [0.012, -0.002], [0.001, -0.009]])
def test_relaxation_at_constant_amplitude_is_landgrafs(alloy, landgraf, strains):
    found = damage(alloy, strains, notch=None, relaxation=landgraf)
    (row,) = found.classes()
    strain = row["strain_amplitude"]
    r = (
        -0.0006948 * (1 + strain / 0.0002374)
        if strain < 0.00648
        else 1.635 * (1 - strain / 0.006407)
    )
    mean = row["initial_stress_mean"] * (found.blocks / 2) ** r
    assert row["stress_mean"] == pytest.approx(mean, rel=1e-5)
    assert found.blocks == pytest.approx(walker_life(strain, row["stress_amplitude"], mean), 1e-5)
    repeated = damage(alloy, strains * 7, notch=None, relaxation=landgraf)
    assert 7 * repeated.blocks == pytest.approx(found.blocks, rel=1e-5)
    listed = Cycles.between(*np.sort(strains)[:, None], np.array([1e6]))
    loops = loops_of_spectrum(listed, cyclic_curve(alloy).curve, None)
    in_one_block = loop_damage(LoopCurve(alloy), loops, landgraf)
    assert 1e6 * in_one_block.blocks == pytest.approx(found.blocks, rel=1e-5)


def test_relaxation_under_variable_loads_credits_only_the_largest_loop(alloy, landgraf):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        history = rng.uniform(-170, 170, 30) + rng.uniform(-150, 150)
        found = damage(alloy, history, relaxation=landgraf)
        loops, before = found.loops, found.initial.stress.mean
        own = before * max(found.blocks / 2, 1) ** landgraf.exponent(loops.strain.amplitude)
        assert (loops.stress.mean >= own - 1e-3).all()
        assert (loops.stress.mean >= before)[~loops.largest].all()
        assert "relaxation-assumed" in {note.code for note in found.notes()}


def test_a_long_history_relaxes_as_its_sample_says(alloy, landgraf, monkeypatch):
    history = np.random.default_rng(2).normal(-60, 35, 30_000)
    sampled = damage(alloy, history, relaxation=landgraf).blocks
    monkeypatch.setattr(relaxing, "_SAMPLE", 10**6)
    assert sampled == pytest.approx(damage(alloy, history, relaxation=landgraf).blocks, rel=1e-3)


@pytest.mark.parametrize("overloads", [1.0, 0.01])
def test_an_overload_protects_nothing_until_it_comes(alloy, overloads):
    alone = damage(alloy, [0, 150]).blocks

    def found(share):
        counts = overloads * np.array([1, share * alone])
        listed = Cycles.between(np.zeros(2), np.array([300.0, 150]), counts)
        loops = loops_of_spectrum(listed, cyclic_curve(alloy).curve, NOTCH)
        return loop_damage(LoopCurve(alloy), loops)

    late, halfway, soon = found(2), found(0.5), found(1e-3)
    assert late.blocks * overloads == pytest.approx(0.5, rel=1e-3)
    assert halfway.blocks == pytest.approx(1 / overloads + 0.5 / halfway.total, rel=2e-3)
    assert "damage-before-overload" in {note.code for note in halfway.notes()}
    assert soon.blocks == 1 / soon.total


def test_a_history_says_when_its_overload_comes(alloy):
    alone, small = damage(alloy, [0, 150]).blocks, [0, 150] * 3000
    first, last = damage(alloy, [300, *small]), damage(alloy, [*small, 300])
    assert first.blocks == pytest.approx(1 / last.total)
    assert last.blocks == pytest.approx(1 + (1 - 2999 / alone) * first.blocks, rel=1e-6)


def test_what_has_no_answer_is_refused(steel, alloy):
    with pytest.raises(FitError, match="holds at R = -1 only"):
        damage(steel, [200, 0])
    with pytest.raises(FitError, match="holds at R = -1 only"):
        damage(steel, [-20, -120])
    with pytest.raises(DataError, match="static failure"):
        damage(alloy, [620, 500])
    with pytest.raises(FitError, match="no life"):
        damage(alloy, [1.5, -1.5], notch=None)
    with pytest.raises(FitError, match="first load breaks"):
        damage(alloy, [1.5, 1.499], notch=None)
    with pytest.raises(FitError, match="total strain"):
        LoopCurve(core_of(matdb.fit(XIII, "walker")))
