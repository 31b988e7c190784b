import json
import runpy
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import matdb
from matdb.results.fit import core_of
from tests.support import KSI, ROOT

MPA = {"MPa": 1.0, "ksi": KSI, "psi": KSI / 1000, "Pa": 1e-6}


def log_log(loads, cycles, at):
    return np.exp(np.interp(-np.log(at), -np.log(loads), np.log(cycles), np.nan, np.nan))


def read_sae(path, loads, **_):
    frame = matdb.load(path).to_frame()
    return log_log(frame.iloc[:, 0], frame["reversals"] / 2, loads)


def read_csv(path, loads, ratio, load, unit):
    frame = pd.read_csv(path).query("stress_ratio == @ratio")
    return log_log(frame[f"{load} [{unit}]" if "stress" in load else load], frame["cycles"], loads)


def read_python(path, loads, ratio, load, **_):
    life = runpy.run_path(path)["life"]
    with warnings.catch_warnings(action="ignore"):
        return np.array([life(stress_ratio=ratio, **{load: each}) for each in loads])


@pytest.fixture(scope="session")
def outside():
    """Started only when a test needs it."""
    python, running = ROOT / ".venv" / "readers" / "bin" / "python", []

    def ask(**request):
        if not python.exists():
            pytest.skip("the outside readers are not installed: make readers")
        if not running:
            script = Path(__file__).with_name("outside.py")
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            running.append(subprocess.Popen([python, "-I", script], **pipes))
        print(json.dumps(request), file=running[0].stdin, flush=True)
        answer = json.loads(running[0].stdout.readline())
        assert "error" not in answer, answer["error"]
        return np.array(answer["lives"]), answer["facts"]

    yield ask
    for process in running:
        process.communicate()


@pytest.fixture
def read_back(outside, tmp_path):
    """Lives at amplitudes in the fit's unit, as the target would find them; and what else was read."""

    def read(fit, to, export, loads, ratio, survival=0.5):
        path = str(export.write(tmp_path / f"exported.{to}"))
        load, mpa = core_of(fit).life_curve.load, MPA[fit.unit]
        own = {"sae": read_sae, "csv": read_csv, "python": read_python}.get(to)
        if own:
            return own(path, loads=loads, ratio=ratio, load=load, unit=fit.unit), {}
        modulus = fit.parameters["modulus"].value * mpa if "modulus" in fit.parameters else None
        loads = (np.asarray(loads) * (mpa if "stress" in load else 1)).tolist()
        return outside(
            format=to,
            path=path,
            loads=loads,
            mpa=mpa,
            ratio=ratio,
            modulus=modulus,
            survival=survival,
        )

    return read
