"""A fit option is declared once, and everything else follows from the declaration."""

import inspect
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import typer

import matdb
from fitting.core import options
from fitting.core.distributions import DISTRIBUTIONS
from fitting.core.options import FIT_OPTIONS, GENERAL_OPTIONS, OPTIONS
from fitting.core.recipe import Recipe
from fitting.core.wording import Setting, flag
from fitting.fits.json_format import from_document
from fitting.models import MODELS, model_named
from matdb.cli.main import app
from matdb.web.app import application
from matdb.web.forms import Form
from matdb.web.subject import recipe_in
from tests.matdb.web.visitor import HOME, Visitor
from tests.support import ROOT, XIII, in_terminal, synthetic_line

SWITCHES = [name for name, each in FIT_OPTIONS.items() if each.is_switch]


def another_value(option):
    """One that is allowed, and is not the default."""
    if option.is_switch:
        return True
    if option.is_share:
        return 0.07
    if option.choices:
        return option.kind(option.choices[-1])
    return option.kind(option.range[0] + 7 if option.range else 7)


def saved_and_read(recipe):
    return Recipe.from_dict(json.loads(json.dumps(recipe.to_dict())))


@pytest.fixture(scope="module")
def commands():
    return typer.main.get_command(app).commands


@pytest.mark.parametrize("name", FIT_OPTIONS)
def test_a_declared_option_reaches_flag_signature_form_and_saved_recipe(name, commands):
    option = FIT_OPTIONS[name]
    value = another_value(option)
    for command in ("fit", "compare"):
        (found,) = [each for each in commands[command].params if each.name == name]
        assert found.opts == [flag(name)]
        assert found.help.startswith(option.help.removesuffix("."))
    for function in (matdb.fit, matdb.fit_by, matdb.compare):
        assert inspect.signature(function).parameters[name].annotation == option.hint
        assert f"{name}: {option.help[:30]}" in function.__doc__
    assert recipe_in(Form({name: str(value)})) == {name: option.kind(value)}
    recipe = saved_and_read(Recipe("basquin").with_options({name: value}))
    assert recipe.option(name) == value
    assert recipe.settings() == [Setting(name, value)]


def test_every_option_has_a_field_where_a_model_takes_it():
    web = Visitor(application(), base_url=HOME)
    taken = {n for model in MODELS for each in model_named(model).options.values() for n in each}
    assert taken == OPTIONS.keys()
    typed = {name: another_value(each) for name, each in OPTIONS.items()}
    page = web.page("/fit", 422, source=XIII, model="basquin", **typed)
    for name, option in FIT_OPTIONS.items():
        assert f'id="{name}" name="{name}"' in page
        assert f"{option.label}</label>" in page


NEW_OPTION = """
    lab_scatter: Annotated[
        float | None, Option("Scatter between labs.", "X", default=0.05, formerly=None)
    ]
    distribution: Annotated["""
USE_OF_IT = """
import json, matdb
from fastapi.testclient import TestClient
from typer.testing import CliRunner
from fitting.fits.json_format import from_document
from matdb.cli.main import app
from matdb.web.app import application

line = "fit smith-1966-unnotched --model walker --resamples 200 --lab-scatter 0.2 --json"
saved = json.loads(CliRunner().invoke(app, line.split()).stdout)
stated = from_document(saved).recipe.option("lab_scatter")
del saved["recipe"]["lab_scatter"]
web = TestClient(application(), base_url="http://127.0.0.1")
pages = [web.get(f"/{page}?source=smith-1966-unnotched&lab_scatter=x") for page in ("fit", "compare")]
print(json.dumps({
    "stated": stated,
    "default": matdb.fit("smith-1966-unnotched", "walker", resamples=200).to_dict()["recipe"]["lab_scatter"],
    "missing": from_document(saved).recipe.option("lab_scatter"),
    "pages": ["“Lab scatter” must be a number" in page.text for page in pages],
}))
"""


