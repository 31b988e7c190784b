import json
from pathlib import Path

import pandas as pd
import pytest

import matdb
from tests.support import BOTH_DATABASES, ROOT, XIII, files_in, synthetic_line

pytestmark = BOTH_DATABASES
AWKWARD = [
    "=1+1",
    "'quoted",
    "a,b",
    'say "x"',
    "two\nlines",
    "cr\rhere",
    "Ü€𝛔",
    "",
    "-3 mm",
    "@x",
    "nan",
    "a\0b",
]


def fill():
    matdb.material("m", ultimate="600 MPa")
    matdb.import_data(
        synthetic_line(1).assign(**{"=remark": AWKWARD}), "CON: a?", material="m", synthetic=True
    )
    matdb.import_data(
        synthetic_line(2).assign(gap=[None, 0.1 + 0.2] * 6), "CON: a?", append=True, runout_at=1e7
    )
    matdb.import_data(XIII, "con: A?", message="differs only in case", author="Ü")
    matdb.save_fit(matdb.fit("CON: a?", "basquin", resamples=200), "f")
    matdb.release("f", message="review")
    matdb.exclude("CON: a?", 4, reason="=cmd()")
    matdb.refit("f")
    matdb.material("m", ultimate="610 MPa")
    matdb.import_data(ROOT / "raw_data/published/dowling-7075-t6511.toml", "paper")
    matdb.retire("con: A?")
    matdb.retire("paper")
    matdb.retire("paper", undo=True)


@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
@pytest.mark.slow
def test_a_restored_store_is_identical(target, new_store):
    other = new_store(target)
    fill()
    assert matdb.dump("one") | {"folder": "one"} == matdb.restore("one", db=other)
    matdb.dump("two", db=other)
    assert files_in("one") == files_in("two")
    assert matdb.catalogue(retired=True, material="m") == matdb.catalogue(
        retired=True, material="m", db=other
    )
    for name in ("CON: a?", "con: A?", "f", "paper", "m"):
        assert matdb.history(name) == matdb.history(name, db=other)
    assert matdb.load("CON: a?", db=other).to_frame().equals(matdb.load("CON: a?").to_frame())
    assert matdb.verify(db=other).ok
    assert matdb.import_data(synthetic_line(3), "CON: a?", append=True, db=other)["revision"] == 5


def test_a_dump_is_of_use_without_matdb(lab):
    matdb.import_data(synthetic_line(1).assign(remark=AWKWARD[0]), "text", synthetic=True)
    matdb.dump("d")
    rows = pd.read_csv("d/datasets/0001-lab/batch-1.csv")
    pd.testing.assert_frame_equal(rows.drop(columns="file_row"), synthetic_line(1), rtol=1e-14)
    assert set(pd.read_csv("d/datasets/0002-text/batch-1.csv").remark) == {"'=1+1"}
    assert (
        matdb.load_fit("d/fits/0001-curve/version-1.json").to_dict()
        == matdb.load_fit("curve").to_dict()
    )


def test_neither_overwrites(lab, cli):
    cli("dump", "-o", "d")
    before = files_in("d")
    assert "not empty" in cli.error("dump", "-o", "d")
    assert "not empty" in cli.error("restore", "d")
    assert files_in("d") == before


@pytest.mark.databases("sqlite")
@pytest.mark.parametrize(
    "fault", ["has changed", "cannot read", "newer matdb", "outside its folder", "not a matdb dump"]
)
def test_a_damaged_dump_restores_nothing(fault, lab, cli):
    matdb.dump("d")
    table, manifest = Path("d/datasets/0001-lab/batch-1.csv"), Path("d/manifest.json")
    listed = json.loads(manifest.read_text())
    {
        "has changed": lambda: table.write_text(table.read_text().replace("400", "500")),
        "cannot read": table.unlink,
        "newer matdb": lambda: manifest.write_text(json.dumps(listed | {"format": "matdb.dump/9"})),
        "outside its folder": lambda: manifest.write_text(
            json.dumps(listed | {"files": {"../x": ""}})
        ),
        "not a matdb dump": manifest.unlink,
    }[fault]()
    assert fault in cli.error("restore", "d", "--db", "new.db")
    assert not Path("new.db").exists()
