"""Design lives with a ratio for each load: python -m tests.benchmarks.ratio_speed [CASE ...]

CPU time beside that for one ratio, and the error against direct bounds. The case `memory`
measures what distinct queries leave behind, on Linux. Prints Markdown.
"""

import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pint

import matdb
from fitting.fits.bound_reading import read_directly
from fitting.fits.released import bounding_fit
from fitting.inference.bounds import Claim
from matdb.results.fit import core_of
from tests.benchmarks.truths import TRUTHS
from tests.support import XIII

POINTS, CHECKED, QUERIES = 100_000, 60, 10_000
LEVEL = {"reliability": 0.9, "confidence": 0.95}


def synthetic_line(runouts):
    return TRUTHS["walker line"].campaign(24, runouts, False, np.random.default_rng(1))


def released():
    matdb.save_fit(matdb.fit(XIII, "walker"), name := f"curve-{time.time_ns()}")
    matdb.release(name)
    return matdb.load_fit(f"{name}@released")


CASES = {
    "exact": lambda: matdb.fit(synthetic_line(0), "walker"),
    "likelihood-ratio": lambda: matdb.fit(synthetic_line(0.2), "walker"),
    "bootstrap-t": lambda: matdb.fit(XIII, "walker"),
    "stussi": lambda: matdb.fit(XIII, "stussi"),
    "equivalent-stress": lambda: matdb.fit(XIII, "equivalent-stress"),
    "walker-two-segment": lambda: matdb.fit(XIII, "walker-two-segment"),
    "walker-strain-life": lambda: matdb.fit("synthetic-7075-t6511", "walker-strain-life"),
    "released": released,
    "released-and-beyond": released,
}


def timed(fit, load, ratio):
    """The lives, and the seconds of the first call and of a later one."""
    core, seconds = core_of(fit), []
    if core.life_curve.load_dimension == "stress":
        load = pint.Quantity(load, core.stress_unit)
    for _ in range(3):
        start = time.process_time()
        lives = fit.life(**{core.life_curve.load: load}, stress_ratio=ratio, **LEVEL)
        seconds.append(time.process_time() - start)
    return lives, (seconds[0], min(seconds[1:]))


def load_errors(core, load, ratio, lives):
    """In percent, each load beside the direct bound's at the life that was found for it."""
    chosen = np.flatnonzero((lives > 0) & np.isfinite(lives))[:CHECKED]
    claim, log_lives = Claim("quantile", 0.0, **LEVEL), np.log10(lives[chosen])
    direct = read_directly(bounding_fit(core), claim, "log_load", log_lives, ratio[chosen])
    return 100 * (load[chosen] / 10**direct - 1)


def compare(name):
    fit, rng = CASES[name](), np.random.default_rng(0)
    core = core_of(fit)
    tested = core.used["stress_ratio"]
    span = (tested.min(), tested.max()) if name == "released" else (-2, 0.6)
    log_life, ratio = rng.uniform(3, 7, POINTS), rng.uniform(*span, POINTS)
    _, one = timed(CASES[name](), 10 ** core.life_curve.log_load(log_life, 0.1), 0.1)
    load = 10 ** core.life_curve.log_load(log_life, ratio)
    lives, many = timed(fit, load, ratio)
    error = load_errors(core, load, ratio, lives)
    cells = [f"{b:.2f} s / {a:.2f} s = {b / a:.1f}" for a, b in zip(one, many, strict=True)]
    print(f"| {name} | {' | '.join(cells)} | {error.min():+.2f} to {error.max():+.2f} % |")


def resident_megabytes():
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def memory():
    fit, rng = CASES["bootstrap-t"](), np.random.default_rng(0)
    fit.life(stress_max="40 ksi", stress_ratio=0, **LEVEL)
    before = resident_megabytes()
    for ratio, reliability in rng.uniform((-2, 0.5), (0.6, 0.99), (QUERIES, 2)):
        fit.life(stress_max="40 ksi", stress_ratio=ratio, reliability=reliability, confidence=0.95)
    print(f"{QUERIES:,} distinct queries add {resident_megabytes() - before:.0f} MB.\n")


def main(cases):
    # Memory goes first, before other cases leave freed memory for it to hide in.
    if "memory" in cases:
        memory()
    # Imports are no part of the first case's time.
    timed(matdb.fit(XIII, "walker", resamples=200), np.full(100, 20.0), np.linspace(-1, 0, 100))
    print("| Case | First call | Later calls | Error in load |\n|---|---|---|---|")
    for case in cases:
        if case != "memory":
            compare(case)
            sys.stdout.flush()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MATDB_DB"] = str(Path(folder) / "store.db")
        main(sys.argv[1:] or ["memory", *CASES])
