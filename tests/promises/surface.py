"""Describes what programs can rely on: Python names, commands, routes and JSON keys.

At a release, `python -m tests.promises.surface FILE` records it as a new fixture. A recorded
surface is never regenerated.
"""

import contextlib
import inspect
import json
import os
import shlex
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import typer
from typer.testing import CliRunner

import matdb
from matdb.cli.main import app
from matdb.web.app import application

QUICK = "--resamples 200"
# In order: later lines use what earlier ones wrote or stored.
JSON_COMMANDS = f"""
show smith-1965-unnotched
show smith-1966-tensile
show dowling-7075-t6511
fit smith-1966-unnotched --model walker {QUICK} -o walker.json
fit smith-1966-unnotched --model basquin --by stress_ratio {QUICK}
fit synthetic-7075-t6511 --model coffin-manson --method ols {QUICK} -o strain.json
fit synthetic-7075-t6511-cyclic --model ramberg-osgood {QUICK} -o cyclic.json
fit synthetic-7075-t6511-relaxation --model landgraf {QUICK} -o relaxation.json
fit staircase.csv --model staircase {QUICK} -o staircase.json
fit frequency.csv --model frequency {QUICK} -o frequency.json
predict walker.json --stress-max '40 ksi' --stress-ratio 0 --reliability 0.9 --confidence 0.95
predict walker.json --cycles 1e4 --stress-ratio 0 --band confidence
predict strain.json --strain-amplitude 0.005
predict cyclic.json --strain-amplitude 0.01
predict relaxation.json --strain-amplitude 0.004 --cycles 1000 --stress-mean '200 MPa'
predict staircase.json --reliability 0.9 --confidence 0.95
predict frequency.json --frequency '5 Hz'
allowables walker.json --cycles 1e4 --stress-ratio 0
allowables smith-1966-tensile
compare lives.csv {QUICK} --cycles 1e5
compare smith-1965-unnotched --mean-stress-rules
estimate smith-1966-tensile --modulus '10300 ksi' --against smith-1966-unnotched
report dowling-7075-t6511 -o report.md
plot dowling-7075-t6511 -o curve.svg
export walker.json --to nastran
reduce loops.csv --modulus '70 GPa' --life 3
life miner walker.json --history history.csv --block-duration '15 s'
life smith walker.json --cycles 1250 --stress-max '60 ksi' --loads '50 ksi,40 ksi'
life smith walker.json --cycles 5000 --spectrum smith-1965-i
life nasa-lewis smith-1966-tensile --modulus '10300 ksi' --cycles 1250 --loads 80%,60%
life calibrate walker.json --history history.csv --blocks 5000 --kt 2 --service-history history.csv
material 7075-T6 --ultimate '84 ksi'
import lives.csv --name lives --material 7075-T6
fit lives --model basquin --save curve {QUICK}
release curve
exclude lives --row 3 --reason example
edit lives --kt 1
list
show curve
refit curve
refit --all
diff curve@1 curve@2
history curve
history lives
original lives -o originals
verify
dump -o dumped
restore dumped --db copy.db
retire curve
""".strip().splitlines()
# What is inside these depends on the data, and is no promise.
KEYED_BY_DATA = ("not_fitted", "models[].options", "unavailable")


def write_synthetic_inputs():
    rng = np.random.default_rng(0)
    stress = np.repeat([400.0, 340, 290, 250], 3)
    lives = np.round(1e5 * (stress / 340) ** -8 * 10 ** rng.normal(0, 0.1, 12))
    hertz = np.repeat([1.0, 10, 100], 4)
    strain = np.tile(0.01 * np.sin(np.linspace(0, 2 * np.pi, 40, endpoint=False)), 3)
    tables = {
        "lives": {"stress_amplitude [MPa]": stress, "stress_ratio": -1, "cycles": lives},
        "frequency": {
            "frequency [Hz]": hertz,
            "cycles": np.round(1e4 * hertz**0.2 * 10 ** rng.normal(0, 0.05, 12)),
        },
        "staircase": {
            "stress_amplitude [MPa]": [300, 290, 280, 290, 300, 310, 300, 290, 300, 290, 280, 290],
            "status": [{"f": "failed", "r": "runout"}[each] for each in "ffrrrffrffrr"],
        },
        "history": {"stress [ksi]": [40, -5, 30, 0]},
        "loops": {
            "cycle": np.repeat([1, 2, 3], 40),
            "strain": strain,
            "stress [MPa]": 4e4 * strain,
        },
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(f"{name}.csv", index=False)


def key_paths(document, prefix=""):
    if isinstance(document, list):
        return {path for each in document for path in key_paths(each, f"{prefix}[]")}
    if not isinstance(document, dict) or prefix in KEYED_BY_DATA:
        return set()
    paths = {key: f"{prefix}.{key}".removeprefix(".") for key in document}
    return {*paths.values()}.union(*(key_paths(document[key], paths[key]) for key in document))


def json_keys(lines=JSON_COMMANDS):
    """Runs the commands in the current folder, on a store that must be new."""
    write_synthetic_inputs()
    found = {}
    for line in lines:
        result = CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False)
        assert result.exit_code == 0, f"{line}: {result.output}"
        found[line] = sorted(key_paths(json.loads(result.stdout)))
    return found


