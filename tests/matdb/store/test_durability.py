"""Kills, races and bad files. Children are forked from a process that has matdb imported already."""

import multiprocessing
import os
import signal
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa

import matdb
from matdb.store import backend
from matdb.store.postgresql import WRITE_LOCK
from tests.support import BOTH_DATABASES, XIII, engine_for, files_in, sql, synthetic_line

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]


def start(function, *arguments):
    process = multiprocessing.get_context("fork").Process(target=function, args=arguments)
    process.start()
    return process


def finish(process):
    process.join(120)
    return process.exitcode


def killed_at(step, action):
    """Dies at that statement or commit, with SQLite's cache so small that pages are already in the file."""
    steps = iter(range(10**6))

    def count(*_):
        if next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    def shrink_cache(connection, _):
        if isinstance(connection, sqlite3.Connection):
            connection.execute("pragma cache_size = 1")

    sa.event.listen(sa.Engine, "after_cursor_execute", count)
    sa.event.listen(sa.Engine, "commit", count)
    sa.event.listen(sa.pool.Pool, "connect", shrink_cache)
    sa.event.listen(sa.pool.Pool, "close", count)
    action()


def stored():
    return [
        (each["name"], each["revision"], each["rows"])
        for each in matdb.catalogue()["datasets"]
        if not each["bundled"]
    ]


@BOTH_DATABASES
@pytest.mark.parametrize("creating", [True, False])
@pytest.mark.slow
def test_a_killed_import_leaves_the_old_state_or_the_new(creating):
    if not creating:
        matdb.import_data("smith-1966-unnotched", "a")
    old, new = stored(), [("a", 1 if creating else 2, 386)]
    kills = 0
    for step in range(0, 1000, 3 if creating else 1):
        status = finish(
            start(killed_at, step, lambda: matdb.import_data(XIII, "a", replace=not creating))
        )
        if stored() != old:
            break
        assert status == -signal.SIGKILL
        kills += 1
    assert kills > 12
    assert stored() == new
    assert matdb.load("a").content_hash == matdb.load(XIII).content_hash
    assert matdb.verify().ok


@BOTH_DATABASES
@pytest.mark.slow
def test_eight_writers_that_create_the_store_together_lose_nothing():
    together = multiprocessing.get_context("fork").Barrier(8)

    def write(number):
        together.wait()
        matdb.import_data(synthetic_line(number), f"own-{number}", synthetic=True)
        matdb.import_data(synthetic_line(100), "shared", synthetic=True)
        for seed in (number, number + 8):
            matdb.import_data(synthetic_line(seed), "shared", append=True)

    assert [finish(each) for each in [start(write, number) for number in range(8)]] == [0] * 8
    assert stored() == [*((f"own-{n}", 1, 12) for n in range(8)), ("shared", 17, 17 * 12)]
    lives = [life for seed in (*range(16), 100) for life in synthetic_line(seed).cycles]
    assert sorted(matdb.load("shared").to_frame().cycles) == sorted(lives)
    assert matdb.verify().ok


def test_a_full_disk(lab, store, tmp_path):
    import resource

    def write():
        resource.setrlimit(resource.RLIMIT_FSIZE, (store.stat().st_size + 4096,) * 2)
        with pytest.raises(matdb.DataError, match="disk is full"):
            matdb.import_data(synthetic_line(2, replicates=2000), "large", synthetic=True)

    before = files_in(tmp_path)
    assert finish(start(write)) == 0
    assert files_in(tmp_path) == before


def test_a_read_only_file_can_be_read_but_not_written(lab, store, cli):
    store.chmod(0o444)
    before = store.read_bytes()
    assert "read-only" in cli.error("import", XIII, "--name", "b")
    assert matdb.verify().ok
    assert store.read_bytes() == before


@BOTH_DATABASES
def test_a_locked_store(lab, store, cli, monkeypatch):
    monkeypatch.setattr(backend, "LOCK_WAIT_SECONDS", 0.1)
    lock = (
        f"select pg_advisory_xact_lock({WRITE_LOCK})"
        if isinstance(store, str)
        else "begin exclusive"
    )
    with engine_for(store).connect() as other:
        other.exec_driver_sql(lock)
        assert "it is locked" in cli.error("import", XIII, "--name", "b")
    assert stored() == [("lab", 1, 12)]


@pytest.mark.parametrize("damage", ["cut short", "a page that the write would not touch"])
def test_a_corrupt_file(damage, lab, store, cli):
    with closing(sqlite3.connect(store)) as connection:
        ((page,),) = connection.execute(
            "select rootpage from sqlite_master where name = 'fit_versions'"
        )
    content = store.read_bytes()
    at = (page - 1) * 4096
    store.write_bytes(
        content[:at]
        if damage == "cut short"
        else content[:at] + b"\xff" * 4096 + content[at + 4096 :]
    )
    before = store.read_bytes()
    for command in (["import", XIII, "--name", "b"], ["list"], ["verify"], ["dump", "-o", "d"]):
        assert "corrupt" in cli.error(*command)
    assert store.read_bytes() == before
    assert not os.path.exists("d")


def test_a_file_that_is_no_database(store, cli):
    store.write_text("minutes of a meeting\n" * 50)
    assert "not a database" in cli.error("import", XIII, "--name", "b")
    assert store.read_text() == "minutes of a meeting\n" * 50


@BOTH_DATABASES
@pytest.mark.parametrize("fault", ["not a matdb store", "newer matdb"])
def test_other_databases_are_refused_untouched(fault, cli, store, tmp_path):
    if fault == "newer matdb":
        matdb.import_data(XIII, "a")
        sql(store, "update alembic_version set version_num = '9999'")
    else:
        sql(store, "create table invoices (id integer)")
    before = files_in(tmp_path), sa.inspect(engine_for(store)).get_table_names()
    for command in (["import", XIII, "--name", "b"], ["list"], ["verify"]):
        assert fault in cli.error(*command)
    assert (files_in(tmp_path), sa.inspect(engine_for(store)).get_table_names()) == before