def test_a_new_general_option_is_an_edit_to_one_file(tmp_path):
    edited = tmp_path / "edited"
    for package in ("fitting", "matdb", "raw_data", "reports"):
        shutil.copytree(ROOT / package, edited / package)
    declarations = edited / "fitting" / "core" / "options.py"
    text = declarations.read_text()
    declarations.write_text(text.replace("\n    distribution: Annotated[", NEW_OPTION))
    run = subprocess.run(
        [sys.executable, "-c", USE_OF_IT], cwd=edited, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    assert found == {"stated": 0.2, "default": 0.05, "missing": None, "pages": [True, True]}


def test_a_saved_recipe_keeps_the_default_that_it_was_made_with(monkeypatch):
    def change_default(to):
        changed = replace(OPTIONS["plastic_threshold"], default=to, formerly=0.00025)
        for table in (options.OPTIONS, options.FIT_OPTIONS):
            monkeypatch.setitem(table, "plastic_threshold", changed)

    first = Recipe("coffin-manson").to_dict()
    change_default(0.0005)
    second = Recipe("coffin-manson").to_dict()
    change_default(0.001)
    recipes = [Recipe.from_dict(first), Recipe.from_dict(second), Recipe("coffin-manson")]
    assert [each.number("plastic_threshold") for each in recipes] == [0.00025, 0.0005, 0.001]
    assert [each.settings() for each in recipes] == [
        [Setting("plastic_threshold", 0.00025)],
        [Setting("plastic_threshold", 0.0005)],
        [],
    ]
    assert [saved_and_read(each) for each in recipes] == recipes


def test_a_recipe_is_saved_with_the_released_keys_in_their_places():
    released = "model method distribution where fixed options keep_static normalise_ultimate lot "
    released += "automatic offered runout_at seed resamples"
    assert list(Recipe("basquin").to_dict())[:14] == released.split()


def test_an_option_from_a_newer_matdb_is_not_ignored():
    saved = matdb.fit(synthetic_line(1), "basquin", resamples=200).to_dict()
    saved["recipe"]["not_yet_invented"] = 1
    with pytest.raises(matdb.DataError, match="not_yet_invented") as caught:
        from_document(saved)
    assert caught.value.code == "newer-format"


def test_the_choice_of_distributions_is_complete():
    assert GENERAL_OPTIONS["distribution"].choices == tuple(DISTRIBUTIONS)


@pytest.mark.parametrize("name", [*SWITCHES, "synthetic", "curve_points"])
@pytest.mark.parametrize("value", ["no", "", 2, [False], np.array([True, False])], ids=repr)
def test_a_switch_takes_only_a_boolean(name, value):
    calls = [
        lambda **given: matdb.fit(XIII, "walker", **given),
        lambda **given: matdb.fit_by(XIII, "basquin", "stress_ratio", **given),
        lambda **given: matdb.compare(XIII, **given),
    ]
    if name in inspect.signature(matdb.compare_mean_stress_rules).parameters:
        calls.append(lambda **given: matdb.compare_mean_stress_rules(XIII, **given))
    for call in calls:
        with pytest.raises(matdb.UsageError, match="must be True or False") as caught:
            call(**{name: value})
        assert (caught.value.code, caught.value.settings) == ("bad-value", [Setting(name)])


@pytest.mark.parametrize(
    ("value", "kept"), [(np.True_, True), (1, True), (np.False_, False), (0, False), (None, False)]
)
def test_what_counts_as_a_boolean(value, kept):
    fit = matdb.fit(synthetic_line(1), "basquin", ultimate="400 MPa", keep_static=value)
    assert fit.to_dict()["recipe"]["keep_static"] is kept
    assert [each["count"] for each in fit.to_dict()["left_out"]] == ([] if kept else [3])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"seed": -1}, "--seed must be 0 or more, not -1"),
        ({"seed": 1.5}, "--seed must be a whole number, not 1.5"),
        ({"resamples": 3}, "--resamples must be from 200 to 200,000, not 3"),
        ({"split_cycles": np.nan}, "--split-cycles must be a positive number, not nan"),
        ({"knee": "left"}, "--knee must be short-life or long-life, not 'left'"),
        ({"resampels": 3}, "there is no option 'resampels'; did you mean 'resamples'?"),
    ],
)
def test_values_are_checked_as_declared(given, message):
    with pytest.raises(matdb.UsageError) as caught:
        matdb.compare(XIII, **given)
    assert in_terminal(caught.value) == message


def test_compare_takes_the_method_that_it_uses():
    table, quick = synthetic_line(1), {"resamples": 200, "cycles": [1e5]}
    assert matdb.compare(table, method="ml", **quick).best.method == "ml"
    with pytest.raises(matdb.UsageError, match="ranked by likelihood") as caught:
        matdb.compare(table, method="ols", **quick)
    assert caught.value.code == "inapplicable-option"
