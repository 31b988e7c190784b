import re
from pathlib import Path

import pytest

import matdb
from tests.support import BOTH_DATABASES, ROOT, codes

EXAMPLE = re.search(
    r"```toml\n(.*?)```", (ROOT / "docs" / "store.md").read_text(encoding="utf-8"), re.DOTALL
)[1]


@BOTH_DATABASES
def test_entered_constants_behave_like_published_ones(cli):
    Path("h.toml").write_text(EXAMPLE)
    cli("import", "h.toml", "--name", "book")
    assert "Nothing changed" in cli("import", "h.toml", "--name", "book").stdout
    by_hand = 0.5 * (40 * 0.5**0.6 / 220) ** (-1 / 0.16)
    for source in ("book", "h.toml"):
        assert cli.json("predict", source, "--stress-max", "40 ksi", "--stress-ratio", 0)[
            "cycles"
        ] == pytest.approx(by_hand)
    assert codes(matdb.load_fit("book")) == {"published", "synthetic"}
    assert "no specimens" in cli.error("allowables", "book")
    assert "no data to refit" in cli.error("refit", "book")

    Path("h.toml").write_text(EXAMPLE.replace("220", '"1668.53 MPa"'))
    assert cli.json("import", "h.toml", "--name", "book", "--replace")["version"] == 2
    assert cli.json("diff", "book@1", "book@2")["allowables"][-1][
        "change_percent"
    ] == pytest.approx(10, abs=1e-3)
    assert matdb.original_files("book@1", "back.toml")[0].read_text() == EXAMPLE
    cli("release", "book")
    assert matdb.verify().ok


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_it(encoding):
    Path("h.toml").write_text(EXAMPLE, encoding, newline="\r\n")
    assert matdb.load_fit("h.toml").parameters["b"].value == -0.16


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("source =", "notes =", "needs source"),
        ('"walker"', '"wohler"', "no model"),
        ("b = -0.16", "b = 0.16", "must be below 0"),
        ("b = -0.16", "", "needs the constant b"),
        ("b = -0.16", "b = nan", "finite number"),
        ("b = -0.16", "b = -0,16", "not valid TOML"),
        ("gamma = 0.6", "", "state it"),
        ("gamma = 0.6", "gama = 0.6", "no constant 'gama'"),
        ("gamma = 0.6", "gamma = 0.6\nweibull_shape = 2", "leave it out"),
        ("220", '"220 mm"', "not a unit of stress"),
        ('stress_unit = "ksi"', 'stress_unit = "kg"', "not a unit"),
        ('stress_unit = "ksi"', 'stress_unit = "kN"', "not a unit of stress"),
        ("synthetic = true", "tags = 3", "tags cannot be 3"),
        ("material =", "materiel =", "materiel"),
        ("synthetic = true", 'synthetic = "no"', "true or false"),
    ],
)
def test_a_doubtful_file_is_refused(old, new, cause, cli, store):
    Path("h.toml").write_text(EXAMPLE.replace(old, new))
    assert cause in cli.error("import", "h.toml", "--name", "book")
    assert not store.exists()


def test_constants_take_a_dry_run_and_no_option_of_a_table(store):
    Path("h.toml").write_text(EXAMPLE)
    tried = matdb.import_data("h.toml", "book", dry_run=True, sheet=None)
    assert (tried["model"], tried["version"], tried["changed"]) == ("walker", None, False)
    for option, value in {"append": True, "ultimate": "80 ksi", "sheet": 1}.items():
        with pytest.raises(matdb.UsageError, match=f"`{option}` does not apply to constants"):
            matdb.import_data("h.toml", "book", **{option: value})
    assert not store.exists()
