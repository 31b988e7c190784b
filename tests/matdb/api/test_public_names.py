"""The public names can be found, by a reader, a type checker and Tab."""

import ast
import inspect
import json
from pathlib import Path
from typing import get_args

import pytest

import matdb
from tests.support import FIXTURES

HANDBOOK = "mil-hdbk-5j-7075-t6-sheet"


def test_the_three_lists_of_names_agree():
    module = ast.parse(Path(matdb.__file__).read_text())
    for_type_checkers = next(each for each in module.body if isinstance(each, ast.If))
    imported = {(line.module, name.name) for line in for_type_checkers.body for name in line.names}
    homes = vars(matdb)["_HOMES"]
    assert imported == {(home, name) for home, names in homes.items() for name in names}
    assert sorted(matdb.__all__) == sorted(["__version__", *(name for _, name in imported)])
    assert dir(matdb) == sorted(matdb.__all__)


def classes_in(annotation):
    if get_args(annotation):
        return {found for each in get_args(annotation) for found in classes_in(each)}
    return {annotation} if inspect.isclass(annotation) else set()


def test_every_type_of_ours_that_is_returned_can_be_imported():
    public = [getattr(matdb, name) for name in matdb.__all__]
    members = [
        member.fget if isinstance(member, property) else member
        for each in public
        if inspect.isclass(each)
        for name, member in inspect.getmembers(each)
        # The options that a message names are for matdb's own pages.
        if not name.startswith("_") and name != "settings"
    ]
    returned = {
        found
        for function in filter(inspect.isfunction, [*public, *members])
        for found in classes_in(inspect.signature(function).return_annotation)
        if found.__module__.partition(".")[0] in ("matdb", "fitting", "reports")
    }
    assert matdb.Prediction in returned
    assert returned - set(public) == set()


def test_a_misspelt_keyword_is_refused_with_the_right_one():
    with pytest.raises(matdb.UsageError) as refusal:
        matdb.load_fit(HANDBOOK).life(stres_max="40 ksi")
    assert refusal.value.code == "unknown-option"
    assert "stress_max" in refusal.value.advice


def test_every_released_keyword_is_in_a_signature():
    released = json.loads((FIXTURES / "surface-0.1.json").read_text())["python"]
    for name in ("against", "export", "life", "plot", "predict"):
        today = inspect.signature(getattr(matdb.Fit, name)).parameters
        assert set(released[f"fit -> {name}"]["keywords"]) - set(today) == set()
