from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from tests.support import XIII, shared


def deviations(data, **options):
    return {
        row["rule"]: row["s_z"]
        for row in matdb.compare_mean_stress_rules(data, **options).to_dict()["rules"]
    }


def test_a_synthetic_case_worked_by_hand():
    """The zero-mean line is 1000 (2N)^-0.1, and the two other tests last as long as 400 MPa does."""
    amplitude, mean = np.array([400, 300, 250, 300, 200.0]), np.array([0, 0, 0, 100, 400.0])
    lives = (np.array([400, 300, 250, 400, 400]) / 1000) ** -10 / 2
    frame = pd.DataFrame(
        {"stress_amplitude [MPa]": amplitude, "stress_mean [MPa]": mean, "cycles": lives}
    )
    found = deviations(
        frame, ultimate="600 MPa", true_fracture_strength="800 MPa", keep_static=True
    )
    assert found["goodman"] == pytest.approx(np.hypot(360 / 400 - 1, 600 / 400 - 1))
    assert found["gerber"] == pytest.approx(np.hypot(300 * 36 / 35 / 400 - 1, 360 / 400 - 1))
    assert found["morrow-fracture"] == pytest.approx(np.hypot(300 / 350 - 1, 0))
    assert found["morrow-sigma-f"] == pytest.approx(np.hypot(5 / 6 - 1, 5 / 6 - 1))
    assert found["swt"] == pytest.approx(np.hypot(*[np.sqrt(120_000) / 400 - 1] * 2))


def test_walker_leads_on_zhao_and_jiang_with_the_papers_gamma():
    ranking = matdb.compare_mean_stress_rules(
        shared("public/zhao_jiang_7075_t651.csv"), ultimate="561 MPa"
    ).to_dict()
    best = ranking["rules"][0]
    assert (best["rule"], best["points"], best["gamma"]) == (
        "walker",
        87,
        pytest.approx(0.638244, rel=1e-4),
    )
    assert list(ranking["unavailable"]) == ["morrow-fracture"]


def test_stress_life_table_with_its_plots(cli):
    result = cli("compare", XIII, "--mean-stress-rules", "-o", "rules.html")
    assert result.stdout.splitlines()[4].startswith("Walker")
    assert "--true-fracture-strength" in result.stderr
    assert Path("rules.html").read_text().count("<img") == 7


def test_one_ratio_is_refused():
    with pytest.raises(matdb.FitError, match="with a mean stress"):
        deviations(XIII, where="stress_ratio == -1")
