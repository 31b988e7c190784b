"""The rules of CONTRIBUTING.md that no linter checks."""

import ast
import re
from functools import cache

import pytest
import typer

import matdb
from fitting.core import codes
from fitting.core.wording import PYTHON, Command, flag
from matdb.cli.main import app
from tests.support import ROOT

PACKAGES = ("fitting", "matdb", "reports")
MOST_LOOSE_MODULES = 6
ERRORS = ("DataError", "FitError", "UsageError", "MatdbError", "NotFound")


@cache
def source_nodes():
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    trees = {path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8")) for path in paths}
    return [(path, node) for path, tree in trees.items() for node in ast.walk(tree)]


def calls_of(*names):
    return [
        (f"{path}:{node.lineno}", node)
        for path, node in source_nodes()
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) in names
    ]


def literal(node):
    return node.value if isinstance(node, ast.Constant) else None


def code_of(error):
    return next((each.value for each in error.keywords if each.arg == "code"), None)


def commands_under(group, prefix=""):
    for name, command in group.commands.items():
        yield f"{prefix}{name}", command
        if hasattr(command, "commands"):
            yield from commands_under(command, f"{name} ")


COMMANDS = dict(commands_under(typer.main.get_command(app)))


def test_every_error_states_a_registered_code():
    errors = {place: code_of(call) for place, call in calls_of(*ERRORS)}
    assert len(errors) > 100
    assert [place for place, code in errors.items() if code is None] == []
    assert {literal(code) for code in errors.values()} - {None} <= codes.ERRORS.keys() - {"other"}


def test_every_warning_has_a_registered_code():
    used = {literal(call.args[0]) for _, call in calls_of("Note")} - {None}
    assert len(used) > 50
    assert used - codes.WARNINGS.keys() == set()


def test_every_registered_code_is_used():
    texts = {literal(node) for path, node in source_nodes() if path.name != "codes.py"}
    assert {*codes.ERRORS, *codes.WARNINGS} - texts == set()


def test_messages_name_options_and_commands_as_parts_not_as_text():
    spelled_out = re.compile(rf"(?<![\w-])--[a-z]{{2}}|(?<!\ba )\bmatdb ({'|'.join(COMMANDS)})\b")
    found = [
        place
        for place, call in calls_of(*ERRORS, "Note")
        for node in ast.walk(call)
        if isinstance(literal(node), str) and spelled_out.search(node.value)
    ]
    assert found == []


def test_the_options_and_commands_that_messages_name_exist():
    flags = {name for each in COMMANDS.values() for option in each.params for name in option.opts}
    named = {literal(call.args[0]) for _, call in calls_of("Setting")} - {None, ""}
    assert named
    only_in_python = {"keep_going"}
    assert {name for name in named if flag(name) not in flags} == only_in_python
    commands = {literal(call.args[0]) for _, call in calls_of("Command")} - {None}
    assert commands <= COMMANDS.keys()
    for name in commands - {"serve"}:
        owner, function = PYTHON.command(Command(name)).strip("`").split(".")
        assert hasattr(matdb if owner == "matdb" else getattr(matdb, owner), function)


def test_no_text_or_list_is_multiplied_by_a_condition():
    def is_condition(node):
        negated = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
        return negated or isinstance(node, ast.Compare | ast.BoolOp)

    def is_text_or_list(node):
        return isinstance(node, ast.JoinedStr | ast.List | ast.Tuple) or isinstance(
            literal(node), str
        )

    found = [
        f"{path}:{node.lineno}"
        for path, node in source_nodes()
        if isinstance(node, ast.BinOp)
        and isinstance(node.op, ast.Mult)
        and is_text_or_list(node.left)
        and is_condition(node.right)
    ]
    assert found == []


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_with_rooms_has_few_loose_modules(package):
    folders = [path.parent for path in (ROOT / package).rglob("__init__.py")]
    crowded = [
        folder
        for folder in folders
        if any(folder.glob("*/__init__.py")) and len(list(folder.glob("*.py"))) > MOST_LOOSE_MODULES
    ]
    assert crowded == []


def test_no_module_can_replace_a_public_function():
    modules = {path.stem for path in (ROOT / "matdb").iterdir()}
    assert modules & set(matdb.__all__) == set()


def test_the_tests_mirror_the_tree():
    tested = {
        path.parent.relative_to(ROOT / "tests")
        for package in PACKAGES
        for path in (ROOT / "tests" / package).rglob("test_*.py")
    }
    assert [folder for folder in tested if not (ROOT / folder).is_dir()] == []
