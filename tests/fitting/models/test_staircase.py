import numpy as np
import pandas as pd
import pytest
from scipy import stats

import matdb
from tests.support import assert_constants, codes, in_terminal, shared, table


def staircase(loads, failed, header="load [kN]"):
    return pd.DataFrame({header: loads, "status": np.where(failed, "failed", "runout")})


def test_dixon_mood_reproduces_ekaputra_and_others():
    """Their failures; the seven runouts are synthetic, and do not enter the formula."""
    data = staircase(
        [280] * 2 + [300] * 3 + [260] * 4 + [280] * 3, [1] * 5 + [0] * 7, "stress_amplitude [MPa]"
    )
    fit = matdb.fit(data, "staircase", method="dixon-mood")
    assert_constants(fit, 1e-9, mean_strength=282, sd_strength=10.6)
    assert fit.to_dict()["statistics"]["D"] == pytest.approx(0.24)
    assert "step-too-large" in codes(fit)
    with pytest.raises(matdb.FitError) as raised:
        matdb.fit(data, "staircase")
    assert "--method dixon-mood" in in_terminal(raised.value)


def test_gear_teeth_by_hand_and_by_statsmodels(cli):
    """The seven runouts at 35, 36, 37 and 38 kN number 2, 2, 2 and 1: A = 9 and B = 19."""
    from statsmodels.discrete.discrete_model import Probit

    path = shared("public/gear_staircase.csv")
    by_hand = {
        "mean_strength": 35 + 9 / 7 + 0.5,
        "sd_strength": 1.62 * ((7 * 19 - 81) / 49 + 0.029),
    }
    assert_constants(matdb.fit(path, "staircase", method="dixon-mood"), 1e-9, **by_hand)
    frame = pd.read_csv(path)
    a, b = (
        Probit(frame.status == "failed", np.column_stack([np.ones(15), frame["load [kN]"]]))
        .fit(disp=0)
        .params
    )
    fit = matdb.fit(path, "staircase")
    assert_constants(fit, 1e-6, mean_strength=-a / b, sd_strength=1 / b)
    assert {"scatter-assumed", "few-specimens"} <= codes(fit)

    cli("fit", path, "--model", "staircase", "--save", "gear")
    (row,) = cli.json("allowables", "gear", "--unit", "N", "-o", "a.csv")["rows"]
    assert row["strength"]["unit"] == "N"
    assert 15_000 < row["strength"]["value"] < 1000 * (-a / b - 1.2816 / b)
    assert "Strength at 90% reliability" in fit.report("r.html").read_text()
    assert "unit of force" in cli.error("predict", "gear", "--unit", "MPa")


def test_bound_tends_to_the_truth_in_a_large_synthetic_campaign():
    rng = np.random.default_rng(0)
    loads = rng.choice([90.0, 95, 100, 105, 110], 20_000)
    fit = matdb.fit(staircase(loads, loads > rng.normal(100, 5, len(loads))), "staircase")
    bound = fit.predict(reliability=0.9, confidence=0.95).strength.to("kN").magnitude
    assert bound < fit.predict(reliability=0.9).strength.magnitude
    assert bound == pytest.approx(stats.norm.ppf(0.1, 100, 5), abs=0.4)


def test_with_lives_a_pass_is_reaching_the_usual_runout_count():
    lives = [1e7, 1e7, 2e7, 3e6, 1e7, 2e6, 5e4, 1e6]
    status = ["runout", "runout", "failed", "failed", "runout", "failed", "runout", "failed"]
    fit = matdb.fit(table([280, 290, 300, 290, 280, 300, 310, 310], lives, status), "staircase")
    outcomes = staircase([280, 290, 300, 290, 280, 300, 310], [0, 0, 0, 1, 0, 1, 1], "load [MPa]")
    assert fit.log_likelihood == pytest.approx(matdb.fit(outcomes, "staircase").log_likelihood)
    assert fit.counts["excluded"] == 1


@pytest.mark.parametrize(
    ("data", "method", "expected"),
    [
        (staircase([1, 2, 3], [1, 1, 1]), "ml", "both failures and runouts"),
        (staircase([1, 2, 3, 2], [1, 1, 0, 0]), "ml", "no more common at higher loads"),
        (staircase([10, 11, 15, 11], [0, 1, 1, 0]), "dixon-mood", "equally spaced"),
        (staircase([1, 2], [0, 1], "load"), "ml", "a unit"),
    ],
)
def test_refusals(data, method, expected):
    with pytest.raises(matdb.MatdbError, match=expected):
        matdb.fit(data, "staircase", method=method)


def test_a_strength_says_which_measure_it_is():
    data = staircase([280, 290, 300, 290, 280, 300], [0, 0, 0, 1, 0, 1], "stress_max [MPa]").assign(
        stress_ratio=0.1
    )
    rows = [
        matdb.fit(each, "staircase").predict().to_dict()
        for each in (data, data.assign(cycles=np.where(data.status == "failed", 1e6, 1e7)))
    ]
    assert [(row["measure"], row["stress_ratio"], row["cycles"]) for row in rows] == [
        ("stress_max", 0.1, None),
        ("stress_amplitude", 0.1, 1e7),
    ]
