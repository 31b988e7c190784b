"""All loads here are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rainflow

import matdb
from fitting.life.cycles import counted
from matdb.common.units import registry
from tests.support import codes, synthetic_line, synthetic_strains

TITANIUM = "yousefirad-ti-6al-4v"
DESIGN = {"reliability": 0.9, "confidence": 0.95}


def spectrum(peaks, valleys, cycles=1, unit="ksi"):
    return pd.DataFrame(
        {f"stress_max [{unit}]": peaks, f"stress_min [{unit}]": valleys, "cycles": cycles}
    )


def history(seed, points=3000):
    return registry().Quantity(
        np.random.default_rng(seed).normal(12, 11, points).clip(-40, 60), "ksi"
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_block_counts_as_one_more_repeat_adds_wherever_it_is_cut(seed):
    block = np.random.default_rng(seed).integers(-9, 10, 60).astype(float)

    def fifth_powers(values):
        return sum(count * size**5 for size, count in rainflow.count_cycles(values))

    for cut in (0, 17):
        cycles = counted(np.roll(block, cut))
        assert cycles.count.sum() % 1 == 0
        assert cycles.count @ (2 * cycles.amplitude) ** 5 == fifth_powers(
            np.tile(block, 4)
        ) - fifth_powers(np.tile(block, 3))


@pytest.mark.parametrize("level", [{}, {"reliability": 0.99}, DESIGN])
@pytest.mark.parametrize("name", ["walker", "stussi"])
def test_many_cycles_sum_as_their_own_predictions_do(name, level, request):
    fit, loads = (
        request.getfixturevalue(name),
        history(1, 1500 if "confidence" not in level else 90),
    )
    cycles = counted(loads.magnitude)
    tensile = cycles.peak > 0
    stresses = {
        f"stress_{n}": registry().Quantity(v[tensile], "ksi")
        for n, v in (("max", cycles.peak), ("min", cycles.valley))
    }
    expected = 1 / np.sum(cycles.count[tensile] / fit.life(**stresses, **level))
    found = matdb.miner(fit, history=loads, below_limit="ignore", **level)
    assert found.blocks == pytest.approx(expected, rel=0.005 if "confidence" in level else 5e-4)
    assert sum(row["damage"] for row in found.classes) == pytest.approx(1 / found.blocks)
    assert sum(row["count"] for row in found.classes) == found.cycles_per_block
    assert matdb.miner(
        fit, history=loads.to("MPa"), unit="psi", below_limit="ignore", **level
    ).blocks == pytest.approx(found.blocks)


@pytest.mark.parametrize(
    ("options", "equivalent"),
    [
        ({"mean_stress_rule": "goodman"}, 300 / (1 - 200 / 1233)),
        ({"mean_stress_rule": "goodman", "ultimate": "1000 MPa"}, 375),
        ({"mean_stress_rule": "gerber", "ultimate": "1000 MPa"}, 312.5),
        ({"mean_stress_rule": "morrow"}, 300 / (1 - 200 / 2030)),
        ({"mean_stress_rule": "morrow", "true_fracture_strength": "1700 MPa"}, 340),
        ({"mean_stress_rule": "swt"}, (500 * 300) ** 0.5),
        ({"mean_stress_rule": "walker", "gamma": 0.7}, 500**0.3 * 300**0.7),
        ({"mean_stress_rule": "none"}, 300),
    ],
)
def test_each_rule_by_hand(options, equivalent):
    found = matdb.miner(TITANIUM, spectrum=spectrum([500], [-100], 10, "MPa"), **options)
    assert found.blocks == pytest.approx(0.5 * (equivalent / 2030) ** (1 / -0.104) / 10)


@pytest.mark.parametrize("rule", ["goodman", "swt", "none", None])
def test_a_curve_at_another_ratio_gives_its_own_life_there(rule):
    fit = matdb.fit(
        synthetic_line(1, ratios=(0.1,)),
        "basquin",
        ultimate="900 MPa",
        synthetic=True,
        resamples=200,
    )
    found = matdb.miner(
        fit, spectrum=spectrum([450], [45], unit="MPa"), mean_stress_rule=rule, **DESIGN
    )
    assert found.blocks == pytest.approx(fit.life(stress_max="450 MPa", **DESIGN))


def test_strain_life_curves_take_stresses():
    dowling = matdb.load_fit("dowling-7075-t6511")
    found = matdb.miner(dowling, spectrum=spectrum([400, 600], [100, -500], [1, 0.01], "MPa"))
    lives = dowling.life(stress_max=["400 MPa", "600 MPa"], stress_min=["100 MPa", "-500 MPa"])
    assert found.blocks == pytest.approx(1 / ([1, 0.01] / lives).sum())
    fit, loads = (
        matdb.fit(synthetic_strains(1, 0.03), "coffin-manson", modulus="200 GPa", resamples=200),
        spectrum([400], [-400], unit="MPa"),
    )
    design = matdb.miner(fit, spectrum=loads, **DESIGN)
    assert design.blocks < matdb.miner(fit, spectrum=loads, reliability=0.9).blocks
    assert "strain-curve-by-stress" in codes(design)


def test_below_a_stated_limit_by_hand():
    fit, loads = matdb.load_fit(TITANIUM), spectrum([200], [-200], unit="MPa")
    at_limit, k = fit.life(stress_amplitude="400 MPa"), 1 / 0.104
    lives = [
        matdb.miner(fit, spectrum=loads, fatigue_limit="400 MPa", below_limit=each).blocks
        for each in ("extend", "haibach", "ignore")
    ]
    assert lives == [
        pytest.approx(at_limit * 2**k),
        pytest.approx(at_limit * 2 ** (2 * k - 1), rel=1e-4),
        None,
    ]


def test_below_the_curves_own_limit(stussi):
    small = spectrum([15, 7.5], [-15, -7.5], 1e6)
    assert stussi.life(stress_amplitude="15 ksi", stress_ratio=-1) == np.inf
    extend, haibach = (
        matdb.miner(stussi, spectrum=small, **each) for each in ({}, {"below_limit": "haibach"})
    )
    k, bent = (
        np.log2(each.classes[1]["cycles_to_failure"] / each.classes[0]["cycles_to_failure"])
        for each in (extend, haibach)
    )
    assert bent == pytest.approx(2 * k - 1)
    assert extend.blocks < haibach.blocks
    assert (extend.damage_below_limit, extend.damage_outside_tested_range) == (1, 1)
    assert matdb.miner(stussi, spectrum=small, below_limit="ignore").unbounded
    assert matdb.miner(stussi, spectrum=small, **DESIGN).blocks < extend.blocks


def test_the_share_of_damage_from_outside_the_tests(walker):
    lives = walker.life(stress_max=["40 ksi", "10 ksi"], stress_ratio=-1)
    found = matdb.miner(walker, spectrum=spectrum([40, 10], [-40, -10], lives * [0.003, 0.001]))
    assert found.damage_outside_tested_range == pytest.approx(0.25)
    assert [row["extrapolated"] for row in found.classes] == [False, True]
    assert "25% of the damage" in found.warnings[0].message
    assert matdb.miner(TITANIUM, spectrum=spectrum([50], [-50])).damage_outside_tested_range is None


def test_the_rule_for_compression_is_stated(walker):
    squeezed = spectrum([-5], [-45])
    assert matdb.miner(walker, spectrum=squeezed).unbounded
    assert "fully compressive cycles do no damage" in str(matdb.miner(walker, spectrum=squeezed))
    goodman = matdb.miner(walker, spectrum=squeezed, mean_stress_rule="goodman")
    assert goodman.blocks == pytest.approx(
        walker.life(stress_amplitude=f"{20 / (1 + 25 / 82.5)} ksi", stress_ratio=-1)
    )


def test_the_peak_to_peak_breakdown_is_what_rainflow_finds_in_such_a_flight(walker):
    gusts = spectrum([30, 25], [10, 15], [1, 3])
    flown = registry().Quantity([-8, 30, 15, 25, 15, 25, 15, 25], "ksi")
    found = matdb.miner(walker, spectrum=gusts, ground_stress="-8 ksi")
    assert found.blocks == pytest.approx(matdb.miner(walker, history=flown).blocks)
    hundred = matdb.miner(
        walker, spectrum=gusts.assign(cycles=[100, 300]), ground_stress="-8 ksi", flights=100
    )
    assert hundred.blocks == pytest.approx(found.blocks / 100)


def test_calibration_is_on_the_median_and_the_prediction_on_the_design_curve(walker):
    test, service = history(1, 200) / 3, history(2, 200) / 4
    blocks = matdb.miner(walker, history=test * 2.5).blocks
    found = matdb.calibrate(walker, history=test, blocks=blocks, service_history=service, **DESIGN)
    assert found.k_de == pytest.approx(2.5)
    assert found.service["blocks"] == pytest.approx(
        matdb.miner(walker, history=service * 2.5, **DESIGN).blocks
    )
    with pytest.raises(matdb.FitError, match="so short a test"):
        matdb.calibrate(walker, history=test, blocks=0.001)


@pytest.mark.parametrize(
    "content",
    [
        b"stress [MPa]\n750.5\n-150\n450\n-300\n",
        b"\xef\xbb\xbf# a comment\r\nStress\r\nMPa\r\n750.5\r\n-150\r\n450\r\n-300\r\n\r\n",
        "Spannung [N/mm²]\n750,5\n−150\n450\n-300\n".encode("utf-16"),
        b"time [s],stress [MPa]\n0,750.5\n1,-150\n2,450\n3,-300\n",
        b"t;Stress (MPa)\n0;750,5\n1;-150\n2;450\n3;-300\n",
        b"stress [Pa]\n7.505e8\n-1.5e8\n4.5e8\n4.5e8\n0\n-3e8\n",
    ],
)
def test_histories_as_people_save_them(content):
    Path("h.txt").write_bytes(content)
    expected = matdb.miner(
        TITANIUM, spectrum=spectrum([750.5, 450], [-300, -150], unit="MPa"), mean_stress_rule="swt"
    )
    assert matdb.miner(TITANIUM, history="h.txt", mean_stress_rule="swt").blocks == pytest.approx(
        expected.blocks
    )


def test_a_history_in_a_workbook():
    pd.DataFrame({"stress [MPa]": [500, -500.0]}).to_excel("h.xlsx", index=False)
    assert matdb.miner(TITANIUM, history="h.xlsx").blocks == pytest.approx(
        0.5 * (500 / 2030) ** (1 / -0.104)
    )


@pytest.mark.parametrize(
    ("option", "content", "cause"),
    [
        ("--history", "stress [MPa]\n100\n\n-100\n", "row 3: there is a gap"),
        ("--history", "stress [MPa]\n\n100\n-100\n", "row 2: there is a gap"),
        ("--history", "stress [MPa]\nabout 5\n100\n-100\n", "row 2: 'about 5'"),
        ("--spectrum", "stress_max [MPa],R,cycles\n#DIV/0!,-1,5\n100,-1,5\n", "row 2"),
        ("--history", "stress [MPa]\n100\nNaN\n-100\n", "row 3"),
        ("--history", "t,stress [MPa]\n0,100\n1,\n2,-100\n", "row 3: there is a gap"),
        ("--history", "t,stress [MPa]\n0,100\n,\n2,-100\n", "row 3: there is a gap"),
        ("--history", "stress [MPa]\n100\n1-2\n-100\n", "row 3: '1-2' cannot be read"),
        ("--history", "stress [MPa]\n100\n100\n", "no reversals"),
        ("--history", "stress [MPa]\n1\n2\n3\n", "no reversals"),
        ("--history", "stress [MPa]\n100\n1300\n-100\n", "row 3: the peak of 1300 MPa"),
        ("--history", "stress [MPa]\n100\n-1300\n", "valley of -1300 MPa"),
        ("--history", "stress\n100\n-100\n", "needs a unit"),
        ("--history", "100\n-100\n", "--column"),
        ("--history", "stress [MPa]\n", "no rows of numbers"),
        ("--history", "stress [MPa]\n100\n0\n", "--mean-stress-rule"),
        ("--spectrum", "stress_max [MPa],cycles\n100,5\n", "two measures"),
        ("--spectrum", "stress [MPa],R,cycles\n100,0,5\n", "two measures"),
        ("--spectrum", "stress_max [MPa],R\n100,-1\n", "'cycles'"),
        ("--spectrum", "stress_max [MPa],R,cycles\n100,-1,-5\n", "negative"),
        ("--spectrum", "stress_max [MPa],stress_min [MPa],cycles\n100,200,5\n", "not above zero"),
        ("--spectrum", "stress_max [MPa],stress_min [MPa],R,cycles\n100,-100,0,5\n", "contradicts"),
        ("--spectrum", "stress_max [MPa],R,cycles\n100,-1,5\nTotal,,5\n", "row 3"),
    ],
)
def test_bad_loads(option, content, cause, cli):
    Path("f.csv").write_text(content)
    assert cause in cli.error("life", "miner", TITANIUM, option, "f.csv")


def test_a_bare_array_has_no_unit():
    with pytest.raises(matdb.UsageError, match="no unit"):
        matdb.miner(TITANIUM, history=np.array([100.0, -100]))


def test_no_notch_factor_is_given_where_the_sum_jumps_past_one(walker):
    test = {"spectrum": spectrum([10], [-10]), "blocks": 3e7, "fatigue_limit": "25 ksi"}
    assert matdb.calibrate(walker, **test).test["damage"] == pytest.approx(1)
    with pytest.raises(matdb.FitError, match="jumps past 1"):
        matdb.calibrate(walker, below_limit="ignore", **test)


def test_a_block_duration_of_zero_is_not_taken_for_none(walker):
    with pytest.raises(matdb.MatdbError, match=r"block.duration"):
        matdb.miner(walker, spectrum=spectrum([30], [0]), block_duration=0)
