from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from tests.support import BOTH_DATABASES, KSI, XIII, codes, synthetic_line, values

pytestmark = BOTH_DATABASES
AMPLITUDE = "stress_amplitude [MPa]"


def in_other_terms(frame):
    """Maximum and minimum in ksi, and reversals."""
    peak = frame[AMPLITUDE] * 2 / (1 - frame["stress_ratio"]) / KSI
    columns = {"stress_min [ksi]": peak * frame["stress_ratio"], "stress_max [ksi]": peak}
    return pd.DataFrame(columns | {"reversals": frame["cycles"] * 2, "status": frame["status"]})


@pytest.mark.parametrize("seed", range(3))
def test_appended_rows_in_other_units_and_columns_fit_as_one_table(seed):
    whole = synthetic_line(seed, ratios=(-1, 0.1))
    first = np.random.default_rng(seed).random(len(whole)) < 0.5
    matdb.import_data(whole[first], "a", synthetic=True)
    stored = matdb.import_data(in_other_terms(whole[~first]), "a", append=True)
    assert (stored["revision"], stored["rows"], stored["stress_unit"]) == (2, len(whole), "MPa")
    expected = pytest.approx(values(matdb.fit(whole, "walker")), rel=1e-6)
    assert values(matdb.fit("a", "walker")) == expected
    assert values(matdb.fit(matdb.load("a").to_frame(), "walker")) == expected
    assert len(stored["levels"]) == 8
    assert matdb.load("a@1").to_frame().equals(matdb.load(whole[first]).to_frame())


def test_levels_converted_by_hand_are_shown_as_one():
    matdb.import_data(synthetic_line(1), "a", synthetic=True)
    rounded = in_other_terms(synthetic_line(2)).round(2)
    assert [each["count"] for each in matdb.import_data(rounded, "a", append=True)["levels"]] == [
        6
    ] * 4


def test_each_batch_keeps_its_own_stopping_limit_and_ratio():
    early, late = (
        synthetic_line(seed, limit=limit).drop(columns="status")
        for seed, limit in ((1, 3e5), (2, 8e5))
    )
    matdb.import_data(early, "a", runout_at=3e5, synthetic=True)
    matdb.import_data(late.drop(columns="stress_ratio"), "a", append=True, runout_at=8e5)
    fit = matdb.fit("a", "basquin")
    assert fit.counts["censored"] == (early.cycles == 3e5).sum() + (late.cycles == 8e5).sum()
    assert late.cycles.between(3e5, 7.9e5).any()
    assert "assumed-stress-ratio" in codes(fit)
    assert "assumed-stress-ratio" not in codes(matdb.fit("a", "basquin", stress_ratio=-1))


def test_the_same_content_changes_nothing_and_other_content_needs_an_option(cli):
    for seed in (1, 2):
        synthetic_line(seed).to_csv(f"{seed}.csv", index=False)
    cli("import", "1.csv", "--name", "a", "--synthetic", "--kt", 1)
    assert "--append or --replace" in cli.error("import", "2.csv", "--name", "a")
    for options in ((), ("--append",), ("--replace",)):
        assert "Nothing changed" in cli("import", "1.csv", "--name", "a", *options).stdout
    assert cli.json("import", "2.csv", "--name", "a", "--append", "--dry-run")["rows"] == 24
    assert cli.json("show", "a")["rows"] == 12
    cli("import", "2.csv", "--name", "a", "--append")
    assert "Nothing changed" in cli("import", "2.csv", "--name", "a", "--append").stdout
    assert cli.json("show", "a")["revision"] == 2
    assert "has no revision 3" in cli.error("show", "a@3")


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (synthetic_line(2), {"kt": 3}, "kt of a is 1"),
        (synthetic_line(2), {"temper": "T73"}, "temper of a is not stated"),
        (synthetic_line(2), {"temperature": "150 C"}, "temperature of a"),
        (pd.DataFrame({"ultimate_strength [MPa]": [500, 510]}), {}, "cannot be put together"),
        (synthetic_line(1, ratios=(-1, 0)).assign(specimen=range(24)), {}, "there already"),
    ],
)
def test_rows_that_do_not_belong_are_not_appended(table, options, cause):
    first = synthetic_line(1).assign(specimen=range(12))
    matdb.import_data(first, "a", kt=1, temperature="70 F", synthetic=True)
    with pytest.raises(matdb.DataError, match=cause):
        matdb.import_data(table, "a", append=True, **options)
    assert matdb.load("a").revision == 1


