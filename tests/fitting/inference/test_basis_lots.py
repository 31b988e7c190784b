"""Basis values across lots, against CMH-17's example, SciPy and cases worked by hand."""

import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import matdb
from fitting.inference.basis_lots import anderson_darling
from tests.support import codes, in_terminal, shared

STRENGTH = "ultimate_strength [MPa]"
APART = {"a": [500, 502, 504, 506], "b": [520, 522, 524, 526], "c": [510, 512, 514, 516]}
ALIKE = {"a": [500, 511, 519, 506], "b": [502, 509, 521, 513], "c": [504, 508, 517, 512]}


def table(lots):
    rows = [(lot, value) for lot, values in lots.items() for value in values]
    return pd.DataFrame(rows, columns=["batch", STRENGTH])


def basis(lots, **options):
    return matdb.basis_values(table(lots), **({"lot": "batch"} | options))


def factor(size, reliability):
    return stats.nct.ppf(0.95, size - 1, stats.norm.ppf(reliability) * size**0.5) / size**0.5


def handbook(condition, **options):
    return matdb.basis_values(
        shared("public/cmh17_batches.csv"),
        columns={"strength": "ultimate_strength [ksi]"},
        where=f"condition == {condition}",
        **options,
    )


def test_the_example_of_cmh_17():
    (differing,), (alike,) = (handbook(each, lot="batch").rows for each in ("ETW2", "ETW"))
    assert (differing["b_basis"], differing["a_basis"]) == pytest.approx((63.2, 34.6), abs=0.05)
    assert (alike["adk"], differing["adk"]) == pytest.approx((0.793, 3.024), abs=5e-4)
    assert (differing["method"], differing["covers"]) == ("anova", "new-lot")
    assert (alike["method"], alike["b_basis"]) == ("pooled", handbook("ETW").rows[0]["b_basis"])
    assert handbook("ETW2").rows[0]["b_basis"] == pytest.approx(87.7, abs=0.05)


def test_the_advice_on_a_bare_strength_reads_it(cli):
    path = shared("public/nist_vangel32_batches.csv")
    assert "--column strength=ultimate_strength" in cli.error("allowables", path).replace("'", "")
    reading = ["--column", "strength=ultimate_strength", "--lot", "batch"]
    assert "--pool-different" in cli.error("allowables", path, *reading)
    assert cli.json("allowables", path, *reading, "--pool-different", "temperature")["rows"]
    (row,) = cli.json("allowables", path, *reading, "--where", "temperature == -75")["rows"]
    assert (row["count"], row["lots"], row["method"]) == (15, 3, "anova")


@pytest.mark.parametrize("seed", range(20))
def test_the_statistic_and_its_verdict_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    sizes = [3, *random.integers(1, 9, random.integers(1, 7))]
    lots = [random.normal(random.normal(), 1, size).round(1) for size in sizes]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = stats.anderson_ksamp(lots)
    adk, critical = anderson_darling(lots)
    at_two_and_a_half_percent = theirs.critical_values[3]
    assert (adk - 1) / (critical - 1) == pytest.approx(theirs.statistic / at_two_and_a_half_percent)


def test_anova_by_hand():
    between, within = 400, 20 / 3
    deviation, weight = (between / 4 + within * 3 / 4) ** 0.5, (60 / 63) ** 0.5
    k0, k1 = factor(12, 0.9), factor(3, 0.9)
    (row,) = basis(APART).rows
    assert row["b_basis"] == pytest.approx(513 - 2 * (k0 - k1 / 2 + (k1 - k0) * weight) * deviation)
    assert row["scatter_between_lots"] ** 2 == pytest.approx((between - within) / 4)
    assert row["scatter_within_lots"] ** 2 == pytest.approx(within)


def test_the_shortfall_of_the_method_with_few_lots_is_said():
    assert "confidence-shortfall" in codes(basis(APART))
    assert "confidence-shortfall" not in codes(basis(APART | {"d": [490, 491], "e": [530, 531]}))


