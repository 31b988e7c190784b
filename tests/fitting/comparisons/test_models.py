from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import matdb
from tests.support import XIII, codes, synthetic_line


def test_stussi_ranks_first_on_table_xiii(cli):
    ask = [
        "--resamples",
        200,
        "--cycles",
        "1e5",
        "--stress-ratio",
        0,
        "--beside",
        "mil-hdbk-5j-7075-t6-sheet",
    ]
    found = cli.json("compare", XIII, *ask, "-o", "c.html")
    best, line = found["models"][0], next(m for m in found["models"] if m["model"] == "walker")
    assert (best["model"], best["cross_validation_rank"], best["chosen"]) == ("stussi", 1, True)
    assert round(line["aic"] - best["aic"]) == 240
    assert best["aic"] < 135
    assert best["cross_validation"] > -90
    assert len(found["models"]) == 9
    assert list(found["not_fitted"]) == ["basquin"]
    alone = matdb.fit(XIII, "stussi", scatter="growing", walker_exponent="varying", resamples=200)
    assert best["allowables"] == alone.allowables(1e5, 0).rows
    assert Path("c.html").read_text().count("<img") == 1


def test_auto_takes_the_best_says_so_and_saves_as_that_model():
    fit = matdb.load_fit(matdb.fit(XIII, "auto", resamples=200).write("f.json"))
    assert fit.model == "stussi"
    assert "chosen-automatically" in codes(fit.to("MPa"))


@pytest.mark.slow
def test_auto_prefers_the_simpler_model_on_a_near_tie():
    ties = 0
    for seed in range(6):
        ranking = matdb.compare(synthetic_line(seed, replicates=10), resamples=200, cycles=[1e5])
        models = ranking.to_dict()["models"]
        behind = next(m["small_sample_aic"] for m in models if m["model"] == "basquin") - min(
            m["small_sample_aic"] for m in models
        )
        assert (ranking.best.model == "basquin") == (behind <= 2)
        ties += 0 < behind <= 2
    assert ties


def test_cross_validation_leaves_out_whole_levels():
    frame = synthetic_line(2, limit=np.inf)
    x, y = np.log10(frame["stress_amplitude [MPa]"]), np.log10(frame.cycles)
    expected = 0
    for level in x.unique():
        line = np.poly1d(np.polyfit(x[x != level], y[x != level], 1))
        expected += stats.norm.logpdf(
            y[x == level], line(level), np.std((y - line(x))[x != level])
        ).sum()
    models = matdb.compare(frame, resamples=200).to_dict()["models"]
    assert next(m["cross_validation"] for m in models if m["model"] == "basquin") == pytest.approx(
        expected, abs=0.01
    )


def test_strain_life_models_that_cannot_use_every_row_stand_aside():
    found = matdb.compare("synthetic-7075-t6511", resamples=200).to_dict()
    assert (found["models"][0]["model"], found["models"][0]["options"]) == (
        "walker-strain-life",
        {"segments": 2},
    )
    assert "only 26 of the 46 rows" in found["not_fitted"]["coffin-manson"]


def test_options_that_cannot_apply_are_refused(cli):
    assert "--method" in cli.error("fit", XIII, "--model", "auto", "--method", "ols", status=2)
    assert "none of the models" in cli.error("compare", XIII, "--split-cycles", 100, status=2)
    assert "--lot does not apply to --mean-stress-rules" in cli.error(
        "compare", XIII, "--mean-stress-rules", "--lot", "yield_lot", status=2
    )
    assert "tensile table" in cli.error("compare", "smith-1966-tensile")
