"""A fit records what made it, and one from a newer matdb is not called damaged."""

import json
import re

import numpy as np
import pytest
import scipy

import matdb
from fitting.fits.json_format import from_document, to_document
from fitting.fits.software import is_newer
from matdb.store.sameness import same_record
from tests.support import FIXTURES, synthetic_line

NOW = {"matdb": matdb.__version__, "numpy": np.__version__, "scipy": scipy.__version__}
NEWER = "matdb 10.0.0"


@pytest.fixture(scope="module")
def text():
    fit = matdb.fit(synthetic_line(1), "basquin", ultimate="400 MPa", resamples=200)
    return json.dumps(fit.to_dict())


def edited(text, path, value, **top):
    document = json.loads(text) | top
    part = document
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return document


def refusal(document):
    with pytest.raises(matdb.DataError) as caught:
        from_document(document)
    assert not re.search(r"[a-z]Error|NoneType|__init__", str(caught.value))
    return caught.value


def test_versions_are_recorded_and_kept(text):
    document = json.loads(text)
    assert document["versions"] == NOW
    assert (
        matdb.estimate(
            "medians", ultimate="80 ksi", modulus="10300 ksi", material_class="aluminium"
        ).to_dict()["versions"]
        == NOW
    )
    older = document | {"versions": NOW | {"numpy": "1.0"}}
    assert to_document(from_document(older).in_unit("GPa", 1e-3))["versions"] == older["versions"]
    assert same_record(document, older)
    assert matdb.load_fit(FIXTURES / "fit-1.json").to_dict()["versions"] == {"matdb": "0.1.0"}


@pytest.mark.parametrize(
    ("software", "newer"),
    [(NEWER, True), ("matdb 0.100rc1", True), ("matdb 0.1.9", False), (None, False), ("9", False)],
)
def test_versions_compare_as_numbers(software, newer):
    assert is_newer(software) is newer


UNUSABLE = [
    (("recipe", "model"), "novel"),
    (("recipe", "method"), "novel"),
    (("recipe", "distribution"), "novel"),
    (("recipe", "options", "novel"), 1),
    (("recipe", "options", "knee"), "novel"),
    (("kind",), "novel"),
    (("origin",), "novel"),
    (("source", "novel"), 1),
    (("source", "inputs", 0, "novel"), 1),
    (("parameters", "novel"), {"value": 1, "derived": False, "lower": None, "upper": None}),
]
PASSED_OVER = [
    (("novel",), 1),
    (("parameters", "b", "novel"), 1),
    (("specimens", 0, "novel"), 1),
    (("left_out", 0, "novel"), 1),
    (("warnings", 0, "novel"), 1),
    (("material", "novel"), {"value": 1, "unit": "MPa"}),
    (("recipe", "novel"), 1),
]


@pytest.mark.parametrize(("path", "value"), UNUSABLE + PASSED_OVER)
def test_what_a_newer_matdb_added_is_named(text, path, value):
    error = refusal(edited(text, path, value, software=NEWER))
    assert error.code == "newer-format"
    assert NEWER in error.statement
    assert "novel" in error.statement


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *UNUSABLE,
        (("recipe",), {}),
        (("parameters",), None),
        (("parameters", "b", "value"), "steep"),
        (("specimens", 3), 7),
        (("stress_unit",), 3),
        (("format",), "matdb.fit/x"),
    ],
)
def test_the_same_from_this_matdb_is_damage(text, path, value):
    assert refusal(edited(text, path, value)).code == "damaged"


@pytest.mark.parametrize("name", ["matdb.fit/2", "matdb.fit-groups/2"])
def test_a_newer_format(name):
    assert refusal({"format": name}).code == "newer-format"


@pytest.mark.parametrize("part", ["statistics", "versions"])
def test_a_newer_fit_opens_if_what_it_adds_is_only_shown(text, part):
    document = edited(text, (part, "novel"), 1, software=NEWER)
    assert to_document(from_document(document))[part]["novel"] == 1
