"""What the life methods hand back, as a library's user meets it."""

import inspect
import pickle

import pandas as pd
import pytest

import matdb
from tests.support import in_terminal

HANDBOOK = "mil-hdbk-5j-7075-t6-sheet"
BLOCK = pd.DataFrame({"stress_max [ksi]": [40, 20], "stress_ratio": 0, "cycles": [10, 1000]})
TENSILE = {"ultimate": "82 ksi", "modulus": "10300 ksi", "reduction_of_area": "26%"}
LIVES = {
    "miner": lambda: matdb.miner(HANDBOOK, spectrum=BLOCK),
    "calibrate": lambda: matdb.calibrate(
        HANDBOOK, spectrum=BLOCK, blocks=5000, service_spectrum=BLOCK
    ),
    "smith": lambda: matdb.smith(HANDBOOK, 5000, loads=["80%", "60%"]),
    "smith under a spectrum": lambda: matdb.smith(HANDBOOK, 5000, spectrum="i"),
    "nasa_lewis": lambda: matdb.nasa_lewis(5000, **TENSILE),
}


@pytest.mark.parametrize("make", LIVES.values(), ids=LIVES)
def test_a_life_pickles_and_shows_its_attributes(make):
    life = make()
    copy = pickle.loads(pickle.dumps(life))
    assert (copy.to_dict(), str(copy), copy.warnings) == (life.to_dict(), str(life), life.warnings)
    assert {*life.to_dict(), "to_frame"} <= set(dir(life))
    assert len(life.to_frame()) >= 2


def test_the_frame_holds_the_cycles_of_each_loading():
    frame = LIVES["calibrate"]().to_frame()
    assert frame["loading"].tolist() == ["test", "test", "service", "service"]
    assert sorted(LIVES["miner"]().to_frame()["stress_max [ksi]"]) == pytest.approx([20, 40])


def test_the_keywords_are_named():
    assert {"mean_stress_rule", "sheet", "db"} <= set(inspect.signature(matdb.miner).parameters)
    with pytest.raises(matdb.UsageError, match="did you mean 'reliability'") as caught:
        matdb.miner(HANDBOOK, spectrum=BLOCK, reliabilty=0.9)
    assert caught.value.code == "unknown-option"


def test_advice_is_spelled_for_its_place():
    with pytest.raises(matdb.UsageError) as caught:
        matdb.miner(HANDBOOK, spectrum="i")
    assert (caught.value.code, caught.value.advice) == ("missing-option", "give `limit_stress`")
    assert in_terminal(caught.value).endswith("limit load; give --limit-stress")
