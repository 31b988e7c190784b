"""The manual's examples run, and it mentions everything that is public."""

import re
import shlex

import pytest
import typer

import matdb
from fitting.models import MODELS
from fitting.notes import flag
from fitting.options import OPTIONS
from matdb.cli.main import app
from tests.support import ROOT

PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
EXAMPLE = re.compile(r"```(console|python)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "name", sorted(name for name, text in PAGES.items() if EXAMPLE.search(text))
)
def test_examples_run(name, cli):
    for language, code in EXAMPLE.findall(PAGES[name]):
        if language == "python":
            exec(code, {})
        else:
            for line in code.splitlines():
                assert cli(*shlex.split(line)[1:]).stdout


def test_everything_public_is_documented():
    commands = [f"`matdb {name}" for name in typer.main.get_command(app).commands]
    names = [name for name in matdb.__all__ if name != "__version__"]
    assert [each for each in commands + names if each not in PAGES["reference.md"]] == []
    manual = "".join(PAGES.values())
    assert [
        each for each in [*(f"`{m}`" for m in MODELS), *map(flag, OPTIONS)] if each not in manual
    ] == []
