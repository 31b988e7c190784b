"""The papers' own cases. Their figures are model-transcribed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from fitting.life.cutoff import Cutoff
from fitting.life.service_curve import Lives
from fitting.life.smith import Notch, spectrum_life
from matdb.api.demo_service_page import notch_root_checks, notched_checks, spectrum_checks
from matdb.service.loads import cutoff_of

TITANIUM = "yousefirad-ti-6al-4v"
FIRST = np.array([750, -150, 450, -300, 300, 150])
NOTCHED_LOADS = ["50 ksi", "40 ksi", "30 ksi", "20 ksi"]


def mpa(amplitudes, means, cycles):
    return pd.DataFrame(
        {"stress_amplitude [MPa]": amplitudes, "stress_mean [MPa]": means, "cycles": cycles}
    )


@pytest.mark.parametrize(
    ("peak", "blocks", "rel"),
    [
        (750, 31_920, 1e-4),
        (600, 415_055, 1e-4),
        (500, 3.14e6, 2e-3),
        (250, 4.68e9, 2e-3),
        (50, 4.00e16, 4e-3),
    ],
)
def test_yousefirads_loadings_1_to_5(peak, blocks, rel, cli):
    Path("h.csv").write_text("stress [MPa]\n" + "\n".join(map(str, FIRST * peak / 750)))
    found = cli.json(
        "life",
        "miner",
        TITANIUM,
        "--history",
        "h.csv",
        "--mean-stress-rule",
        "goodman",
        "--block-duration",
        "15 s",
    )
    assert (found["blocks"], found["hours"]) == pytest.approx((blocks, blocks * 15 / 3600), rel=rel)
    cycles = [
        (row["stress_min"]["value"], row["stress_max"]["value"], row["count"])
        for row in found["classes"]
    ]
    assert np.array(cycles) == pytest.approx(
        np.array([[-300, 750, 1], [-150, 450, 1], [150, 300, 1]]) * [peak / 750, peak / 750, 1]
    )


@pytest.mark.parametrize(
    ("amplitude", "means", "blocks", "rel"),
    [
        (450, (300, 350), 15_233.5, 2e-4),
        (360, (240, 280), 262_565.8, 1e-3),
        (300, (200, 233), 2.36e6, 3e-3),
        (150, (100, 117), 5.06e9, 3e-3),
        (30, (20, 24), 5.55e16, 4e-3),
        (325, (-25, -225), 1.83e7, 3e-3),
    ],
)
def test_yousefirads_loadings_with_one_amplitude(amplitude, means, blocks, rel):
    """The thesis takes these cycles as listed, where rainflow would pair the peaks otherwise."""
    found = matdb.miner(
        TITANIUM, spectrum=mpa(amplitude, means, [1, 2]), mean_stress_rule="goodman"
    )
    assert found.blocks == pytest.approx(blocks, rel=rel)


def smiths_lives(table):
    """His readings of Figure 14, by each cycle's range and minimum in ksi."""

    def life_of(amplitude, mean):
        keys = np.array(list(table))
        cycles = zip(2 * amplitude, mean - amplitude, strict=True)
        distances = [np.abs(keys - cycle).max(axis=1) for cycle in cycles]
        assert max(each.min() for each in distances) < 0.45
        return Lives(np.array([list(table.values())[each.argmin()] for each in distances], float))

    return life_of


def rows_of(ranges, minimum, lives):
    return {(each, minimum): life for each, life in zip(ranges, lives, strict=False)}


SPECTRUM_I = np.array([1, 0.85, 0.7, 0.55, 0.4]), np.array([3.0, 17, 65, 172, 283])


