"""One message, spelled for each place where it appears."""

import json
import pickle
import shlex

import pytest

import matdb
from fitting.core.notes import Note
from fitting.core.wording import DOCUMENT, PYTHON, TERMINAL, Command, Setting, joined

NOTE = Note(
    "lack-of-fit",
    "The curve misses {two} levels.",
    ("Run ", Command("compare"), ", or give ", Setting("where", "stress_max < 60 ksi"), "."),
    about=["b"],
)


def test_advice_is_a_flag_in_the_terminal_a_keyword_in_python_and_absent_from_a_document():
    stated = "The curve misses {two} levels."
    assert NOTE.spelled(DOCUMENT) == NOTE.statement == stated
    assert NOTE.spelled(TERMINAL) == (
        f'{stated} Run matdb compare, or give --where "stress_max < 60 ksi".'
    )
    assert NOTE.message == f"{stated} Run `matdb.compare`, or give `where='stress_max < 60 ksi'`."


@pytest.mark.parametrize(
    ("part", "terminal", "python"),
    [
        (Setting("keep_static", True), "--keep-static", "`keep_static=True`"),
        (Setting("stress_ratio"), "--stress-ratio", "`stress_ratio`"),
        (Setting("stress_ratio", 0), "--stress-ratio 0", "`stress_ratio=0`"),
        (Setting("cycles", [1e3, 1e4]), "--cycles 1000,10000", "`cycles=[1000.0, 10000.0]`"),
        (Setting("fix", {"b": -0.1}), "--fix b=-0.1", "`fix={'b': -0.1}`"),
        (Setting("columns", {"N": "cycles"}), "--column 'N=cycles'", "`columns={'N': 'cycles'}`"),
        (
            Command("import", ("a b", Setting("name", "c"))),
            'matdb import "a b" --name c',
            "`matdb.import_data('a b', name='c')`",
        ),
        (Command("life nasa-lewis"), "matdb life nasa-lewis", "`matdb.nasa_lewis`"),
    ],
)
def test_spellings(part, terminal, python):
    assert (TERMINAL.text(part), PYTHON.text(part)) == (terminal, python)


def test_a_document_states_a_value_of_one():
    assert DOCUMENT.text(Setting("segments", 1)) == "segments 1"


@pytest.mark.parametrize("text", ["it's", 'a "b"', "$HOME", "a\\b", "x != `y`", "a  b"])
def test_a_shell_gets_the_users_text_back(text):
    assert shlex.split(TERMINAL.text(Setting("where", text))) == ["--where", text]
    assert shlex.split(TERMINAL.text(Setting("columns", {text: "x"}))) == ["--column", f"{text}=x"]


def test_a_saved_warning_can_still_be_spelled_for_any_place():
    saved = json.loads(json.dumps(NOTE.to_dict()))
    assert saved["message"] == NOTE.spelled(TERMINAL)
    assert Note.from_dict(saved) == NOTE == pickle.loads(pickle.dumps(NOTE))


def test_an_error_keeps_its_code_and_advice_in_a_wider_context_and_in_another_process():
    advice = ("give ", joined([Setting("sheet"), Setting("decimal")], " or "))
    error = matdb.DataError("no table", code="no-table", advice=advice).within("a.csv: ")
    copied = pickle.loads(pickle.dumps(error))
    assert type(copied) is matdb.DataError
    assert (copied.code, copied.statement) == ("no-table", "a.csv: no table")
    assert str(copied) == "a.csv: no table; give `sheet` or `decimal`"
    assert [each.name for each in copied.settings] == ["sheet", "decimal"]


def test_a_program_may_still_raise_our_errors_with_a_message_alone():
    assert str(matdb.FitError("mine")) == "mine"
