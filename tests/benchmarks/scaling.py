"""Cost of three times the synthetic rows: python -m tests.benchmarks.scaling [MODEL...]

Each job is a fit, its warnings, its JSON and a bound. A linear cost gives ratios near 3, and a
quadratic one near 9. Memory is traced throughout, which makes the times longer than in use.
"""

import sys
import time
import tracemalloc
from typing import NamedTuple

import numpy as np
import pandas as pd

import matdb
from fitting.fits.predict_relation import tested_ranges
from fitting.models import MODELS, model_named
from matdb.results.fit import core_of
from tests.support import stopped

ROWS, WARM_UP_ROWS = 3000, 120
FEW_LEVELS, ROWS_IN_LOT = 6, 6
DESIGN = {"reliability": 0.9, "confidence": 0.95}
MATERIAL = {"ultimate": "700 MPa", "modulus": "71 GPa"}
BASIS = "basis-values"


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def positions(rows, distinct):
    """From 0 to 1, at a few levels or at a different one in every row."""
    return np.resize(np.linspace(0, 1, rows if distinct else FEW_LEVELS), rows)


def ratios_for(model, rows, rng):
    return (
        np.full(rows, -1.0) if model_named(model).with_mean_stress else rng.choice([-1, 0.1], rows)
    )


def stress_life(model, at, rng):
    ratio = ratios_for(model, len(at), rng)
    if model == "walker-two-segment":
        equivalent = 160 * (620 / 160) ** at
        log_life = 3.5 + np.log10(equivalent / 500) / np.where(equivalent > 500, -0.06, -0.18)
    else:
        equivalent = 160 * (420 / 160) ** at
        limit = 150 * 10 ** rng.normal(0, 0.03, len(at))
        log_life = 9 - 2 * np.log10(np.maximum(equivalent - limit, 1e-3))
    lives = 10 ** (log_life + rng.normal(0, 0.12, len(at)))
    return stopped(equivalent * np.sqrt((1 - ratio) / 2), lives, 1e7, ratio)


def strain_life(model, at, rng):
    reversals, ratio = 10 ** (2 + 4 * at), ratios_for(model, len(at), rng)
    stress = 900 * reversals**-0.1
    scatter = 10 ** rng.normal(0, 0.1, len(at))
    return pd.DataFrame(
        {
            "strain_amplitude": stress / 71_000 + 0.4 * reversals**-0.65,
            "stress_amplitude [MPa]": stress * rng.normal(1, 0.005, len(at)),
            "stress_ratio": ratio,
            "cycles": reversals / 2 * scatter * ((1 - ratio) / 2) ** 3,
            "status": "failed",
        }
    )


def staircase(_model, at, rng):
    loads = 260 + 100 * at
    status = np.where(loads > rng.normal(310, 20, len(at)), "failed", "runout")
    return pd.DataFrame({"stress_amplitude [MPa]": loads, "stress_ratio": -1, "status": status})


def relaxation(_model, at, rng):
    """Three readings of each specimen."""
    cycles = np.array([1.0, 10, 100])
    strains = 0.003 + 0.006 * np.sort(rng.choice(at, len(at) // len(cycles), replace=False))
    exponents = np.minimum(-2 * strains, 0.24 - 42 * strains) + rng.normal(0, 0.002, len(strains))
    return pd.DataFrame(
        {
            "specimen": np.repeat([f"synthetic-{i}" for i in range(len(strains))], len(cycles)),
            "strain_amplitude": np.repeat(strains, len(cycles)),
            "cycle_number": np.tile(cycles, len(strains)),
            "stress_mean [MPa]": (200 * cycles ** exponents[:, None]).ravel(),
        }
    )


def frequency(_model, at, rng):
    """Each load is tested at three frequencies."""
    stress, hertz = np.repeat(250 + 150 * at[::3], 3), np.resize([1.0, 10, 100], len(at))
    lives = 1e5 * (stress / 300) ** -8 * hertz**0.2 * 10 ** rng.normal(0, 0.1, len(at))
    # Loads within half a percent are one load, so it takes many ratios to make many loads.
    ratio = np.repeat(np.resize(np.linspace(-1, 0.5, 31), len(at) // 3), 3)
    return stopped(stress, lives, 3e6, ratio).assign(**{"frequency [Hz]": hertz})


TABLES = {
    "stress-life": stress_life,
    "strain-life": strain_life,
    "staircase": staircase,
    "relaxation": relaxation,
    "frequency": frequency,
}


def table_for(model, rows, distinct):
    """With distinct loads come many lots."""
    rng = np.random.default_rng(1)
    if model == BASIS:
        frame = pd.DataFrame({"ultimate_strength [MPa]": rng.normal(570, 10, rows)})
    else:
        frame = TABLES[model_named(model).kinds[0]](model, positions(rows, distinct), rng)
    lots = rows // ROWS_IN_LOT if distinct else 3
    return frame.assign(lot=[f"lot {each}" for each in rng.integers(lots, size=rows)])


def job(model, frame):
    if model == BASIS:
        return matdb.basis_values(frame, synthetic=True).to_dict()
    fit = matdb.fit(frame, model, synthetic=True, resamples=200, **MATERIAL)
    fit.to_dict()
    curve = core_of(fit).curve
    if curve.gives_life:
        return fit.strength(1e5, -1, **DESIGN)
    if curve.gives_strength:
        return fit.predict(**DESIGN)
    asked = {}
    for name, ends in tested_ranges(core_of(fit)).items():
        dimension = curve.dimension_of(name)
        if dimension != "stress":
            asked[name] = f"{np.mean(ends)} Hz" if dimension == "frequency" else np.mean(ends)
    return fit.predict(**asked)


def cost(model, rows, distinct):
    frame = table_for(model, rows, distinct)
    tracemalloc.start()
    start = time.process_time()
    try:
        job(model, frame)
        return Cost(time.process_time() - start, tracemalloc.get_traced_memory()[1] / 1e6)
    finally:
        tracemalloc.stop()


def main(models):
    print(f"| Model | Loads and lots | {ROWS:,} rows | Time ratio | Memory ratio |")
    print("|---|---|---|---|---|")
    for model in models:
        job(model, table_for(model, WARM_UP_ROWS, distinct=False))
        for label, distinct in {"few": False, "many": True}.items():
            small, large = cost(model, ROWS, distinct), cost(model, 3 * ROWS, distinct)
            print(
                f"| `{model}` | {label} | {small.seconds:.2f} s, {small.megabytes:.0f} MB "
                f"| {large.seconds / small.seconds:.1f} | {large.megabytes / small.megabytes:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:] or [*MODELS, BASIS])
