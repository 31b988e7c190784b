"""The codes and frames through which a program follows what the store did."""

import pickle

import pytest

import matdb
from tests.support import XIII, sql, synthetic_line


def code_of(function, *arguments, **keywords):
    with pytest.raises(matdb.MatdbError) as caught:
        function(*arguments, **keywords)
    return caught.value.code


def test_clearing_a_field_of_no_material_is_refused(cli, store):
    assert "there is no material 'nosuch'" in cli.error("material", "nosuch", "--clear", "alloy")
    assert not store.exists()
    matdb.material("m", alloy="7075", ultimate="82 ksi")
    assert code_of(matdb.material, "nosuch", clear=["alloy"]) == "not-found"
    assert code_of(matdb.material, "m", clear=["kt"]) == "inapplicable-option"
    assert code_of(matdb.material, "m", clear=["aloy"]) == "unknown-option"
    assert matdb.material("m", clear="ultimate")["metadata"] == {"alloy": "7075"}


def test_refusals_have_codes(lab):
    assert code_of(matdb.import_data, synthetic_line(2), "lab") == "name-taken"
    assert code_of(matdb.import_data, synthetic_line(2), XIII) == "read-only"
    assert code_of(matdb.import_data, synthetic_line(2), "a/b") == "bad-name"
    assert code_of(matdb.load, "lab@7") == "not-found"
    assert code_of(matdb.load, "curve") == "wrong-kind"
    assert code_of(matdb.retire, XIII) == "read-only"
    assert code_of(matdb.verify, db="none.db") == "store-unavailable"


def test_a_switch_given_as_text_is_refused(lab):
    other = matdb.fit("lab", "basquin", resamples=200, seed=2)
    assert code_of(matdb.save_fit, other, "curve", replace="no") == "bad-value"
    assert code_of(matdb.import_data, synthetic_line(2), "lab", replace="no") == "bad-value"
    assert code_of(matdb.exclude, "lab", 2, reason="why", undo="no") == "bad-value"
    assert code_of(matdb.refit, "curve", dry_run="no") == "bad-value"


def test_refits_and_verifications_are_tables_that_pickle(lab, store):
    assert matdb.verify().to_frame().shape == (0, 3)
    matdb.save_fit(matdb.fit("lab", "basquin", resamples=200, seed=2), "other")
    sql(store, "update fit_versions set document = document || ' ' where id = 2")
    refits = pickle.loads(pickle.dumps(matdb.refit_all()))
    assert [(each["name"], each["code"]) for each in refits.failed] == [("other", "damaged")]
    frame = refits.to_frame().set_index("name")
    assert frame.loc["curve", "highest_change_percent"] == pytest.approx(0, abs=1e-6)
    assert "no longer matches its hash" in frame.loc["other", "error"]
    checked = pickle.loads(pickle.dumps(matdb.verify()))
    assert checked.to_frame()[["name", "code"]].to_numpy().tolist() == [["other@1", "damaged"]]
