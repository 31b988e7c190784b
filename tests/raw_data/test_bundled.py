import pandas as pd
import pytest

import matdb
from raw_data import generate_synthetic
from tests.refusals import refused
from tests.support import FIXTURES, ROOT, XIII, shared

TABLES = {
    XIII: ("smith1965_xiii_unnotched.csv", "stress-life", 386),
    "smith-1965-joints": ("smith1965_ii_iv_joints.csv", "stress-life", 122),
    "smith-1965-spectrum-tests": ("smith1965_v_xii_spectrum_tests.csv", "spectrum", 158),
    "smith-1966-tensile": ("smith1966_i_tensile.csv", "tensile", 16),
    "smith-1966-unnotched": ("smith1966_ii_unnotched.csv", "stress-life", 122),
    "smith-1966-notched": ("smith1966_iii_notched.csv", "stress-life", 103),
    "barrois-1977-reference-curve": ("barrois1977_reference_curve_points.csv", "stress-life", 36),
}


@pytest.mark.parametrize("name", TABLES)
def test_table_is_whole_and_described(name, cli):
    shown = cli.json("show", name)
    assert (shown["kind"], shown["rows"]) == TABLES[name][1:]
    assert {"source", "material", "product_form"} <= shown["metadata"].keys()
    assert "Model-transcribed" in shown["metadata"]["notes"]
    assert shown["metadata"]["source"][:20] in cli("show", name).stdout


@pytest.mark.parametrize("name", TABLES)
def test_table_is_the_transcription(name):
    original = shared(f"papers/{TABLES[name][0]}").read_text()
    assert (ROOT / "raw_data" / f"{name}.csv").read_text() == original


def test_levels_reproduce_the_scatter_printed_in_table_xiii(cli):
    levels = {
        (x["stress_max"]["value"], x["stress_ratio"]): x for x in cli.json("show", XIII)["levels"]
    }
    printed = pd.read_csv(FIXTURES / "smith1965_xiii_printed_scatter.csv")
    agreeing = 0
    for stress, ratio, count, in_report, recomputed, _ in printed.itertuples(index=False):
        level = levels[stress, ratio]
        assert level["count"] == count
        assert level["population_sd_log_cycles"] == pytest.approx(recomputed, abs=5.1e-5)
        agreeing += abs(level["population_sd_log_cycles"] - in_report) <= 0.005
    assert (agreeing, len(printed)) == (50, 68)


def test_one_level_worked_by_hand():
    """460,000; 629,000; and runouts at 1,200,000, 1,200,000 and 1,220,000."""
    levels = matdb.load(XIII).summary()["levels"]
    (level,) = (x for x in levels if (x["stress_max"]["value"], x["stress_ratio"]) == (20, -1))
    assert (level["count"], level["runouts"], level["median_cycles"]) == (5, 3, 1_200_000)
    assert level["sd_log_cycles"] == pytest.approx(0.1772 * (5 / 4) ** 0.5, abs=1e-4)


def test_joint_configurations_are_never_pooled():
    with refused(matdb.FitError, "--by configuration"):
        matdb.fit("smith-1965-joints", "basquin")


def test_synthetic_tables_are_what_the_script_writes_and_are_named_so(tmp_path):
    generate_synthetic.write(tmp_path)
    written = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert written == {path.name: path.read_text() for path in ROOT.glob("raw_data/synthetic-*")}
    for entry in matdb.catalogue()["datasets"]:
        assert entry["metadata"].get("synthetic", False) == entry["name"].startswith("synthetic-")


@pytest.mark.parametrize(
    "name", [entry["name"] for entry in matdb.catalogue(db=ROOT / "none.db")["fits"]]
)
def test_published_fits_are_credited_and_survive_a_file(name):
    fit = matdb.load_fit(name)
    assert "model-transcribed" in fit.to("ksi").report("r.html").read_text()
    assert matdb.load_fit(fit.write("f.json")).to_dict() == fit.to_dict()
