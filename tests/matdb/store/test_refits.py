import hashlib
import json
import os
from pathlib import Path

import pytest

import matdb
from matdb.api import refit
from matdb.common.parallel import each_of
from tests.support import BOTH_DATABASES, XIII, codes, sql, synthetic_knee, synthetic_line, values

pytestmark = BOTH_DATABASES


def test_a_fit_whose_data_moved_is_stale_wherever_it_is_used(lab, cli):
    matdb.edit("lab", tags=["wing"], description="only a label")
    assert not cli.json("show", "curve")["stale"]
    matdb.import_data(synthetic_line(2), "lab", append=True)
    assert cli.json("show", "curve")["stale"]
    assert cli.json("list")["fits"][0]["stale"]
    assert "stale" in cli("allowables", "curve", "--unit", "ksi").stderr
    cli("report", "curve", "-o", "r.html")
    assert "lab was at revision 1, and is at 3" in Path("r.html").read_text()
    with pytest.warns(matdb.MatdbWarning, match="stale"):
        matdb.load_fit("curve").life(stress_amplitude="300 MPa")


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("walker", {"fix": {"gamma": 0.6}, "unit": "ksi", "seed": 7, "distribution": "weibull"}),
        ("basquin", {"where": "stress_ratio == -1", "method": "ols", "ultimate": "380 MPa"}),
        ("walker", {"columns": {"stress_amplitude": "stress_range"}}),
    ],
)
def test_a_refit_is_the_same_recipe_on_the_new_data(model, options):
    options |= {"resamples": 200}
    matdb.import_data(synthetic_line(1, ratios=(-1, 0)), "lab", synthetic=True)
    old = matdb.fit("lab", model, **options)
    matdb.save_fit(old, "curve")
    assert not matdb.refit("curve").changed
    matdb.import_data(synthetic_line(2, ratios=(-1, 0)), "lab", append=True)
    assert not matdb.refit("curve", dry_run=True).changed
    done, direct = matdb.refit("curve"), matdb.fit("lab", model, **options)
    assert (done.changed, done.version) == (True, 2)
    assert matdb.load_fit("curve").to_dict() == direct.to_dict()
    assert matdb.load_fit("curve@1").parameters["b"].value == old.parameters["b"].value
    cell = done.allowables[0]
    before, after = (
        f.allowables(cell["cycles"], cell["stress_ratio"]).rows[0]["stress_max"]["value"]
        for f in (old, direct)
    )
    assert cell["change_percent"] == pytest.approx((after / before - 1) * 100, abs=1e-3)
    assert matdb.verify().ok


@pytest.mark.databases("sqlite")
def test_an_automatic_choice_is_made_again():
    table = synthetic_knee(1)
    matdb.import_data(table[table.cycles > 6000], "lab", synthetic=True)
    matdb.save_fit(matdb.fit("lab", "auto", resamples=200), "curve")
    matdb.import_data(table[table.cycles <= 6000], "lab", append=True)
    assert "model-changed" in codes(matdb.refit("curve"))
    assert matdb.load_fit("curve").model == matdb.fit("lab", "auto").model
    assert matdb.verify().ok


def test_a_pooled_fit_follows_each_of_its_sets(lab):
    matdb.edit("lab", kt=1)
    matdb.import_data(synthetic_line(2), "other", kt=1.1, synthetic=True)
    matdb.save_fit(
        matdb.fit(["lab", "other"], "basquin", pool_different="kt", resamples=200), "both"
    )
    matdb.import_data(synthetic_line(3), "other", append=True)
    assert matdb.load_fit("both").stale
    new = matdb.refit("both").to_dict()["new"]
    assert new["inputs"] == [{"name": "lab", "revision": 2}, {"name": "other", "revision": 2}]
    assert sum(new["counts"].values()) == 36
    matdb.edit("other", temperature="200 C")
    matdb.edit("lab", temperature="20 C")
    with pytest.raises(matdb.DataError, match="differ in temperature"):
        matdb.refit("both")


def test_an_estimate_follows_its_tensile_table():
    matdb.import_data("smith-1966-tensile", "t")
    matdb.save_fit(matdb.estimate("universal-slopes", "t", modulus="10300 ksi"), "e")
    matdb.exclude("t", [2, 3], reason="an example")
    assert matdb.refit("e").changed
    assert values(matdb.load_fit("e")) == values(
        matdb.estimate("universal-slopes", "t", modulus="10300 ksi")
    )
    assert values(matdb.load_fit("e")) != values(matdb.load_fit("e@1"))
    assert matdb.verify().ok


def test_a_fit_of_a_file_says_that_it_cannot_follow_the_data():
    matdb.save_fit(matdb.fit(synthetic_line(1), "basquin", synthetic=True, resamples=200), "f")
    assert "not-from-store" in codes(matdb.refit("f"))
    assert matdb.verify().ok