@pytest.mark.parametrize(
    ("total_range", "options", "table", "blocks"),
    [
        (
            135.5,
            {},
            rows_of([135.5, 115.2, 94.8, 74.5, 54.2], -58.5, [1000, 5400, 12_500, 1e5, np.inf]),
            76.5,
        ),
        (
            94.2,
            {},
            rows_of([94.2, 80.1, 66, 51.8, 37.7], -18.8, [5002, 14_000, 37_000, 160_000, 1e7]),
            214,
        ),
        (
            131.6,
            {"min_load": 1 / 7.5},
            rows_of([114, 94.2, 74.6, 54.8, 35], -38, [2500, 10_500, 40_000, 8e5, np.inf]),
            214,
        ),
        (
            94.2,
            {"preload": 1.15},
            rows_of(
                [94.2, 80.1, 65.9, 51.8, 37.7, 108.3],
                -32.3,
                [9600, 22_000, 66_000, 620_000, np.inf, np.inf],
            ),
            425,
        ),
    ],
)
def test_smiths_damage_tables_given_his_lives(total_range, options, table, blocks):
    line, _ = cutoff_of("smith-1965-7075-t6", "ksi")
    if total_range == 94.2:
        # Here he reads the line a little above the points that his text gives for it.
        line = Cutoff(np.array([0, -18.8 / 75.4, -32.3 / 76]), np.array([71, 75.4, 76]))
    notch = Notch(line, total_range, options.get("min_load", 0.0))
    found = spectrum_life(notch, smiths_lives(table), *SPECTRUM_I, options.get("preload", 0.0))
    # He rounds each of five n/N to five places.
    assert 1 / found.blocks == pytest.approx(1 / blocks, abs=5 * 0.5e-5)


def test_smiths_340_blocks_given_his_lives():
    ranges = [33.3, 42.8, 52.3, 61.8, 71.3, 80.8, 90.4, 99.9, 109.4, 118.9]
    table = rows_of(ranges, 0, [1.9e6, 115_000, 44_000, 23_000, 11_500]) | {
        (80.8, -7.4): 8200,
        (90.4, -15.4): 5600,
    }
    table |= rows_of(ranges, -24.4, [np.inf, 1e7, 180_000, 68_000, 33_000, 17_500, 8800, 4200])
    table |= rows_of(
        ranges, -33.6, [np.inf, np.inf, 580_000, 92_000, 45_000, 23_000, 13_000, 7000, 3000]
    )
    table |= rows_of(
        ranges, -42.7, [np.inf, np.inf, 1e7, 1e7, 60_000, 30_000, 16_500, 8800, 4900, 2000]
    )
    # His Figure 16, by the values in step 5.
    peaks, residuals = (
        np.array([71.3, 73.4, 75, 75.5, 75.8, 76.2]),
        np.array([0, -7.4, -15.4, -24.4, -33.6, -42.7]),
    )
    notch = Notch(Cutoff(residuals / peaks, peaks), 95.1)
    steps = np.arange(35, 126, 10) / 100, np.array([340, 190, 130, 90, 50, 30, 6, 3, 0.8, 0.32])

    found = spectrum_life(notch, smiths_lives(table), *steps)
    assert [(each.first, each.last) for each in found.stages] == [(1, 1), (2, 2), (3, 3), (4, None)]
    # His first sum has 6/5,600 as 0.00120 for 0.00107.
    printed = [0.01861 - 0.00013, 0.00701, 0.00533, 0.07175 / 25]
    assert [each.damage.total for each in found.stages] == pytest.approx(printed, abs=2e-5)
    assert found.blocks == pytest.approx(340.6, rel=5e-3)

    # The rest of the difference is his rounding of each n/N to five places.
    counts = dict(zip(ranges, np.maximum(steps[1], 1), strict=True))
    rounded = {
        cycle: counts[cycle[0]] / damage
        if (damage := round(counts[cycle[0]] / life, 5))
        else np.inf
        for cycle, life in table.items()
    }
    assert spectrum_life(
        notch, smiths_lives(rounded | {(90.4, -15.4): 6 / 0.0012}), *steps
    ).blocks == pytest.approx(340.6, abs=0.05)


def test_smiths_spectrum_cases_on_a_fitted_curve(stussi):
    found = matdb.smith(stussi, 1000, spectrum="I")
    assert (
        round(found.test["stress_ratio"], 2),
        round(found.test["stress_range"]["value"], 1),
    ) == (-0.70, 130.8)
    assert (round(found.blocks), found.hours) == (69, pytest.approx(20 * found.blocks))
    riveted = matdb.smith(stussi, 5002, spectrum="smith-1965-i", below_limit="ignore").blocks
    assert round(riveted) == 164
    assert max(76.5 / found.blocks, 214 / riveted) < 1.4


