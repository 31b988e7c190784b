import socket
import traceback

import pytest
import sqlalchemy as sa

import matdb
from tests.support import XIII, files_in


@pytest.fixture
def closed_port():
    """Ours, and bound so that nothing else can answer on it."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://lab:hunter2@127.0.0.1:{}/db",
        "postgres://lab:x@hunter2@127.0.0.1:{}/db",
        "postgresql://lab:hunter2/x@127.0.0.1:{}/db",
        "postgresql://127.0.0.1:{}/db?password=hunter2",
        "postgresql://lab:hunter2",
        "postgresql:/lab:hunter2@127.0.0.1:{}/db",
        "mysql://lab:hunter2@127.0.0.1:{}/db",
        "host=127.0.0.1 port={} password=hunter2",
    ],
)
def test_no_error_shows_a_password(address, closed_port, tmp_path):
    with pytest.raises(matdb.MatdbError) as caught:
        matdb.import_data(XIII, "a", db=address.format(closed_port))
    assert "hunter" + "2" not in "".join(traceback.format_exception(caught.value))
    assert list(tmp_path.iterdir()) == []


def test_a_url_in_the_wrong_place_is_masked(cli):
    for command in ("show", "restore", "history"):
        assert "hunter2" not in cli.error(command, "postgresql://lab:hunter2@127.0.0.1/db")


@pytest.mark.databases("postgresql")
def test_a_real_password_is_in_no_output(lab, store, cli, tmp_path):
    url = sa.make_url(store)
    wrong = url.set(password="hunter2").render_as_string(hide_password=False)
    said = cli.error("list", "--db", wrong)
    assert "authentication failed" in said
    for command in (
        ["list"],
        ["history", "curve"],
        ["report", "curve", "-o", "r.html"],
        ["dump", "-o", "d"],
    ):
        said += cli(*command, "--json").output
    said += cli.error("restore", "d") + repr(files_in(tmp_path))
    assert url.password not in said
    assert "hunter2" not in said


@pytest.mark.databases("postgresql")
def test_a_read_only_server(lab, store, cli):
    url = sa.make_url(store)
    options = url.query["options"] + " -cdefault_transaction_read_only=on"
    replica = url.update_query_dict({"options": options}).render_as_string(hide_password=False)
    assert "the database is read-only" in cli.error("import", XIII, "--name", "b", "--db", replica)
    assert matdb.verify(db=replica).ok


@pytest.mark.parametrize("function", [matdb.load, matdb.restore, matdb.material, matdb.retire])
def test_a_url_in_the_wrong_place_is_masked_in_every_spelling(function):
    with pytest.raises(matdb.MatdbError) as caught:
        function("postgresql://lab:hunter2@127.0.0.1/db")
    error = caught.value
    assert "hunter2" not in repr([error, error.stated, error.advised])
