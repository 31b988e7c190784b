"""Awkward tables, all synthetic: each either gets one clear line or simply works."""

from pathlib import Path

import numpy as np
import pytest

import matdb
from tests.support import XIII, assert_constants, codes, in_terminal, synthetic_line, table, values

HEAD = "stress_max [MPa],stress_ratio,cycles,status\n"


def rows(*specimens):
    return HEAD + "".join(
        f"{s},-1,{n},{'runout' if flag else 'failed'}\n" for s, n, *flag in specimens
    )


GOOD = rows((400, 3e4), (400, 5e4), (300, 2e5), (300, 5e5), (250, 9e5))
UNREADABLE = {
    "no bytes": ("", "empty"),
    "header only": (HEAD, "empty"),
    "zero life": (GOOD + "280,-1,0,failed\n", "row 7: cycles must be above zero"),
    "negative life": (GOOD + "\n280,-1,-5,failed\n", "row 8: cycles must be above zero"),
    "no life in any row": (HEAD + "280,-1,,failed\n", "the life is missing in every row"),
    "infinite life": (GOOD + "280,-1,inf,failed\n", "column 'cycles': row 7: 'inf'"),
    "R = 1": (GOOD + "280,1,1e5,failed\n", "row 7: stress_ratio is 1"),
    "negative peak in tension": (
        GOOD + "-280,0,1e5,failed\n",
        "row 7: the stress amplitude is not above zero",
    ),
    "wrong dimension": (GOOD.replace("MPa", "mm"), "'mm' is not a unit of stress"),
    "no unit": (GOOD.replace(" [MPa]", ""), "column 'stress_max': a stress needs a unit"),
    "millipascals": (GOOD.replace("MPa", "mPa"), "millipascals"),
    "arithmetic as a unit": (GOOD.replace("MPa", "9**9**9**9"), "not a unit of stress"),
    "contradiction": (
        "stress_max [MPa],stress_amplitude [MPa],stress_ratio,cycles\n400,400,-1,10\n300,150,-1,99\n",
        "row 3: the columns",
    ),
    "no ratio": ("stress_max [MPa],cycles\n400,10\n", "--stress-ratio"),
    "no life": ("stress_max [MPa],stress_ratio,hours\n400,0,10\n", "no life column"),
    "unknown status": (GOOD + "280,-1,1e5,maybe\n", "row 7: status 'maybe'"),
    "blank status": (GOOD + "280,-1,1e5,\n", "row 7: status is blank"),
    "unquoted thousands": (GOOD + "280,-1,1,200,000,failed\n", "row 7: there are more cells"),
    "point as thousands": (HEAD + "400,-1,1.200,failed\n", "'1.200' is ambiguous"),
    "same column twice": ("cycles,cycles\n1,2\n", "could each be cycles"),
    "runouts under another header": (
        GOOD.replace("status", "censor").replace("failed", "1") + "200,-1,3e6,0\n",
        "--runout-when",
    ),
    "runouts in a note": (
        GOOD.replace("status", "note").replace("failed", "") + "200,-1,3e6,a runout I think\n",
        "--runout-when",
    ),
    "percent without its sign": (
        "strain_amplitude,cycles\n0.004,9e4\n0.8,100\n",
        "row 3: a strain_amplitude of 15% or more",
    ),
    "plastic above total": (
        "strain_amplitude,plastic_strain_amplitude,cycles\n0.004,0.005,9e4\n",
        "row 2: plastic",
    ),
    "relaxation from cycle 0": (
        "specimen,strain_amplitude,cycle_number,stress_mean [MPa]\na,0.004,0,90\n",
        "row 2: cycle_number",
    ),
    "ratio under another header": (
        "stress_amplitude [MPa],R (nominal) value,cycles\n400,0.1,10\n",
        "may give the stress ratio",
    ),
}
UNFITTABLE = {
    "one level": (rows((300, 1e5), (300, 2e5), (300, 3e5), (300, 4e5)), "one load level"),
    "one level over runouts": (
        rows((300, 1e5), (300, 2e5), (300, 3e5), (200, 1e7, 1), (150, 1e7, 1)),
        "one load level",
    ),
    "one measured level": (
        rows((398.5, 9e5), (400, 5e5), (401, 3e5), (401.5, 1e5), (200, 1e7, 1)),
        "one load level",
    ),
    "only runouts": (
        rows((300, 1e7, 1), (200, 1e7, 1), (250, 1e7, 1)),
        "every specimen is a runout",
    ),
    "two failures": (
        rows((400, 1e4), (300, 1e5), (200, 1e7, 1)),
        "2 failures cannot settle 2 constants",
    ),
    "rising": (rows((400, 9e5), (400, 8e5), (300, 2e4), (300, 3e4)), "life rises with load"),
    "mixed ratios": (GOOD + "280,0,1e6,failed\n", "--model walker"),
}


