"""A stored recipe keeps the defaults that it was made with, until it is upgraded."""

import shutil
from dataclasses import replace

import pytest

import matdb
from fitting.core import options
from fitting.models import model_named
from tests.support import FIXTURES, codes, synthetic_knee, synthetic_line, values

RULES = {"option": "rules", "old": "0.1", "new": "0.2"}
GROWING = {"option": "scatter", "old": "constant", "new": "growing"}


@pytest.fixture
def new_default(monkeypatch):
    def declare(name, default):
        option = options.FIT_OPTIONS[name]
        changed = replace(option, default=default, formerly=option.when_missing)
        own = options.OPTIONS if name in options.OPTIONS else options.GENERAL_OPTIONS
        for table in (own, options.FIT_OPTIONS):
            monkeypatch.setitem(table, name, changed)

    return declare


def save(name, model, **stated):
    matdb.import_data(synthetic_knee(1), "lab", synthetic=True)
    fit = matdb.fit("lab", model, **{"resamples": 200} | stated)
    matdb.save_fit(fit, name, replace=True)
    return fit


def test_every_path_replays_with_the_former_default(new_default):
    fit = save("curve", "walker-two-segment", method="ols")
    allowable = fit.allowables(1e5, -1).rows[0]["stress_max"]["value"]
    new_default("split_cycles", 20_000.0)
    today = matdb.fit("lab", "walker-two-segment", method="ols", resamples=200)
    assert values(today) != pytest.approx(values(fit), rel=1e-3)
    in_gpa = matdb.load_fit("curve").to("GPa").allowables(1e5, -1).rows[0]["stress_max"]["value"]
    assert in_gpa * 1000 == pytest.approx(allowable)
    checked = matdb.verify()
    assert (checked.ok, checked.warnings) == (True, [])
    assert not matdb.refit("curve").changed
    assert matdb.refit("curve", upgrade=True).version == 2
    assert values(matdb.load_fit("curve")) == values(today)
    assert values(matdb.load_fit("curve@1")) == values(fit)


def test_an_upgrade_says_what_changed_and_is_made_once(new_default, cli):
    save("curve", "walker")
    new_default("seed", 5)
    assert "matdb refit curve --upgrade" in cli("refit", "curve").stderr
    dry = cli("refit", "curve", "--upgrade", "--dry-run").stdout
    assert ["curve", "seed", "1", "5"] in [line.split() for line in dry.splitlines()]
    (done,) = cli.json("refit", "--all", "--upgrade")["refits"]
    assert (done["version"], done["upgraded"]) == (2, [{"option": "seed", "old": 1, "new": 5}])
    again = cli("refit", "curve", "--upgrade").stdout
    assert "Nothing to upgrade" in again
    assert "version 2 stands" in again
    assert "former-defaults" not in codes(matdb.refit("curve"))


def test_what_was_stated_is_kept_even_at_the_default(new_default):
    save("curve", "walker-two-segment", method="ols", split_cycles=2000)
    save("curve", "walker-two-segment", method="ols", split_cycles=2000, seed=1)
    new_default("seed", 5)
    new_default("split_cycles", 20_000.0)
    done = matdb.refit("curve", upgrade=True)
    assert (done.upgraded, done.changed, done.version) == ([], False, 2)


def test_a_default_method_is_upgraded_and_a_stated_one_is_not(monkeypatch):
    save("default", "walker")
    save("stated", "walker", method="ml")
    monkeypatch.setattr(type(model_named("walker")), "methods", ("ols", "ml"))
    matdb.refit_all(upgrade=True)
    assert [matdb.load_fit(name).method for name in ("default", "stated")] == ["ols", "ml"]


def test_an_option_of_another_model_is_no_change(new_default):
    save("curve", "walker")
    matdb.import_data("smith-1966-tensile", "t")
    matdb.save_fit(matdb.estimate("universal-slopes", "t", modulus="10300 ksi"), "estimate")
    new_default("plastic_threshold", 0.001)
    assert [each.changed for each in matdb.refit_all(upgrade=True).refits] == [False, False]
    assert matdb.save_fit(matdb.fit("lab", "walker", resamples=200), "curve") == 1


@pytest.mark.parametrize("stored", [True, False])
def test_an_automatic_choice_is_behind_on_any_candidate(stored, new_default):
    table = synthetic_line(1, ratios=(-1, 0))
    matdb.import_data(table, "lab", synthetic=True)
    matdb.save_fit(matdb.fit("lab" if stored else table, "auto", resamples=200), "curve")
    new_default("scatter", "growing")
    plain = matdb.refit("curve", cycles=1e5, stress_ratio=0)
    assert (plain.changed, "former-defaults" in codes(plain)) == (False, True)
    assert GROWING in matdb.refit("curve", upgrade=True, cycles=1e5, stress_ratio=0).upgraded
    recipe = matdb.load_fit("curve@2").to_dict()["recipe"]
    assert (recipe["automatic"], recipe["defaults"]) == (True, {"scatter": "growing"})


def test_an_old_recipe_may_have_stated_only_what_it_mentions(store, new_default, monkeypatch):
    shutil.copy(FIXTURES / "store-0002.sqlite", store)
    new_default("seed", 5)
    invented = replace(options.FIT_OPTIONS["keep_static"], default=True, formerly=False)
    for table in (options.GENERAL_OPTIONS, options.FIT_OPTIONS):
        monkeypatch.setitem(table, "invented", invented)
    # Saved again, it mentions the new option, and must still know that nobody stated it.
    matdb.save_fit(matdb.load_fit("pooled"), "copy")
    done = matdb.refit("copy", upgrade=True, cycles=1e5, stress_ratio=0)
    assert done.upgraded == [{"option": "invented", "old": False, "new": True}, RULES]
    assert any("may have been: seed is 1" in note.statement for note in done.warnings)
    recipe = matdb.load_fit("copy@2").to_dict()["recipe"]
    assert (recipe["seed"], recipe["invented"]) == (1, True)
