"""`verify` fails for damage, and warns where it is the software that has changed."""

import hashlib
import json
import shutil
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import matdb
from fitting.core.errors import FitError
from fitting.fits.run import fit_specimens
from fitting.models import model_named
from tests.support import FIXTURES, sql


@pytest.fixture
def old_store(store):
    shutil.copy(FIXTURES / "store-0002.sqlite", store)


def change_the_random_stream(monkeypatch):
    generator = np.random.default_rng
    monkeypatch.setattr(np.random, "default_rng", lambda seed: generator([99, *np.ravel(seed)]))


def correct_the_method(monkeypatch):
    """As if every stress had been read 1 % too low."""

    def corrected(specimens, *rest):
        higher = specimens.in_unit("other", 1.01)
        return fit_specimens(replace(specimens, values=higher.values), *rest)

    monkeypatch.setattr(import_module("matdb.api.fit"), "fit_specimens", corrected)


def drift_of(address):
    found = matdb.verify(address)
    assert found.problems == []
    (note,) = [each for each in found.warnings if each.code == "not-reproduced"]
    return note.statement


def test_a_corrected_method_is_a_warning_and_a_refit_follows_it(lab, cli, monkeypatch):
    matdb.release("curve")
    matdb.save_fit(matdb.fit("lab", "basquin", resamples=200), "draft")
    correct_the_method(monkeypatch)
    assert "(+1.00 %)" in drift_of("curve")
    assert f"numpy {np.__version__}" in drift_of("draft")
    assert "does not reproduce curve@1" in cli("verify").stdout
    with pytest.raises(matdb.DataError, match="cannot be released"):
        matdb.release("draft")
    done = matdb.refit("curve")
    assert done.version == 2
    assert [row["change_percent"] for row in done.allowables] == pytest.approx(
        [1] * len(done.allowables), abs=0.01
    )
    assert matdb.verify("curve@2").warnings == []


def test_a_recipe_that_is_now_refused_is_a_warning(lab, monkeypatch):
    def refuse(*_):
        raise FitError("too few levels", code="too-few-data")

    monkeypatch.setattr(type(model_named("basquin")), "estimate", refuse)
    assert "now refused: too few levels" in drift_of("curve")


def test_another_random_stream_is_a_warning_for_an_old_release(old_store, monkeypatch):
    change_the_random_stream(monkeypatch)
    said = drift_of("sheet-sn@1")
    assert "made by matdb 0.1.0" in said
    assert "the released allowable" in said
    assert "an edit is not ruled out" in said


def test_a_release_that_only_the_stream_has_moved_is_refitted_once(monkeypatch):
    matdb.import_data("smith-1966-unnotched", "sheet")
    matdb.save_fit(matdb.fit("sheet", "walker", resamples=200), "curve")
    recorded = [row["value"] for row in matdb.release("curve")["allowables"]["rows"]]
    change_the_random_stream(monkeypatch)
    assert "seals hold" in drift_of("curve")
    done = matdb.refit("curve")
    assert (done.changed, done.version) == (True, 2)
    assert [row["old"] for row in done.allowables] == recorded
    assert [row["new"] for row in done.allowables] != pytest.approx(recorded, rel=1e-3)
    assert not matdb.refit("curve").changed
    assert matdb.release("curve")["version"] == 2


@pytest.mark.parametrize("asked", [None, "curve", "curve@1", "curve@released"])
@pytest.mark.parametrize("statement", ["delete from releases", "update releases set author = 'x'"])
def test_a_broken_seal_is_damage_however_the_fit_is_named(statement, asked, lab, store):
    matdb.release("curve")
    sql(store, statement)
    found = matdb.verify(asked)
    assert {(each["name"], each["code"]) for each in found.problems} == {("curve@1", "damaged")}


def test_a_corrected_method_is_a_warning_for_an_old_fit(old_store, monkeypatch):
    correct_the_method(monkeypatch)
    assert "(+1.00 %)" in drift_of("pooled")


@pytest.mark.parametrize("rows", [slice(1), slice(None)], ids=["one", "all"])
def test_an_edit_to_an_old_release_is_damage(rows, old_store, store):
    record = json.loads(sql(store, "select allowables from releases")[0][0])
    for row in record["rows"][rows]:
        row["value"] *= 1.005
    sql(store, f"update releases set allowables = '{json.dumps(record)}'")
    found = matdb.verify("sheet-sn@1")
    assert not found.ok
    assert "the released allowable" in found.problems[0]["problem"]


def test_an_edit_to_an_old_constant_is_damage_even_with_a_new_hash(old_store, store):
    key, text = sql(store, "select id, document from fit_versions order by id desc")[0]
    document = json.loads(text)
    document["parameters"]["b"]["value"] *= 1.001
    text = json.dumps(document)
    digest, quoted = hashlib.sha256(text.encode()).hexdigest(), text.replace("'", "''")
    sql(
        store,
        f"update fit_versions set document = '{quoted}', document_hash = '{digest}' where id = {key}",
    )
    (problem,) = matdb.verify("pooled").problems
    assert "b is stored as" in problem["problem"]
