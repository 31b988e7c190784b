import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import matdb
from matdb.store import database, schema, stored_datasets
from tests.support import FIXTURES, ROOT, XIII, assert_constants, synthetic_line


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def test_reading_creates_no_store(cli, store):
    cli("list")
    cli("fit", XIII, "--model", "walker", "--resamples", 200)
    assert "did you mean" in cli.error("show", "smith-1965-unnoched")
    assert not store.exists()


def test_import_fit_save_predict(cli, store):
    source = ROOT / "raw_data" / f"{XIII}.csv"
    cli(
        "import",
        source,
        "--name",
        "lab",
        "--ultimate",
        "82.5 ksi",
        "--material",
        "7075-T6",
        "--kt",
        1,
        "--source",
        "a report",
    )
    shown = cli.json("show", "lab")
    assert shown["metadata"] == {
        "ultimate_strength": "82.5 ksi",
        "material": "7075-T6",
        "kt": 1,
        "source": "a report",
    }
    assert (shown["revision"], shown["levels"]) == (1, cli.json("show", XIII)["levels"])
    assert matdb.load("lab").to_frame().equals(matdb.load(XIII).to_frame())
    assert sql(store, "select content from source_files") == [(source.read_bytes(),)]

    saved = cli.json("fit", "lab", "--model", "walker", "--save", "curve")
    assert cli.json("show", "curve") == saved
    assert sql(store, "select count(*) from fit_inputs") == [(1,)]
    life = cli.json("predict", "curve", "--stress-max", "40 ksi", "--stress-ratio", 0)["cycles"]
    assert life == pytest.approx(267_221, rel=1e-5)
    assert {"lab", "curve"} <= set(cli("list").stdout.split())


def test_nothing_is_overwritten(walker):
    assert matdb.import_data(synthetic_line(1), "a", synthetic=True)["changed"]
    assert not matdb.import_data(synthetic_line(1), "a", synthetic=True)["changed"]
    for data, name, reason in [
        (synthetic_line(2), "a", "other rows"),
        (synthetic_line(1), "a", "other metadata"),
        (XIII, XIII, "bundled"),
        (XIII, "a@2", "cannot be a name"),
    ]:
        with pytest.raises(matdb.DataError, match=reason):
            matdb.import_data(data, name)
    other = matdb.fit("a", "basquin")
    assert [matdb.save_fit(walker, "f"), matdb.save_fit(walker, "f")] == [1, 1]
    for name, reason in [("f", "--replace"), ("a", "belongs to a stored data set")]:
        with pytest.raises(matdb.DataError, match=reason):
            matdb.save_fit(other, name)
    assert matdb.save_fit(other, "f", replace=True) == 2
    assert matdb.load_fit("f").model == "basquin"


def test_text_stays_text():
    name = "x'); DROP TABLE datasets; --"
    matdb.import_data(XIII, name, description=name)
    assert matdb.load(name).metadata["description"] == name


def test_a_failed_import_leaves_the_store_as_it_was(store, monkeypatch):
    matdb.import_data(XIII, "first")
    before = store.read_bytes()
    monkeypatch.setattr(stored_datasets, "_add_batch", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        matdb.import_data(XIII, "second")
    assert store.read_bytes() == before


@pytest.mark.parametrize("fault", ["not a matdb store", "newer matdb", "not a database"])
def test_other_files_are_refused_untouched(fault, cli, store):
    if fault == "newer matdb":
        matdb.import_data(XIII, "a")
        sql(store, "update alembic_version set version_num = '9999'")
    elif fault == "not a database":
        store.write_text("minutes of a meeting\n" * 50)
    else:
        sql(store, "create table invoices (id integer)")
    before = store.read_bytes()
    assert fault in cli.error("import", XIII, "--name", "b")
    assert fault in cli.error("list")
    assert store.read_bytes() == before


def test_altered_rows_are_noticed(store):
    matdb.import_data(XIII, "a")
    sql(store, "delete from specimens where row_number = 9")
    with pytest.raises(matdb.DataError, match="hash"):
        matdb.load("a")


def test_migrations_build_the_declared_schema(store):
    matdb.import_data(XIII, "a")
    assert ScriptDirectory.from_config(database.alembic_config()).get_current_head() == schema.HEAD
    with sa.create_engine(f"sqlite:///{store}", poolclass=sa.NullPool).connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.METADATA) == []


def test_a_store_and_a_fit_file_of_the_first_format_open(store):
    shutil.copy(FIXTURES / "store-0001.sqlite", store)
    assert matdb.load("sheet").content_hash == matdb.load("smith-1966-unnotched").content_hash
    for fit in (matdb.load_fit("sheet-walker"), matdb.load_fit(Path(FIXTURES, "fit-1.json"))):
        assert_constants(fit, 1e-4, sigma_f=170.6771, b=-0.1243032, gamma=0.4745719)
        assert sum(fit.counts.values()) == 122
        assert fit.allowables(1e5, 0).rows[0]["bound_method"] == "bootstrap-t"
