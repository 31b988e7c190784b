"""Loops at a notch root. Every history here is synthetic."""

import json
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from fitting.core.errors import DataError, UsageError
from fitting.life.cycles import Cycles, counted
from fitting.life.loops import loops_of_history, loops_of_spectrum
from fitting.life.notch_rules import NOTCH_RULES, Notch, on_cyclic_curve
from fitting.models.strain_life.ramberg_osgood import CyclicCurve
from tests.support import ROOT

E, H, N, KT = 203_000.0, 1131.6, 0.1, 3.0
STEEL = CyclicCurve({"modulus": E, "H": H, "n": N})


def strain_at(stress):
    return stress / E + (stress / H) ** (1 / N)


@cache
def root_stress(nominal, rule):
    """Each rule as it is printed."""

    def miss(stress):
        strain, elastic = strain_at(stress), KT * nominal
        if rule == "neuber":
            return stress * strain - elastic**2 / E
        if rule == "glinka":
            return stress * strain - quad(strain_at, 0, stress)[0] - elastic**2 / (2 * E)
        k_strain = strain / (nominal / E)
        return stress / nominal * (k_strain - KT + 1) - k_strain

    return brentq(miss, nominal / 2, 1.01 * KT * nominal) if nominal else 0.0


def rows(loops):
    found = np.column_stack(
        [loops.stress.amplitude, loops.stress.mean, loops.strain.amplitude, loops.strain.mean]
    )
    return in_order(found)


def in_order(found):
    return found[np.lexsort(found.T[1::-1].round(3))]


@pytest.mark.parametrize("rule", NOTCH_RULES)
def test_each_rule_solves_its_own_equation(rule):
    nominal = np.array([1e-6, 20, 150, 300, 500])
    stress, strain = on_cyclic_curve(-nominal, STEEL, Notch(KT, rule))
    assert -stress == pytest.approx([root_stress(each, rule) for each in nominal], rel=1e-5)
    assert -strain == pytest.approx(strain_at(-stress), rel=1e-7)


@pytest.mark.parametrize("rule", NOTCH_RULES)
@pytest.mark.parametrize("n", [0.01, 0.04, 0.5])
def test_flat_and_steep_curves_are_followed(rule, n):
    cyclic, notch = CyclicCurve({"modulus": 70e3, "H": 700.0, "n": n}), Notch(4.0, rule)
    nominal = np.linspace(1, 400, 200)
    stress, strain = on_cyclic_curve(nominal, cyclic, notch)
    assert stress == pytest.approx(cyclic.stress(strain), rel=1e-6)
    assert notch.nominal(stress, strain, cyclic) == pytest.approx(nominal, rel=1e-5)


@pytest.mark.parametrize("notch", [None, Notch(2.0)])
def test_loops_with_memory_worked_by_hand(notch):
    # On this curve 100, 200, 300, 400 and 500 MPa go with 0.14, 0.36, 0.66, 1.04 and 1.5 %.
    cyclic = CyclicCurve({"modulus": 1e5, "H": 5000.0, "n": 0.5})
    strains = {100: 0.0014, 200: 0.0036, 300: 0.0066, 400: 0.0104, 500: 0.015}
    at = {s: np.sqrt(1e5 * s * e) / 2 if notch else e for s, e in strains.items()}
    dip, bottom = at[500] - 2 * at[300], at[500] - 2 * at[400]
    rise = bottom + 2 * at[200]
    # The stresses are 500, -100, 100, -300 (the first branch, remembered), 100 and -100.
    history = np.array([at[500], dip, dip + 2 * at[100], bottom, rise, rise - 2 * at[100]])
    loops = loops_of_history(np.roll(history, 2), cyclic, notch)
    expected = [[100, 0, 0.0014, 0.0], [100, 0, 0.0014, 0.0032], [400, 100, 0.0104, 0.0046]]
    found = rows(loops)
    assert found[np.argsort(found[:, 3])] == pytest.approx(np.array(expected), rel=1e-6, abs=1e-6)
    strain, stress = loops.shape(int(np.argmax(loops.largest)))
    assert [strain[0], stress[0], strain[-1]] == pytest.approx([-0.0058, -300, -0.0058])
    assert [strain.max(), stress.max()] == pytest.approx([0.015, 500])
    assert np.interp(0.0014, strain[:40], stress[:40]) == pytest.approx(100, abs=0.2)


def simulated(history, rule):
    """Springs with sliders, side by side, moved point by point: they know nothing of loops."""
    slips = np.arange(0, 405, 5.0)
    stress = np.array([root_stress(each, rule) for each in slips])
    slopes = np.diff([stress, strain_at(stress)]) / 5
    stiffness, stretch, last, path = -np.diff(slopes, append=0), np.zeros(80), 0.0, []
    for load in np.tile(history, 2):
        stretch, last = np.clip(stretch + load - last, -slips[1:], slips[1:]), load
        path.append(stiffness @ stretch)
    return np.split(np.array(path), 2)


