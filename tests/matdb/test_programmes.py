"""Conditions and other loads, away from a plain fit. All tables made here are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from fitting.core.wording import settings_in
from reports.layout.blocks import Table
from reports.text.catalogue import dataset_blocks
from tests.support import codes

CASES = Path(__file__).parents[1] / "cases/fits"
QUICK = {"resamples": 200}


def frame(scale=1.0, seed=0, load="stress_max [MPa]", **columns):
    levels = np.repeat([500.0, 400, 330, 280], 4)
    life = 10 ** (26 - 8 * np.log10(levels) + np.random.default_rng(seed).normal(0, 0.1, 16))
    known = {load: levels * scale, "R": -1, "cycles": life.round(), "status": "failed"}
    return pd.DataFrame(known | columns)


def cold_and_hot():
    cold = frame(1, 1, temperature="20 °C", **{"ultimate_strength [MPa]": 700})
    hot = frame(0.6, 2, temperature="400 °C", **{"ultimate_strength [MPa]": 380})
    return pd.concat([cold, hot], ignore_index=True)


def caps(fits):
    return [fit.strength(cycles=1, stress_ratio=-1).stress_max.m_as("MPa") for fit in fits]


def refusal(call, *arguments, **keywords):
    with pytest.raises(matdb.MatdbError) as caught:
        call(*arguments, **keywords)
    return caught.value


@pytest.mark.parametrize("nominal", [{}, {"ultimate": "700 MPa"}])
def test_each_condition_is_capped_by_its_own_ultimate(nominal):
    fits = matdb.fit_by(cold_and_hot(), "basquin", "conditions", **nominal, **QUICK)
    assert caps(fits.values()) == pytest.approx([700, 380])
    assert not any("no-ultimate" in codes(fit) for fit in fits.values())
    assert [fit.conditions for fit in fits.values()] == [
        {"temperature": "20 °C"},
        {"temperature": "400 °C"},
    ]


def test_sets_that_differ_by_metadata_are_fitted_apart_and_refitted(tmp_path):
    db = tmp_path / "store.db"
    matdb.import_data(frame(1, 1), "cold", temperature="20 °C", ultimate="700 MPa", db=db)
    matdb.import_data(frame(0.6, 2), "hot", temperature="400 °C", ultimate="380 MPa", db=db)
    both = ["cold", "hot"]
    fits = list(matdb.fit_by(both, "basquin", "temperature", db=db, **QUICK).values())
    assert caps(fits) == pytest.approx([700, 380])
    assert not [code for fit in fits for code in codes(fit) if code.startswith("pooled")]
    alone = matdb.fit("hot", "basquin", db=db, **QUICK)
    assert fits[1].parameters["b"].value == pytest.approx(alone.parameters["b"].value)
    assert refusal(matdb.fit, both, "basquin", db=db).code == "not-poolable"
    assert refusal(matdb.fit_by, both, "basquin", "stress_ratio", db=db).code == "not-poolable"
    matdb.save_fit(fits[1], "hot-curve", db=db)
    matdb.import_data(frame(0.6, 3), "hot", append=True, db=db)
    matdb.refit("hot-curve", db=db)
    again = matdb.load_fit("hot-curve", db=db)
    assert (again.counts["failed"], caps([again])) == (32, [pytest.approx(380)])
    assert matdb.verify(db=db).to_dict()["ok"]


def test_an_appended_condition_is_asked_about_and_stays_out_of_a_group(tmp_path):
    db = tmp_path / "store.db"
    matdb.import_data(frame(1, 1, **{"Temp [C]": 22}), "set", db=db)
    (cold,) = matdb.fit_by("set", "basquin", "Temp", db=db, **QUICK).values()
    matdb.save_fit(cold, "cold", db=db)
    matdb.save_fit(matdb.fit("set", "basquin", db=db, **QUICK), "all", db=db)
    more = pd.concat([frame(1, 2, **{"Temp [C]": 24}), frame(0.6, 3, **{"Temp [C]": 400})])
    matdb.import_data(more, "set", append=True, db=db)
    matdb.refit("cold", db=db)
    assert matdb.load_fit("cold", db=db).counts == {"failed": 32, "censored": 0, "excluded": 0}
    matdb.refit("all", db=db)
    assert refusal(matdb.load_fit("all", db=db).allowables).code == "unsettled-assumption"


def test_groups_at_one_set_point_share_its_name():
    parts = [frame(Kt=kt, **{"Temp [C]": [low, 24] * 8}) for kt, low in ((1, 21), (3, 23))]
    fits = matdb.fit_by(pd.concat(parts), "basquin", "Temp,Kt", **QUICK)
    assert len({fit.conditions["temperature"] for fit in fits.values()}) == 1


def test_the_advice_on_mixed_conditions_can_be_run():
    data, model = cold_and_hot(), "basquin"
    (note,) = [n for n in matdb.fit(data, model, **QUICK).warnings if n.code == "mixed-conditions"]
    assert len(eval(note.advice.split("`")[1])) == 2


def test_a_comparison_of_models_asks_about_conditions():
    found = matdb.compare(cold_and_hot(), **QUICK)
    assert "mixed-conditions" in codes(found)
    assert not any(each["allowables"] for each in found.to_dict()["models"])


def test_a_staircase_asks_about_conditions():
    loads = np.array([200, 210, 200, 190, 200, 210, 220, 210, 200, 210, 200, 190, 200, 210])
    status = np.where(np.diff(loads, append=200) < 0, "failed", "runout")
    parts = [
        pd.DataFrame({"Sa [MPa]": loads - drop, "Result": status, "Kt": kt})
        for drop, kt in ((0, 1), (30, 2))
    ]
    table = pd.concat(parts, ignore_index=True)
    pooled = matdb.fit(table, "staircase", **QUICK)
    assert "mixed-conditions" in codes(pooled)
    assert refusal(pooled.allowables).code == "unsettled-assumption"
    fits = matdb.fit_by(table, "staircase", "Kt", method="dixon-mood")
    smooth, notched = (next(iter(fit.parameters.values())).value for fit in fits.values())
    assert smooth - notched == pytest.approx(30)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Tooth load (kN)", "force"),
        ("Max. spring force [N]", "force"),
        ("Applied force [kN]", "force"),
        ("Bending moment [Nm]", "moment"),
    ],
)
def test_a_load_is_placed_and_shown_by_its_name(header, name):
    data = matdb.load(frame(load=header))
    assert data.summary()["load"]["name"] == name
    heading = next(b for b in dataset_blocks(data.summary()) if isinstance(b, Table)).headers[1]
    assert heading.startswith(f"{name}_")


@pytest.mark.parametrize("header", ["Bolt preload (kN)", "Spring length [mm]", "Proof load (kN)"])
def test_what_is_no_cyclic_load_is_not_placed(header):
    refusal(matdb.fit, frame(load=header), "basquin")


@pytest.mark.parametrize("header", ["Applied force", "Torque", "Bending moment"])
def test_a_load_with_no_unit_is_placed_by_following_the_advice(header):
    (setting,) = settings_in(refusal(matdb.load, frame(load=header)).advised)
    data = matdb.load(frame(load=header), columns=setting.value)
    assert data.summary()["load"]["name"] == header.split()[-1].lower()


def test_a_report_fails_if_a_group_has_no_allowables(cli):
    cli(
        "fit",
        CASES / "by_one_bad_group.csv",
        "--model=basquin",
        "--by=set",
        "-o",
        "f.json",
        status=1,
    )
    cli("report", "f.json", "-o", "f.md", status=1)
    assert "No allowables for set = 2" in Path("f.md").read_text()


def test_a_force_is_not_taken_for_a_stress():
    force = matdb.fit(frame(load="Force amplitude [kN]"), "basquin", **QUICK)
    stress = matdb.fit(frame(), "basquin", **QUICK)
    assert refusal(force.against, frame()).code == "wrong-kind"
    assert refusal(stress.against, frame(load="Force amplitude [kN]")).code == "wrong-kind"
    assert "force" in str(refusal(matdb.smith, force, 5000, loads=["100%"]))
    assert "stress" not in " ".join(force.to_dict()["equation"])


def test_auto_takes_strains_alone():
    fit = matdb.fit(frame(2e-5, load="strain_amplitude"), "auto", **QUICK)
    found = fit.strength(cycles=10 ** (26 - 8 * np.log10(400)), stress_ratio=-1).to_dict()
    assert found["load"]["name"] == "strain"
    assert found["stress_amplitude"]["value"] == pytest.approx(0.008, rel=0.03)


def test_an_overlay_numbers_up_to_24_curves():
    fit = matdb.fit(frame(), "basquin", **QUICK)
    axes = matdb.plot([fit] * 24, labels=[f"lot {letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWX"])
    assert {text.get_text() for text in axes.texts} == {str(n) for n in range(1, 25)}
    assert "24: lot X" in [text.get_text() for text in axes.get_legend().get_texts()]
    assert refusal(matdb.plot, [fit] * 25).code == "too-large"
