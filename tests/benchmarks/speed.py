"""Speed as ratios to peers in one run: python -m tests.benchmarks.speed

Needs the `bench` extra, and the laminate data in ../shared. Prints Markdown.
"""

import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import matdb
from tests.support import ROOT, XIII, stopped

LIVES, RATIOS = [1e3, 1e4, 1e5, 1e6, 1e7], [-4, -2, -1, -0.5, 0, 0.25, 0.5]
LIFELINES_SETUP = f"""
import numpy as np, pandas as pd
from lifelines import LogNormalAFTFitter
table = pd.read_csv({str(ROOT / "raw_data" / f"{XIII}.csv")!r})
table = table[table["stress_max [ksi]"] < 82.5]
table = pd.DataFrame(dict(cycles=table.cycles, failed=table.status == "failed",
    stress=np.log10(table["stress_max [ksi]"]), ratio=np.log10((1 - table.stress_ratio) / 2)))
def fit():
    return LogNormalAFTFitter().fit(table, "cycles", "failed")
"""
LARGE_FIT = """
import resource, sys, time
import matdb
matdb.fit("smith-1966-notched", "walker").allowables()
start = time.perf_counter()
matdb.fit(sys.argv[1], sys.argv[2]).allowables().to_dict()
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""


def medians(*jobs, rounds):
    """Jobs take turns, so that a busy machine slows them alike. The first round warms up."""
    times = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def python(*arguments):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, check=True
    ).stdout


def row(work, ours, peer, ratio, target):
    print(f"| {work} | {ours * 1000:,.1f} ms | {peer} | {ratio} | {target} |", flush=True)


def in_process():
    peer = {}
    exec(LIFELINES_SETUP, peer)
    data = matdb.load(XIII)
    slope = peer["fit"]().params_["mu_", "stress"] / np.log(10)
    assert abs(slope * matdb.fit(data, "walker").parameters["b"].value - 1) < 1e-3, (
        "not the same fit"
    )
    lifelines, walker, table, stussi = medians(
        peer["fit"],
        lambda: matdb.fit(data, "walker").parameters["b"].value,
        lambda: matdb.fit(data, "walker").allowables(LIVES, RATIOS).to_dict(),
        lambda: matdb.fit(data, "stussi").allowables(LIVES, RATIOS).to_dict(),
        rounds=9,
    )
    one = f"lifelines, {lifelines * 1000:.0f} ms"
    row(
        "`walker` on Table XIII",
        walker,
        one,
        f"{lifelines / walker:.0f} times faster",
        "50 times faster",
    )
    row("The same with 5 × 7 allowables", table, one, f"{table / lifelines:.1f} fits", "3 fits")
    row("`stussi` with 5 × 7 allowables", stussi, one, f"{stussi / lifelines:.1f} fits", "15 fits")


def random_fatigue_limit():
    from lcf.rfl import fit_rfl

    frame = pd.read_csv(ROOT.parent / "shared/data/public/laminate_panel.csv")
    data, columns = (
        matdb.load(frame),
        (frame["stress_amplitude [MPa]"], frame.cycles, frame.status == "runout"),
    )
    peer, ours = medians(
        lambda: fit_rfl(*columns), lambda: matdb.fit(data, "random-fatigue-limit"), rounds=3
    )
    row(
        "`random-fatigue-limit` on the laminate",
        ours,
        f"lcf-strain-life, {peer:.1f} s",
        f"{peer / ours:.0f} times faster",
        "20 times faster",
    )


def whole_process():
    peer, fit, help_text = medians(
        lambda: python("-c", LIFELINES_SETUP + "print(fit().params_)"),
        lambda: python("-m", "matdb", "fit", XIII, "--model", "walker"),
        lambda: python("-m", "matdb", "--help"),
        rounds=7,
    )
    script = f"lifelines script, {peer:.2f} s"
    row("`matdb fit`, whole process", fit, script, f"{fit / peer:.2f}", "1")
    row("`matdb --help`", help_text, script, f"{help_text / peer:.2f}", "0.25")


def synthetic_file(path, size):
    """No two loads tie, which is the slowest case."""
    rng = np.random.default_rng(size)
    equivalent, ratio = rng.uniform(170, 450, size), rng.choice([-1, 0, 0.5], size)
    lives = 10 ** (13.5 - 4 * np.log10(equivalent - 150) + rng.normal(0, 0.25, size))
    stopped((equivalent * np.sqrt((1 - ratio) / 2)).round(6), lives.round(), 1e7, ratio).to_csv(
        path, index=False
    )
    return path


def large_tables():
    with tempfile.TemporaryDirectory() as folder:
        files = [synthetic_file(Path(folder, f"{size}.csv"), size) for size in (100_000, 1_000_000)]
        for model in ("walker", "stussi"):
            runs = [
                [list(map(float, python("-c", LARGE_FIT, path, model).split())) for path in files]
                for _ in range(3)
            ]
            (small, _), (large, memory) = np.median(runs, axis=0)
            work = f"`{model}`, 1,000,000 synthetic rows from CSV, with allowables"
            row(
                work,
                large,
                f"100,000 rows, {small:.2f} s",
                f"{large / small:.1f} times; {memory:.2f} GB",
                "12 times; 1 GB",
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in (in_process, random_fatigue_limit, whole_process, large_tables):
        if len(sys.argv) == 1 or part.__name__ in sys.argv:
            part()