def test_notched_lives_by_both_methods(cli):
    sheet = matdb.fit("smith-1966-unnotched", "stussi", resamples=200)
    found = matdb.smith(sheet, 1250, stress_max="60 ksi", loads=NOTCHED_LOADS)
    assert [row["cycles"] for row in found.rows] == pytest.approx(
        [2778, 5815, 18_142, 220_530], rel=5e-4
    )
    tensile = ["--ultimate", "84 ksi", "--modulus", "10300 ksi", "--reduction-of-area", "26.4%"]
    lewis = cli.json(
        "life",
        "nasa-lewis",
        "--cycles",
        1250,
        "--stress-max",
        "60 ksi",
        "--loads",
        ",".join(NOTCHED_LOADS),
        *tensile,
    )
    assert [row["cycles"] for row in lewis["rows"]] == pytest.approx(
        [2504, 5860, 17_536, 116_034], rel=2e-4
    )
    assert round(lewis["test"]["strain_range"], 4) == 0.0157


def test_barroiss_two_full_scale_tests():
    curve = matdb.fit("barrois-1977-reference-curve", "walker")
    door = mpa(
        [52.85, 36, 22.5, 42.35, 26.1, 16.3],
        [44.15, 61, 61, 33.8, 50.1, 50.1],
        [1500, 3750, 48_750, 3500, 8750, 113_750],
    )
    flight = mpa(
        [6.83, 11.4, 15.9, 20, 25, 30, 34, 39, 43],
        49,
        [83.5, 23.5, 6.2, 1.8, 0.68, 0.22, 0.07, 0.022, 0.008],
    )
    found = matdb.calibrate(
        curve, spectrum=door, service_spectrum=flight, ground_stress="-17 MPa", reserve_factor=3
    )
    assert (round(found.k_de, 2), found.test["damage"]) == (7.92, pytest.approx(1))
    service = found.service
    assert 1 < 15_400 / service["blocks"] < 1.4
    assert service["safe_blocks"] == pytest.approx(service["blocks"] / 3)
    nominal = np.array(
        [
            [row[n]["value"] / found.k_de for n in ("stress_amplitude", "stress_mean")]
            for row in service["classes"]
        ]
    )
    assert nominal[:6] == pytest.approx(
        np.array([[54.5, 37.5], [52.5, 35.5], [50, 33], [48, 31], [45.5, 28.5], [20, 49]])
    )

    strip = mpa(
        [75, 48, 30, 69, 44, 27],
        [75, 100, 100, 69, 95, 95],
        np.array([1500, 3000, 49_500, 5600, 11_200, 185_000]) / 7100,
    )
    found = matdb.calibrate(curve, spectrum=strip, blocks=7100, kt=5.8)
    assert (round(found.k_de, 2), found.k_da) == (4.98, pytest.approx(0.84, abs=0.025))


def test_the_demo_leaves_no_test_out(stussi):
    assert sum(len(each.tested) for each in spectrum_checks(stussi)) == len(
        matdb.load("smith-1965-spectrum-tests")
    )
    assert {each.series for each in notched_checks()} == {"Smith", "Modified NASA Lewis"}


def test_the_demo_takes_every_notched_specimen_to_the_notch_root():
    by_neuber = [each for each in notch_root_checks() if each.series.startswith("Neuber")]
    assert sum(len(each.tested) for each in by_neuber) == len(matdb.load("smith-1966-notched"))


def test_every_case_that_smiths_method_overrates_threefold_is_warned_of(stussi):
    checks = spectrum_checks(stussi)
    unsafe = [each for each in checks if each.ratio > 3 or each.predicted > 30 * each.tested.min()]
    assert len(unsafe) >= 10
    assert all(each.warned for each in unsafe)
    assert sum(each.warned for each in checks) == 22


@pytest.mark.parametrize(
    ("options", "warned"),
    [
        ({"stress_max": "60 ksi", "loads": "100%"}, False),
        ({"stress_max": "60 ksi", "loads": "102%"}, True),
        ({"stress_max": "60 ksi", "loads": "80%", "preload": "110%"}, True),
        ({"stress_max": "25 ksi", "loads": "125%"}, False),
        ({"stress_max": "20 ksi", "loads": "160%"}, True),
        ({"spectrum": "smith-1965-iv"}, True),
        ({"spectrum": "smith-1965-i"}, False),
    ],
)
def test_where_the_warning_of_static_strength_begins(stussi, options, warned):
    found = matdb.smith(stussi, 5000, **options)
    assert any(note.code == "near-static-strength" for note in found.warnings) == warned
