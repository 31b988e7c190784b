"""The advice of each reading message that names an option is followed, and gets past it."""

import ast
import inspect
from pathlib import Path

import pytest

import matdb
import matdb.reading
from fitting.core.codes import ASSUMPTIONS
from fitting.core.wording import Setting, settings_in
from matdb.reading import workbooks
from matdb.workbook_files import books
from tests.matdb.reading.advice_cases import CASES, table
from tests.support import codes

READER = Path(matdb.reading.__file__).parent
REPLACE = Setting("replace", True)


@pytest.fixture(autouse=True)
def _without_worker(monkeypatch):
    """A process for each workbook would be most of the cost."""
    monkeypatch.setattr(workbooks, "_pages", books.pages)


def path_of(case):
    if isinstance(content := case.content, Path):
        return content
    Path("t.dat").write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path("t.dat")


def messages(case, options):
    """The error, or else the warnings."""
    try:
        return case.read(path_of(case), **options).warnings
    except matdb.MatdbError as error:
        return [error]


def drawn(case):
    found = messages(case, case.given)
    named = [each for each in found if settings_in(each.stated, each.advised)]
    assert case.code in [each.code for each in named], found
    return next(each for each in named if each.code == case.code)


def filled_in(value, blanks):
    if isinstance(value, dict):
        return {filled_in(key, blanks): filled_in(each, blanks) for key, each in value.items()}
    for blank, text in blanks.items():
        if isinstance(value, str) and blank.isupper():
            value = value.replace(blank, text)
    return value


def ways_past(message, case):
    """The options after each piece of advice, without those that the message finds fault with."""
    blamed = {each.name for each in settings_in(message.stated)}
    kept = {name: value for name, value in case.given.items() if name not in blamed}
    offered = [each for each in settings_in(message.advised) if each != REPLACE]
    for name, value in ((each.name, each.value) for each in offered):
        given = case.blanks[name] if value is None else filled_in(value, case.blanks)
        is_added = value is not None and isinstance(kept.get(name), dict)
        yield kept | {name: kept[name] | given if is_added else given}
    if not offered:
        yield from ({k: v for k, v in case.given.items() if k != name} for name in blamed)


@pytest.mark.parametrize("name", CASES)
def test_advice_gets_past_its_message(name):
    case = CASES[name]
    message = drawn(case)
    for options in ways_past(message, case):
        for after in messages(case, options):
            assert not isinstance(after, matdb.MatdbError), (options, after)
            assert (after.code, after.stated) != (message.code, message.stated), options


def places_that_name_an_option():
    return {
        (path.name, node.lineno)
        for path in READER.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Setting"
    }


def test_every_message_that_names_an_option_has_a_case(monkeypatch):
    made, build = [], Setting.__init__

    def traced(setting, *arguments):
        build(setting, *arguments)
        caller = inspect.currentframe().f_back
        made.append((setting, (Path(caller.f_code.co_filename).name, caller.f_lineno)))

    monkeypatch.setattr(Setting, "__init__", traced)
    reached = set()
    for case in CASES.values():
        made.clear()
        message = drawn(case)
        shown = settings_in(message.stated, message.advised)
        reached |= {place for setting, place in made if setting in shown}
    assert places_that_name_an_option() - reached == set(), "add a case to advice_cases.py"


@pytest.mark.parametrize(
    "name", [n for n, case in CASES.items() if case.code in ASSUMPTIONS and case.read is table]
)
def test_a_stored_table_is_settled_as_its_warning_says(name):
    case = CASES[name]
    for number, options in enumerate(ways_past(drawn(case), case)):
        matdb.import_data(path_of(case), stored := f"lab-{number}")
        (asked,) = [note for note in matdb.load(stored).warnings if note.code == case.code]
        if REPLACE in settings_in(asked.advised):
            matdb.import_data(path_of(case), stored, replace=True, **options)
            settled = matdb.load(stored)
        else:
            settled = matdb.load(stored, **options)
        assert case.code not in codes(settled), options
        assert len(settled) == len(matdb.load(path_of(case), **options))