def test_unlabelled_rows_that_repeat_are_warned_of(lab):
    matdb.import_data(synthetic_line(1, ratios=(-1, 0)), "lab", append=True)
    assert "repeated-specimens" in codes(matdb.fit("lab", "walker"))


def test_an_excluded_specimen_stays_in_the_table_and_out_of_fits(lab, cli):
    before = cli.json("show", "lab")
    row = before["files"][0]["first_row"] + 3
    after = cli.json(
        "exclude", "lab", "--row", row, "--reason", "grip failure", "--author", "the lab"
    )
    assert (after["revision"], after["rows"]) == (2, 12)
    assert after["content_hash"] != before["content_hash"]
    fit = matdb.fit("lab", "basquin", resamples=200)
    assert values(fit) == values(matdb.fit(synthetic_line(1).drop(3), "basquin"))
    assert fit.counts["excluded"] == 1
    assert "grip failure" in str(fit)
    assert matdb.load_fit(fit.write("f.json")).allowables().rows == fit.allowables().rows
    assert matdb.load("lab").to_frame()["excluded"][3] == "grip failure"

    entry = cli.json("history", "lab")["entries"][1]
    assert (entry["author"], entry["excluded"]) == (
        "the lab",
        [{"row": row, "reason": "grip failure"}],
    )
    back = cli.json("exclude", "lab", "--row", row, "--reason", "it was sound", "--undo")
    assert (back["revision"], back["content_hash"]) == (3, before["content_hash"])


def test_exclusion_is_refused_without_a_row_or_a_reason(lab, cli):
    assert "has no row 99" in cli.error("exclude", "lab", "--row", 99, "--reason", "x")
    assert "--reason" in cli.error("exclude", "lab", "--row", 3, "--reason", " ", status=2)
    assert "every row" in cli.error("exclude", "lab", "--where", "row > 0", "--reason", "x")
    assert "work on a copy" in cli.error("exclude", XIII, "--row", 3, "--reason", "x")


def test_basis_values_leave_out_an_excluded_specimen():
    matdb.import_data("smith-1966-tensile", "t")
    matdb.exclude("t", 2, reason="an example")
    rest = matdb.load("t@1").to_frame()[1:]
    assert matdb.basis_values("t").rows == matdb.basis_values(rest).rows
    assert "excluded" in codes(matdb.basis_values("t"))


def test_exclusions_follow_their_specimens_into_a_replacement():
    table = synthetic_line(1).assign(specimen=list("ABCDEFGHIJKL"))
    matdb.import_data(table, "a", synthetic=True, kt=1)
    matdb.exclude("a", specimens=["B", "C"], reason="scratched")
    table.loc[1, "cycles"] *= 2
    table.loc[2, "specimen"] = "renamed"
    stored = matdb.import_data(table[::-1], "a", replace=True)
    frame = matdb.load("a").to_frame()
    assert frame.specimen[frame.excluded != ""].tolist() == ["B"]
    assert "exclusion-lost" in {note["code"] for note in stored["warnings"]}
    assert stored["metadata"]["kt"] == 1
    matdb.import_data("a@2", "a", replace=True)
    assert matdb.load("a").content_hash == matdb.load("a@2").content_hash


def test_the_original_comes_back_byte_for_byte_with_its_options(cli):
    content = "Spannung [MPa];N\r\n400,5;1000\r\n300;20000\r\n".encode("utf-16")
    Path("Prüfung.txt").write_bytes(content)
    stored = cli.json(
        "import",
        "Prüfung.txt",
        "--name",
        "a",
        "--column",
        "1=stress_max",
        "--stress-ratio",
        0,
        "--synthetic",
    )
    assert stored["files"][0]["reading_options"]["columns"] == {"1": "stress_max"}
    cli("original", "a@1", "-o", "back")
    assert Path("back/Prüfung.txt").read_bytes() == content
    Path("Prüfung.txt").write_text("newer work")
    assert "other content" in cli.error("original", "a")


