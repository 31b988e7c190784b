import pandas as pd
import pytest

import matdb
from tests.refusals import refused
from tests.support import KSI, XIII, codes, synthetic_line, values


def synthetic(seed, **metadata):
    return matdb.load(synthetic_line(seed), synthetic=True, **metadata)


def test_sets_in_different_units_fit_as_one_table(cli):
    first, second = synthetic_line(1), synthetic_line(2)
    first.to_csv("a.csv", index=False)
    in_ksi = second.rename(columns={"stress_amplitude [MPa]": "stress_amplitude [ksi]"}).drop(
        columns="stress_ratio"
    )
    in_ksi["stress_amplitude [ksi]"] /= KSI
    in_ksi.to_csv("b.csv", index=False)
    found = cli.json(
        "fit", "a.csv", "b.csv", "--model", "basquin", "--stress-ratio", -1, "--resamples", 200
    )
    whole = values(matdb.fit(pd.concat([first, second]), "basquin"))
    assert {name: each["value"] for name, each in found["parameters"].items()} == pytest.approx(
        whole, rel=1e-7
    )
    assert found["specimens"][12]["other"] == {"data_set": "b.csv", "data_set_row": 2}
    assert len({each["row"] for each in found["specimens"]}) == 24


@pytest.mark.parametrize(
    ("name", "first", "same", "other"),
    [
        ("material", "7075-T6", "7075 t6", "7075-T73"),
        ("kt", 1, 1.0, 2.6),
        ("temperature", "70 F", "room", "150 C"),
    ],
)
def test_unlike_sets_need_an_explicit_option(name, first, same, other):
    one = synthetic(1, **{name: first})
    assert codes(matdb.load([one, synthetic(2, **{name: same})])) == {"synthetic"}
    assert "pooled-unknown" in codes(matdb.load([one, synthetic(2)]))
    unlike = [one, synthetic(2, **{name: other})]
    with refused(matdb.DataError, f"--pool-different {name}"):
        matdb.fit(unlike, "basquin")
    with refused(matdb.DataError, f"--pool-different {name}"):
        matdb.fit(unlike, "basquin", **{name: first})
    fit = matdb.fit(unlike, "basquin", pool_different=[name])
    assert "pooled-different" in codes(fit)
    assert name not in fit.to_dict()["source"]["details"]


def test_the_weaker_material_sets_the_cap():
    data = matdb.load([XIII, "smith-1966-unnotched"])
    assert (data.metadata["ultimate_strength"], len(data)) == ("82.5 ksi", 386 + 122)
    assert "pooled-properties" in codes(data)
    apart = matdb.fit_by(data, "walker", "data_set")
    assert values(apart[XIII]) == pytest.approx(values(matdb.fit(XIII, "walker")))


def test_no_specimen_is_pooled_twice():
    with pytest.raises(matdb.DataError, match="count twice"):
        matdb.load([XIII, XIII])


def test_relaxation_tests_with_one_label_stay_apart():
    name = "synthetic-7075-t6511-relaxation"
    frame = matdb.load(name).to_frame()
    mean = next(column for column in frame if column.startswith("stress_mean"))
    pooled = matdb.load([name, frame.assign(**{mean: frame[mean] * 0.9})]).to_frame()
    assert pooled.specimen.nunique() == 2 * frame.specimen.nunique()


def test_staircases_pool_across_units_of_force():
    def steps(unit, scale):
        loads = [10, 11, 12, 11, 10, 11, 12, 13, 12, 11]
        status = [
            "runout" if after > load else "failed"
            for load, after in zip(loads, [*loads[1:], 10], strict=True)
        ]
        return pd.DataFrame({f"load [{unit}]": [load * scale for load in loads], "status": status})

    pooled = matdb.fit([steps("kN", 1), steps("N", 1000)], "staircase", synthetic=True)
    assert values(pooled) == pytest.approx(
        values(matdb.fit(pd.concat([steps("kN", 1)] * 2), "staircase"))
    )
    with pytest.raises(matdb.DataError):
        matdb.load([steps("kN", 1), steps("MPa", 10)])
