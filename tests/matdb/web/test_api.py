import json

import pytest
import typer

import matdb
from matdb.cli.main import app
from matdb.web.api import Grid, Handover, Load
from tests.support import synthetic_line


@pytest.fixture
def stored():
    matdb.import_data(synthetic_line(1, ratios=(-1, 0)), "lab", synthetic=True)
    matdb.save_fit(matdb.fit("lab", "walker", resamples=200), "wing #1")
    matdb.release("wing #1")


@pytest.mark.parametrize(
    ("route", "command", "options"),
    [
        ("", ["show"], {"unit": "ksi"}),
        (
            "/predict",
            ["predict"],
            {
                "stress_max": "400 MPa",
                "stress_ratio": 0,
                "reliability": "90%",
                "confidence": "0.95",
            },
        ),
        ("/predict", ["predict"], {"cycles": 1e5, "stress_ratio": -1, "band": "confidence"}),
        (
            "/predict",
            ["predict"],
            {"cycles": 1e5, "stress_ratio": 0, "mean_stress_rule": "walker", "gamma": 0.7},
        ),
        (
            "/allowables",
            ["allowables"],
            {"cycles": "1e5,1e6", "stress_ratio": "-1,0", "unit": "ksi"},
        ),
        ("/export/ansys", ["export", "--to", "ansys"], {"reliability": "99%"}),
    ],
)
def test_the_same_json_as_the_command_line(route, command, options, stored, web, cli):
    flags = [
        word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", value)
    ]
    answer = web.get(
        f"/api/fits/wing %231@released{route}",
        params=options | ({"json": "true"} if "export" in route else {}),
    )
    assert answer.json() == cli.json(*command, "wing #1@released", *flags)


def test_the_listing_and_a_bare_export(stored, web, cli):
    assert web.get("/api/fits").json()["fits"] == cli.json("list")["fits"]
    answer = web.get("/api/fits/wing %231/export/pylife")
    assert answer.json() == json.loads(cli("export", "wing #1", "--to", "pylife").stdout)
    assert (answer.headers["matdb-unit"], "synthetic" in answer.headers["matdb-warnings"]) == (
        "MPa",
        True,
    )
    matdb.import_data(synthetic_line(2), "lab", append=True)
    assert web.get("/api/fits/wing %231").json()["stale"]
    assert "stale" in web.get("/api/fits/wing %231/export/pylife").headers["matdb-warnings"]


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("nothing", 404, "no stored or bundled fit"),
        ("smith-1966-notched", 404, "no stored or bundled fit"),
        ("dowling-7075-t6511/predict?cycles=1e4&relibility=0.99", 400, "relibility"),
        ("dowling-7075-t6511/export/csv?stress_ratio=-1&stress_ratio=0", 400, "stress_ratio once"),
        ("dowling-7075-t6511/predict?cycles=many", 400, "cycles"),
        ("dowling-7075-t6511/predict?cycles=nan", 422, "finite"),
        ("dowling-7075-t6511/allowables", 422, "no specimens"),
        ("dowling-7075-t6511/allowables?stress_ratio=" + ",".join("0" * 11), 400, "at most 10"),
        ("dowling-7075-t6511/export/ncode", 400, "choose from"),
    ],
)
def test_errors(path, status, cause, web):
    answer = web.get(f"/api/fits/{path}")
    assert (answer.status_code, cause in answer.json()["error"]) == (status, True)


def test_openapi_has_only_routes_that_read_with_every_option_of_their_commands(web):
    paths = web.get("/openapi.json").json()["paths"]
    assert {path.removeprefix("/api/fits"): list(methods) for path, methods in paths.items()} == {
        each: ["get"]
        for each in (
            "",
            "/{name}",
            "/{name}/predict",
            "/{name}/allowables",
            "/{name}/export/{format}",
        )
    }
    assert "stress_max" in web.page("/api")
    for name, model in (("predict", Load), ("export", Handover)):
        options = {each.name for each in typer.main.get_command(app).commands[name].params}
        assert options - {"fit", "db", "json", "to", "output"} <= model.model_fields.keys()
    assert "stress_ratio" in Grid.model_fields
