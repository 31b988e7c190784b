"""Other people's files, read in place, against the readings that come with them."""

import pytest

import matdb
from matdb.datasets.dataset import table_of
from tests.refusals import refused
from tests.support import assert_constants, codes, shared


def saved(name):
    return shared(f"as-saved/{name}")


def test_pylife_file_needs_no_options_but_says_what_it_assumed(cli):
    path = saved("pylife_fatigue-data-fractures.csv")
    result = cli("fit", path, "--model", "basquin", "--resamples", 200, "-o", "f.json")
    assert "22 failed, 8 censored" in result.stdout
    assert "'Comment' as status" in result.stderr
    assert {"assumed-stress-ratio", "assumed-amplitude"} <= codes(matdb.load_fit("f.json"))
    assert "--column 'Stress S [Mpa]=stress_amplitude'" in cli.error("allowables", "f.json")
    settled = matdb.fit(path, "basquin", stress_ratio=-1, columns="Stress S [Mpa]=stress_amplitude")
    assert settled.allowables().rows[0]["stress_max"]["unit"] == "MPa"


def test_laminate_in_thousands_of_cycles():
    fit = matdb.fit(saved("LaminatePanel.csv"), "basquin")
    assert fit.counts == {"failed": 115, "censored": 10, "excluded": 0}
    assert_constants(fit, 1e-5, b=1 / -16.050768, scatter_life=0.226931)
    assert fit.log_likelihood == pytest.approx(
        matdb.fit(shared("public/laminate_panel.csv"), "basquin").log_likelihood
    )


def test_chinese_headers_are_placed():
    path = saved("e739_example_chinese_utf8bom.csv")
    fit = matdb.fit(path, "coffin-manson", method="ols")
    assert fit.counts["failed"] == 9
    assert_constants(fit, 1e-5, c=1 / -1.45144)


def test_workbook_with_three_header_rows_and_two_candidate_stresses():
    path = saved("alloy617_summary.xlsx")
    with refused(matdb.DataError, "--column '11=stress_max'"):
        matdb.load(path)
    data = matdb.load(
        path, columns=["11=stress_max", "12=stress_min", "13=plastic_strain_range", "15=cycles"]
    )
    specimens = table_of(data).specimens
    (at,) = (specimens.labels["specimen"] == "43-6").nonzero()[0]
    found = [
        specimens[name][at]
        for name in (
            "strain_amplitude",
            "plastic_strain_amplitude",
            "stress_max",
            "stress_amplitude",
            "cycles",
        )
    ]
    assert (len(data), specimens.rows[0]) == (48, 4)
    assert found == pytest.approx([0.0015, 0.0001945, 192.9, 192.2, 10_495])
    fit = matdb.fit(
        data,
        "coffin-manson",
        where="Temperature == 850",
        modulus="160 GPa",
        method="ols",
        resamples=200,
    )
    assert sum(fit.counts.values()) == 48


def test_old_excel_with_no_header():
    path = saved("asu_1045-kurth.xls")
    with refused(matdb.DataError, "'solid-uniaxial'.*--sheet"):
        matdb.load(path)
    columns = ["5=strain_amplitude", "6=stress_amplitude [MPa]", "7=stress_mean [MPa]", "8=cycles"]
    frame = matdb.load(path, sheet="solid-uniaxial", columns=columns).to_frame()
    assert (len(frame), frame["stress_mean [MPa]"].isna().sum()) == (38, 4)
    assert list(frame.cycles.iloc[[0, -1]]) == [257, 19_190_000]


def test_sae_fitted_file_is_points_on_a_curve():
    data = matdb.load(shared("solver-files/sae_fde_a36_fitted.txt"))
    assert (data.kind, data.unit, data.metadata["modulus"], data.metadata["curve_points"]) == (
        "strain-life",
        "ksi",
        "29528 ksi",
        True,
    )
    assert (
        table_of(data).specimens["cycles"][1],
        table_of(data).specimens["strain_amplitude"][1],
    ) == (2500, 0.00914)


def test_loops_agree_with_the_summary_workbook():
    (test,) = matdb.reduce(saved("alloy617_Cycles_436.csv"), life=10_495).to_dict()["specimens"]
    (peak,) = (row for row in test["peaks"] if row["cycle_number"] == 5200)
    assert (test["specimen"], test["half_life_cycle"], len(test["peaks"])) == ("43-6", 5200, 14)
    assert (peak["stress_max"]["value"], peak["stress_min"]["value"]) == pytest.approx(
        (192.9, -191.5), abs=0.051
    )
    assert 2 * test["plastic_strain_amplitude"] == pytest.approx(0.000389, abs=1e-4)


@pytest.mark.parametrize("options", [{"area": "19.635 mm2"}, {"columns": "Stress=stress [MPa]"}])
def test_instron_loops(options):
    path = saved("instron8800_loops_3cycles.csv")
    with pytest.raises(matdb.DataError, match="needs a unit"):
        matdb.reduce(path)
    found = matdb.reduce(path, **options)
    (test,) = found.to_dict()["specimens"]
    third = test["peaks"][2]
    assert (third["stress_max"]["value"], third["stress_min"]["value"]) == pytest.approx(
        (627.7, -632.2), abs=0.06
    )
    assert test["strain_amplitude"] == pytest.approx(0.0082, abs=1e-4)
    assert (test["cycles"], codes(found)) == (None, {"partial-record"})


def test_mts_layout_is_understood_and_refused_as_not_a_fatigue_test(cli):
    line = cli.error(
        "reduce", saved("mts793_german_specimen_LAYOUT_ONLY.dat"), "--area", "22500 mm2"
    )
    assert "no cycle_number or strain column" in line
    assert "Prüfkraft [kN]" in line
