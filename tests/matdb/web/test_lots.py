"""The workbench's controls for lots."""

import matdb
from tests.fitting.inference.test_basis_lots import APART, table
from tests.matdb.web.visitor import commands
from tests.reports.test_covers import NEW, TESTED, in_lots


def test_a_fit_takes_its_lots_from_the_form(web):
    matdb.import_data(in_lots(["a", "b", "<i>c", "d"]), "heats")
    asked = {"source": "heats", "model": "walker", "resamples": 200}
    plain = web.page("/fit", **asked)
    assert TESTED in plain
    assert "“Column of lots” set to heat" in plain
    assert all(plain.count(f'id="{name}"') == 1 for name in ("lot", "lot_scatter", "bounds_for"))
    page = web.page("/fit", **asked, lot="heat", lot_scatter="5%")
    assert NEW in page
    assert "Lots: life against the fitted curve" in page
    assert "<i>c" not in page


def test_basis_values_take_theirs_too(web, cli):
    matdb.import_data(table(APART), "coupons")
    assert "“Column of lots” set to batch" in web.page("/data", name="coupons")
    page = web.page("/data", name="coupons", lot="batch")
    assert NEW in page
    (line,) = (words for words in commands(page) if words[0] == "allowables")
    assert cli.json(*line)["rows"][0]["method"] == "anova"
