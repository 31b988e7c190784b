"""Synthetic machine records whose answers are known."""

import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from matdb.common.files import as_json
from matdb.datasets.dataset import table_of
from tests.matdb.reading.test_dialects import mutated
from tests.support import codes, in_terminal

MODULUS = 70_000


def loops(life=100, amplitude=0.01):
    """Elastic and then perfectly plastic, at 400 MPa about a mean of 50 N^-0.1; a crack grows from `life` - 10."""
    up = np.linspace(-amplitude, amplitude, 41)
    blocks = []
    for cycle in range(1, life + 6):
        mean = 50 * cycle**-0.1
        top = (mean + 400) * min(1, 1 - 0.026 * (cycle - life + 10))
        rising = np.minimum(mean - 400 + MODULUS * (up + amplitude), top)
        falling = np.maximum(top - MODULUS * (up + amplitude), mean - 400)
        blocks.append(
            pd.DataFrame(
                {"Cycle": cycle, "Strain": [*up, *up[::-1]], "Stress [MPa]": [*rising, *falling]}
            )
        )
    return pd.concat(blocks)


def assert_reduced(row, life=100):
    found = [
        row[name] if not isinstance(row[name], dict) else row[name]["value"]
        for name in (
            "strain_amplitude",
            "stress_amplitude",
            "stress_mean",
            "modulus",
            "plastic_strain_amplitude",
            "cycles",
        )
    ]
    assert found == pytest.approx(
        [0.01, 400, 50 * (life / 2) ** -0.1, MODULUS, 0.01 - 400 / MODULUS, life], rel=1e-4
    )


def test_loops_give_tables_that_the_fits_take_and_plots(cli):
    loops().to_csv("a.csv", index=False)
    loops(200).to_csv("b.csv", index=False)
    first, second = cli.json("reduce", "a.csv", "b.csv", "-o", "out.csv")["specimens"]
    assert_reduced(first)
    assert_reduced(second, 200)
    assert (first["life_from"], first["half_life_cycle"]) == ("25% load drop", 50)
    assert list(table_of(matdb.load("out.csv")).specimens["cycles"]) == [100, 200]
    relaxation = matdb.load("out-relaxation.csv").to_frame()
    assert list(relaxation["stress_mean [MPa]"]) == pytest.approx(
        list(50 * relaxation.cycle_number**-0.1)
    )
    assert Path("out.html").read_text().count("<img") == 4
    assert "is the input" in cli.error("reduce", "a.csv", "-o", "a.csv")


def test_load_drop_is_as_stated():
    loops().to_csv("a.csv", index=False)
    assert matdb.reduce("a.csv", load_drop="10%").strain_life().to_frame().cycles[0] == 94


def test_mts_blocks_with_force_and_decimal_commas():
    lines = ["MTS793|MPT|DEU|1|2|,|.|:|49|1|1|A", ""]
    for cycle, block in loops().groupby("Cycle"):
        lines += [
            "Datenerfassung\t\t\tZeit:\t17,25\ts\t13.03.2024 09:50:34",
            "Ch 1 Zyklen\tCh 1 Dehnung\tCh 1 Prüfkraft",
            "cycles\t%\tkN",
        ]
        lines += [
            f"{cycle}\t{100 * strain:.5f}\t{stress / 50:.6f}".replace(".", ",")
            for _, strain, stress in block.values
        ] + [""]
    Path("specimen.dat").write_text("\r\n".join(lines), encoding="latin-1")
    with pytest.raises(matdb.DataError) as refusal:
        matdb.reduce("specimen.dat")
    assert "give --area" in in_terminal(refusal.value)
    assert_reduced(matdb.reduce("specimen.dat", area="20 mm²").to_dict()["specimens"][0])


def test_per_cycle_peaks_need_a_modulus():
    peaks = loops().groupby("Cycle").agg(["max", "min"])
    peaks.set_axis(
        ["Max strain", "Min strain", "Max stress (MPa)", "Min stress (MPa)"], axis=1
    ).to_csv("p.csv")
    assert codes(matdb.reduce("p.csv")) == {"no-modulus"}
    assert_reduced(matdb.reduce("p.csv", modulus="70 GPa").to_dict()["specimens"][0])


def test_a_partial_record_has_no_life_until_one_is_given():
    loops().query("Cycle <= 60")[:-60].to_csv("a.csv", index=False)
    found = matdb.reduce("a.csv")
    assert (found.to_dict()["specimens"][0]["cycles"], codes(found)) == (
        None,
        {"partial-record", "incomplete-cycles"},
    )
    assert_reduced(matdb.reduce("a.csv", life=["a=100"]).to_dict()["specimens"][0])
    assert matdb.reduce("a.csv", runout="a").to_dict()["specimens"][0]["status"] == "runout"
    assert "no-half-life-cycle" in codes(matdb.reduce("a.csv", life=1e5))


def test_two_tests_in_one_record_and_unmarked_percentages_are_refused():
    pd.concat([loops(20)] * 2).to_csv("a.csv", index=False)
    with pytest.raises(matdb.FitError, match="goes back"):
        matdb.reduce("a.csv")
    loops(20, 1.0).to_csv("a.csv", index=False)
    with pytest.raises(matdb.DataError, match="can only be percentages"):
        matdb.reduce("a.csv")


def test_mutated_records_are_reduced_or_refused():
    rng, content, outcomes = random.Random(1), loops(3)[::4].to_csv(index=False).encode(), set()
    for _ in range(150):
        Path("a.csv").write_bytes(mutated(content, rng))
        try:
            outcomes.add(bool(as_json(matdb.reduce("a.csv").to_dict())))
        except matdb.MatdbError:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("header", "written"),
    [
        ("Cycle", "{:.4E}".format),
        ("Cycles [x1000]", lambda n: n / 1000),
        ("Axial Count [segments]", lambda n: 2 * n),
    ],
)
def test_cycle_counters_as_machines_write_them(header, written):
    record = loops()
    record.insert(0, header, record.pop("Cycle").map(written))
    lines = (
        record.assign(Specimen=["A"] + [""] * (len(record) - 1)).to_csv(index=False).splitlines()
    )
    Path("a.csv").write_text("\n".join([*lines[:900], "Test paused", *lines[900:]]))
    (test,) = matdb.reduce("a.csv").to_dict()["specimens"]
    assert_reduced(test)
    assert "runout-with-load-drop" in codes(matdb.reduce("a.csv", runout="A"))


def test_a_garbled_reading_is_reported_not_dropped():
    lines = loops(3).to_csv(index=False).splitlines()
    Path("a.csv").write_text("\n".join([*lines[:9], "1,err,err", *lines[9:]]))
    with pytest.raises(matdb.DataError, match="row 10: 'err'"):
        matdb.reduce("a.csv")
