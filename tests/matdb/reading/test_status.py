"""Which specimens failed. The tables made here are synthetic."""

import csv
from pathlib import Path

import pandas as pd
import pytest

import matdb
from matdb.datasets.dataset import table_of
from tests.refusals import refused
from tests.support import codes

CASES = Path(__file__).parents[2] / "cases" / "tables"
STRESSES = [400, 400, 350, 350, 300, 300, 260, 260, 230, 220]
FAILURES = [21000, 26000, 64000, 81000, 240000, 310000, 905000, 1310000]
# Not at a round number, so that only a mark can tell.
STOPPED = [5400120, 6300310]
RIGHT = ["failed"] * 8 + ["runout"] * 2


def lab_file(columns=None, lives=STOPPED, below="", suffix=".csv"):
    """Each of `columns` is given as a list, or as the cells of the failures and of the runouts."""
    table = {"Sa [MPa]": STRESSES, "R": [-1] * 10, "cycles": FAILURES + lives}
    for header, cells in (columns or {}).items():
        table[header] = cells if len(cells) > 2 else [cells[0]] * 8 + [cells[1]] * 2
    rows = [list(table), *zip(*table.values(), strict=True), *([[below]] if below else [])]
    path = Path(f"lab{suffix}")
    if suffix == ".xlsx":
        pd.DataFrame([[*row, *[""] * (len(table) - len(row))] for row in rows]).to_excel(
            path, header=False, index=False
        )
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return path


def statuses(data):
    return list(table_of(data).meaning.status)


def answers(data):
    """The options for yes and for no."""
    (note,) = [each for each in data.warnings if each.code == "assumed-status"]
    return [{each.name: each.value} for each in note.settings]


def assert_settled(data, expected):
    assert statuses(data) == expected
    assert "assumed-status" not in codes(data)


@pytest.mark.parametrize(
    ("name", "failed"),
    [
        ("runout_french", 12),
        ("runout_german", 12),
        ("runout_footnote", 12),
        ("two_tick_columns", 12),
        ("remark_beside_runout_column", 8),
        ("failure_mode_codes", 8),
    ],
)
def test_cases(name, failed):
    data = matdb.load(CASES / f"{name}.csv")
    assert statuses(data)[: failed + 2] == ["failed"] * failed + ["runout"] * 2
    assert "assumed-status" not in codes(data)


def test_lives_just_past_a_limit_withhold_allowables_until_it_is_given():
    path = CASES / "unmarked_runouts_jitter.csv"
    with pytest.raises(matdb.MatdbError, match="runout_at=1000000"):
        matdb.fit(path, "basquin", resamples=200).allowables()
    fit = matdb.fit(path, "basquin", runout_at=1e6, resamples=200)
    assert fit.counts["censored"] == 7
    assert fit.parameters["b"].value == pytest.approx(-0.102, abs=5e-4)


@pytest.mark.parametrize(
    "words",
    [
        ("rompue", "non rompue"),
        ("Rupture", "pas de rupture"),
        ("Bruch", "ohne Bruch"),
        ("Anriss", "rissfrei"),
        ("crack", "No crack found"),
        ("broken", "specimen not broken"),
        ("rotura", "sin rotura"),
        ("rotto", "non rotto"),
        ("断裂", "未断"),
        ("破断", "破断せず"),
        ("", "未破断"),
        ("no runout", "runout"),
        ("fracture", "intact"),
    ],
)
@pytest.mark.parametrize("header", ["Obs", "status"])
def test_words_and_their_negations(words, header):
    assert_settled(matdb.load(lab_file({header: words})), RIGHT)


STARRED = [f"A{at}" for at in range(8)] + ["A8*", "A9*"]
READ = [
    {"columns": {"Rupture": ("oui", "non")}},
    {"columns": {"是否断裂": ("是", "否")}},
    {"columns": {"rompu": ("x", ""), "non rompu": ("", "x")}},
    {"columns": {"Note": ("", "†")}, "below": "† Test stopped, no failure"},
    {"columns": {"Specimen": STARRED}, "below": "*) Durchläufer"},
    {"lives": ["5400120*", "6300310 *"], "below": "* did not fail", "suffix": ".xlsx"},
    {"lives": ["5400120 (a)", "6300310 (a)"], "below": "(a) Runout. (b) Failed at the weld."},
    {"columns": {"Runout": ("", "x"), "Failure": ("fracture", "S"), "Remark": ("", "halted")}},
]


@pytest.mark.parametrize("made", READ)
def test_ticks_and_explained_marks(made):
    assert_settled(matdb.load(lab_file(**made)), RIGHT)


DOUBTFUL = [
    {"columns": {"Obs": ("Riss", "läuft noch")}},
    {"columns": {"Obs": ("kırıldı", "kırılmadı")}, "suffix": ".xlsx"},
    {"columns": {"Obs": [""] * 8 + ["halted Monday", "halted Friday"]}},
    {"columns": {"Code": (0, 1)}},
    {"columns": {"Code": (1, "")}},
    {"columns": {"": ("", "*")}},
    {"columns": {"Origin": ("surface", "")}},
    {"columns": {"Specimen": STARRED}},
    {"columns": {"Specimen": STARRED}, "below": "* retested after runout"},
    {"lives": ["5400120*", "6300310*"]},
    {"lives": [10_000_000, 10_000_000]},
    {"lives": [1_999_870, 2_003_000]},
]


@pytest.mark.parametrize("made", DOUBTFUL)
def test_a_doubt_is_settled_either_way(made):
    path = lab_file(**made)
    yes, no = answers(matdb.load(path))
    assert_settled(matdb.load(path, **yes), RIGHT)
    assert_settled(matdb.load(path, **no), ["failed"] * 10)
    assert_settled(matdb.load(path, runout_at=1.9e6), RIGHT)


@pytest.mark.parametrize(
    "made",
    [
        {},
        {"columns": {"Heat": ("A", "B")}},
        {"columns": {"Who": ["AB", "CD"] * 5}},
        {"columns": {"Origin": ("surface", "internal")}},
        {"columns": {"Obs": ["", "crack", *[""] * 8]}},
        {"columns": {"Obs": ("", "broke at the shoulder")}},
        {"columns": {"Specimen": STARRED}, "below": "* failed from an inclusion"},
        {"columns": {"status": ("failed", "failed"), "Obs": ("", "?")}, "lives": [1e7, 1e7]},
    ],
)
def test_no_question(made):
    assert_settled(matdb.load(lab_file(**made)), ["failed"] * 10)


def test_an_outranked_remark_is_mentioned():
    data = matdb.load(lab_file({"runout": ("no", "yes"), "Obs": ["runout", *[""] * 9]}))
    assert statuses(data) == RIGHT
    assert "possible-runouts" in codes(data)


def test_two_ticks_in_one_row_are_refused():
    with refused(matdb.DataError, "rows 10-11.*disagree"):
        matdb.load(lab_file({"kein Bruch": ("", "x"), "Bruch": ("x", "x")}))
