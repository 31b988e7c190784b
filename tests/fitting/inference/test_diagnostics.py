"""Each check fires on a synthetic table with that fault, and seldom on sound ones."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import matdb
from tests.support import XIII, codes, in_terminal, shared, synthetic_line, values

STRESS = "stress_amplitude [MPa]"


def sound(seed=0, limit=np.inf):
    return synthetic_line(seed, (-1, -0.3, 0.3), 4, limit).assign(lot=["a", "b"] * 24)


def checks(fit):
    return {row["check"]: row for row in fit.to_dict()["tables"]["checks"]}


def test_lack_of_fit_is_the_f_test_of_e739():
    check = checks(matdb.fit(shared("public/e739_example.csv"), "coffin-manson", method="ols"))[
        "lack of fit"
    ]
    assert (check["statistic"], check["result"]) == (pytest.approx(3.617, abs=1e-3), "passed")
    assert check["p_value"] == pytest.approx(stats.f.sf(3.617, 2, 5), abs=1e-4)


def equivalent(frame):
    return frame[STRESS] / np.sqrt((1 - frame.stress_ratio) / 2)


def wider_at_low_loads(frame):
    return np.where(equivalent(frame) < 260, np.resize([-0.7, 0.7], 48), 0)


FAULTS = {
    "lack-of-fit": lambda f: 0.5 * np.isclose(equivalent(f), 290),
    "uneven-scatter": wider_at_low_loads,
    "outliers": lambda f: -1.5 * (f.index == 6),
    "stress-ratio-effect": lambda f: -0.4 * (f.stress_ratio == -0.3),
    "lot-effect": lambda f: -0.4 * (f.lot == "b"),
}
NAMED = {
    "uneven-scatter": "at low loads",
    "outliers": "row 7.",
    "stress-ratio-effect": "R = -0.3",
    "lot-effect": "'b' is the weakest",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_found_and_named_and_no_row_is_removed(fault):
    frame = sound()
    assert fault not in codes(matdb.fit(frame, "walker", lot="lot"))
    frame["cycles"] *= 10 ** FAULTS[fault](frame)
    fit = matdb.fit(frame, "walker", lot="lot")
    (warning,) = (note for note in fit.warnings if note.code == fault)
    assert NAMED.get(fault, "matdb compare") in in_terminal(warning)
    assert fit.counts["excluded"] == 0


@pytest.mark.parametrize("limit", [np.inf, 1e6])
@pytest.mark.slow
def test_false_alarms_are_near_or_under_five_percent(limit):
    fits = (
        matdb.fit(sound(seed, limit), "walker", lot="lot", resamples=200) for seed in range(150)
    )
    alarms = Counter(code for fit in fits for code in codes(fit))
    assert max(alarms[fault] for fault in FAULTS) <= 15


def test_lack_of_fit_is_found_without_replicates():
    frame = synthetic_line(1, replicates=5, limit=np.inf)
    frame[STRESS] = np.geomspace(400, 200, 20)
    frame["cycles"] = 10 ** (
        11 - 3 * np.log10(frame[STRESS] - 190) + np.random.default_rng(0).normal(0, 0.1, 20)
    )
    assert {"lack-of-fit", "few-replicates"} <= codes(matdb.fit(frame, "basquin"))


def test_too_few_specimens():
    assert "few-specimens" in codes(matdb.fit(synthetic_line(1, replicates=2), "basquin"))
    assert not {"few-specimens", "few-replicates"} & codes(matdb.fit(sound(), "walker"))


def test_lack_of_fit_goes_wherever_the_allowable_goes(cli, walker):
    path = walker.write("f.json")
    assert "Lack of fit" in cli("allowables", path, "-o", "a.csv").stderr
    assert all("Lack of fit" in line for line in Path("a.csv").read_text().splitlines()[1:])
    assert "lack-of-fit" in {
        w["code"]
        for w in cli.json("predict", path, "--cycles", 1e5, "--stress-ratio", 0)["warnings"]
    }
    assert "Lack of fit" in walker.report("r.html").read_text().partition("<h2>Allowables")[2]
    with pytest.warns(matdb.MatdbWarning, match="Lack of fit"):
        walker.life(stress_max="40 ksi", stress_ratio=0, reliability=0.9, confidence=0.95)


def test_an_unknown_lot_column_is_named(cli):
    assert "it has yield_lot" in cli.error("fit", XIII, "--model", "walker", "--lot", "heat")


def test_normalising_takes_out_a_difference_in_ultimate_strength():
    plain, strength = sound(), np.resize([540.0, 660.0], 48)
    varied = plain.assign(
        **{STRESS: plain[STRESS] * strength / 600, "ultimate_strength [MPa]": strength}
    )
    options = {"lot": "lot", "keep_static": True}
    assert "lot-effect" in codes(matdb.fit(varied, "walker", **options))
    fit = matdb.fit(varied, "walker", normalise_ultimate=True, **options)
    assert values(fit) == pytest.approx(values(matdb.fit(plain, "walker")))
    assert matdb.load_fit(fit.write("f.json")).allowables().rows == fit.allowables().rows


def test_table_xiii_is_normalised_by_its_lots():
    rows = matdb.fit(XIII, "walker", normalise_ultimate=True, resamples=200).to_dict()["specimens"]
    factors = {row["other"]["yield_lot"]: row["other"]["normalised_by"] for row in rows}
    assert factors == pytest.approx({"high": 82.5 / 84, "medium": 1, "low": 82.5 / 80.2})
