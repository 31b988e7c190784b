import numpy as np
import pandas as pd
import pytest

import matdb
from raw_data import generate_synthetic as generator
from tests.support import assert_constants, codes, values

MEAN = "stress_mean [MPa]"


def synthetic(noise=1.0, alloy="7075-t6511"):
    return pd.DataFrame(generator.relaxation_rows(alloy, noise))


@pytest.mark.parametrize(
    ("alloy", "crossover"), [("7075-t6511", 0.006484), ("7249-t76511", 0.006372)]
)
def test_published_crossover(alloy, crossover):
    assert_constants(matdb.load_fit(f"dowling-{alloy}-relaxation"), 1e-4, eps_12=crossover)


@pytest.mark.parametrize(("strain", "left"), [(0.004, 0.9179), (0.008, 0.06032)])
def test_published_mean_stress_left(strain, left, cli):
    ask = ["--strain-amplitude", strain, "--cycles", 1000, "--stress-mean", "-200 MPa"]
    row = cli.json("predict", "dowling-7075-t6511-relaxation", *ask)
    assert (row["mean_stress_fraction"], row["stress_mean_left"]["value"]) == pytest.approx(
        (left, -200 * left), rel=1e-4
    )


def test_nothing_relaxes_below_a_positive_threshold():
    found = matdb.load_fit("dowling-7249-t76511-relaxation").predict(
        strain_amplitude=0.0005, cycles=1e6
    )
    assert found.mean_stress_fraction == 1


@pytest.mark.parametrize("options", [{}, {"split_strain": 0.006}])
@pytest.mark.parametrize("alloy", generator.ALLOYS)
def test_noise_free_tables_return_their_constants(alloy, options):
    fit = matdb.fit(synthetic(0, alloy), "landgraf", **options)
    assert_constants(fit, 1e-6, **generator.published(f"{alloy}-relaxation")["constants"])
    assert "no-scatter" in codes(fit)


def test_constants_are_those_of_the_papers_multiple_regression():
    frame = synthetic().query("strain_amplitude > 0.006 and cycle_number <= strain_amplitude * 3e4")
    y = np.log10(frame[MEAN] / frame.groupby("specimen")[MEAN].transform("first"))
    x = np.log10(frame.cycle_number)
    m1, m2 = np.linalg.lstsq(np.column_stack([x, frame.strain_amplitude * x]), y)[0]
    assert values(matdb.fit(frame, "landgraf", segments=1)) == pytest.approx(
        {"A1": m1, "eps_th1": -m1 / m2}
    )


def campaign(rng, readings):
    cycles, rows = np.geomspace(1, 1000, readings), []
    for number, strain in enumerate(np.linspace(0.007, 0.01, 6)):
        exponent = 0.5 * (1 - strain / 0.006) + rng.normal(0, 0.02)
        rows += [(f"synthetic-{number}", strain, n, 100 * n**exponent) for n in cycles]
    return pd.DataFrame(rows, columns=["specimen", "strain_amplitude", "cycle_number", MEAN])


def test_more_readings_of_the_same_tests_do_not_narrow_the_intervals():
    few, many = (
        matdb.fit(campaign(np.random.default_rng(1), n), "landgraf", segments=1).parameters["A1"]
        for n in (4, 400)
    )
    assert (many.lower, many.upper) == pytest.approx((few.lower, few.upper))


def test_intervals_cover_the_truth_as_often_as_they_say():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(300):
        a = matdb.fit(campaign(rng, 5), "landgraf", segments=1, resamples=200).parameters["A1"]
        covered += a.lower <= 0.5 <= a.upper
    assert 0.91 <= covered / 300 <= 0.985


def test_one_range_is_enough_for_one_line():
    assert (
        "A2" not in matdb.fit(synthetic().query("strain_amplitude < 0.006"), "landgraf").parameters
    )


def test_readings_from_a_zero_crossing_on_are_listed_and_left_out():
    frame = synthetic()
    frame.loc[117, MEAN] = -2.0
    document = matdb.fit(frame, "landgraf").to_dict()
    assert [row["row"] for row in document["specimens"] if row["left_out"] == "crosses-zero"] == [
        118,
        119,
        120,
    ]
    assert document["tables"]["tests"][-1]["readings"] == 7


def test_a_missing_first_cycle_is_extrapolated_and_said():
    fit = matdb.fit(synthetic(0).query("cycle_number > 1"), "landgraf")
    assert_constants(fit, 1e-6, A2=1.635)
    assert "initial-stress-extrapolated" in codes(fit)


@pytest.mark.parametrize(
    ("change", "options", "expected"),
    [
        (lambda f: f.assign(specimen="same"), {}, "give each test its own name"),
        (lambda f: f[:10], {}, "two or more strains"),
        (lambda f: f, {"split_strain": 0.6}, "range 2 has 0 tests"),
    ],
)
def test_unusable_tables_are_named(change, options, expected):
    with pytest.raises(matdb.FitError, match=expected):
        matdb.fit(change(synthetic()), "landgraf", **options)


def test_growth_and_a_mistyped_first_reading_are_named():
    frame = synthetic().query("strain_amplitude < 0.006")
    assert not {"mean-stress-grows", "outliers"} & codes(matdb.fit(frame, "landgraf"))
    frame.loc[10, MEAN] /= 10
    messages = {
        note.code: note.message for note in matdb.fit(frame, "landgraf", segments=1).warnings
    }
    assert all("synthetic-02" in messages[code] for code in ("mean-stress-grows", "outliers"))
