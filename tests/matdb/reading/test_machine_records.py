"""Records as test machines write them. All are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import matdb
from fitting.preparation.reversals import cycle_numbers
from matdb.cli.main import app
from tests.matdb.api.test_reduce import assert_reduced, loops
from tests.support import codes

CASES = Path(__file__).parents[2] / "cases" / "machine"


def reduced(path, **options):
    (row,) = matdb.reduce(path, modulus="200 GPa", **options).to_dict()["specimens"]
    return row


def test_the_fracture_cycle_ends_the_life():
    row = reduced(CASES / "reduce_last_cycle.csv")
    assert (row["cycles"], row["status"]) == (41, "failed")


@pytest.mark.parametrize("last", ["-0.3,-0.5,0,-396", "0.12,-0.5,330,-396", "0.12,-0.5,-120,-396"])
def test_a_test_stopped_within_a_cycle_has_not_failed(last):
    lines = (CASES / "reduce_last_cycle.csv").read_text().splitlines()
    Path("a.csv").write_text("\n".join([*lines[:-1], f"41,{last}"]))
    assert reduced("a.csv")["cycles"] is None


def test_a_fracture_within_a_loop():
    record = loops().query("Cycle <= 61")[:-54].reset_index(drop=True)
    record.loc[len(record) - 3 :, "Stress [MPa]"] = 0.0
    record.to_csv("a.csv", index=False)
    assert reduced("a.csv")["cycles"] == 61


def test_a_stated_five_percent_is_believed():
    row = reduced(CASES / "reduce_5_percent.csv")
    assert (row["strain_amplitude"], row["cycles"]) == (pytest.approx(0.05), 12)


def test_a_bad_file_does_not_stop_the_others():
    Path("empty.csv").write_text("no readings\n")
    pd.concat([loops(5)] * 2).to_csv("twice.csv", index=False)
    files = ["empty.csv", CASES / "reduce_5_percent.csv", "twice.csv"]
    found = matdb.reduce(files, modulus="200 GPa", life={"empty": 5})
    assert len(found.to_dict()["specimens"]) == 1
    first, second = [note.message for note in found.warnings if note.code == "not-reduced"]
    assert "empty.csv" in first
    assert "twice" in second
    with pytest.raises(matdb.DataError, match=r"empty.*twice"):
        matdb.reduce(["empty.csv", "twice.csv"])


def test_instron_trends_need_no_columns():
    row = reduced(CASES / "reduce_instron_trends.csv", area="20 mm2")
    assert (row["cycles"], row["stress_amplitude"]["value"]) == (58, pytest.approx(402.5))


def test_cycles_are_found_from_reversals():
    row = reduced(CASES / "reduce_no_counter.csv", runout="reduce_no_counter")
    assert (row["cycles"], row["strain_amplitude"]) == (60, pytest.approx(0.005))
    loops().drop(columns="Cycle").to_csv("a.csv", index=False)
    found = matdb.reduce("a.csv")
    assert_reduced(found.to_dict()["specimens"][0])
    assert "cycles-from-reversals" in codes(found)


@pytest.mark.parametrize("seed", range(12))
def test_noise_phase_and_mean_do_not_change_the_count(seed):
    rng = np.random.default_rng(seed)
    phase = np.arange(50 * 200 - 20) / 200 + seed / 4
    strain = np.sin(2 * np.pi * phase) + rng.uniform(-3, 3) + rng.normal(0, 0.02, len(phase))
    assert cycle_numbers(strain.round(2))[-1] == 50


def test_a_record_with_cycles_missing_is_not_counted():
    record = loops(20)
    record["Time [s]"] = np.arange(len(record)) / 82
    picked = record[record.Cycle.isin([1, 2, 5, 10, 20])]
    picked.drop(columns="Cycle").to_csv("a.csv", index=False)
    with pytest.raises(matdb.DataError, match=r"time jumps.*'3': 'other'"):
        matdb.reduce("a.csv")
    assert reduced("a.csv", columns={"3": "other"}, runout="a")["cycles"] == 5
    picked.drop(columns="Time [s]").rename(columns={"Cycle": "Z"}).to_csv("a.csv", index=False)
    with pytest.raises(matdb.DataError, match="'1': 'cycle_number'"):
        matdb.reduce("a.csv")
    assert reduced("a.csv", columns={"1": "cycle_number"}, runout="a")["cycles"] == 20


def test_a_range_chooses_the_readings():
    assert (
        reduced(CASES / "reduce_last_cycle.csv", range="A1:E31", runout="reduce_last_cycle")[
            "cycles"
        ]
        == 30
    )


def test_a_batch_with_a_bad_file_writes_the_rest_and_fails():
    Path("empty.csv").write_text("no readings\n")
    command = ["reduce", str(CASES / "reduce_5_percent.csv"), "--modulus", "200 GPa", "-o"]
    assert CliRunner().invoke(app, [*command, "all.csv"]).exit_code == 0
    assert CliRunner().invoke(app, [*command, "rest.csv", "empty.csv"]).exit_code == 1
    assert Path("rest.csv").read_text() == Path("all.csv").read_text()
