from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from fitting.life.service_curve import Lives
from fitting.life.smith import Notch, spectrum_life
from matdb.service.loads import cutoff_of
from tests.support import codes, synthetic_line


@pytest.mark.parametrize("seed", range(8))
def test_stages_agree_with_applying_every_step_of_every_block(seed):
    """On a synthetic curve and synthetic spectra."""
    rng, line = np.random.default_rng(seed), cutoff_of("smith-1965-7075-t6", "ksi")[0]
    loads, counts = rng.uniform(0.4, 1.3, 6), rng.choice([0.02, 0.3, 0.8, 2, 40], 6)

    def life(peak, valley):
        return 2000 * (np.maximum(peak, 1e-9) * (peak - valley) / 9000) ** -2.5

    found = spectrum_life(Notch(line, 100.0), lambda a, m: Lives(life(m + a, m - a)), loads, counts)
    damage, block, residual, done = 0.0, 0, 0.0, np.zeros(6)
    while damage < 1:
        block += 1
        for at, load in enumerate(loads):
            if now := np.floor(counts[at] * block + 0.1 + 1e-9) - done[at]:
                residual = min(residual, line.peak(100 * load) - 100 * load)
                damage += now / life(residual + 100 * load, residual)
                done[at] += now
    assert found.blocks == pytest.approx(block, rel=0.002, abs=1)


def test_the_datum_comes_back_and_a_design_curve_is_shorter(stussi):
    same = {"stress_max": "45 ksi", "loads": ["45 ksi", "100%"], "min_load": "13.3%"}
    assert [row["cycles"] for row in matdb.smith(stussi, 2500, **same).rows] == pytest.approx(
        [2500] * 2, rel=1e-5
    )
    design = matdb.smith(stussi, 2500, reliability=0.9, confidence=0.95, **same)
    row = design.rows[0]
    local = {name: f"{row[name]['value']} ksi" for name in ("stress_max", "stress_min")}
    assert row["cycles"] == pytest.approx(
        stussi.life(**local, reliability=0.9, confidence=0.95), rel=1e-5
    )
    assert row["cycles"] < 2500


def test_order_preload_and_minimum_load_act_as_smith_says(stussi):
    def blocks(spectrum="I", **options):
        return matdb.smith(stussi, 2500, spectrum=spectrum, **options).blocks

    assert (
        blocks(order="low-high")
        < blocks()
        == blocks(order="high-low")
        < blocks("III")
        == blocks(preload="115%")
    )
    assert blocks("II") < blocks()
    assert blocks(min_load=0, test_min_load="13.3%") < blocks(min_load="13.3%")


def test_ones_own_spectrum_and_cutoff(stussi, cli):
    stussi.write("fit.json")
    Path("s.csv").write_text(
        "stress_max [ksi],cycles\n45,3\n38.25,17\n31.5,65\n24.75,172\n18,283\n"
    )
    Path("c.csv").write_text("R,Smax [psi]\n-0.9,78000\n-0.5,76000\n-0.16,74500\n0,71000\n")
    own = [
        "life",
        "smith",
        "fit.json",
        "--cycles",
        1000,
        "--stress-max",
        "45 ksi",
        "--spectrum",
        "s.csv",
        "--cutoff",
        "c.csv",
    ]
    assert cli.json(*own)["blocks"] == pytest.approx(matdb.smith(stussi, 1000, spectrum="I").blocks)
    assert "n/N" in cli(*own).stdout
    Path("c.csv").write_text("R,Smax [ksi]\n-0.9,70\n0,71\n")
    assert "must not fall" in cli.error(*own)


def test_the_limits_of_the_method_are_said(stussi):
    assert "no-yield-at-notch" in codes(matdb.smith(stussi, 60_000))
    assert "beyond-cutoff" in codes(matdb.smith(stussi, 300))
    broken = matdb.smith(stussi, 1000, spectrum="IV")
    assert (broken.blocks, "ultimate-strength" in codes(broken)) == (3, True)
    assert "the part breaks" in str(broken)
    with pytest.raises(matdb.FitError, match="no local stress"):
        matdb.smith(stussi, 5)
    with pytest.raises(matdb.FitError, match="give its own with `cutoff"):
        matdb.smith(
            matdb.fit(
                synthetic_line(1, ratios=(-1, 0)), "walker", material="2024-T3", synthetic=True
            ),
            1000,
        )
    with pytest.raises(matdb.DataError, match="85%"):
        matdb.smith(stussi, 1000, loads=[85])
    with pytest.raises(matdb.DataError, match="load \\[%\\]"):
        matdb.smith(stussi, 1000, spectrum=pd.DataFrame({"load": [100, 85], "cycles": [3, 17]}))
    with pytest.raises(matdb.FitError, match="`modulus"):
        matdb.nasa_lewis(1250, "smith-1966-tensile")


@pytest.mark.parametrize("min_load", ["13.3%", "40%"])
@pytest.mark.parametrize("cycles", [10_000, 60_000])
def test_a_long_datum_above_a_minimum_load_comes_back(stussi, cycles, min_load):
    found = matdb.smith(stussi, cycles, min_load=min_load, loads=["100%"])
    assert [found.test["cycles"], found.rows[0]["cycles"]] == pytest.approx([cycles] * 2, rel=1e-5)


def test_a_preload_that_breaks_the_part_lengthens_no_life(stussi):
    def life(preload):
        return matdb.smith(stussi, 1000, preload=preload, loads=["60%"]).rows[0]["cycles"]

    assert life("110%") > life(None)
    assert matdb.smith(stussi, 1000, preload="125%", spectrum="I").blocks == 0
    with pytest.raises(matdb.FitError, match="preload breaks the part"):
        life("125%")


@pytest.mark.parametrize(
    "given",
    [
        {"stress_max": "60 ksi", "loads": ["90 ksi"]},
        {"stress_max": "600 ksi", "loads": ["50 ksi"]},
        {"stress_max": "60 ksi", "limit_stress": "85 ksi", "spectrum": "I"},
    ],
)
def test_a_nominal_stress_above_the_ultimate_strength_has_no_life(walker, given):
    with pytest.raises(matdb.DataError, match="static failure"):
        matdb.smith(walker, 2000, **given)
