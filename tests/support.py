"""Helpers that tests share. Every generated table here is synthetic."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa

from fitting.core.wording import TERMINAL

ROOT = Path(__file__).parents[1]
FIXTURES = Path(__file__).with_name("fixtures")
XIII = "smith-1965-unnotched"
KSI = 6.894757293168361
EXAMPLE = re.compile(r"```(console|python)\n(.*?)```", re.DOTALL)
BOTH_DATABASES = pytest.mark.databases("sqlite", "postgresql")


def shared(relative):
    path = ROOT.parent / "shared" / "data" / relative
    if not path.exists():
        pytest.skip(f"the outside data file {relative} is not beside the checkout")
    return path


def values(fit, names=None):
    return {name: fit.parameters[name].value for name in names or fit.parameters}


def assert_constants(fit, rel, **expected):
    assert values(fit, expected) == pytest.approx(expected, rel=rel)


def in_terminal(said):
    """An error or a warning, as the command line words it."""
    return said.spelled(TERMINAL)


def codes(result):
    return {note.code for note in result.warnings}


def table(stress, cycles, status="failed", ratio=-1.0, unit="MPa"):
    columns = {f"stress_amplitude [{unit}]": stress, "stress_ratio": ratio}
    return pd.DataFrame(columns | {"cycles": cycles, "status": status})


def stopped(stress, lives, limit, ratio=-1.0):
    status = np.where(lives > limit, "runout", "failed")
    return table(stress, np.minimum(lives, limit), status, ratio)


def synthetic_line(seed, ratios=(-1.0,), replicates=3, limit=10**6.2, scatter=0.25):
    """Slope -8 through 10^5.45 cycles at the mean log stress, with gamma 0.5."""
    equivalent = np.tile(np.repeat([400.0, 340, 290, 250], replicates), len(ratios))
    ratio = np.repeat(ratios, 4 * replicates)
    log_stress = np.log10(equivalent)
    noise = np.random.default_rng(seed).normal(0, scatter, len(ratio))
    lives = 10 ** (5.45 - 8 * (log_stress - log_stress.mean()) + noise)
    return stopped(equivalent * np.sqrt((1 - ratio) / 2), lives, limit, ratio)


def synthetic_knee(seed, scatter=0.12, limit=3e6):
    """b2 = -0.06 down to 3,000 cycles at 500 MPa, then b = -0.18; gamma 0.5."""
    equivalent = np.tile(np.repeat([620.0, 580, 540, 440, 330, 240, 160], 2), 2)
    ratio = np.repeat([-1.0, 0.1], 14)
    log_life = np.log10(3000) + np.log10(equivalent / 500) / np.where(
        equivalent > 500, -0.06, -0.18
    )
    lives = 10 ** (log_life + np.random.default_rng(seed).normal(0, scatter, len(ratio)))
    return stopped(equivalent * np.sqrt((1 - ratio) / 2), lives, limit, ratio)


def synthetic_strains(seed, scatter=0.15, limit=np.inf, b=-0.09, c=-0.55):
    """sigma_f 1000 MPa, eps_f 0.4 and E 200 GPa; the stresses have a thirtieth of the scatter."""
    rng, reversals = np.random.default_rng(seed), np.repeat(np.geomspace(100, 2e6, 7), 2)
    stress, plastic = 1000 * reversals**b, 0.4 * reversals**c
    lives = reversals / 2 * 10 ** rng.normal(0, scatter, 14)
    frame = stopped(stress * 10 ** rng.normal(0, scatter / 30, 14), lives, limit)
    frame.insert(0, "strain_amplitude", stress / 200e3 + plastic)
    return frame.assign(plastic_strain_amplitude=plastic)


def engine_for(store):
    url = (
        str(store).replace("postgresql://", "postgresql+psycopg://")
        if "://" in str(store)
        else f"sqlite:///{store}"
    )
    return sa.create_engine(url, poolclass=sa.NullPool)


def sql(store, statement):
    """Goes behind matdb's back."""
    with engine_for(store).begin() as connection:
        result = connection.exec_driver_sql(statement)
        return [tuple(row) for row in result] if result.returns_rows else None


def files_in(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file()
    }


def run_examples(page, cli):
    """Yields each command of a page with what it printed, having run the Python in between."""
    for language, code in EXAMPLE.findall(page):
        if language == "python":
            exec(code, {})
            yield code, code
        else:
            for line in code.splitlines():
                yield line, cli(*shlex.split(line)[1:]).stdout
