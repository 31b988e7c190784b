"""One fit for each group of a table, from Python and from the command."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from matdb.common import parallel
from matdb.lookup.fits import fits_in
from tests.support import ROOT, synthetic_line

PROGRAMME = ROOT / "tests/cases/fits/programme.csv"
ONE_BAD = ROOT / "tests/cases/fits/by_one_bad_group.csv"
QUICK = ("--resamples", 200)


def lots(number, column="lot", limit=1e12):
    each = [synthetic_line(n, replicates=2, limit=limit) for n in range(number)]
    return pd.concat([lot.assign(**{column: f"L{n}"}) for n, lot in enumerate(each)])


@pytest.mark.parametrize("by", [["--by", "Temp", "--by", "Kt"], ["--by", "Temp, Kt"]])
def test_several_columns_give_a_fit_for_each_combination(cli, by):
    found = cli.json("fit", PROGRAMME, "--model", "walker", *by, *QUICK, "--save", "p")
    assert [each["name"] for each in found["fits"]] == ["p-70-1", "p-70-3", "p-600-1", "p-600-3"]
    assert found["fits"][2]["group"] == ["600", "1"]
    assert len(found["by"]) == 2
    assert [len(each["specimens"]) for each in found["fits"]] == [30] * 4
    assert [each["counts"]["excluded"] for each in found["fits"]] == [0] * 4
    # With no runouts, the fit is the least-squares plane.
    hot = pd.read_csv(PROGRAMME).query("`Temp [F]` == 600 and Kt == 1")
    design = np.c_[np.ones(30), np.log10(hot["Smax [ksi]"]), np.log10((1 - hot["R"]) / 2)]
    slope = np.linalg.lstsq(design, np.log10(hot["Nf"]), rcond=None)[0][1]
    assert found["fits"][2]["parameters"]["b"]["value"] == pytest.approx(1 / slope)


def test_a_header_may_hold_a_comma():
    data = lots(2, "lot, as cast").assign(model="M")
    assert list(matdb.fit_by(data, "basquin", "lot, as cast")) == ["L0", "L1"]
    fits = matdb.fit_by(data, "basquin", "model,lot, as cast")
    assert list(fits) == [("M", "L0"), ("M", "L1")]
    assert fits.to_frame()[["group_model", "model"]].iloc[0].tolist() == ["M", "basquin"]


def test_a_bad_group_is_listed_and_the_rest_are_written_and_saved(cli):
    fit = ["fit", ONE_BAD, "--model", "basquin", "--by", "set", "-o", "g.json", "--save", "g"]
    result = cli(*fit, status=1)
    assert "error: set = 2: 2 failures cannot" in result.stderr
    assert "warning: set = 1: 8 failures are few" in result.stderr
    written = json.loads(Path("g.json").read_text())
    assert (written["by"], [each["group"] for each in written["fits"]]) == ("set", ["1"])
    assert [each["group"] for each in written["not_fitted"]] == ["2"]
    assert json.loads(cli(*fit, "--json", status=1).stdout)["not_fitted"] == written["not_fitted"]
    assert matdb.load_fit("g-1").counts == {"failed": 8, "censored": 0, "excluded": 0}


def test_nothing_is_written_if_no_group_is_fitted(cli):
    fit = ["fit", ONE_BAD, "--model", "basquin", "--by", "set", "--where", "set == 2"]
    assert "set = 2" in cli(*fit, "-o", "g.json", status=1).stderr
    assert not Path("g.json").exists()


def test_python_raises_unless_told_to_keep_going():
    with pytest.raises(matdb.FitError, match=r"set = 2.*keep_going=True"):
        matdb.fit_by(ONE_BAD, "basquin", "set")
    fits = pickle.loads(pickle.dumps(matdb.fit_by(ONE_BAD, "basquin", "set", keep_going=True)))
    assert isinstance(fits, dict)
    assert (list(fits), list(fits.not_fitted)) == ([1], [2])
    frame = fits.to_frame()
    assert frame["sigma_f [MPa]"][0] == fits[1].parameters["sigma_f"].value
    assert frame["set"].tolist() == [1, 2]
    assert "at least 3" in frame["error"][1]
    assert [each.core.group for each in fits_in([fits.write("g.json")], None)] == [{"set": "1"}]


def test_a_file_whose_recipes_name_no_group_still_opens():
    document = matdb.fit_by(lots(2), "basquin", "lot").to_dict()
    del document["not_fitted"]
    for each in document["fits"]:
        del each["recipe"]["group"], each["recipe"]["group_where"]
    Path("g.json").write_text(json.dumps(document))
    assert [each.core.group["lot"] for each in fits_in(["g.json"], None)] == ["L0", "L1"]


def test_a_group_counts_its_own_rows_through_exclusions_and_refits(cli):
    matdb.import_data(lots(2), "sheet")
    fit = ["fit", "sheet", "--model", "basquin", "--by", "lot", "--where", "row != 4"]
    cli(*fit, "--save", "g")
    matdb.exclude("sheet", 3, reason="grip slipped")
    matdb.exclude("sheet", 12, reason="scratched")
    assert [matdb.refit(name).version for name in ("g-L0", "g-L1")] == [2, 2]
    first, second = (matdb.load_fit(name).to_dict() for name in ("g-L0", "g-L1"))
    assert (first["counts"]["excluded"], len(first["specimens"])) == (2, 8)
    assert [each["reason"] for each in second["left_out"]] == ["excluded: scratched"]
    for name in ("g-L0", "g-L1"):
        found = matdb.verify(name).to_dict()
        assert found["ok"]
        assert not found["not_reproduced"]


def test_many_groups_print_as_one_table_with_like_warnings_merged(cli):
    lots(9).to_csv("t.csv", index=False)
    result = cli("fit", "t.csv", "--model", "basquin", "--by", "lot")
    assert len(result.stdout.splitlines()) == 2 + 9 + 2
    assert result.stderr.count("failures are few") == 1
    assert "warning: Every group: 8 failures are few" in result.stderr


def test_workers_give_the_same_numbers(monkeypatch):
    def numbers():
        fits = matdb.fit_by(lots(4, limit=10**6.1), "basquin", "lot", resamples=200)
        return fits.to_dict(), [each.allowables(1e5).to_dict() for each in fits.values()]

    here = numbers()
    monkeypatch.setattr(parallel, "_TRIAL_SECONDS", 0)
    monkeypatch.setattr(parallel, "_SECONDS_FOR_WORKERS", 0)
    assert numbers() == here
