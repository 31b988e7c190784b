import pytest

import matdb
from tests.support import BOTH_DATABASES, ROOT, files_in, run_examples, values

pytestmark = BOTH_DATABASES


@pytest.mark.slow
def test_the_walkthrough_in_the_manual(cli, tmp_path):
    page = (ROOT / "docs" / "store.md").read_text(encoding="utf-8").partition("\n## Names")[0]
    printed = {line.split()[1]: output for line, output in run_examples(page, cli)}
    assert "STALE, released" in printed["list"]
    assert "Stored as version 2" in printed["refit"]
    assert "every fit recomputes" in printed["verify"]

    # The two halves, in two units, are the bundled table again.
    new, whole = matdb.load_fit("sheet-sn"), matdb.load("smith-1966-unnotched").to_frame()
    direct = matdb.fit(whole.drop(6), "walker", ultimate="84 ksi")
    assert values(new) == pytest.approx(values(direct), rel=1e-6)
    assert (new.version, new.stale, new.released) == (2, False, False)

    old = matdb.load_fit("sheet-sn@released")
    assert (old.version, old.stale, old.released) == (1, True, True)
    assert values(old) == values(matdb.fit("first.csv", "walker", ultimate="84 ksi"))
    before, after = (fit.allowables(1e5, 0).rows[0]["stress_max"]["value"] for fit in (old, new))
    assert f"{(after / before - 1) * 100:+.2f}%" in printed["diff"]

    for name in ("first.csv", "second.csv"):
        assert (tmp_path / "originals" / name).read_bytes() == (tmp_path / name).read_bytes()
    cli("dump", "-o", "again", "--db", "copy.db")
    assert files_in("again") == files_in("dumped")
