"""The local-strain method from files to results. The mathematics is tested in tests/fitting."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import matdb
from tests.support import ROOT

DOWLING = "dowling-7075-t6511"
E, H, N = 203_000, 1131.6, 0.1
KEYHOLE = """
model = "coffin-manson"
source = "RQC-100, of the SAE keyhole benchmark; model-transcribed"
modulus = "203 GPa"
stress_unit = "MPa"
stress_ratio = -1
{more}
[constants]
sigma_f = 1160
b = -0.075
eps_f = 1.06
c = -0.75
H = 1131.6
n = 0.1
"""


def keyhole(more=""):
    Path("keyhole.toml").write_text(KEYHOLE.format(more=more))
    return "keyhole.toml"


def history(*values, header="stress [MPa]"):
    Path("loads.csv").write_text("\n".join(map(str, [header, *values])))
    return "loads.csv"


def one_level(peak, ratio, cycles=1):
    return pd.DataFrame({"stress_max [MPa]": [peak], "stress_ratio": [ratio], "cycles": [cycles]})


def codes(life):
    return {note.code for note in life.warnings}


def neuber(elastic):
    stress = brentq(lambda s: s * (s / E + (s / H) ** (1 / N)) - elastic**2 / E, 0, 2000)
    return stress, elastic**2 / E / stress


def swt_life(product):
    def miss(log):
        return 1160**2 / E * 10 ** (-0.15 * log) + 1160 * 1.06 * 10 ** (-0.825 * log) - product

    return 10 ** brentq(miss, 0, 30) / 2


@pytest.mark.parametrize(
    ("flags", "cycles"),
    [
        ([], 198_105),
        (["--mean-stress-rule", "none"], 198_105),
        (["--mean-stress-rule", "swt"], 203_696),
    ],
)
def test_the_keyhole_from_a_file_of_constants(cli, flags, cycles):
    loads = history(148.96, -148.96)
    found = cli.json("life", "notch", keyhole(), "--kt", 3, "--history", loads, *flags)
    (loop,) = found["classes"]
    assert found["blocks"] == pytest.approx(cycles, rel=1e-3)
    assert loop["stress_max"] == {"value": pytest.approx(439.1, abs=0.05), "unit": "MPa"}
    assert loop["strain_amplitude"] == pytest.approx(0.002240, abs=1e-6)
    assert loop["nominal_stress_max"]["value"] == pytest.approx(148.96)
    assert found["cyclic_curve"]["origin"] == "published"


def test_a_fit_with_no_mean_stress_term_takes_swt_and_says_so():
    life = matdb.notch_life(keyhole(), kt=3, spectrum=one_level(300, 0, cycles=10))
    (peak, _), (_, strain) = neuber(900), neuber(450)
    assert life.blocks == pytest.approx(swt_life(peak * strain) / 10, rel=1e-4)
    assert life.mean_stress_rule == "swt"
    assert "mean-stress-rule-assumed" in codes(life)
    chosen = matdb.notch_life(keyhole(), kt=3, spectrum=one_level(300, 0), mean_stress_rule="swt")
    assert "mean-stress-rule-assumed" not in codes(chosen)


def test_like_loads_are_listed_apart_where_memory_makes_their_loops_differ():
    loads = history(300, -50, 100, -50, 100, -300, 100, -50)
    life = matdb.notch_life(keyhole(), kt=3, history=loads)
    small = [row for row in life.loops if row["nominal_stress_max"]["value"] < 200]
    falling = neuber(900)[0] - 2 * neuber(525)[0] + 2 * neuber(225)[0]
    rising = -neuber(900)[0] + 2 * neuber(600)[0]
    assert [row["stress_max"]["value"] for row in small] == pytest.approx([rising, falling], 1e-5)
    assert [row["count"] for row in small] == [1, 2]
    assert sum(row["damage"] for row in life.loops) == pytest.approx(life.damage)


@pytest.mark.parametrize(("points", "all_listed"), [(300, True), (4000, False)])
def test_every_loop_counts_and_the_keys_are_those_of_miner(points, all_listed):
    values = np.random.default_rng(1).normal(60, 50, points)
    loads = pd.DataFrame({"stress [MPa]": values})
    life = matdb.notch_life(DOWLING, kt=3, history=loads, block_duration="2 h")
    plain = matdb.miner(DOWLING, history=loads)
    assert plain.to_dict().keys() <= json.loads(json.dumps(life.to_dict(), allow_nan=False)).keys()
    frame, shares = life.to_frame(), [row["share"] for row in life.loops]
    assert frame["count"].sum() == plain.cycles_per_block
    assert frame["damage"].sum() == pytest.approx(1 / life.blocks)
    assert shares == sorted(shares, reverse=True)
    assert (len(frame) == plain.cycles_per_block) == life.all_loops_listed == all_listed
    assert life.hours == pytest.approx(2 * life.blocks)
    assert pickle.loads(pickle.dumps(life)).to_dict() == life.to_dict()


def test_units_change_nothing():
    usual = matdb.notch_life(DOWLING, kt=3, history=history(275.79029, 0))
    other = matdb.notch_life(
        DOWLING, kt=3, history=history(40, 0, header="stress [ksi]"), unit="ksi"
    )
    assert other.blocks == pytest.approx(usual.blocks, rel=1e-5)
    assert other.cyclic_curve["H"] == {"value": pytest.approx(655 / 6.894757), "unit": "ksi"}


def test_a_history_of_strain_needs_no_notch():
    strain = 1160 / E * 2000**-0.075 + 1.06 * 2000**-0.75
    life = matdb.notch_life(
        keyhole(), history=history(100 * strain, -100 * strain, header="strain [%]")
    )
    assert life.blocks == pytest.approx(1000)
    assert (life.kt, life.rule, life.classes[0]["nominal_stress_max"]) == (None, None, None)
    assert "no rule" in str(life)


def test_estimated_constants_are_labelled():
    guess = matdb.estimate(
        "universal-slopes", ultimate="84 ksi", modulus="10300 ksi", reduction_of_area="26.4%"
    )
    life = matdb.notch_life(guess, kt=2.56, spectrum=one_level(200, -1), rule="stowell")
    assert "ESTIMATE" in str(life)
    assert "Stowell" in str(life)


def test_nominal_stress_past_the_yield_strength_is_warned_of():
    fit = keyhole('yield_strength = "300 MPa"')
    assert "section-yields" in codes(matdb.notch_life(fit, kt=2, history=history(310, 0)))
    assert "section-yields" not in codes(matdb.notch_life(fit, kt=2, history=history(290, 0)))


@pytest.mark.parametrize(
    ("fit", "header", "flags", "said", "status"),
    [
        ("mil-hdbk-5j-7075-t6-sheet", "stress [MPa]", ["--kt", 3], "needs a strain-life curve", 1),
        ("kt = 2.5", "stress [MPa]", ["--kt", 3], "would count twice", 1),
        ("", "stress [MPa]", [], "give --kt", 2),
        ("", "stress [MPa]", ["--kt", 0.9], "at least 1", 1),
        ("", "stress [MPa]", ["--kt", 3, "--rule", "hooke"], "neuber, glinka, stowell", 2),
        ("", "stress [MPa]", ["--kt", 3, "--ultimate", "150 MPa"], "static failure", 1),
        ("", "stress [MPa]", ["--kt", 3, "--ground-stress", "0 MPa"], "is for a spectrum", 2),
        ("", "stress [MPa]", ["--kt", 3, "--limit-stress", "9 MPa"], "are for a spectrum", 2),
        ("", "stress [MPa]", ["--kt", 3, "-o", "loops.txt"], ".png", 2),
        ("", "strain [µε]", ["--kt", 3], "at the root itself", 2),
    ],
)
def test_refusals(cli, fit, header, flags, said, status):
    name = fit if fit.startswith("mil") else keyhole(fit)
    loads = history(200, -200, header=header)
    assert said in cli.error("life", "notch", name, "--history", loads, *flags, status=status)


def test_the_plot_shows_the_loops_that_were_summed():
    life = matdb.notch_life(keyhole(), kt=3, history=history(300, -300))
    (loop,) = [line for line in life.plot("loops.svg").lines if line.get_linestyle() == "-"]
    stress, strain = neuber(900)
    assert loop.get_xydata().max(axis=0) == pytest.approx([100 * strain, stress], rel=1e-5)
    assert Path("loops.svg").stat().st_size
    with pytest.raises(matdb.UsageError, match="has loops to draw"):
        matdb.miner(DOWLING, history="loads.csv").plot()


@pytest.fixture(scope="module")
def steel():
    return matdb.fit(
        ROOT / "docs/synthetic-strain.csv", "coffin-manson", modulus="200 GPa", resamples=200
    )


def test_a_design_life_is_the_curves_bound_or_that_of_its_release(steel):
    level = {"reliability": 0.9, "confidence": 0.95}
    loads = history(0.5, -0.5, header="strain [%]")
    bound = steel.life(strain_amplitude=0.005, **level)
    assert matdb.notch_life(steel, history=loads, **level).blocks == pytest.approx(bound)
    matdb.import_data(ROOT / "docs/synthetic-strain.csv", "tests", modulus="200 GPa")
    matdb.save_fit(matdb.fit("tests", "coffin-manson", resamples=200), "steel")
    matdb.release("steel")
    released = matdb.notch_life("steel", history=loads, **level)
    on_record = matdb.load_fit("steel").life(strain_amplitude=0.005, **level)
    assert (released.fit, released.blocks) == ("steel@1", pytest.approx(on_record))


def test_strains_beyond_the_tests_are_warned_of(steel):
    def said(*strains):
        life = matdb.notch_life(steel, history=history(*strains, header="strain [%]"))
        return " ".join(note.message for note in life.warnings if note.code == "extrapolated")

    assert said(1, -1) == ""
    assert "outside the curve's tested range" in said(0.1, -0.1)
    assert "reaches 2.00%, and the cyclic curve was tested only to 1.50%" in said(2, 1)


def test_an_attached_law_relaxes_the_mean_stress_to_half_life():
    fit = matdb.fit(
        "synthetic-7075-t6511",
        "walker-strain-life",
        split_cycles=2000,
        resamples=200,
        relaxation=f"{DOWLING}-relaxation",
    )
    life = matdb.notch_life(fit, history=history(1.4, 0, header="strain [%]"), unit="ksi")
    (loop,) = life.loops
    # Dowling's Table 4, in the range of high strain.
    left = (life.blocks / 2) ** (1.635 * (1 - 0.007 / 0.006407))
    assert loop["stress_mean"]["value"] == pytest.approx(
        left * loop["initial_stress_mean"]["value"], rel=1e-4
    )
    assert f"attached from {DOWLING}-relaxation" in life.relaxation["description"]
