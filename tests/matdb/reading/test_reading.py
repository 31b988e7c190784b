from itertools import combinations
from pathlib import Path

import pandas as pd
import pytest

import matdb
from matdb.datasets.dataset import table_of
from matdb.datasets.where import select
from tests.refusals import refused
from tests.support import KSI, XIII, codes, synthetic_line

CYCLE = {
    "stress_max": 300,
    "stress_min": 60,
    "stress_amplitude": 120,
    "stress_range": 240,
    "stress_mean": 180,
    "stress_ratio": 0.2,
}


def read(text, **options):
    Path("t.csv").write_text(text, encoding="utf-8")
    return table_of(matdb.load("t.csv", **options)).specimens


@pytest.mark.parametrize(
    "pair", [p for p in combinations(CYCLE, 2) if p != ("stress_amplitude", "stress_range")]
)
def test_any_two_measures_define_the_cycle(pair):
    columns = {name if name == "stress_ratio" else f"{name} [MPa]": [CYCLE[name]] for name in pair}
    specimens = table_of(matdb.load(pd.DataFrame(columns | {"cycles": [10]}))).specimens
    for name in ("stress_max", "stress_amplitude", "stress_mean", "stress_ratio"):
        assert specimens[name][0] == pytest.approx(CYCLE[name])


def test_mixed_units_come_back_in_the_first_and_reversals_are_halved():
    specimens = read(f"Stress Max (ksi),stress_min [MPa],reversals\n40,{-20 * KSI},2000\n")
    assert specimens.stress_unit == "ksi"
    assert (specimens["stress_ratio"][0], specimens["cycles"][0]) == pytest.approx((-0.5, 1000))


def test_columns_and_runouts_can_be_named():
    options = {
        "columns": ["S=stress_max [ksi]", "2=cycles"],
        "runout_when": "Censor=0",
        "stress_ratio": 0.1,
    }
    specimens = read("S,N,Censor\n40,100,1\n30,900,0\n", **options)
    assert list(specimens.status) == ["failed", "runout"]
    assert list(specimens["stress_amplitude"]) == pytest.approx([18, 13.5])


def test_unmarked_runouts_are_suspected_and_can_be_settled():
    frame = synthetic_line(1, limit=1e6)
    unmarked = frame.drop(columns="status")
    assert "possible-runouts" in codes(matdb.fit(unmarked, "basquin"))
    settled = matdb.fit(unmarked, "basquin", runout_at=1e6)
    assert settled.counts == matdb.fit(frame, "basquin").counts
    assert "stated limit" in settled.to_dict()["recipe"]["stopping_rule"]


def test_assumed_ratio_is_recorded_and_must_be_settled_before_an_allowable():
    data = matdb.load(synthetic_line(1).drop(columns="stress_ratio"))
    assert "assumed-stress-ratio" in codes(matdb.fit(data, "basquin"))
    with refused(matdb.FitError, "--stress-ratio"):
        matdb.fit(data, "basquin").allowables()
    assert matdb.fit(data, "basquin", stress_ratio=-1).allowables().rows


def test_labels_that_look_like_numbers_stay_as_written():
    specimens = read(
        "stress_max [ksi],stress_ratio,cycles,lot,heat\n40,0,10,007,1.1\n30,0,99,7,1.10\n"
    )
    assert [list(specimens.labels[name]) for name in ("lot", "heat")] == [
        ["007", "7"],
        ["1.1", "1.10"],
    ]


def test_a_frame_goes_out_and_comes_back():
    data = matdb.load(XIII)
    assert matdb.load(data.to_frame()).content_hash == data.content_hash


@pytest.mark.parametrize(
    ("where", "query"),
    [
        ("stress_ratio == -1 and stress_max < 60 ksi", "R == -1 and S < 60"),
        (f"stress_max >= {60 * KSI} MPa", "S >= 60"),
        (
            "stress_amplitude<=20ksi AND yield_lot != 'high'",
            "S * (1 - R) / 2 <= 20 and lot != 'high'",
        ),
        ("status = runout and cycles > 2e6", "status == 'runout' and N > 2e6"),
        ('note != ""', "note != ''"),
        ("stress_mean < 0", "R < -1"),
    ],
)
def test_where_agrees_with_pandas(where, query):
    data = matdb.load(XIII)
    frame = data.to_frame().set_axis(["S", "R", "N", "status", "lot", "note"], axis=1)
    assert list(frame.index[select(table_of(data), where)]) == list(frame.query(query).index) != []


def test_a_third_status_word_is_not_taken_for_a_failure():
    text = "stress_max [ksi],stress_ratio,cycles,status\n40,0,10,broke\n30,0,99,RO\n35,0,20,grip\n"
    with pytest.raises(matdb.DataError, match="status 'broke' or 'grip'|status 'grip'"):
        read(text, runout_when="status=RO")
    assert list(read(text, runout_when=["status=RO", "status=grip"]).status) == [
        "failed",
        "runout",
        "runout",
    ]


def test_a_named_index_is_read_as_a_column():
    frame = synthetic_line(1, limit=1e6)
    assert (
        matdb.fit(frame.set_index("status"), "basquin").counts == matdb.fit(frame, "basquin").counts
    )


def test_a_stored_limit_can_be_overridden():
    unmarked = synthetic_line(1, limit=1e7).drop(columns="status")
    matdb.import_data(unmarked, "lab", runout_at=1e7, source="synthetic")
    assert (
        matdb.fit("lab", "basquin", runout_at=5e5).counts["censored"]
        == (unmarked.cycles >= 5e5).sum()
        > 0
    )


def test_a_condition_may_name_a_column_by_its_own_header(tmp_path):
    rows = "A1,400,1e4\nA2,350,4e4\nA3,300,2e5\nA4,250,7e5\nA5,220,3e6\n"
    (tmp_path / "t.csv").write_text("Eprouvette,stress_amplitude [MPa],cycles\n" + rows)
    fit = matdb.fit("t.csv", "basquin", stress_ratio=-1, where="Eprouvette != A3")
    assert fit.to_dict()["counts"]["failed"] == 4
