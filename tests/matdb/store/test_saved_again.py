"""A release may reword a fit's warnings and add keys. That makes no new fit."""

import json
import shutil

import pytest

import matdb
from matdb.store.sameness import same_fit, same_record
from tests.support import FIXTURES, sql


@pytest.fixture
def released(store):
    shutil.copy(FIXTURES / "store-0002.sqlite", store)


@pytest.mark.parametrize("replace", [False, True])
def test_a_fit_from_the_release_is_saved_again(released, replace):
    for name in ("sheet-sn", "pooled", "handbook"):
        fit = matdb.load_fit(name)
        assert matdb.save_fit(fit, name, replace=replace) == fit.version


@pytest.mark.parametrize("replace", [False, True])
def test_constants_from_the_release_are_imported_again(released, replace):
    (file,) = matdb.original_files("handbook", "files")
    again = matdb.import_data(file, "handbook", replace=replace)
    assert (again["version"], again["changed"]) == (1, False)


def test_a_fit_from_the_release_is_refitted(released):
    assert not matdb.refit("sheet-sn").changed


def test_what_makes_another_fit_or_another_version(released, store):
    text = sql(store, "select document from fit_versions order by id")[0][0]
    old = json.loads(text)

    def changed(section, **values):
        return old | {section: old[section] | values}

    reworded = [note | {"message": "Other words.", "advice": ""} for note in old["warnings"]]
    assert same_record(old, old | {"software": "matdb 9", "warnings": reworded, "added": 1})
    wider = changed("parameters", b=old["parameters"]["b"] | {"lower": -1.0})
    assert same_fit(old, wider)
    assert not same_record(old, wider)
    assert not same_fit(old, changed("recipe", seed=99))
    assert not same_fit(old, old | {"only_stress_ratio": 0.37})
