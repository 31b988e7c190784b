import json

import pytest
from typer.testing import CliRunner

import matdb
from matdb.cli.main import app
from tests.support import XIII


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    """Each test runs in an empty folder, with a store of its own that does not exist yet."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MATDB_DB", str(tmp_path / "store.db"))
    return tmp_path / "store.db"


@pytest.fixture(scope="session")
def walker():
    return matdb.fit(XIII, "walker")


class Command:
    def __call__(self, *arguments, status=0):
        result = CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

    def error(self, *arguments, status=1):
        result = self(*arguments, status=status)
        assert result.stdout == ""
        (line,) = result.stderr.splitlines()
        return line


@pytest.fixture
def cli():
    return Command()
