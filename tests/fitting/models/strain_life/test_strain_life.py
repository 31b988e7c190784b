"""The strain-life models against the paper, R, a textbook and noise-free synthetic tables."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import matdb
from raw_data import generate_synthetic as generator
from tests.support import assert_constants, codes, in_terminal, shared, synthetic_strains, values

STRAIN = "synthetic-7075-t6511"
STEEL = {"sigma_f": 1000, "b": -0.09, "eps_f": 0.4, "c": -0.55}


def zhao(model, **options):
    return matdb.fit(
        shared("public/zhao_jiang_7075_t651.csv"),
        model,
        modulus="71.7 GPa",
        pool_different="form",
        resamples=200,
        **options,
    )


@pytest.mark.parametrize(
    ("alloy", "knee", "strain", "cyclic_yield"),
    [("7075-t6511", 2316.0, 0.007520, 566.5), ("7249-t76511", 2739.4, 0.007418, 544.1)],
)
def test_values_derived_from_the_published_constants(alloy, knee, strain, cyclic_yield):
    assert_constants(
        matdb.load_fit(f"dowling-{alloy}"),
        1e-4,
        knee_cycles=knee,
        knee_strain=strain,
        cyclic_yield=cyclic_yield,
    )
    assert_constants(matdb.load_fit(f"dowling-{alloy}-cyclic"), 1e-4, cyclic_yield=cyclic_yield)
    assert not {"knee_cycles", "cyclic_yield"} & generator.published(alloy)["constants"].keys()


@pytest.mark.parametrize(
    ("strain", "ratio", "life"), [(0.004, -1, 45_728), ("0.4%", 0, 7513.7), (0.012, -1, 113.03)]
)
def test_published_lives(strain, ratio, life, cli):
    row = cli.json(
        "predict", "dowling-7075-t6511", "--strain-amplitude", strain, "--stress-ratio", ratio
    )
    assert row["cycles"] == pytest.approx(life, rel=5e-5)
    fit = matdb.load_fit("dowling-7075-t6511")
    by_mean = fit.life(strain_amplitude=strain, stress_mean=f"{row['stress_mean']['value']} MPa")
    by_stress = fit.life(stress_max=f"{row['stress_max']['value']} MPa", stress_ratio=ratio)
    assert [by_mean, by_stress] == pytest.approx([row["cycles"]] * 2)
    assert fit.strength(row["cycles"], ratio).strain_amplitude == pytest.approx(
        row["strain_amplitude"]
    )


@pytest.mark.parametrize("ratio", [-3, -1, 0])
def test_life_never_rises_with_strain_across_the_knee(ratio):
    found = matdb.load_fit("dowling-7075-t6511").predict(
        strain_amplitude=np.linspace(0.002, 0.03, 500), stress_ratio=ratio
    )
    assert (np.diff(found.cycles) <= 0).all()
    assert ("mean-stress-above-knee" in codes(found)) == (ratio != -1)


def test_titanium_transition_and_no_allowables():
    fit = matdb.load_fit("yousefirad-ti-6al-4v")
    assert 2 * fit.parameters["transition_cycles"].value == pytest.approx(250.7, abs=0.05)
    with pytest.raises(matdb.FitError, match="no specimens"):
        fit.allowables()


def test_the_papers_recipe_on_zhao_and_jiang_agrees_with_r():
    fit = zhao("walker-strain-life", split_cycles=2000)
    assert_constants(
        fit,
        1e-4,
        sigma_f=2880.52,
        b=-0.217135,
        gamma=0.638244,
        sigma_f2=794.366,
        b2=-0.0704699,
        knee_cycles=3261.7,
    )
    document = fit.to_dict()
    assert (
        fit.method,
        document["statistics"]["long_lives"],
        document["statistics"]["short_lives"],
    ) == ("ols", 87, 35)
    assert {group["code"]: group["count"] for group in document["left_out"]} == {
        "compressive": 1,
        "runout": 8,
    }
    cyclic = zhao("ramberg-osgood", method="ols")
    assert_constants(cyclic, 1e-4, H=910.867, n=0.0974429)
    assert cyclic.counts["failed"] == 30


@pytest.mark.parametrize("method", ["ml", "ols"])
@pytest.mark.parametrize("model", ["coffin-manson", "walker-strain-life", "universal-slopes"])
def test_zhao_and_jiang_fits_as_it_stands(model, method):
    fit = zhao(model, method=method)
    assert sum(fit.counts.values()) == 131
    assert "negative-plastic-strain" in codes(fit)
    # The table's own tests at 1.02 % lasted 200 and 390 cycles.
    assert 100 < fit.life(strain_amplitude="1.02%", stress_ratio=-1) < 800
    assert (
        fit.allowables(1e3, -1).rows[0]["strain_amplitude"] < fit.strength(1e3, -1).strain_amplitude
    )


def test_textbook_constants_regress_amplitude_on_life():
    source, options = (
        shared("public/textbook_strain_life.csv"),
        {"modulus": "216 GPa", "resamples": 200},
    )
    fit = matdb.fit(source, "coffin-manson", regress="amplitude", **options)
    assert_constants(fit, 3e-6, sigma_f=1097.4054, b=-0.0889834, eps_f=0.236645, c=-0.450108)
    assert_constants(
        matdb.fit(source, "ramberg-osgood", method="ols", **options), 3e-6, H=1462.4649, n=0.198104
    )
    apart = fit.to_dict()["statistics"]["n_percent_above_compatible"]
    assert apart == pytest.approx(100 * (0.198104 / (0.0889834 / 0.450108) - 1), abs=1e-3)
    by_likelihood = matdb.fit(source, "coffin-manson", **options)
    assert "scatter_stress" in by_likelihood.parameters
    assert_constants(by_likelihood, 0.1, sigma_f=1097, b=-0.089, eps_f=0.237, c=-0.45)


def test_e739_example_fits_the_plastic_branch_alone():
    fit = matdb.fit(shared("public/e739_example.csv"), "coffin-manson", method="ols")
    c = fit.parameters["c"]
    assert (1 / c.value, 1 / c.lower - 1 / c.value) == pytest.approx((-1.45144, 0.15402), abs=1e-5)
    assert fit.parameters["scatter_life"].value == pytest.approx(0.10581, abs=1e-5)
    found = matdb.load_fit(fit.write("f.json")).predict(
        plastic_strain_amplitude=0.01, band="whole-curve"
    )
    assert np.log10([found.cycles, *found.band]) == pytest.approx(
        2.65814 + np.array([0, -0.15215, 0.15215]), abs=2e-5
    )
    assert fit.report("r.html").exists()


@pytest.mark.parametrize("method", ["ml", "ols"])
@pytest.mark.parametrize("alloy", generator.ALLOYS)
def test_noise_free_walker_tables_return_their_constants(alloy, method):
    entry = generator.published(alloy)
    frame = pd.DataFrame(generator.strain_life_rows(alloy, noise=0))
    fit = matdb.fit(frame, "walker-strain-life", method=method, modulus=entry["modulus"])
    assert_constants(
        fit, 1e-6, **{n: v for n, v in entry["constants"].items() if n not in ("H", "n")}
    )
    assert "no-scatter" in codes(fit)


@pytest.mark.parametrize("options", [{"method": "ml"}, {"method": "ols"}, {"regress": "amplitude"}])
@pytest.mark.parametrize(
    "columns",
    [
        ["strain_amplitude", "stress_amplitude [MPa]"],
        ["stress_amplitude [MPa]", "plastic_strain_amplitude"],
        ["strain_amplitude", "plastic_strain_amplitude"],
    ],
)
def test_noise_free_coffin_manson_tables_return_their_constants(options, columns):
    frame = synthetic_strains(0, scatter=0)[[*columns, "cycles"]]
    assert_constants(matdb.fit(frame, "coffin-manson", modulus="200 GPa", **options), 1e-6, **STEEL)
    if "method" in options:
        n = STEEL["b"] / STEEL["c"]
        assert_constants(
            matdb.fit(frame, "ramberg-osgood", modulus="200 GPa", **options),
            1e-6,
            n=n,
            H=1000 / 0.4**n,
        )
    if "method" in options and "stress_amplitude [MPa]" in columns:
        assert_constants(
            matdb.fit(frame, "walker-strain-life", modulus="200 GPa", segments=1, **options),
            1e-6,
            **STEEL,
        )


@pytest.mark.parametrize("method", ["ml", "ols"])
def test_universal_slopes_fit_finds_the_coefficients(method):
    frame = synthetic_strains(0, scatter=0, b=-0.12, c=-0.6)
    fit = matdb.fit(frame, "universal-slopes", method=method, modulus="200 GPa")
    assert_constants(fit, 1e-6, sigma_f=1000, b=-0.12, eps_f=0.4, c=-0.6)
    noisy = matdb.fit(synthetic_strains(1), "universal-slopes", method=method, modulus="200 GPa")
    low, high = (
        matdb.load_fit(noisy.write("f.json"))
        .predict(strain_amplitude=0.005, band="confidence")
        .band
    )
    assert noisy.parameters["b"].fixed
    assert low < noisy.life(strain_amplitude=0.005) < high


def test_likelihood_on_total_strain_agrees_with_scipy():
    frame = synthetic_strains(3, scatter=0.05, limit=6e5).drop(
        columns=["stress_amplitude [MPa]", "plastic_strain_amplitude"]
    )
    fit = matdb.fit(frame, "coffin-manson", modulus="200 GPa")

    def log_likelihood(p):
        def reversals(strain):
            return optimize.brentq(
                lambda w: p[0] / 200 * 10 ** (p[1] * w) + p[2] * 10 ** (p[3] * w) - strain, -5, 40
            )

        spread = stats.norm([reversals(strain) for strain in frame.strain_amplitude], p[4])
        y = np.log10(2 * frame.cycles)
        return np.where(frame.status == "failed", spread.logpdf(y), spread.logsf(y)).sum()

    ours = np.array(list(values(fit, [*STEEL, "scatter_life"]).values())) / [1000, 1, 1, 1, 1]
    best = optimize.minimize(
        lambda p: -log_likelihood(p), ours * 1.02, method="Nelder-Mead", options={"fatol": 1e-9}
    )
    assert fit.counts["censored"] > 0
    assert fit.log_likelihood == pytest.approx(log_likelihood(ours), abs=1e-8)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-5)


def test_fracture_point_is_a_test_that_fails_in_half_a_cycle():
    frame = synthetic_strains(2)
    options = {
        "modulus": "200 GPa",
        "true_fracture_strength": "1200 MPa",
        "true_fracture_strain": 0.9,
    }
    fit = matdb.fit(frame, "walker-strain-life", segments=1, fracture_point=True, **options)
    plastic = frame[frame.plastic_strain_amplitude >= 0.00025]
    slope, intercept = np.polyfit(
        np.log10([*plastic.plastic_strain_amplitude, 0.894]), np.log10([*2 * plastic.cycles, 1]), 1
    )
    assert_constants(fit, 1e-9, c=1 / slope, eps_f=10 ** (-intercept / slope))
    with pytest.raises(matdb.FitError) as raised:
        matdb.fit(frame, "coffin-manson", fracture_point=True, modulus="200 GPa")
    assert "--true-fracture-strength" in in_terminal(raised.value)


def test_a_badly_rounded_small_plastic_strain_cannot_upset_the_default_cyclic_fit():
    stress = np.array([300, 540, 560, 575, 585, 595])
    strain = stress / 70_336 + (stress / 655) ** (1 / 0.02335)
    strain[0] = 0.0046  # 0.00427, and all of it elastic
    frame = pd.DataFrame({"strain_amplitude": strain, "stress_amplitude [MPa]": stress})
    assert_constants(
        matdb.fit(frame, "ramberg-osgood", modulus="70336 MPa"), 1e-6, H=655, n=0.02335
    )
    assert (
        matdb.fit(frame, "ramberg-osgood", method="ols", modulus="70336 MPa").parameters["n"].value
        > 0.07
    )


def test_cyclic_curve_predicts_both_ways_with_a_band():
    fit = matdb.fit(STRAIN, "ramberg-osgood")
    found = fit.predict(strain_amplitude=[0.01, 0.02])
    assert fit.predict(stress_amplitude=found.stress_amplitude).strain_amplitude == pytest.approx(
        [0.01, 0.02]
    )
    assert (found.band[0] < found.stress_amplitude).all()
    assert (found.stress_amplitude < found.band[1]).all()
    assert "extrapolated" in codes(fit.predict(strain_amplitude=0.1))
    with pytest.raises(matdb.FitError, match="not a curve of life"):
        fit.allowables()


@pytest.mark.parametrize(
    ("change", "options", "expected"),
    [
        (lambda f: f.drop(columns="plastic_strain_amplitude"), {}, "--modulus"),
        (
            lambda f: f.drop(columns="plastic_strain_amplitude"),
            {"modulus": "200 ksi"},
            "check the units",
        ),
        (
            lambda f: f[f.plastic_strain_amplitude < 0.001],
            {"modulus": "200 GPa", "plastic_threshold": 0.002},
            "too few plastic points",
        ),
    ],
)
@pytest.mark.parametrize(
    "model", ["coffin-manson", "walker-strain-life", "ramberg-osgood", "universal-slopes"]
)
def test_missing_ingredients_are_named(model, change, options, expected):
    with pytest.raises(matdb.FitError) as raised:
        matdb.fit(change(synthetic_strains(1)), model, **options)
    assert expected in in_terminal(raised.value)


def test_strain_tests_above_the_ultimate_stay_in_and_are_not_capped():
    fit = matdb.fit(synthetic_strains(1), "coffin-manson", modulus="200 GPa", ultimate="500 MPa")
    assert fit.counts["excluded"] == 0
    assert fit.strength(100).stress_max.magnitude > 500


@pytest.mark.parametrize(
    "model",
    ["coffin-manson", "walker-strain-life", "universal-slopes", "ramberg-osgood", "landgraf"],
)
def test_each_model_goes_through_the_store_predict_and_report_labelled_synthetic(model, cli):
    relaxation = model == "landgraf"
    printed = cli(
        "fit",
        STRAIN + "-relaxation" * relaxation,
        "--model",
        model,
        "--resamples",
        200,
        "--save",
        "f",
        "--unit",
        "ksi",
    )
    fit = matdb.load_fit("f")
    assert all(
        p.fixed or p.lower is not None or p.upper is not None for p in fit.parameters.values()
    )
    ask = (
        ["--cycles", 100]
        if relaxation
        else []
        if model == "ramberg-osgood"
        else ["--stress-ratio", -1]
    )
    predicted = cli("predict", "f", "--strain-amplitude", "0.5%", "--band", "confidence", *ask)
    assert "95% confidence band" in predicted.stdout
    outputs = [
        printed.stdout,
        predicted.stdout,
        fit.to("MPa").report("r.html").read_text(),
        cli("list").stdout.split("Fit ")[1],
    ]
    if len(ask) and not relaxation:
        outputs.append(cli("allowables", "f", "-o", "a.csv").stdout)
        assert "synthetic" in pd.read_csv("a.csv").warnings[0]
    assert all("SYNTHETIC" in text for text in outputs)


@pytest.mark.parametrize("method", ["ml", "ols"])
@pytest.mark.parametrize("alloy", generator.ALLOYS)
def test_noise_free_cyclic_tables_return_their_constants(alloy, method):
    entry, frame = (
        generator.published(f"{alloy}-cyclic"),
        pd.DataFrame(generator.cyclic_rows(alloy, 0)),
    )
    assert_constants(
        matdb.fit(frame, "ramberg-osgood", method=method, modulus=entry["modulus"]),
        1e-6,
        **entry["constants"],
    )


def test_stresses_that_no_test_reached_are_flagged():
    assert zhao("walker-strain-life").predict(strain_amplitude=0.005, stress_ratio=0.5).extrapolated
    found = matdb.load_fit("dowling-7075-t6511").predict(strain_amplitude=0.007, stress_ratio=0.8)
    assert "impossible-stress" in codes(found)
    with pytest.raises(matdb.FitError, match="give it a strain"):
        zhao("coffin-manson").life(stress_amplitude="600 MPa")


def test_compression_earns_no_credit_above_the_knee():
    lives = matdb.load_fit("dowling-7075-t6511").life(strain_amplitude=0.008, stress_ratio=[-1, -2])
    assert lives[0] == lives[1]


def test_the_cyclic_fit_names_a_wrong_modulus_a_stray_row_and_strains_that_do_not_add_up():
    frame = synthetic_strains(1)
    assert not codes(matdb.fit(frame, "ramberg-osgood", modulus="200 GPa"))
    small = frame.assign(plastic_strain_amplitude=frame.plastic_strain_amplitude / 2)
    assert "strains-do-not-add-up" in codes(matdb.fit(small, "ramberg-osgood", modulus="200 GPa"))
    frame.loc[6, "stress_amplitude [MPa]"] *= 0.6
    messages = {
        note.code: note.message
        for note in matdb.fit(frame, "ramberg-osgood", modulus="200 GPa").warnings
    }
    assert "row 7." in messages["outliers"]
    assert "implausible-modulus" in codes(
        matdb.fit(f"{STRAIN}-cyclic", "ramberg-osgood", modulus="210 GPa")
    )
