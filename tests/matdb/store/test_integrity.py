"""Edits and losses behind matdb's back. The cases come from the schema, so none can be forgotten."""

import json
import shutil
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest
import sqlalchemy as sa

import matdb
from matdb.store import database, integrity, records, schema, stored_fits
from tests.support import BOTH_DATABASES, FIXTURES, ROOT, engine_for, files_in, sql, synthetic_line

TABLES = schema.METADATA.sorted_tables
SECOND_FORMAT = FIXTURES / "store-0002.sqlite"


@pytest.fixture
def released(lab):
    """Versions 1 and 2 of `curve`, both released."""
    matdb.release("curve")
    matdb.exclude("lab", 4, reason="an example")
    matdb.refit("curve")
    matdb.release("curve")


@pytest.fixture
def full(released):
    """Has rows in every table."""
    matdb.material("m", ultimate="600 MPa")
    matdb.material("m", ultimate="610 MPa")
    synthetic_line(2).to_csv("file.csv", index=False)
    matdb.import_data("file.csv", "other", material="m", synthetic=True)
    matdb.import_data(ROOT / "raw_data/published/dowling-7075-t6511.toml", "paper")
    matdb.retire("paper")
    matdb.retire("paper", undo=True)


def problems(store, name=None):
    with database.existing(store) as connection:
        return integrity.problems_in(connection, name)


@contextmanager
def without_foreign_keys(store):
    """Nothing done on this connection is kept."""
    with engine_for(store).connect() as connection:
        if connection.dialect.name == "postgresql":
            for table in TABLES:
                for key in sa.inspect(connection).get_foreign_keys(table.name):
                    connection.exec_driver_sql(
                        f"alter table {table.name} drop constraint {key['name']}"
                    )
        yield connection
        connection.rollback()


def is_noticed(connection, statement):
    with connection.begin_nested() as savepoint:
        assert connection.execute(statement).rowcount == 1
        found = integrity.problems_in(connection)
        savepoint.rollback()
    return bool(found)


def rows_of(connection, table):
    return connection.execute(table.select().order_by(*table.primary_key)).mappings().all()


def picking(table, row):
    return [column == row[column.name] for column in table.primary_key or table.columns]


def edited(value):
    match value:
        case bool():
            return not value
        case int() | float():
            return value + 1000
        case str():
            return "~" + value[1:]
        case bytes():
            return value + b" "
        case list():
            return [*value, 1]
        case dict():
            return value | {"edited": 1}
    assert value is None
    return 1


@BOTH_DATABASES
@pytest.mark.slow
def test_an_edit_to_any_column_and_the_loss_of_any_last_row_are_noticed(full, store):
    missed = []
    with without_foreign_keys(store) as connection:
        assert integrity.problems_in(connection) == []
        for table in TABLES:
            first, last = (rows_of(connection, table)[at] for at in (0, -1))
            for column in table.columns:
                edit = table.update().values({column.name: edited(first[column.name])})
                if not is_noticed(connection, edit.where(*picking(table, first))):
                    missed.append(str(column))
            if not is_noticed(connection, table.delete().where(*picking(table, last))):
                missed.append(f"the last row of {table.name}")
        assert integrity.problems_in(connection) == []
    assert missed == []


@BOTH_DATABASES
@pytest.mark.parametrize(
    "statement",
    ["delete from releases where fit_version_id = 2", "update releases set author = 'another'"],
)
def test_a_damaged_release_is_not_served_replaced_or_dumped(statement, released, store):
    sql(store, statement)
    assert "curve@2" in [each.name for each in problems(store, "curve")]
    assert problems(store, "lab") == []

    def read_release():
        with database.existing(store) as connection:
            stored_fits.release_of(connection, stored_fits.version(connection, "curve", "released"))

    for action in (read_release, lambda: matdb.release("curve"), lambda: matdb.dump("d")):
        with pytest.raises(matdb.DataError, match="the release of curve@") as caught:
            action()
        assert caught.value.code == "damaged"


