import json
import os
import re
import secrets
from collections import Counter

import pytest
import sqlalchemy as sa
from typer.testing import CliRunner

import matdb
from matdb.cli.main import app
from tests.support import XIII, sql


def pytest_generate_tests(metafunc):
    """The nearest `databases` mark says where a test's store is; by default, in SQLite."""
    if mark := metafunc.definition.get_closest_marker("databases"):
        metafunc.parametrize("store", mark.args, indirect=True)


def pytest_terminal_summary(terminalreporter):
    """Each reason for skipping once, with its count. `pytest -rs` says where."""
    reasons = Counter()
    for report in terminalreporter.stats.get("skipped", []):
        _file, _line, reason = report.longrepr
        # The outside data files are missing together, so one line does for them all.
        reasons[re.sub(r"(?<=outside data file) \S+", "", reason.removeprefix("Skipped: "))] += 1
    if reasons:
        terminalreporter.section("skipped")
    for reason, count in reasons.most_common():
        terminalreporter.line(f"{count:4} {reason}")


@pytest.fixture
def new_store(tmp_path):
    """Makes the address of a store that does not exist yet."""
    server, schemas = os.environ.get("MATDB_TEST_POSTGRES"), []

    def make(kind):
        name = f"test_{secrets.token_hex(6)}"
        if kind == "sqlite":
            return tmp_path / f"{name}.db"
        if not server:
            pytest.skip("MATDB_TEST_POSTGRES names no PostgreSQL server")
        sql(server, f"create schema {name}")
        schemas.append(name)
        url = sa.make_url(server).update_query_dict({"options": f"-csearch_path={name}"})
        return url.render_as_string(hide_password=False)

    yield make
    for name in schemas:
        sql(server, f"drop schema {name} cascade")


@pytest.fixture(autouse=True)
def store(request, tmp_path, monkeypatch, new_store):
    """Each test runs in an empty folder, with a store of its own that does not exist yet."""
    place = new_store(getattr(request, "param", "sqlite"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MATDB_DB", str(place))
    return place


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