def test_retiring_hides_and_loses_nothing(lab, cli):
    cli("retire", "lab", "-m", "wrong load cell")
    assert "lab" not in [each["name"] for each in cli.json("list")["datasets"]]
    assert cli.json("list", "--retired")["datasets"][0]["retired"]
    assert "retired-data" in codes(matdb.load("lab")) & codes(matdb.load_fit("curve"))
    with pytest.raises(matdb.DataError, match="is retired"):
        matdb.import_data(synthetic_line(2), "lab", append=True)
    cli("retire", "lab", "--undo")
    assert [each["action"] for each in matdb.history("lab")["entries"]] == [
        "imported",
        "retired",
        "reinstated",
    ]
    assert "retired-data" not in codes(matdb.load_fit("curve"))


def test_a_copy_of_a_bundled_set_is_the_same_and_can_change():
    assert matdb.import_data(XIII, "mine")["content_hash"] == matdb.load(XIII).content_hash
    assert matdb.edit("mine", orientation="L", clear=["kt"])["metadata"].keys() & {
        "kt",
        "orientation",
    } == {"orientation"}
    assert matdb.load("mine@1").metadata == matdb.load(XIII).metadata


def test_a_stopping_limit_is_not_laid_over_tests_that_outlived_it():
    early, late = (
        synthetic_line(seed, limit=limit).drop(columns="status")
        for seed, limit in ((1, 3e5), (2, 8e5))
    )
    matdb.import_data(early, "a", runout_at=3e5, synthetic=True)
    for how in ("append", "replace"):
        with pytest.raises(matdb.DataError, match="own limit with `runout_at`"):
            matdb.import_data(late, "a", **{how: True})
    matdb.import_data(late, "a", append=True, runout_at=8e5)
    beyond = int((pd.concat([early, late]).cycles >= 3e5).sum())
    assert matdb.fit("a", "basquin", runout_at=3e5).counts["censored"] == beyond
    matdb.edit("a", runout_at=3e5)
    assert matdb.fit("a", "basquin").counts["censored"] == beyond


def test_a_label_that_returns_at_the_same_load_is_warned_of():
    table = synthetic_line(1).assign(specimen=range(12))
    matdb.import_data(table, "a", synthetic=True)
    matdb.import_data(table[:1].assign(cycles=12345), "a", append=True)
    assert "repeated-specimens" in codes(matdb.load("a"))


def test_a_refit_does_not_lay_one_files_unit_over_another(lab):
    misread = {"stress_amplitude": "stress_range [MPa]"}
    matdb.save_fit(matdb.fit("lab", "basquin", columns=misread, resamples=200), "f")
    in_ksi = synthetic_line(2).rename(columns={AMPLITUDE: "stress_amplitude [ksi]"})
    for how in ("append", "replace"):
        matdb.import_data(in_ksi, "lab", **{how: True})
        with pytest.raises(matdb.DataError, match="give that column differently"):
            matdb.refit("f")


@pytest.mark.parametrize("append", [False, True])
def test_a_copy_with_further_exclusions_is_not_taken_for_what_is_stored(append):
    for name in ("plain", "screened"):
        matdb.import_data(synthetic_line(1), name, synthetic=True)
    matdb.exclude("screened", [1, 2], reason="scratched")
    with pytest.raises(matdb.DataError, match="exclusions"):
        matdb.import_data("screened", "plain", append=append)
    assert not matdb.import_data("plain", "screened", append=append)["changed"]


def test_rows_given_again_with_the_limit_of_other_rows_are_not_taken_as_stored():
    matdb.import_data(synthetic_line(1), "set", synthetic=True, runout_at=1e6)
    again = {"table": synthetic_line(2), "name": "set", "append": True}
    matdb.import_data(**again, runout_at=1e7)
    assert not matdb.import_data(**again, runout_at=1e7)["changed"]
    with pytest.raises(matdb.DataError, match="same rows but other"):
        matdb.import_data(**again, runout_at=1e6)
