"""The statements and the advice of a fit. The tables are synthetic."""

import pytest

import matdb
from fitting.core.errors import FitError
from fitting.core.wording import DOCUMENT, Setting
from fitting.fits.findings import as_warning
from tests.support import in_terminal, synthetic_line


def test_an_error_becomes_a_warning_in_whole_sentences():
    error = FitError("R is not known", code="missing-option", advice=("give ", Setting("lot")))
    note = as_warning("no-bounds", "No bound: ", error)
    assert in_terminal(note) == "No bound: R is not known. Give --lot."
    assert note.spelled(DOCUMENT) == "No bound: R is not known."


@pytest.mark.parametrize("ultimate", ["200 MPa", "280 MPa"])
def test_a_refusal_says_once_which_rows_were_left_out_and_how_to_keep_them(ultimate):
    with pytest.raises(FitError) as refusal:
        matdb.fit(synthetic_line(1), "basquin", ultimate=ultimate)
    assert refusal.value.statement.count("left out: ") == 1
    assert Setting("keep_static", True) in refusal.value.settings


def test_only_a_summary_on_screen_says_how_to_keep_static_failures():
    fit = matdb.fit(synthetic_line(1), "basquin", ultimate="390 MPa", resamples=200)
    assert "keeps them" in str(fit)
    assert "keep" not in fit.to_dict()["left_out"][0]["reason"]