@pytest.mark.parametrize("case", UNREADABLE)
def test_unreadable_table_gets_one_line_and_nothing_is_stored(case, cli, store):
    text, expected = UNREADABLE[case]
    Path("t.csv").write_text(text)
    assert expected in cli.error("import", "t.csv", "--name", "t")
    assert not store.exists()


@pytest.mark.parametrize("method", ["ml", "ols"])
@pytest.mark.parametrize("case", UNFITTABLE)
def test_unfittable_table_gets_one_line_and_nothing_is_stored(case, method, cli, store):
    text, expected = UNFITTABLE[case]
    Path("t.csv").write_text(text)
    line = cli.error(
        "fit", "t.csv", "--model", "basquin", "--method", method, "--save", "f", "-o", "f.json"
    )
    assert expected in line
    assert not store.exists()
    assert not Path("f.json").exists()


@pytest.mark.parametrize("model", ["basquin", "walker-two-segment"])
@pytest.mark.parametrize("method", ["ml", "ols"])
def test_no_scatter_gives_constants_a_warning_and_no_bounds(model, method):
    lives = np.geomspace(20, 2e6, 11)
    stress = 2000 * (2 * lives) ** -0.15
    if model != "basquin":
        stress = np.minimum(stress, 870 * (2 * lives) ** -0.05)
    fit = matdb.fit(table(stress, lives), model, method=method)
    assert_constants(fit, 1e-7, sigma_f=2000, b=-0.15, scatter_life=0)
    assert "no-scatter" in codes(fit)
    assert fit.parameters["b"].lower is None
    assert fit.report("r.html").exists()
    with pytest.raises(matdb.FitError, match="no scatter"):
        fit.allowables()


AWKWARD = {
    "no runouts": [],
    "stopped early at a high load": [(400, 50, "runout")],
    "runout far below": [(2, 1e7, "runout")],
    "runouts at different lives": [
        (240, 1e6, "runout"),
        (230, 2e6, "runout"),
        (200, 1e7, "runout"),
    ],
}


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_but_sound_tables_work(case, distribution):
    data = synthetic_line(5, limit=np.inf)
    data["stress_amplitude [MPa]"] += np.arange(len(data)) * 0.37
    plain = matdb.fit(data, "basquin", distribution=distribution)
    for stress, cycles, status in AWKWARD[case]:
        data.loc[len(data)] = [stress, -1, cycles, status]
    fit = matdb.fit(data, "basquin", distribution=distribution)
    assert fit.counts == {"failed": 12, "censored": len(AWKWARD[case]), "excluded": 0}
    assert values(fit) == pytest.approx(values(plain), rel=0.2 if "different" in case else 1e-5)
    bound = fit.strength(1e5, reliability=0.9, confidence=0.95).stress_max
    assert 0.75 < bound / fit.strength(1e5).stress_max < 0.97


def test_stresses_in_pascals():
    data = synthetic_line(2)
    megapascals = matdb.fit(data, "basquin")
    data["stress_amplitude [Pa]"] = data.pop("stress_amplitude [MPa]") * 1e6
    sigma_f = matdb.fit(data, "basquin").parameters["sigma_f"]
    assert (sigma_f.value, sigma_f.unit) == (
        pytest.approx(megapascals.parameters["sigma_f"].value * 1e6),
        "Pa",
    )


