"""Nothing that a release offered disappears.

Keywords that 0.1 took through `**options` are listed in its fixture beside the named ones.
"""

import json

import pytest

import matdb
from tests.promises import surface
from tests.support import FIXTURES

RELEASES = {path.stem: json.loads(path.read_text()) for path in FIXTURES.glob("surface-*.json")}
pytestmark = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def lost(released, today):
    missing = {
        name: sorted(set(parts) - set(today[name])) if name in today else "all of it"
        for name, parts in released.items()
    }
    return {name: parts for name, parts in missing.items() if parts}


def broken_calls(released, today):
    """How a call that worked could now fail."""
    old, new = released["positional"], today["positional"]
    keywords = released["keywords"] if today["any_keyword"] else today["keywords"]
    problems = {
        "moved": [] if new[: len(old)] == old else old,
        "lost": sorted(set(released["keywords"]) - set(keywords)),
        "now required": sorted(set(today["required"]) - set(released["required"])),
    }
    return {problem: names for problem, names in problems.items() if names}


def test_commands_and_their_flags_remain(released):
    assert lost(released["commands"], surface.commands()) == {}


def test_routes_and_their_parameters_remain(released):
    assert lost(released["routes"], surface.routes()) == {}


def test_public_names_remain(released):
    assert {name for name in released["python"] if "->" not in name} <= set(matdb.__all__)


def test_json_keys_and_python_calls_remain(released):
    assert lost(released["json"], surface.json_keys(released["json"])) == {}
    today = surface.python_surface()
    assert sorted(released["python"].keys() - today.keys()) == []
    broken = {
        name: broken_calls(arguments, today[name])
        for name, arguments in released["python"].items()
        if arguments is not None
    }
    assert {name: problems for name, problems in broken.items() if problems} == {}