def test_refit_all_carries_on_past_a_failure(lab, cli):
    for name in ("a", "b", "c"):
        matdb.import_data(synthetic_line(1), name, synthetic=True)
        matdb.save_fit(matdb.fit(name, "basquin", resamples=200), f"fit-{name}")
        matdb.import_data(synthetic_line(2)[: 2 if name == "b" else 12], name, replace=True)
    result = cli("refit", "--all", "--json", status=1)
    found = json.loads(result.stdout)
    assert [(each["name"], each["version"]) for each in found["refits"]] == [
        ("curve", 1),
        ("fit-a", 2),
        ("fit-c", 2),
    ]
    assert [each["name"] for each in found["failed"]] == ["fit-b"]
    assert "step 4 of 4" in result.stderr
    assert [each["name"] for each in matdb.catalogue()["fits"] if each["stale"]] == ["fit-b"]
    assert matdb.refit_all(stale=True).refits == []


def die_on_b(name):
    return os._exit(1) if name == "b" else os.getpid()


@pytest.mark.databases("sqlite")
@pytest.mark.skipif(os.cpu_count() < 2, reason="one core runs the jobs in this process")
def test_a_worker_that_dies_fails_only_its_own_job():
    found = {name: (pid, error) for name, pid, error in each_of("Test", die_on_b, "abc")}
    assert found["b"][1].code == "worker-failed"
    assert "died" in found["b"][1].statement
    assert {found[name][1] for name in "ac"} == {None}
    assert os.getpid() not in {found[name][0] for name in "ac"}


def test_a_refit_does_not_bury_a_version_saved_meanwhile(lab, monkeypatch):
    matdb.import_data(synthetic_line(2), "lab", append=True)
    rerun = refit.rerun_of

    def overtaken(*arguments):
        found = rerun(*arguments)
        matdb.save_fit(
            matdb.fit("lab", "basquin", method="ols", resamples=200), "curve", replace=True
        )
        return found

    monkeypatch.setattr(refit, "rerun_of", overtaken)
    with pytest.raises(matdb.DataError, match="gained a version"):
        matdb.refit("curve")
    assert matdb.load_fit("curve").method == "ols"


def test_a_release_is_frozen(lab, cli):
    assert "no released version" in cli.error("show", "curve@released")
    released = cli.json("release", "curve", "-m", "review 12")
    table = [row["stress_max"]["value"] for row in matdb.load_fit("curve").allowables().rows]
    assert [row["value"] for row in released["allowables"]["rows"]] == pytest.approx(table)
    frozen = cli.json("show", "curve@1")
    cli("fit", XIII, "--model", "walker", "--resamples", 200, "--save", "curve", "--replace")
    assert "never changes" in cli.error(
        "fit", "lab", "--model", "basquin", "--save", "curve@1", "--replace"
    )
    assert cli.json("show", "curve@released") == frozen
    assert "not-released" in codes(matdb.load_fit("curve"))
    assert cli.json("release", "curve@1", "-m", "again")["message"] == "review 12"
    story = [(each["version"], each["action"]) for each in cli.json("history", "curve")["entries"]]
    assert story == [(1, "saved"), (1, "released"), (2, "saved")]


@pytest.mark.parametrize(
    ("statement", "where"),
    [
        ("delete from specimens where row_number = 5", "lab@1"),
        (
            "update specimens set cells = '[400.0, -1.0, 5.0, \"failed\"]' where row_number = 5",
            "lab@1",
        ),
        ("update specimens set cells = '[]' where row_number = 5", "lab@1"),
        ("update specimens set row_number = 500 where row_number = 12", "lab@1"),
        ('update materials set properties = \'{"ultimate_strength": "700 MPa"}\'', "lab@1"),
        ("delete from fit_inputs", "curve@1"),
        ("delete from facets", "the database"),
        ("update batches set reading_options = '{}'", "file@1"),
        ("update revisions set author = 'someone else'", "lab@1"),
        ("update source_files set content = 'x'", "file@1"),
        ("update fit_versions set document = replace(document, 'lognormal', 'weibull')", "curve@1"),
        ("update releases set allowables = (select summary from fit_versions)", "curve@1"),
    ],
)
@pytest.mark.slow
def test_verify_notices_an_altered_store(statement, where, lab, store, cli):
    matdb.import_data(XIII, "file")
    matdb.release("curve")
    assert matdb.verify().ok
    sql(store, statement.replace("row_number = 12", "row_number = 12 and batch_id = 1"))
    found = json.loads(cli("verify", "--json", status=1).stdout)
    assert where in [each["name"] for each in found["problems"]]


def test_verify_recomputes_and_does_not_just_trust_a_hash(lab, store):
    document = json.loads(sql(store, "select document from fit_versions")[0][0])
    document["parameters"]["b"]["value"] *= 1.001
    text = json.dumps(document)
    digest, quoted = hashlib.sha256(text.encode()).hexdigest(), text.replace("'", "''")
    sql(store, f"update fit_versions set document = '{quoted}', document_hash = '{digest}'")
    problem, seal = matdb.verify().problems
    assert "no longer matches its seal" in seal["problem"]
    assert "b is stored as" in problem["problem"]
    with pytest.raises(matdb.DataError, match="cannot be released"):
        matdb.release("curve")


def test_verify_of_no_store_is_no_success(cli):
    assert "there is no store" in cli.error("verify")
