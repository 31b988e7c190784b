import errno

import numpy as np
import pytest

import matdb
from fitting.models.shared.life_model import LifeModel
from matdb.cli import main
from matdb.common.parallel import each_of
from tests.support import XIII

# No machine has an exabyte, so asking for one fails at once and uses nothing.
EXABYTE = 10**18


def in_numpy(*_, **__):
    np.empty(EXABYTE, np.uint8)


def in_python(*_):
    bytearray(EXABYTE)


def in_the_system(*_):
    raise OSError(errno.ENOMEM, "Cannot allocate memory")


def wrapped_by_a_library(*_):
    raise RuntimeError("the statement failed") from MemoryError()


def starve_b(name):
    return in_numpy() if name == "b" else name


@pytest.mark.parametrize("starve", [in_numpy, in_python, in_the_system, wrapped_by_a_library])
def test_it_is_one_line(starve, cli, monkeypatch):
    monkeypatch.setattr(LifeModel, "estimate", starve)
    assert cli.error("fit", XIII, "--model", "walker").startswith("error: out of memory")


def test_it_is_one_line_before_a_command_starts(monkeypatch, capsys):
    monkeypatch.setattr(main, "app", in_numpy)
    with pytest.raises(SystemExit, match="1"):
        main.run()
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: out of memory (Unable to allocate")


def test_other_faults_are_not_called_a_lack_of_memory(cli, monkeypatch):
    monkeypatch.setattr(LifeModel, "estimate", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli("fit", XIII, "--model", "walker")


def test_python_callers_get_the_error(monkeypatch):
    monkeypatch.setattr(LifeModel, "estimate", in_numpy)
    with pytest.raises(MemoryError):
        matdb.fit(XIII, "walker")


@pytest.mark.parametrize("names", ["ba", "bac"], ids=["in this process", "in workers"])
def test_the_other_jobs_finish_first(names):
    finished = []
    with pytest.raises(MemoryError, match=r"^refitting: b$"):
        finished.extend(each.outcome for each in each_of("Refitting", starve_b, names))
    assert sorted(finished) == sorted(names.replace("b", ""))