@pytest.mark.parametrize("kind", ["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def test_verify_reports_each_kind_of_damage_to_a_restored_store(kind, lab, store, new_store):
    matdb.release("curve")
    matdb.dump("d")
    record = json.loads(sql(store, "select allowables from releases")[0][0])
    assert record["unit"] == "MPa"
    for edits in (
        [sa.update(schema.releases).values(allowables=record | {"rows": record["rows"][1:]})],
        [sa.update(schema.releases).values(allowables=record | {"unit": "ksi"})],
        [sa.update(schema.releases).values(allowables=[])],
        [sa.update(schema.releases).values(author="another")],
        [sa.update(schema.batches).values(notes=[1])],
        [sa.update(schema.fit_versions).values(summary={})],
        [sa.update(schema.fit_versions).values(summary=[])],
        [sa.update(schema.fits).values(retired=True)],
        [sa.update(schema.datasets).values(retired=True)],
        [sa.update(schema.facets).filter_by(field="kind").values(text="x")],
        [sa.delete(schema.facets).filter_by(field="model")],
        [sa.delete(schema.releases)],
        [sa.delete(each) for each in (schema.releases, schema.fit_inputs, schema.fit_versions)],
    ):
        copy = new_store(kind)
        matdb.restore("d", db=copy)
        with engine_for(copy).begin() as connection:
            for edit in edits:
                assert connection.execute(edit).rowcount
        assert {each["code"] for each in matdb.verify(db=copy).problems} == {"damaged"}, edits[-1]


@pytest.mark.parametrize("summary", ["null", '{"version": "x"}'])
def test_a_misshapen_summary_stops_neither_the_list_nor_verify(summary, lab, store):
    listed = matdb.catalogue()
    sql(store, f"update fit_versions set summary = '{summary}'")
    assert matdb.catalogue() == listed
    assert [each["name"] for each in matdb.verify().problems] == ["curve@1"]


def test_an_earlier_record_does_not_stand_in_for_a_lost_one(released, store):
    sql(store, "delete from fit_versions where number = 2")
    sql(store, "delete from revisions where number = 2")
    for address in ("curve", "curve@released"):
        with pytest.raises(matdb.DataError, match="is missing"):
            matdb.load_fit(address)
    with pytest.raises(matdb.DataError, match="revision 2 of lab is missing"):
        matdb.exclude("lab", 5, reason="would become revision 2")
    assert matdb.load_fit("curve@1").version == 1
    assert len(matdb.load("lab@1")) == 12


def test_the_loss_of_a_whole_fit_is_noticed(lab, store):
    for table in ("fit_inputs", "fit_versions", "fits"):
        sql(store, f"delete from {table}")
    sql(store, "delete from facets where name = 'curve'")
    assert problems(store) == [("curve@1", "version 1 of curve is missing")]


def test_a_fit_is_checked_with_its_data_and_with_nothing_else(lab, store):
    def statements():
        seen = []
        with database.existing(store) as connection:
            sa.event.listen(connection, "before_execute", lambda *_: seen.append(1))
            assert integrity.problems_in(connection, "curve") == []
        return len(seen)

    alone = statements()
    matdb.import_data(synthetic_line(2), "other", synthetic=True)
    sql(store, "update batches set notes = 'not JSON' where id = 2")
    assert statements() == alone
    sql(store, "update batches set notes = 'not JSON'")
    assert [each.name for each in problems(store, "curve")] == ["lab@1"]


@pytest.mark.parametrize(
    "statement",
    [
        "update fit_versions set summary = '{}' where id = 1",
        "update datasets set retired = 0",
        "delete from retirements",
        "update facets set text = 'x' where field = 'kind'",
        "delete from fit_versions where number = 1",
    ],
)
def test_damage_to_an_older_store_shows_before_and_after_its_migration(statement, store):
    shutil.copy(SECOND_FORMAT, store)
    sql(store, statement)
    before = problems(store)
    assert before
    matdb.material("m", alloy="x")
    assert problems(store) == before


def test_a_migration_leaves_the_older_hashes_to_speak(store):
    shutil.copy(SECOND_FORMAT, store)
    sql(store, "update revisions set author = 'another'")
    sql(store, "update fit_versions set document = document || ' '")
    matdb.material("m", alloy="x")
    for action in (lambda: matdb.load("sheet"), lambda: matdb.load_fit("sheet-sn")):
        with pytest.raises(matdb.DataError, match="no longer matches its hash"):
            action()


def test_late_seals_hold_and_stay_late_through_a_dump(store):
    shutil.copy(SECOND_FORMAT, store)
    assert problems(store) == []
    assert store.read_bytes() == SECOND_FORMAT.read_bytes()
    matdb.save_fit(matdb.load_fit("sheet-sn"), "new")
    assert Path(f"{store}.format-0002.bak").exists()
    matdb.dump("d")
    matdb.restore("d", db="copy.db")
    for each in (store, "copy.db"):
        with database.existing(each) as connection:
            assert integrity.version_sealed_when_written(connection, "new", 1)
            assert not integrity.version_sealed_when_written(connection, "sheet-sn", 1)
            assert not integrity.release_sealed_when_written(connection, "sheet-sn", 1)
            assert "the release of sheet-sn@1" in integrity.not_sealed_when_written(connection)
        sql(each, "update releases set author = 'another'")
        assert [found.name for found in problems(each)] == ["sheet-sn@1"]


@BOTH_DATABASES
def test_an_older_dump_comes_back_byte_for_byte():
    with zipfile.ZipFile(FIXTURES / "dump-1.zip") as archive:
        archive.extractall("one")
    matdb.restore("one")
    matdb.dump("two")
    assert files_in("two") == files_in("one")


def test_a_dump_edited_along_with_its_manifest_is_refused(lab):
    matdb.dump("d")
    about, manifest = Path("d/fits/0001-curve/about.json"), Path("d/manifest.json")
    about.write_text(about.read_text().replace('"message": ""', '"message": "approved"'))
    listed = json.loads(manifest.read_text())
    listed["files"]["fits/0001-curve/about.json"] = records.digest(about.read_bytes())
    manifest.write_text(json.dumps(listed))
    with pytest.raises(matdb.DataError, match="version 1 of curve no longer matches its seal"):
        matdb.restore("d", db="copy.db")