@pytest.mark.parametrize("rule", NOTCH_RULES)
def test_loops_end_where_a_simulation_turns(rule):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        history = 10.0 * (rng.integers(-25, 26, 60) + rng.integers(-12, 13))
        loops = loops_of_history(history, STEEL, Notch(KT, rule))
        first, path = simulated(history, rule)
        if loops.early is not None:
            met = first[: np.argmax(np.abs(history)), 0]
            for end in np.append(loops.early.stress.peak, loops.early.stress.valley):
                assert np.abs(met - end).min() < 1e-3
        moved = history != np.roll(history, 1)
        loads, path = history[moved], path[moved]
        turning = (loads - np.roll(loads, 1)) * (np.roll(loads, -1) - loads) < 0
        for column, cycles in enumerate((loops.stress, loops.strain)):
            ends = np.sort(np.append(cycles.peak, cycles.valley))
            assert ends == pytest.approx(np.sort(path[turning, column]), abs=1e-6 * np.ptp(ends))
        rainflow = counted(history)
        for power in (1, 2, 5):
            assert np.sum(loops.applied.amplitude**power * loops.applied.peak) == pytest.approx(
                np.sum(rainflow.count * rainflow.amplitude**power * rainflow.peak)
            )


def test_loops_are_pylifes():
    python = ROOT / ".venv" / "readers" / "bin" / "python"
    if not python.exists():
        pytest.skip("the outside readers are not installed: make readers")
    history = np.random.default_rng(3).uniform(10, 300, 40) * np.tile([1, -0.8], 20)
    answer = subprocess.run(
        [python, "-I", Path(__file__).with_name("pylife_loops.py")],
        input=json.dumps([[E, H, N], (KT * history).tolist()]),
        capture_output=True,
        text=True,
        check=True,
    )
    theirs = in_order(np.array(json.loads(answer.stdout)))
    ours = rows(loops_of_history(history, STEEL, Notch(KT)))
    assert ours[:, :2] == pytest.approx(theirs[:, :2], abs=0.01)
    assert ours[:, 2:] == pytest.approx(theirs[:, 2:], abs=1e-7)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_spectrum_has_the_highest_means_of_any_order(sign):
    ends = np.sort(sign * np.array([[-150.0, 320], [0, 100], [-100, 90], [120, 260]]))
    spectrum = loops_of_spectrum(Cycles.between(*ends.T, np.ones(4)), STEEL, Notch(KT))
    assert [note.code for note in spectrum.notes] == ["order-assumed"]
    highest = np.full(4, -np.inf)
    for seed in range(60):
        rng = np.random.default_rng(seed)
        history = rng.permuted(rng.permutation(ends), axis=1).ravel()
        loops = loops_of_history(history, STEEL, Notch(KT))
        for low, high, mean in zip(
            loops.applied.valley, loops.applied.peak, loops.stress.mean, strict=True
        ):
            same = (ends == [low, high]).all(axis=1)
            highest[same] = np.maximum(highest[same], mean)
    assert spectrum.stress.mean == pytest.approx(highest)


def test_a_spectrum_gains_the_loop_between_its_extremes():
    listed = Cycles.between(
        np.array([0.0, -200, -900]), np.array([300.0, 50, 900]), np.array([5, 0.2, 0])
    )
    loops = loops_of_spectrum(listed, STEEL, Notch(KT))
    assert loops.count.tolist() == [5, 0.2, 0.2]
    whole = loops_of_history(np.array([-200.0, 300]), STEEL, Notch(KT))
    assert rows(loops)[-1] == pytest.approx(rows(whole)[0])


def test_a_section_that_yields_is_flagged():
    def codes(peak):
        return [n.code for n in loops_of_history(np.array([0, peak]), STEEL, Notch(KT)).notes]

    assert (codes(400.0), codes(-600.0)) == ([], ["section-yields"])


def test_impossible_notches_and_loads_are_refused():
    for kt in (0.9, np.nan, np.inf):
        with pytest.raises(DataError, match="at least 1"):
            Notch(kt)
    with pytest.raises(UsageError, match="neuber, glinka, stowell"):
        Notch(2, "peterson")
    with pytest.raises(DataError, match="static failure"):
        loops_of_history(np.array([0, 2e8]), STEEL, Notch(KT))
    with pytest.raises(DataError, match="no cycle"):
        loops_of_spectrum(Cycles(np.zeros(1), np.ones(1), np.ones(1)), STEEL, Notch(KT))