def test_walker_on_one_ratio_needs_gamma():
    with pytest.raises(matdb.FitError) as caught:
        matdb.fit(synthetic_line(1), "walker")
    assert "--fix gamma" in in_terminal(caught.value)
    fit = matdb.fit(synthetic_line(1), "walker", fix={"gamma": 0.5})
    assert "stress_ratio" in fit.predict(cycles=1e5, stress_ratio=0).to_dict()["extrapolated_in"]
    with pytest.raises(matdb.FitError, match="R = -1 only"):
        matdb.fit(synthetic_line(1), "basquin").strength(1e5, -0.97)


def test_fixed_and_implausible_constants_are_warned_of():
    every = matdb.fit(
        XIII, "walker", fix=["b=-0.16", "sigma_f=220 ksi", "gamma=1.2"], resamples=200
    )
    assert {"fixed-constants", "implausible-constant"} <= codes(every.allowables(1e5, 0))


def test_a_constant_ultimate_column_is_the_nominal_ultimate():
    fit = matdb.fit(synthetic_line(1).assign(**{"ultimate_strength [MPa]": 450}), "basquin")
    assert fit.strength(1000).stress_max.magnitude == 450
    assert "no-ultimate" in codes(matdb.fit(synthetic_line(1), "basquin").strength(1000))


def test_walker_lists_compressive_rows_as_left_out():
    data = synthetic_line(1, (-1, 0.1))
    data.loc[len(data)] = [200, 10, 1e6, "failed"]
    (left_out,) = matdb.fit(data, "walker").to_dict()["left_out"]
    assert (left_out["code"], left_out["count"]) == ("compressive", 1)


def test_one_load_at_each_ratio_cannot_give_gamma():
    data = table([300] * 3 + [200] * 3, [1e5, 2e5, 3e5] * 2, ratio=[-1] * 3 + [0] * 3)
    with pytest.raises(matdb.FitError, match="do not separate"):
        matdb.fit(data, "walker")


@pytest.mark.parametrize(
    ("arguments", "status", "expected"),
    [
        (["--model", "basquin"], 2, "takes one value"),
        (["--knee", "long-life"], 2, "does not apply to walker"),
        (["--method", "ols", "--distribution", "weibull"], 2, "takes --distribution lognormal"),
        (["--fix", "q=1"], 2, "it can fix sigma_f"),
        (["--fix", "b=0.1"], 1, "below 0"),
        (["--fix", "sigma_f=200"], 1, "needs a unit"),
        (["--unit", "kg"], 1, "not a unit of stress"),
        (["--where", "stress_max < 60"], 1, "needs a unit"),
        (["--where", "colour == red"], 1, "no column 'colour'"),
        (["--where", "yield_lot != hihg"], 1, "'high'"),
        (["--where", "stress_ratio == 9"], 1, "no row"),
        (["--where", "stress_ratio == 0 or stress_ratio == -1"], 2, "joined by 'and'"),
        (["--where", "__import__('os').mkdir('x')"], 2, "cannot read"),
        (["--stress-ratio", "0"], 1, "--where"),
        (["-o", "fit.txt"], 2, ".json"),
    ],
)
def test_bad_options(cli, arguments, status, expected):
    assert expected in cli.error("fit", XIII, "--model", "walker", *arguments, status=status)


def test_an_unknown_model_is_answered_with_the_known_ones(cli):
    assert "choose from basquin" in cli.error("fit", XIII, "--model", "wohler", status=2)


@pytest.mark.parametrize(
    ("arguments", "status", "expected"),
    [
        ([], 2, "give --cycles"),
        (["--stress-max", "40", "--stress-ratio", "0"], 1, "needs a unit"),
        (["--stress-max", "-40 ksi", "--stress-ratio", "0"], 1, "amplitude above zero"),
        (["--stress-max", "40 ksi", "--stress-ratio", "1"], 1, "steady load"),
        (["--stress-max", "40 ksi", "--cycles", "10"], 2, "either"),
        (["--stress-max", "40 ksi", "--confidence", "95%"], 2, "give --stress-ratio"),
        (["--cycles", "0"], 1, "above zero"),
        (["--cycles", "nan"], 1, "finite"),
        (["--cycles", "1e5", "--stress-ratio", "5"], 1, "compressive"),
        (["--cycles", "1e5", "--reliability", "90"], 2, "0.95 or 95%"),
    ],
)
def test_bad_predictions(cli, walker, arguments, status, expected):
    assert expected in cli.error("predict", walker.write("f.json"), *arguments, status=status)
