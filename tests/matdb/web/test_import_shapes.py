"""The import page, with synthetic workbooks as labs keep them."""

import re
from pathlib import Path

import pytest

import matdb
from matdb.datasets.dataset import table_of
from tests.matdb.web.visitor import commands, errors

CASES = Path(__file__).parents[2] / "cases" / "tables"
REPLICATES = "Sa [MPa],Test 1,Test 2\n400,1200,1500\n300,9100,8300\n"


def fields_shown(page):
    return re.findall(r">(?:read as|ASSUMED) ([^<]+)<", page)


@pytest.mark.parametrize("kind", ["hidden", "struck"])
def test_rows_that_are_set_aside_can_be_skipped(web, kind):
    files = {"file": ("t.xlsx", (CASES / f"{kind}_rows.xlsx").read_bytes())}
    assert "rows” set to skip" in web.send_form("/import", files=files)
    web.send_form("/import", files=files, name="lab", action="import", **{f"{kind}_rows": "skip"})
    assert len(matdb.load("lab")) == 12


def test_a_range_chooses_the_columns_that_are_listed(web):
    pasted = "Rig,,Sa [MPa],Nf\n7,,400,1200\n8,,300,9100\n"
    page = web.send_form("/import", pasted=pasted, range="C1:D3")
    assert fields_shown(page) == ["stress_amplitude", "cycles"]
    assert {"--range", "C1:D3"} <= set(commands(page)[0])
    assert "not a range" in errors(web.send_form("/import", 422, pasted=pasted, range="C"))["range"]


@pytest.mark.parametrize(
    ("pasted", "others"),
    [
        (REPLICATES, ["cycles", "cycles"]),
        ("Sa [MPa],400,350,300\nNf,1200,4000,9100\n", ["cycles"]),
        ("Sa [MPa],Nf,Count\n400,1200,1\n300,>1e7,5\n", ["cycles", "count"]),
    ],
)
def test_the_columns_of_a_reshaped_table(web, pasted, others):
    assert fields_shown(web.send_form("/import", pasted=pasted)) == ["stress_amplitude", *others]


def test_a_unit_for_one_replicate_does_not_drop_the_others(web):
    form = {"pasted": REPLICATES, "name": "lab", "action": "import", "unit_2": "thousands"}
    assert "different units" in errors(web.send_form("/import", 422, **form))["columns"]
    web.send_form("/import", **form, unit_3="thousands")
    assert list(table_of(matdb.load("lab")).specimens["cycles"]) == [1.2e6, 1.5e6, 9.1e6, 8.3e6]
