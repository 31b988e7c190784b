"""The frequency exponent. All tables are synthetic but Barrois's, which is model-transcribed."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import matdb
from fitting.core.frequency_units import hertz
from matdb.common.units import FREQUENCY, magnitude
from tests.support import codes, stopped, synthetic_line, values

F, S = "frequency [Hz]", "stress_amplitude [MPa]"
BARROIS = pd.DataFrame(
    {"frequency [rpm]": [1, 10, 50, 500, 6000], "cycles": [1, 1.4, 1.8, 2.17, 3.53]}
)


def campaign(seed=1, loads=(300.0, 250.0), limit=np.inf, replicates=3, n=0.14):
    """The lower loads are run faster, as in a laboratory, so that ignoring load overstates n."""
    stress = np.repeat(loads, 3 * replicates)
    frequency = np.concatenate(
        [np.repeat([1.0, 10, 100], replicates) * 5**i for i in range(len(loads))]
    )
    noise = np.random.default_rng(seed).normal(0, 0.15, len(stress))
    lives = 1e5 * (stress / 300) ** -6 * frequency**n * 10**noise
    return stopped(stress, lives, limit).assign(**{F: frequency})


def design(table):
    return np.column_stack([table[S] == 250, table[S] == 300, np.log10(table[F])]).astype(float)


def exponent(table, **options):
    return matdb.fit(table, "frequency", **options).parameters["n"]


def test_barrois_exponent_through_the_reference_point_and_with_a_free_one():
    assert exponent(BARROIS, fix={"N0": 1}).value == pytest.approx(0.140, abs=0.0005)
    free, line = exponent(BARROIS), stats.linregress(*np.log10(BARROIS.to_numpy()).T)
    assert 0.12 < free.value < 0.15
    assert free.value == pytest.approx(line.slope)
    assert free.upper == pytest.approx(line.slope + stats.t.ppf(0.975, 3) * line.stderr)


@pytest.mark.parametrize("method", ["ml", "ols"])
def test_loads_share_an_exponent_with_an_exact_interval(method):
    from statsmodels.regression.linear_model import OLS

    table = campaign()
    fit, outside = (
        matdb.fit(table, "frequency", method=method),
        OLS(np.log10(table.cycles.to_numpy()), design(table)).fit(),
    )
    n, loads = fit.parameters["n"], fit.to_dict()["tables"]["loads"]
    assert (n.lower, n.upper) == pytest.approx(outside.conf_int()[2])
    assert [row["N0_lower"] for row in loads] == pytest.approx(10 ** outside.conf_int()[:2, 0])
    assert fit.log_likelihood == pytest.approx(outside.llf)
    answer = fit.predict(frequency="600 cpm")
    assert answer.life_ratio == pytest.approx(10**n.value)
    assert answer.band == pytest.approx((10**n.lower, 10**n.upper), rel=0.005)


def test_runouts_count_as_in_a_scipy_likelihood():
    table = campaign(limit=5e5)
    failed, lives = (table.status == "failed").to_numpy(), np.log10(table.cycles.to_numpy())

    def loss(theta):
        law = stats.norm(design(table) @ theta[:3], np.exp(theta[3]))
        return -np.where(failed, law.logpdf(lives), law.logsf(lives)).sum()

    peak, fit = optimize.minimize(loss, [5.5, 5, 0.1, -2]), matdb.fit(table, "frequency")
    assert fit.counts["censored"] == (~failed).sum() > 2
    assert values(fit) == pytest.approx(
        {"n": peak.x[2], "f0": 1, "scatter_life": np.exp(peak.x[3])}, rel=1e-4
    )
    assert fit.log_likelihood == pytest.approx(-peak.fun)
    squares = matdb.fit(table, "frequency", method="ols")
    assert squares.counts["excluded"] == (~failed).sum()
    assert "runouts-left-out" in codes(squares)


def test_the_censored_interval_covers():
    found = [exponent(campaign(seed, limit=5e5)) for seed in range(150)]
    assert 0.92 <= np.mean([n.lower < 0.14 < n.upper for n in found]) <= 0.99


def test_ratios_and_forces_are_series_of_their_own():
    table = campaign()
    ratios = table.assign(**{S: 200.0, "stress_ratio": np.where(table[S] == 300, 0.1, -1)})
    forces = table.rename(columns={S: "load [kN]"}).drop(columns="stress_ratio")
    for each in (ratios, forces, forces.drop(columns="status")):
        assert exponent(each).value == pytest.approx(exponent(table).value)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.assign(**{F: 3000 / t[S]}), {}, "cannot be told apart"),
        (lambda t: t.assign(**{F: 5.0}), {}, "two frequencies"),
        (lambda t: t.drop(columns=F), {}, "no column 'frequency"),
        (lambda t: t.rename(columns={F: "frequency"}), {}, "is not a frequency"),
        (lambda t: t.assign(**{F: t[F] - 1}), {}, "is not a frequency"),
        (lambda t: t.assign(**{"speed [rpm]": 60.0}), {}, "different frequencies"),
        (lambda t: t.rename(columns={S: "Level X [MPa]"}), {}, "no load column"),
        (lambda t: t.assign(status="runout"), {}, "needs failures"),
        (lambda t: t, {"fix": {"N0": 1e5}}, "its own N0"),
        (lambda t: t, {"reference_frequency": 5}, "5 Hz"),
    ],
)
def test_what_cannot_give_an_exponent_is_refused(change, options, message):
    with pytest.raises(matdb.MatdbError, match=message):
        exponent(change(campaign()), **options)


def test_doubts_and_lost_rows_are_named():
    unlike = pd.concat([campaign(1, [300.0], n=0.0), campaign(2, [250.0], n=0.5)])
    assert "exponent-varies" in codes(matdb.fit(unlike, "frequency"))
    bent = campaign(loads=[300.0]).assign(cycles=lambda t: t.cycles * np.where(t[F] == 10, 5, 1))
    assert "lack-of-fit" in codes(matdb.fit(bent, "frequency"))
    table = campaign(loads=(300.0, 250.0, 100.0), limit=5e6)
    table.loc[0, F], table.loc[1, S] = np.nan, 400.0
    lost = {g["code"]: g["count"] for g in matdb.fit(table, "frequency").to_dict()["left_out"]}
    assert lost == {"no-frequency": 1, "no-failure-at-load": 9, "alone-at-load": 1}


def test_other_models_ignore_the_column_whatever_it_holds():
    table = campaign().drop(columns=F)
    worded = matdb.fit(table.assign(frequency="fast"), "basquin", method="ols")
    assert values(worded) == values(matdb.fit(table, "basquin", method="ols"))


@pytest.mark.parametrize(
    "text",
    [
        "5 Hz",
        "0.005 kHz",
        "5 cps",
        "5 c/s",
        "5 1/s",
        "5 cycles/s",
        "300 cpm",
        "300 rpm",
        "300 1/min",
        "300 cycles/min",
    ],
)
def test_five_cycles_a_second_in_every_spelling_as_a_cell_and_as_an_option(text):
    assert hertz(text) == pytest.approx(5)
    assert magnitude(text, FREQUENCY, "frequency") == pytest.approx(5)


def test_a_revolution_is_one_cycle_in_any_pool():
    table = campaign()
    slow, fast = table[table[F] < 20], table[table[F] > 20]
    turning = fast.assign(**{"frequency [rpm]": fast[F] * 60}).drop(columns=F)
    worded = table.assign(Frequency=[f"{60 * f} cpm" for f in table[F]]).drop(columns=F)
    for each in ([slow, turning], worded):
        assert exponent(each).value == pytest.approx(exponent(table).value)


def test_stored_sets_that_state_a_frequency_are_pooled(cli):
    table = campaign(loads=[300.0])
    for frequency, rows in table.groupby(F):
        rows.drop(columns=F).to_csv("set.csv", index=False)
        cli(
            "import",
            "set.csv",
            "--name",
            f"at-{frequency:g}",
            "--frequency",
            f"{frequency * 60} rpm",
        )
    found = cli.json("fit", "at-1", "at-10", "at-100", "--model", "frequency", "--save", "speed")
    assert found["parameters"]["n"]["value"] == pytest.approx(exponent(table).value)
    cli("verify")
    life = cli.json("predict", "speed", "--frequency", "0.01 Hz")
    n, n0 = (found["parameters"][name]["value"] for name in ("n", "N0"))
    assert life["cycles"] == pytest.approx(n0 * 0.01**n)
    assert life["band"]["lower"] < life["cycles"] < life["band"]["upper"]
    assert (life["extrapolated"], life["frequency"]) == (True, {"value": 0.01, "unit": "Hz"})
    assert not cli.json("predict", "speed", "--frequency", "5 Hz")["extrapolated"]
    assert "needs a unit" in cli.error("predict", "speed", "--frequency", "5")


def test_the_chart_divides_each_life_by_the_n0_of_its_load():
    table = campaign(limit=5e5)
    fit = matdb.fit(table, "frequency", reference_frequency="10 Hz").to("ksi")
    low, high = (row["N0"] for row in fit.to_dict()["tables"]["loads"])
    drawn = [
        y for line in fit.plot().lines if line.get_marker() in ("o", "s") for y in line.get_ydata()
    ]
    assert sorted(drawn) == pytest.approx(
        sorted(table.cycles / np.where(table[S] == 250, low, high))
    )


def test_revolutions_are_cycles_when_rows_are_chosen():
    table = synthetic_line(1).assign(**{"frequency [rpm]": [60, 240, 600] * 4})
    fit = matdb.fit(table, "basquin", where="frequency < 5 Hz", synthetic=True)
    assert fit.counts["excluded"] == 4
