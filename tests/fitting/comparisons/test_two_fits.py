import pytest

import matdb
from tests.support import codes, synthetic_knee, synthetic_line


def rows_named(difference, name):
    return [row for row in difference.constants if row["name"] == name]


def test_constants_that_only_share_a_name_are_not_compared():
    cyclic = matdb.load_fit("dowling-7075-t6511-cyclic")
    table = synthetic_line(1).assign(**{"frequency [Hz]": [1.0, 10, 100] * 4})
    frequency = matdb.fit(table, "frequency", resamples=200)
    found = matdb.diff(cyclic, frequency)
    assert [(row["old"], row["new"]) for row in rows_named(found, "n")] == [
        (cyclic.parameters["n"].value, None),
        (None, frequency.parameters["n"].value),
    ]
    assert {row["change_percent"] for row in found.constants} == {None}
    assert "model-changed" in codes(found)


def test_a_constant_that_means_the_same_in_two_models_is_compared():
    models = ("walker", "walker-two-segment")
    fits = [matdb.fit(synthetic_knee(1), model, resamples=200) for model in models]
    old, new = (fit.parameters["gamma"].value for fit in fits)
    (row,) = rows_named(matdb.diff(*fits, cycles=1e5, stress_ratio=-1), "gamma")
    assert row["change_percent"] == pytest.approx(100 * (new / old - 1))
