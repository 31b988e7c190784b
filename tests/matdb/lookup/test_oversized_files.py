import json
import tomllib
from pathlib import Path

import pytest

import matdb
from matdb.common.toml_files import parse_toml

MARKS = "[{." * 40
OVERSIZED = {
    "lists": ("a = " + "[" * 5000 + "]" * 5000, "line 1: brackets may be nested at most 16 deep"),
    "lists on many lines": ("a = " + "[ # ]\n" * 5000, "line 17: brackets"),
    "tables": ("a = " + "{a = " * 5000, "16 deep"),
    "closed only in strings": ("a = " + '["]", ' * 5000, "16 deep"),
    "after a backslash": ("a = ['\\', " + '"\\\\", ' + "[" * 5000, "16 deep"),
    "after extra quotes": ('a = ["""x"""", ' + "[" * 5000, "16 deep"),
    "key": ("\n" + "a." * 5000 + "a = 1", "line 2: a dotted key may have at most 16 parts"),
    "quoted key": ('"=" . ' * 5000 + "a = 1", "16 parts"),
    "header": ("[" + "a." * 16 + "a]", "16 parts"),
    "keys": ("".join(f"k{i}.a.b.c = 1\n" for i in range(5000)), "20,000 keys and values"),
    "number": ("a = " + "9" * 5000, "300 characters"),
    "size": ("#" * 1_000_001, "1,000,000 bytes"),
}
ORDINARY = [
    f'a = "{MARKS}\\"{MARKS}"',
    f"a = '{MARKS}\\'\nb = '{MARKS}'",
    f'a = """{MARKS}\n""{MARKS}\\"""\\\n{MARKS}"""""\nb = "{MARKS}"',
    f"a = '''{MARKS}\n''{MARKS}'''''\nb = '{MARKS}'",
    f"# it's {MARKS}\r\na = 1 # \"{MARKS}",
    f'"{MARKS}" = "#"',
    'a = "' + "x" * 5000 + '"',
    "a = [" + "[1.5], 2.5, " * 100 + "]",
    "".join(f"[t{i}.u]\nv.w = 1.5\n" for i in range(100)),
    "a = " + "[" * 16 + "]" * 16,
    "a." * 15 + "a = 1.5",
]


@pytest.mark.parametrize("case", OVERSIZED)
def test_toml_beyond_a_limit_is_refused_unparsed(case, monkeypatch):
    text, limit = OVERSIZED[case]
    Path("h.toml").write_text(text)
    monkeypatch.setattr(tomllib, "loads", lambda text: pytest.fail("it was parsed"))
    with pytest.raises(matdb.DataError, match=f"^h.toml: .*{limit}") as refusal:
        matdb.load_fit("h.toml")
    assert refusal.value.code == "too-large"


@pytest.mark.parametrize("text", ORDINARY, ids=range(len(ORDINARY)))
def test_toml_within_the_limits_is_read_whatever_its_strings_and_comments_hold(text):
    assert parse_toml(text.encode()) == tomllib.loads(text)


@pytest.mark.parametrize("depth", [600, 100_000])
def test_a_deeply_nested_fit_file_is_one_line(depth, walker, cli):
    nested = "[" * depth + "]" * depth
    text = json.dumps(walker.to_dict() | {"parameters": "NESTED"})
    Path("f.json").write_text(text.replace('"NESTED"', nested))
    assert cli.error("show", "f.json").startswith("error: f.json: ")
