"""What earlier versions stored. These fixtures are never regenerated."""

import shutil
import zipfile

import pytest

import matdb
from matdb.store import listing
from tests.support import BOTH_DATABASES, FIXTURES, XIII, assert_constants, files_in, sql

WALKER_1966 = {"sigma_f": 170.6771, "b": -0.1243032, "gamma": 0.4745719}


@pytest.fixture
def first_format(store):
    shutil.copy(FIXTURES / "store-0001.sqlite", store)
    return store.read_bytes()


def test_the_first_format_is_read_without_a_change(first_format, store, tmp_path):
    assert matdb.load("sheet").content_hash == matdb.load("smith-1966-unnotched").content_hash
    for fit in (matdb.load_fit("sheet-walker"), matdb.load_fit(FIXTURES / "fit-1.json")):
        assert_constants(fit, 1e-4, **WALKER_1966)
        assert sum(fit.counts.values()) == 122
        assert fit.allowables(1e5, 0).rows[0]["bound_method"] == "bootstrap-t"
    assert matdb.catalogue(kind="stress-life")["datasets"][0]["name"] == "sheet"
    assert matdb.verify().ok
    assert not matdb.refit("sheet-walker").changed
    assert list(files_in(tmp_path).values()) == [first_format]


def test_the_first_write_backs_up_and_migrates(first_format, store, cli):
    tables = ("specimens", "revisions", "fit_versions", "source_files", "alembic_version")
    before = [sql(store, f"select * from {each}") for each in tables]
    matdb.dump("before")
    assert "backed up" in cli("material", "m", "--alloy", "x").stderr
    assert [sql(f"{store}.format-0001.bak", f"select * from {each}") for each in tables] == before
    matdb.dump("after")
    for part in ("datasets", "fits"):
        assert files_in(f"after/{part}") == files_in(f"before/{part}")
    matdb.exclude("sheet", 9, reason="an example")
    assert matdb.load_fit("sheet-walker").stale
    assert matdb.refit("sheet-walker").version == 2
    assert matdb.verify().ok


def test_a_migration_that_fails_changes_nothing(first_format, store, monkeypatch):
    monkeypatch.setattr(listing, "rebuild_index", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        matdb.import_data(XIII, "a")
    assert store.read_bytes() == first_format


def check_second_format():
    assert [len(matdb.load(f"sheet@{n}")) for n in (1, 2, 3)] == [61, 122, 122]
    assert matdb.load("sheet").summary()["excluded"] == [
        {"row": 5, "reason": "an example of a reason"}
    ]
    assert_constants(matdb.load_fit("sheet-sn@released"), 1e-5, sigma_f=174.370, b=-0.127171)
    assert matdb.load_fit("sheet-sn@released").stale
    assert_constants(matdb.load_fit("sheet-sn"), 1e-5, sigma_f=170.506, b=-0.124203)
    assert matdb.load_fit("handbook").parameters["A1"].value == 14.86
    assert matdb.material("7075-T6")["metadata"]["modulus"] == "10300 ksi"
    assert [
        each["name"] for each in matdb.catalogue(retired=True)["datasets"] if each["retired"]
    ] == ["tensile"]
    assert matdb.verify().ok


def test_the_second_format(store):
    shutil.copy(FIXTURES / "store-0002.sqlite", store)
    check_second_format()
    fit = matdb.load_fit(FIXTURES / "fit-1-pooled.json")
    assert fit.counts == matdb.load_fit("pooled").counts
    assert fit.allowables(1e5, 0).rows == matdb.load_fit("pooled").allowables(1e5, 0).rows


def test_the_third_format(store):
    shutil.copy(FIXTURES / "store-0003.sqlite", store)
    assert [len(matdb.load(f"sheet@{n}")) for n in (1, 2, 3)] == [61, 122, 122]
    assert_constants(matdb.load_fit("sheet-sn@released"), 1e-4, **WALKER_1966)
    assert matdb.verify().ok
    released = matdb.load_fit("sheet-curved@released")
    between_cells = released.predict(
        cycles=3e4, stress_ratio=0, reliability=0.99, confidence=0.95
    ).to_dict()
    assert "recomputed" not in {note["code"] for note in between_cells["warnings"]}


@BOTH_DATABASES
def test_the_first_dump_format():
    with zipfile.ZipFile(FIXTURES / "dump-1.zip") as archive:
        archive.extractall("d")
    matdb.restore("d")
    check_second_format()


def test_saving_again_what_an_earlier_release_stored_adds_nothing(first_format):
    matdb.save_fit(matdb.load_fit("sheet-walker"), "sheet-walker")
    with pytest.raises(matdb.DataError, match="it has 1 version"):
        matdb.load_fit("sheet-walker@2")
    with pytest.raises(matdb.DataError, match="another fit"):
        matdb.save_fit(matdb.fit("sheet", "walker", seed=2), "sheet-walker")
