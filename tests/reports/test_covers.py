"""Every allowable says whom it covers, and a fit shows what it found about its lots."""

import shutil
import zipfile

import numpy as np
import pytest

import matdb
from tests.support import FIXTURES, synthetic_line

DESIGN = {"reliability": 0.9, "confidence": 0.95}
NEW, TESTED = "Covers a new lot.", "Covers the tested lots only."


def in_lots(names):
    frame = synthetic_line(2, (-1.0, 0.0), replicates=6, limit=np.inf)
    lots = np.resize(np.arange(len(names)), len(frame))
    offsets = np.linspace(-0.2, 0.2, len(names))
    return frame.assign(heat=np.array(names)[lots], cycles=frame.cycles * 10 ** offsets[lots])


@pytest.fixture(scope="module")
def new_lot():
    return matdb.fit(in_lots(["=a", "$b^$", "c", "d"]), "walker", lot="heat", resamples=200)


@pytest.fixture(scope="module")
def tested():
    return matdb.fit(in_lots(["a"]), "walker", resamples=200)


def words_of(result):
    return " ".join(str(result).split())


def legend_of(axes):
    return [each.get_text().replace("\n", " ") for each in axes.get_legend().get_texts()]


def test_tables_and_predictions(new_lot, tested):
    for fit, covers, said in ((new_lot, "new-lot", NEW), (tested, "tested-lots", TESTED)):
        table = fit.allowables(1e5, 0)
        assert fit.covers == fit.to_dict()["covers"] == table.rows[0]["covers"] == covers
        assert table.to_frame()["covers"].item() == covers
        assert covers in table.write("a.csv").read_text()
        assert said in words_of(table)
        assert said.rstrip(".") in words_of(fit)
        assert said.rstrip(".") in words_of(fit.strength(1e5, 0, **DESIGN))
        assert matdb.load_fit(fit.to("ksi").write("f.json")).covers == covers
    assert new_lot.strength(1e5, 0).to_dict()["covers"] is None
    assert new_lot.predict(cycles=1e5, stress_ratio=0, band="prediction").to_dict()["covers"]


def test_documents(new_lot):
    assert NEW in new_lot.report("r.md").read_text()
    assert ",new-lot" in new_lot.report("r.csv").read_text()
    with zipfile.ZipFile(new_lot.report("r.xlsx")) as book:
        assert NEW in book.read("xl/sharedStrings.xml").decode()


def test_exports_and_lives(new_lot):
    card = new_lot.export("nastran", **DESIGN, stress_ratio=0)
    assert ("Covers: a new lot" in card.text, card.to_dict()["covers"]) == (True, "new-lot")
    assert ",new-lot" in new_lot.export("csv", **DESIGN, stress_ratio=0).text
    assert "Covers" not in new_lot.export("nastran", stress_ratio=0).text
    life = matdb.miner(new_lot, spectrum="smith-1965-i", limit_stress="400 MPa", **DESIGN)
    assert (life.covers, set(life.to_frame()["covers"])) == ("new-lot", {"new-lot"})
    assert "Covers a new lot" in words_of(life)


def test_figures(new_lot, tested):
    assert NEW in legend_of(new_lot.plot(kind="bands"))
    assert TESTED in legend_of(tested.plot(kind="haigh", cycles=1e5, **DESIGN))
    assert TESTED in legend_of(tested.plot(**DESIGN))
    both = legend_of(matdb.plot([new_lot, tested], labels=["x", "y"], **DESIGN))
    assert both[:2] == ["For a new lot: x", "For the tested lots only: y"]


def test_several_fits_that_cover_different_lots(new_lot, tested):
    table = matdb.allowables([new_lot, tested], cycles=1e5, stress_ratio=0)
    assert list(table.to_frame()["covers"]) == ["new-lot", "tested-lots"]
    assert " a new lot " in words_of(table)
    assert NEW not in words_of(table)
    assert "cover the tested lots only, and the new ones a new lot" in words_of(
        matdb.diff(tested, new_lot, cycles=1e5, stress_ratio=0)
    )


def test_a_release_records_it(cli):
    matdb.import_data(in_lots(["a", "b", "c", "d"]), "heats")
    matdb.save_fit(matdb.fit("heats", "walker", lot="heat", resamples=200), "curve")
    assert matdb.release("curve", message="an example")["allowables"]["covers"] == "new-lot"
    assert NEW in cli("history", "curve").stdout


def test_an_old_release_covers_the_tested_lots(store, cli):
    shutil.copy(FIXTURES / "store-0002.sqlite", store)
    assert TESTED in cli("history", "sheet-sn").stdout
    assert matdb.load_fit("sheet-sn@released").allowables().rows[0]["covers"] == "tested-lots"


def test_the_summary_and_documents_give_the_scatter_and_the_offsets(new_lot):
    found = new_lot.to_dict()
    between, weakest = found["statistics"]["scatter_between_lots"], found["tables"]["lots"][0]
    assert weakest["lot"] == "=a"
    for text in (words_of(new_lot), new_lot.report("r.html").read_text()):
        assert f"standard deviation {between:.3g} in log10 life (95% interval" in text
        assert f"{weakest['lower']:+.3f} to {weakest['upper']:+.3f}" in text
    assert f"lot,'=a,{weakest['offset']!r}" in new_lot.report("r.csv").read_text()


def test_the_figure_of_lots(new_lot, tested):
    axes, rows = new_lot.plot(path="lots.png", kind="lots"), new_lot.to_dict()["tables"]["lots"]
    assert [each.get_text() for each in axes.get_yticklabels()] == [row["lot"] for row in rows]
    assert np.log10(axes.lines[0].get_xdata()) == pytest.approx([row["offset"] for row in rows])
    with pytest.raises(matdb.FitError, match="no offsets of lots"):
        tested.plot(kind="lots")