def arguments_of(function):
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind != each.VAR_KEYWORD and each.name != "self"]
    return {
        "positional": [each.name for each in named if each.kind == each.POSITIONAL_OR_KEYWORD],
        "keywords": sorted(each.name for each in named),
        "required": sorted(each.name for each in named if each.default is each.empty),
        "any_keyword": any(each.kind == each.VAR_KEYWORD for each in parameters),
    }


def returned_objects():
    """One of each, by the call that returns it. Needs what `json_keys` wrote and stored."""
    fit = matdb.load_fit("walker.json")
    matdb.save_fit(matdb.load_fit("curve@1"), "again")
    return {
        "load": matdb.load("lives.csv"),
        "fit": fit,
        "Fit.parameters[]": fit.parameters["b"],
        "Fit.warnings[]": matdb.load("synthetic-7075-t6511").warnings[0],
        "Fit.strength": fit.strength(1e4, 0),
        "Fit.predict": matdb.load_fit("cyclic.json").predict(strain_amplitude=0.01),
        "Fit.allowables": fit.allowables(1e4, 0),
        "Fit.export": fit.export("csv"),
        "Fit.against": fit.against("smith-1966-unnotched"),
        "basis_values": matdb.basis_values("smith-1966-tensile"),
        "compare": matdb.compare("lives.csv", resamples=200, cycles=[1e5]),
        "compare_mean_stress_rules": matdb.compare_mean_stress_rules("smith-1965-unnotched"),
        "reduce": matdb.reduce("loops.csv", modulus="70 GPa", life=3),
        "miner": matdb.miner(fit, history="history.csv"),
        "diff": matdb.diff(fit, fit),
        "refit": matdb.refit("again", dry_run=True),
        "refit_all": matdb.refit_all(dry_run=True),
        "verify": matdb.verify("lives"),
    }


def python_surface():
    """Each name, with its arguments if it is called."""
    found = {}
    for name in {*matdb.__all__, "demo"}:
        value = getattr(matdb, name)
        found[name] = arguments_of(value) if inspect.isfunction(value) else None
    for call, result in returned_objects().items():
        for name in dir(result):
            if not name.startswith("_"):
                member = getattr(type(result), name, None)
                called = inspect.isfunction(member)
                found[f"{call} -> {name}"] = arguments_of(member) if called else None
    return found


def commands(group=None, prefix="matdb"):
    group = group or typer.main.get_command(app)
    names = [name for option in group.params for name in option.opts]
    found = {prefix: sorted(name for name in names if name.startswith("-"))}
    for name, command in getattr(group, "commands", {}).items():
        found |= commands(command, f"{prefix} {name}")
    return found


def routes():
    """Each route, with its parameters if it is under /api."""
    web = application()
    found = {}
    for route in web.routes:
        included = getattr(route, "original_router", None)  # newer FastAPI keeps routers whole
        for each in included.routes if included else [route]:
            found |= {f"{method} {each.path}": [] for method in getattr(each, "methods", ())}
    for path, methods in web.openapi()["paths"].items():
        for method, route in methods.items():
            names = [each["name"] for each in route.get("parameters", ())]
            found[f"{method.upper()} {path}"] = sorted(names)
    return dict(sorted(found.items()))


def as_text(surface):
    """JSON with one entry to a line."""
    parts = []
    for part, entries in surface.items():
        lines = [f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items()]
        parts.append(f'"{part}": {{\n' + ",\n".join(lines) + "\n}")
    return "{\n" + ",\n".join(parts) + "\n}\n"


def main(output):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["MATDB_DB"] = "store.db"
        found = {"json": json_keys(), "python": dict(sorted(python_surface().items()))}
    with Path(output).open("x") as file:
        file.write(as_text(found | {"commands": commands(), "routes": routes()}))


if __name__ == "__main__":
    main(sys.argv[1])
