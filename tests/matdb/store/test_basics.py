import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import matdb
from matdb.store import database, schema
from tests.support import BOTH_DATABASES, ROOT, XIII, engine_for, sql, synthetic_line

pytestmark = BOTH_DATABASES


@pytest.mark.databases("sqlite")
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
        (XIII, XIII, "bundled"),
        (XIII, "a@2", "cannot be a name"),
    ]:
        with pytest.raises(matdb.DataError, match=reason):
            matdb.import_data(data, name)
    with pytest.raises(matdb.DataError, match="other metadata"):
        matdb.import_data(synthetic_line(1), "a", kt=2)
    other = matdb.fit("a", "basquin")
    assert [matdb.save_fit(walker, "f"), matdb.save_fit(walker, "f")] == [1, 1]
    for name, reason in [("f", "replace=True"), ("a", "belongs to a stored data set")]:
        with pytest.raises(matdb.DataError, match=reason):
            matdb.save_fit(other, name)
    assert matdb.save_fit(other, "f", replace=True) == 2
    assert matdb.load_fit("f").model == "basquin"


def test_text_stays_text():
    name = "x'); DROP TABLE datasets; --"
    matdb.import_data(XIII, name, description=name)
    assert matdb.load(name).metadata["description"] == name


def test_altered_rows_are_noticed(store):
    matdb.import_data(XIII, "a")
    sql(store, "delete from specimens where row_number = 9")
    with pytest.raises(matdb.DataError, match="hash"):
        matdb.load("a")


def test_migrations_build_the_declared_schema(store):
    matdb.import_data(XIII, "a")
    assert ScriptDirectory.from_config(database.alembic_config()).get_current_head() == schema.HEAD
    with engine_for(store).connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.METADATA) == []
