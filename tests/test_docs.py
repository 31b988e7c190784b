"""The manual's examples run, its links lead somewhere, and it mentions everything that is public."""

import re
import shlex
import shutil

import pytest
import typer

import matdb
from fitting.core.options import OPTIONS
from fitting.core.wording import flag
from fitting.models import ESTIMATES, MODELS
from matdb.cli.main import app
from reports.export import FORMATS
from tests.support import EXAMPLE, ROOT, run_examples

PATHS = {path.name: path for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]}
PAGES = {name: path.read_text(encoding="utf-8") for name, path in PATHS.items()}
FENCED = re.compile(r"```(\w*)\n(.*?)```", re.DOTALL)


def commands_under(group, prefix="matdb"):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands_under(command, f"{prefix} {name}")
        else:
            yield f"{prefix} {name}", command


COMMANDS = dict(commands_under(typer.main.get_command(app)))


def prose(page):
    return FENCED.sub("", page)


def links(name):
    targets = re.findall(r"\]\(([^)\s]+)\)", prose(PAGES[name]))
    return [target for target in targets if "://" not in target]


def anchors(path):
    headings = re.findall(r"^#+ (.+)", prose(path.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.fixture
def tutorial_table():
    for table in ROOT.glob("docs/synthetic-*.csv"):
        shutil.copy(table, ".")


@pytest.mark.usefixtures("tutorial_table")
@pytest.mark.parametrize(
    "name", sorted(name for name in PAGES.keys() - {"tutorial.md"} if EXAMPLE.search(PAGES[name]))
)
@pytest.mark.slow
def test_examples_run(name, cli):
    assert all(output for _, output in run_examples(PAGES[name], cli))


@pytest.mark.usefixtures("tutorial_table")
def test_the_tutorial_prints_what_it_shows(cli):
    printed, shown = "", 0
    for language, code in FENCED.findall(PAGES["tutorial.md"]):
        lines = code.splitlines()
        if language == "console":
            results = [cli(*shlex.split(line)[1:]) for line in lines]
            printed = "".join(each.stdout + each.stderr for each in results)
        elif language == "text":
            assert [line for line in lines if line != "..." and line not in printed] == []
            shown += 1
    assert shown


@pytest.mark.parametrize("name", sorted(PAGES))
def test_links_resolve(name):
    broken = []
    for target in links(name):
        file, _, anchor = target.partition("#")
        path = PATHS[name].parent / (file or name)
        if not path.is_file() or (anchor and anchor not in anchors(path)):
            broken.append(target)
    assert broken == []


def test_the_readme_lists_every_page():
    pages = {path.relative_to(ROOT).as_posix() for path in PATHS.values()}
    assert pages - {"README.md"} <= set(links("README.md"))


def test_the_files_that_the_manual_names_exist():
    folders = r"`((?:docs|fitting|matdb|raw_data|reports|tests)/[\w/.]*)`"
    named = set(re.findall(folders, "".join(PAGES.values())))
    named -= {"matdb/matdb.db"}  # the store's default place
    assert named
    assert sorted(each for each in named if not (ROOT / each).exists()) == []


def test_the_options_that_the_manual_names_exist():
    known = {opt for each in COMMANDS.values() for option in each.params for opt in option.opts}
    text = re.sub(r"`python -m tests\.[^`]*`", "", prose("".join(PAGES.values())))
    named = set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))
    assert named - known == {"--help"}


def test_everything_public_is_documented():
    assert "matdb life miner" in COMMANDS
    names = [name for name in matdb.__all__ if name != "__version__"]
    wanted = [rf"`{each}\b" for each in COMMANDS] + [rf"`{each}\b" for each in names]
    assert [each for each in wanted if not re.search(each, PAGES["reference.md"])] == []
    choices = [*(f"`{each}`" for each in (*MODELS, *ESTIMATES)), *map(flag, OPTIONS)]
    assert [each for each in choices if each not in PAGES["models.md"]] == []
    assert [each for each in FORMATS if f"`{each}`" not in PAGES["exports.md"]] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_help_explains_every_option(name, cli):
    assert "Usage" in cli(*name.split()[1:], "--help").stdout
    assert [each.name for each in COMMANDS[name].params if not each.help] == []
