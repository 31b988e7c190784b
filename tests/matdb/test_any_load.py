"""Forces, torques, strains and ratios, against the same tables relabelled as stresses."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from fitting.core.errors import MatdbError
from matdb.results.fit import core_of

CASES = Path(__file__).parents[1] / "cases" / "fits"
FORCES = pd.read_csv(CASES / "force_sn.csv")
LBF_IN_KN = 224.8089431


def headed(header, scale=1.0, **more):
    frame = FORCES.rename(columns={"Load (kN)": header})
    frame[header] *= scale
    return frame.assign(**more)


def constants(fit):
    return dict(core_of(fit).curve.constants)


def codes(fit):
    return {note.code for note in core_of(fit).source.all_warnings}


def refusal(call, *args, **options):
    with pytest.raises(MatdbError) as caught:
        call(*args, **options)
    return caught.value.code


@pytest.fixture(scope="module")
def force():
    return matdb.fit(headed("Fmax (kN)", R=0.1), "basquin")


@pytest.fixture(scope="module")
def stress():
    return matdb.fit(headed("Smax (MPa)", R=0.1), "basquin")


@pytest.mark.parametrize(
    ("header", "name", "unit", "field", "scale"),
    [
        ("Max load (kN)", "force", "kN", "stress_max", 1),
        ("Pmax [lbf]", "force", "lbf", "stress_max", 1),
        ("ΔF, N", "force", "N", "stress_range", 1),
        ("force_amplitude_kN", "force", "kN", "stress_amplitude", 1),
        ("Torque amplitude (N·m)", "torque", "N·m", "stress_amplitude", 1),
        ("Tmax (in-lbf)", "torque", "in-lbf", "stress_max", 1),
        ("Bending moment range [kNm]", "moment", "kNm", "stress_range", 1),
        ("Shear stress amplitude (MPa)", "shear stress", "MPa", "stress_amplitude", 1),
        ("τmax (ksi)", "shear stress", "ksi", "stress_max", 1),
        ("Displacement amplitude (mm)", "displacement", "mm", "stress_amplitude", 1),
        ("Max strain (%)", "strain", "", "stress_max", 100),
        ("Shear strain range (%)", "shear strain", "", "stress_range", 100),
        ("Load, Fmax (kN)", "force", "kN", "stress_max", 1),
        ("Smax/fc", "Smax/fc", "", "stress_max", 1),
        ("Smax (% UTS)", "Smax (% UTS)", "", "stress_max", 100),
        ("% of UTS", "% of UTS", "", "stress_max", 100),
        ("Stress level", "Stress level", "", "stress_max", 1),
        ("Stress level (%)", "Stress level (%)", "", "stress_max", 100),
    ],
)
def test_any_load_fits_as_the_same_numbers_do_in_stress(header, name, unit, field, scale):
    fit = matdb.fit(headed(header, 0.01 * scale, R=0.1), "basquin")
    twin = matdb.fit(headed(f"{field} [MPa]", 0.01, R=0.1), "basquin")
    assert (core_of(fit).load.name, core_of(fit).stress_unit) == (name, unit)
    assert constants(fit) == pytest.approx(constants(twin), rel=1e-6)


@pytest.mark.parametrize("model", ["equivalent-stress", "random-fatigue-limit", "auto"])
def test_curved_models_take_a_force(model):
    fits = [matdb.fit(headed(header), model) for header in ("Fa (kN)", "Sa (MPa)")]
    assert constants(fits[0]) == pytest.approx(constants(fits[1]))


def test_a_bare_load_is_an_assumed_amplitude_until_it_is_settled(force):
    path, settle = CASES / "force_sn.csv", {"columns": {"Load (kN)": "force_max"}}
    assert codes(matdb.fit(path, "basquin")) >= {"assumed-amplitude", "assumed-stress-ratio"}
    assert refusal(matdb.fit, path, "basquin", stress_ratio=0.1) == "wrong-kind"
    assert matdb.load(path, stress_ratio=0.1).kind == "staircase"
    advised = matdb.fit(path, "basquin", stress_ratio=0.1, columns={"load": "load_max"})
    assert constants(advised) == pytest.approx(constants(force))
    for source in (path, matdb.load(path)):
        settled = matdb.fit(source, "basquin", stress_ratio=0.1, **settle)
        assert not codes(settled)
        assert constants(settled) == pytest.approx(constants(force))


def test_a_stress_level_in_the_hundreds_has_lost_its_unit():
    assert refusal(matdb.fit, headed("Stress level", 30), "basquin") == "bad-unit"


def test_a_strain_near_one_has_lost_its_percent_sign():
    assert refusal(matdb.load, headed("Max strain", 0.1, R=0)) == "impossible-value"


def test_a_life_that_is_not_recognised_makes_no_staircase():
    assert (
        refusal(matdb.load, headed("Fa (kN)").rename(columns={"Cycles": "Dauer"}))
        == "missing-column"
    )


def test_other_loads_beside_a_stress_are_labels(stress):
    more = {"Fmax (kN)": FORCES["Load (kN)"] * 3, "Torque (Nm)": 5.0, "Displacement (mm)": 0.1}
    fit = matdb.fit(headed("Smax (MPa)", R=0.1, **more), "basquin")
    assert core_of(fit).load.is_stress
    assert constants(fit) == constants(stress)


def test_a_force_is_preferred_to_the_displacement_and_says_so(force):
    frame = headed("Fmax (kN)", R=0.1, **{"Max displacement (mm)": FORCES["Load (kN)"] / 7})
    fit = matdb.fit(frame, "basquin")
    assert constants(fit) == constants(force)
    assert "unread-column" in codes(fit)
    other = matdb.fit(frame, "basquin", columns={"Max displacement": "displacement_max"})
    assert constants(other)["sigma_f"] == pytest.approx(constants(force)["sigma_f"] / 7)


@pytest.mark.parametrize("header", ["Fa (kN)", "Shear stress amplitude (MPa)"])
def test_the_tensile_ultimate_limits_no_other_load(header):
    fit = core_of(matdb.fit(headed(header, **{"UTS (MPa)": 9.0}), "basquin", ultimate="9 MPa"))
    assert fit.strength_cap is None
    assert fit.counts["excluded"] == 0


def test_units_convert_only_within_the_dimension(force):
    pounds = matdb.fit(headed("Fmax (kN)", R=0.1), "basquin", unit="lbf")
    assert constants(pounds)["sigma_f"] == pytest.approx(constants(force)["sigma_f"] * LBF_IN_KN)
    for unit in ("MPa", "Nm", "%"):
        assert refusal(matdb.fit, headed("Fa (kN)"), "basquin", unit=unit) == "bad-unit"
    torques = [
        constants(matdb.fit(CASES / "staircase_torque.csv", "staircase", unit=unit))
        for unit in ("Nm", "in·lbf")
    ]
    assert torques[1]["mean_strength"] == pytest.approx(torques[0]["mean_strength"] * 8.8507458)


def test_rows_are_chosen_by_the_name_and_unit_of_the_load():
    fit = matdb.fit(headed("Fmax (kN)", R=0), "basquin", where="force_amplitude > 3500 N")
    assert fit.counts["failed"] == 9


def test_only_one_kind_of_load_is_pooled():
    first = headed("Ta (Nm)")
    assert refusal(matdb.fit, [first, headed("Fa (kN)", 2)], "basquin") == "not-poolable"
    unlike = [headed("Sa (MPa)"), headed("τa (MPa)", 2)]
    assert refusal(matdb.fit, unlike, "basquin") == "not-poolable"
    halves = [first[::2], headed("Torque amplitude (Nmm)", 1000)[1::2]]
    pooled = matdb.fit(halves, "basquin")
    assert constants(pooled) == pytest.approx(constants(matdb.fit(first, "basquin")), rel=1e-6)


def test_a_shear_stress_is_not_compared_with_a_stress(stress):
    shear = matdb.fit(headed("τmax (MPa)", R=0.1), "basquin")
    assert refusal(matdb.diff, stress, shear) == "wrong-kind"


def test_models_are_compared_on_strains_alone():
    assert "basquin" in str(matdb.compare(CASES / "strain_three_levels.csv", resamples=200))


def test_predictions_take_the_load_in_its_own_units(force, stress):
    life = stress.life(stress_max="8 MPa")
    assert force.life(load_max="8000 N") == pytest.approx(life)
    assert force.life(load_max="8 kN", load_min="0.8 kN") == pytest.approx(life)
    assert stress.life(load_max="8 MPa") == life
    assert refusal(force.life, stress_max="8 MPa") == "bad-unit"
    assert refusal(force.life, load_max="8 kN", stress_max="8 kN") == "conflicting-options"
    ratio = matdb.fit(CASES / "stress_level_ratio.csv", "basquin")
    assert ratio.life(load_max="80%") == pytest.approx(ratio.life(load_max=0.8))
    assert refusal(ratio.life, load_max=80) == "impossible-value"


def test_strains_alone_give_one_power_law():
    table = pd.read_csv(CASES / "strain_three_levels.csv")
    fit = matdb.fit(CASES / "strain_three_levels.csv", "basquin")
    slope, intercept = np.polyfit(np.log10(table.strain_amplitude), np.log10(table.cycles), 1)
    assert core_of(fit).load.name == "strain"
    assert constants(fit)["b"] == pytest.approx(1 / slope, rel=1e-6)
    life = 10 ** (intercept + slope * np.log10(0.005))
    assert fit.life(strain_amplitude="0.5%") == pytest.approx(life, rel=1e-6)
    assert fit.life(load_range=0.01) == pytest.approx(life, rel=1e-6)


@pytest.mark.parametrize("header", ["Torque (Nm)", "Strain amplitude (%)", "Fmax (kN)"])
def test_a_staircase_takes_any_load(header):
    table = pd.read_csv(CASES / "staircase_torque.csv")
    table["Load (Nm)"] /= 100
    fit, twin = (
        matdb.fit(table.rename(columns={"Load (Nm)": each}), "staircase")
        for each in (header, "Sa (MPa)")
    )
    scale = 0.01 if "%" in header else 1
    assert constants(fit) == pytest.approx({n: v * scale for n, v in constants(twin).items()})


def test_dixon_mood_on_logarithmic_steps():
    # The seven failures are at 200 (1), 216 (4) and 233 (2): A = 8 and B = 12, counted from 200.
    step, spread = np.log10(233 / 185) / 3, (7 * 12 - 8**2) / 7**2
    fit = matdb.fit(CASES / "staircase_log_steps.csv", "staircase", method="dixon-mood")
    assert constants(fit) == pytest.approx(
        {
            "median_strength": 185 * 10 ** (step * (1 + 8 / 7 - 0.5)),
            "scatter_strength": 1.62 * step * (spread + 0.029),
        }
    )
    low, high = core_of(fit).findings.intervals["median_strength"]
    assert 150 < low < constants(fit)["median_strength"] < high < 280


@pytest.mark.parametrize(
    ("case", "model", "options"),
    [
        ("force_sn", "basquin", {}),
        ("stress_level_ratio", "basquin", {}),
        ("strain_three_levels", "basquin", {}),
        ("staircase_torque", "staircase", {}),
        ("staircase_log_steps", "staircase", {"method": "dixon-mood"}),
    ],
)
def test_a_saved_fit_keeps_its_load(tmp_path, case, model, options):
    fit = matdb.fit(CASES / f"{case}.csv", model, **options)
    (path := tmp_path / "fit.json").write_text(json.dumps(fit.to_dict()), encoding="utf-8")
    again = core_of(matdb.load_fit(path))
    assert (again.load, again.stress_unit) == (core_of(fit).load, core_of(fit).stress_unit)
    assert dict(again.refitted().curve.constants) == pytest.approx(constants(fit))


def test_miner_takes_the_load_of_the_fit(force, stress):
    def table(text):
        return pd.read_csv(io.StringIO(text))

    stresses = table("Smax (MPa),R,cycles\n9,0.1,100\n7,0.1,5000")
    forces = table("Fmax (N),R,cycles\n9000,0.1,100\n7000,0.1,5000")
    blocks = matdb.miner(stress, spectrum=stresses).blocks
    assert matdb.miner(force, spectrum=forces).blocks == pytest.approx(blocks)
    history = table("time [s],Force (kN)\n0,0.9\n1,9\n2,0.9\n3,9\n4,0.9")
    life = stress.life(stress_max="9 MPa")
    assert matdb.miner(force, history=history).blocks == pytest.approx(life / 2)
    assert refusal(matdb.miner, force, spectrum=stresses) == "missing-column"
    assert refusal(matdb.miner, stress, spectrum=forces) == "missing-column"
    assert refusal(matdb.miner, force, spectrum=forces, ultimate="9 MPa") == "inapplicable-option"


def test_a_bare_load_at_several_frequencies_is_still_a_frequency_table():
    varied = headed("Load (kN)", **{"frequency [Hz]": np.resize([5.0, 20.0], len(FORCES))})
    steady = headed("Load (kN)", 1.1, **{"frequency [Hz]": 10.0})
    varied, steady = (each[:-1].drop(columns="Status") for each in (varied, steady))
    assert matdb.load(steady).kind == "stress-life"
    assert matdb.load(varied).kind == matdb.load([varied, steady]).kind == "frequency"
    assert matdb.load(varied, columns={"Load (kN)": "load_amplitude"}).kind == "stress-life"
