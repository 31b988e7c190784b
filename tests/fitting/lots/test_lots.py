"""Bounds for a new lot. Every generated table here is synthetic."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import matdb
from fitting.core.distributions import WEIBULL
from fitting.fits.json_format import from_document
from fitting.inference.bounds import Claim
from fitting.lots.tails import joint_deviate
from matdb.results.fit import core_of
from tests.benchmarks.truths import MODULUS, TRUTHS
from tests.support import ROOT, codes, shared, stopped, values

LOAD = "stress_amplitude [MPa]"
R90_C95 = Claim("quantile", -1.0, 0.9, 0.95)
LOG_LOADS = np.log10([520.0, 410.0, 365.0])
SLOPE_KNOWN = {"b": -1 / 9}


def campaign(offsets, size=8, within=0.15, limit=np.inf, seed=1):
    """Slope -9; `offsets` are in log life."""
    lots = np.repeat(np.arange(len(offsets)), size)
    loads = np.resize([520.0, 460, 410, 365], len(lots))
    scatter = np.random.default_rng(seed).normal(0, within, len(lots))
    lives = 10 ** (5.2 - 9 * np.log10(loads / 435) + np.array(offsets)[lots] + scatter)
    return stopped(loads, lives, limit).assign(lot=[f"L{lot}" for lot in lots])


def fitted(frame, model="basquin", **options):
    return matdb.fit(frame, model, **{"lot": "lot", "resamples": 200} | options)


def log_lives(fit, claim=R90_C95):
    return core_of(fit).bound(claim).log_life(LOG_LOADS)


def statistics(fit):
    return core_of(fit).findings.statistics


def at_410(frame):
    return np.log10(frame.cycles) + 9 * np.log10(frame[LOAD] / 410)


FOUR = campaign([-0.3, 0.1, 0.25, 0.0], limit=10**5.95)


def test_constants_and_scatters_are_those_of_statsmodels():
    from statsmodels.regression.mixed_linear_model import MixedLM

    frame = campaign([-0.3, 0.1, 0.25, 0.0, -0.1, 0.2], size=[13, 7, 5, 3, 2, 1])
    design = np.column_stack([np.ones(len(frame)), np.log10(frame[LOAD] / 410)])
    peer = MixedLM(np.log10(frame.cycles).to_numpy(), design, frame.lot).fit(method="powell")
    fit = fitted(frame)
    found = statistics(fit)
    assert found["scatter_within_lots"] ** 2 == pytest.approx(peer.scale, rel=2e-3)
    assert found["scatter_between_lots"] ** 2 == pytest.approx(peer.cov_re[0, 0], rel=2e-3)
    line = [np.log10(fit.life(stress_amplitude="410 MPa")), 1 / values(fit)["b"]]
    assert line == pytest.approx(peer.fe_params, rel=1e-4)
    total = np.sqrt(peer.scale + peer.cov_re[0, 0])
    assert values(fit)["scatter_life"] == pytest.approx(total, rel=1e-3)


def test_the_optidat_plates_give_the_reference_values():
    frame = pd.read_csv(shared("public/optidat_ud2_plates_labs.csv"))
    fit = fitted(frame[frame.status == "failed"], lot="plate")
    found = [
        np.log10(fit.life(stress_amplitude="200 MPa")),
        1 / values(fit)["b"],
        *(statistics(fit)[f"scatter_{part}_lots"] for part in ("between", "within")),
    ]
    assert found == pytest.approx([5.444, -9.384, 0.283, 0.423], abs=6e-4)


@pytest.mark.parametrize("lots", [3, 5, 12])
def test_lots_with_no_scatter_of_their_own_count_as_one_specimen_each(lots):
    frame = campaign(np.random.default_rng(2).normal(0, 0.2, lots), within=0.001)
    means = at_410(frame).groupby(frame.lot).mean()
    fit, root = fitted(frame, fix=SLOPE_KNOWN), np.sqrt(lots)
    factors = {
        R90_C95: -stats.nct.ppf(0.95, lots - 1, stats.norm.ppf(0.9) * root) / root,
        Claim("quantile", -1.0, 0.5, 0.975, 1): stats.t.ppf(0.975, lots - 1) / root,
        Claim("specimen", -1.0, 0.5, 0.975): -stats.t.ppf(0.975, lots - 1) * np.hypot(1, 1 / root),
    }
    for claim, factor in factors.items():
        found = (log_lives(fit, claim)[1] - means.mean()) / means.std()
        assert found == pytest.approx(factor, rel=3e-3)
    ends = means.std() * np.sqrt((lots - 1) / stats.chi2.ppf([0.975, 0.025], lots - 1))
    found = [statistics(fit)[f"scatter_between_lots_{end}"] for end in ("lower", "upper")]
    assert found == pytest.approx(ends, rel=0.02)


def test_a_stated_scatter_counts_for_the_tested_lot_and_for_the_next():
    frame = campaign([0.0], within=0.001)
    fit = fitted(frame, lot=None, lot_scatter="5%", fix=SLOPE_KNOWN)
    scatter = 9 * 0.05 / np.log(10)
    expected = at_410(frame).mean() - scatter * stats.norm.ppf([0.9, 0.95]).sum()
    assert (fit.covers, log_lives(fit)[1]) == ("new-lot", pytest.approx(expected, abs=2e-3))


def test_a_stated_scatter_only_widens_what_three_lots_give():
    plain = log_lives(fitted(FOUR))
    assert log_lives(fitted(FOUR, lot_scatter="0.1%")) == pytest.approx(plain, abs=5e-3)
    assert (log_lives(fitted(FOUR, lot_scatter="25%")) < plain - 0.2).all()


def test_two_lots_give_the_bound_of_the_weaker_by_least_squares():
    frame = campaign([0.0, -0.08], size=[20, 4], seed=4)
    design = np.column_stack([frame.lot == "L0", frame.lot == "L1", np.log10(frame[LOAD] / 410)])
    line, (squares,), *_ = np.linalg.lstsq(design, np.log10(frame.cycles), rcond=None)
    root = np.sqrt(np.linalg.inv(design.T @ design)[1, 1])
    factor = root * stats.nct.ppf(0.95, 21, stats.norm.ppf(0.9) / root)
    fit = fitted(frame)
    assert log_lives(fit)[1] == pytest.approx(line[1] - factor * np.sqrt(squares / 21), abs=1e-3)
    assert (fit.covers, "two-lots" in codes(fit)) == ("weaker-lot", True)


def test_two_lots_that_contradict_a_stated_scatter_keep_the_weaker_bound():
    frame = campaign([0.0, -0.6], size=[28, 4])
    fit = fitted(frame, lot_scatter="1%")
    assert "lot-scatter-exceeded" in codes(fit)
    assert (log_lives(fit) <= log_lives(fitted(frame)) + 1e-9).all()


def test_a_weibull_deviate_plus_a_normal_one():
    for own, normal in [(1.0, 0.2), (0.5, 0.5), (0.1, 1.0)]:
        found = joint_deviate(WEIBULL, 0.99, np.array([own]), np.array([normal]))[0]

        def under(z, found=found, own=own, normal=normal):
            return stats.gumbel_l.pdf(z) * stats.norm.cdf((found - own * z) / normal)

        assert integrate.quad(under, -30, 4)[0] == pytest.approx(0.01, rel=5e-3)


@pytest.mark.parametrize(
    ("model", "truth", "options"),
    [
        ("walker", "walker line", {}),
        ("basquin", "weibull line", {"distribution": "weibull"}),
        ("walker-two-segment", "knee", {}),
        ("coffin-manson", "coffin-manson", {"modulus": f"{MODULUS} MPa", "method": "ols"}),
        ("equivalent-stress", "stromeyer", {}),
        ("stussi", "s-curve", {}),
        ("coffin-manson", "coffin-manson", {"modulus": f"{MODULUS} MPa"}),
        ("walker-strain-life", "dowling", {"modulus": f"{MODULUS} MPa"}),
    ],
)
def test_every_model_finds_the_weak_lot_and_lowers_its_bound(model, truth, options):
    frame = TRUTHS[truth].campaign(48, 0.15, False, np.random.default_rng(3))
    frame["lot"] = np.repeat(["a", "b", "c", "d"], 12)
    load = "strain_amplitude" if "strain_amplitude" in frame else LOAD
    frame[load] *= np.repeat([1.0, 0.88, 1.03, 1.05], 12)
    new, tested = (
        core_of(fitted(frame, model, bounds_for=whom, **options))
        for whom in ("new-lot", "tested-lots")
    )
    assert new.estimate.tables["lots"][0]["lot"] == "b"
    assert new.estimate.statistics["lot_scatter"] == pytest.approx(0.08, abs=0.03)
    lives = np.linspace(3, 7, 17)
    gaps = np.subtract(*(fit.bound(R90_C95).log_load(lives) for fit in (tested, new)))
    assert gaps.min() >= 0
    assert np.median(gaps) > 0.02


@pytest.mark.parametrize("model", ["basquin", "equivalent-stress"])
def test_row_order_names_units_saving_and_pickling_change_nothing(model):
    fit = fitted(FOUR, model)
    shuffled = FOUR.sample(frac=1, random_state=0).replace({"L0": "z", "L3": " a "})
    in_kpa = FOUR.rename(columns={LOAD: "stress_amplitude [kPa]"})
    in_kpa["stress_amplitude [kPa]"] *= 1000
    saved = from_document(json.loads(json.dumps(fit.to_dict())))
    others = [fitted(shuffled, model), fitted(in_kpa, model).to("MPa"), matdb.Fit(saved)]
    for other in [*others, pickle.loads(pickle.dumps(fit))]:
        assert log_lives(other) == pytest.approx(log_lives(fit), abs=1e-3)
        assert statistics(other) == pytest.approx(statistics(fit), rel=1e-3)


def test_a_recipe_of_the_first_rules_and_tested_lots_ignore_lots():
    ignoring, tested = fitted(FOUR, lot=None), fitted(FOUR, bounds_for="tested-lots")
    document = json.loads(json.dumps(tested.to_dict()))
    for key in ("rules", "bounds_for", "lot_scatter", "stated"):
        del document["recipe"][key]
    for fit in (tested, matdb.Fit(from_document(document))):
        assert (fit.covers, values(fit)) == ("tested-lots", values(ignoring))
        assert (log_lives(fit) == log_lives(ignoring)).all()


def test_a_lot_of_only_runouts_is_evidence_only_if_they_lasted():
    frame = campaign([0.0, 0.1, -0.1, 0.0])
    without, stopped_lot = log_lives(fitted(frame[frame.lot != "L3"])), frame.lot == "L3"
    frame.loc[stopped_lot, "status"] = "runout"
    lasting = fitted(frame.assign(cycles=frame.cycles * np.where(stopped_lot, 5, 1)))
    assert statistics(lasting)["scatter_between_lots"] > 0.35
    assert core_of(lasting).findings.tables["lots"][-1]["upper"] is None
    brief = fitted(frame.assign(cycles=frame.cycles.where(~stopped_lot, 100)))
    assert log_lives(brief) == pytest.approx(without, abs=2e-3)


def test_lots_each_at_its_own_load():
    frame = FOUR.assign(lot=FOUR[LOAD])
    assert (
        "2 comparisons" in next(n for n in fitted(frame).warnings if n.code == "few-lots").message
    )
    two = frame[frame[LOAD] > 450]
    with pytest.raises(matdb.FitError, match="cannot be compared"):
        log_lives(fitted(two))
    assert np.isfinite(log_lives(fitted(two, lot_scatter="5%"))).all()


def test_lots_of_one_specimen_are_independent():
    fit = fitted(FOUR.assign(lot=range(len(FOUR))))
    assert (fit.covers, "lots-not-separated" in codes(fit)) == ("new-lot", True)
    assert (log_lives(fit) == log_lives(fitted(FOUR, lot=None))).all()


def test_blank_cells_are_fitted_but_are_not_a_lot():
    fit = fitted(FOUR.assign(lot=FOUR.lot.where(FOUR.lot != "L1")))
    assert (statistics(fit)["lots"], "blank-lots" in codes(fit)) == (3, True)
    assert (log_lives(fit) < log_lives(fitted(FOUR))).all()
    assert fitted(FOUR.assign(lot=FOUR.lot.where(FOUR.lot > "L1"))).covers == "weaker-lot"


def test_hundreds_of_lots_give_their_true_scatters():
    frame = campaign(np.random.default_rng(5).normal(0, 0.2, 400), size=3, limit=10**5.9)
    found = statistics(fitted(frame))
    for part, truth in (("within", 0.15), ("between", 0.2)):
        low, high = (found[f"scatter_{part}_lots_{end}"] for end in ("lower", "upper"))
        assert 0.85 * truth < low < truth < high < 1.15 * truth


def test_the_weak_heat_of_the_programme_is_found():
    path = ROOT / "tests" / "cases" / "fits" / "programme.csv"
    fit = fitted(path, "walker", lot="Heat", where="Kt == 1 and Temp == 70")
    assert core_of(fit).findings.tables["lots"][0]["lot"] == "H3"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"lot_scatter": 5}, "written as in 5%"),
        ({"lot_scatter": "nan"}, "written as in 5%"),
        ({"lot_scatter": "5%", "bounds_for": "tested-lots"}, "has no part"),
        ({"lot": None, "bounds_for": "new-lot"}, "one lot cannot show"),
    ],
)
def test_options_that_cannot_be_met_are_refused(options, said):
    with pytest.raises(matdb.MatdbError, match=said):
        fitted(FOUR, **options)


def test_a_whole_curve_band_is_refused():
    with pytest.raises(matdb.FitError, match="cannot allow for lots"):
        log_lives(fitted(campaign([0, 0.1, 0.2])), Claim("whole-curve", -1.0, 0.5, 0.975))


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("random-fatigue-limit", {}),
        ("random-fatigue-limit", {"scatter_in": "limit"}),
        ("stussi", {"scatter": "growing"}),
    ],
)
def test_on_straight_data_a_curve_finds_the_scatters_that_a_line_does(model, options):
    table = ROOT / "tests/cases/fits/programme.csv"
    rows = {"lot": "Heat", "where": "Kt == 3 and Temp == 600"}
    line, curve = fitted(table, "walker", **rows), fitted(table, model, **rows, **options)
    for name in ("scatter_within_lots", "scatter_between_lots"):
        assert statistics(curve)[name] == pytest.approx(statistics(line)[name], rel=0.25)


def test_measured_stresses_do_not_pass_for_scatter_between_lots():
    table = pd.read_csv(ROOT / "tests/cases/fits/strain_with_stresses.csv")
    table["lot"] = np.resize(["a", "b", "c"], len(table))
    fit = fitted(table, "coffin-manson", modulus="200 GPa")
    # With two degrees of freedom, the upper limit is 6.3 times the scatter of the lots' means.
    means = [lot["offset"] for lot in core_of(fit).findings.tables["lots"]]
    assert statistics(fit)["scatter_between_lots_upper"] < 6.3 * np.std(means, ddof=1)