def test_lots_that_test_as_alike_are_pooled_and_claim_no_new_lot():
    pooled, plain = basis(ALIKE), basis(ALIKE, lot=None)
    assert pooled.rows[0]["a_basis"] == plain.rows[0]["a_basis"]
    assert pooled.rows[0]["covers"] == "tested-lots"
    assert "lots-pooled" in codes(pooled)
    assert basis(ALIKE, bounds_for="new-lot").rows[0]["covers"] == "new-lot"
    assert "lot-effect" in codes(basis(APART, bounds_for="tested-lots"))


def test_two_lots_give_the_values_of_the_weaker():
    two = basis({"a": APART["a"], "b": APART["b"]})
    assert two.rows[0]["b_basis"] == pytest.approx(503 - factor(4, 0.9) * (20 / 3) ** 0.5)
    assert two.rows[0]["covers"] == "weaker-lot"
    assert "two-lots" in codes(two)
    lone = basis({"a": [480], "b": APART["b"]}, bounds_for="new-lot").rows[0]
    margin = stats.nct.ppf(0.95, 3, stats.norm.ppf(0.9)) * (20 / 3) ** 0.5
    assert lone["b_basis"] == pytest.approx(480 - margin)


def test_one_lot_and_lots_of_one_specimen():
    one = basis({"a": APART["a"]})
    assert (one.rows[0]["covers"], "lot-not-tested" in codes(one)) == ("tested-lots", True)
    (each,) = basis({at: [value] for at, value in enumerate(APART["a"])}).rows
    assert (each["covers"], each["b_basis"]) == ("new-lot", one.rows[0]["b_basis"])
    (some,) = basis(APART | {"d": [490]}).rows
    assert (some["lots"], some["method"]) == (4, "anova")
    assert basis({"a": [500, 501], "b": [505]}).rows[0]["adk"] is None


def test_no_scatter_within_lots_leaves_the_bound_of_their_means():
    (row,) = basis({"a": [500] * 4, "b": [510] * 4, "c": [520] * 4}).rows
    assert row["b_basis"] == pytest.approx(510 - factor(3, 0.9) * 10)


def test_a_value_below_zero_is_never_given():
    wide = basis({"a": [440, 441, 442], "b": [500, 501, 502], "c": [560, 561, 562]})
    assert wide.rows[0]["a_basis"] is None
    assert wide.rows[0]["b_basis"] > 0
    assert "no-bound" in codes(wide)
    for suffix in ("csv", "json", "xlsx", "pdf", "html", "md"):
        wide.write(f"basis.{suffix}")
    wider = {"a": [400, 401, 402], "b": [500, 501, 502], "c": [600, 601, 602]}
    with pytest.raises(matdb.FitError, match="lots are too few"):
        basis(wider)
    assert basis(wider, bounds_for="tested-lots").rows[0]["a_basis"] > 0


@pytest.mark.parametrize("names", [("a", "b", "c"), (1, 2, 3)])
def test_a_blank_lot_is_refused_with_advice_that_works(cli, names):
    table(dict(zip(names, APART.values(), strict=True)) | {None: [400]}).to_csv(
        "t.csv", index=False
    )
    assert "row 14" in cli.error("allowables", "t.csv", "--lot", "batch")
    (note,) = (each for each in matdb.basis_values("t.csv").warnings if each.code == "lots-ignored")
    where = shlex.split(in_terminal(note).rpartition("--where ")[2].rstrip(".`"))[0]
    found = cli.json("allowables", "t.csv", "--lot", "batch", "--where", where)
    assert found["rows"][0]["b_basis"] == basis(APART).rows[0]["b_basis"]


def test_documents_say_how_the_lots_were_treated(cli):
    table(APART).to_csv("t.csv", index=False)
    shown = cli("allowables", "t.csv", "--lot", "batch", "-o", "b.md").stdout
    for text in (" ".join(shown.split()), Path("b.md").read_text()):
        assert "Covers a new lot." in text
        assert "ANOVA" in text
    assert "--lot batch" in Path("b.md").read_text().replace("\\", "")
    assert "scatter_between_lots [MPa]" in basis(APART).to_frame()


def test_lots_are_not_for_a_fit_that_is_made_already(cli):
    said = cli("allowables", "mil-hdbk-5j-7075-t6-sheet", "--lot", "heat", status=2).stderr
    assert "matdb fit" in said
