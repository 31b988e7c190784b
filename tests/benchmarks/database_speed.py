"""A whole database beside a loop of R's survreg: python -m tests.benchmarks.database_speed

Needs Rscript with `survival`, and am2022_stress_life.csv in ../shared/data/public. Prints Markdown.

Each side is a whole process: it starts, reads the same CSV, and writes its results to a file.
R fits a lognormal line to each campaign on one core, and gives only constants, whatever matdb is
asked for. matdb uses all cores for allowables, so processor time is compared as well as the clock.
Start-up is about half of R's time, so the work after reading the file is also compared by itself.
Both sides run from byte code, as they do when installed.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.support import ROOT, XIII

DATABASE = ROOT.parent / "shared/data/public/am2022_stress_life.csv"
# Each job's name, its model, whether it gives allowables, and the target.
JOBS = {
    "constants": ("`basquin`, constants", "basquin", False, 1),
    "allowables": ("`basquin`, with allowables at four lives", "basquin", True, 4),
    "auto": ("`auto`, with allowables at four lives", "auto", True, 20),
}
AGREEMENT = 1e-5

R_LOOP = """
library(survival)
paths <- commandArgs(TRUE)
table <- read.csv(paths[1])
names(table)[2] <- "stress"
start <- proc.time()[["elapsed"]]
constants <- function(rows) tryCatch({
  fit <- survreg(Surv(cycles, status == "failed") ~ log(stress), rows, dist = "lognormal")
  c(coef(fit), fit$scale)
}, error = function(e) rep(NA, 3), warning = function(w) rep(NA, 3))
found <- t(vapply(split(table, table$campaign), constants, numeric(3)))
cat(proc.time()[["elapsed"]] - start)
write.csv(found, paths[2])
"""
R_TABLE_XIII = """
library(survival)
table <- read.csv(commandArgs(TRUE)[1])
names(table)[1] <- "stress"
fit <- survreg(Surv(cycles, status == "failed") ~ log(stress) + log((1 - stress_ratio) / 2),
               table[table$stress < 82.5, ], dist = "lognormal")
print(summary(fit))
cat(1 / coef(fit)[[2]])
"""
OUR_LOOP = """
import csv, sys, time, warnings
import matdb

def results(data, model, with_allowables, where=None):
    warnings.simplefilter("ignore")
    rows = []
    for campaign, fit in matdb.fit_by(data, model, "campaign", where=where, keep_going=True).items():
        line = [None] * 3
        if fit.model == "basquin":
            line = [fit.parameters[name].value for name in ("sigma_f", "b", "scatter_life")]
        try:
            table = fit.allowables([1e4, 1e5, 1e6, 1e7]) if with_allowables else None
        except matdb.MatdbError:
            table = None
        rows.append([int(campaign), *line, table is not None])
    return rows

source, output, model, with_allowables, *shares = sys.argv[1:]
data = matdb.load(source, stress_ratio=-1)
start = time.perf_counter()
if with_allowables == "True":
    from joblib import Parallel, delayed
    jobs = (delayed(results)(data, model, True, share) for share in shares)
    rows = sum(Parallel(n_jobs=-1)(jobs), [])
else:
    rows = results(data, model, False)
print(time.perf_counter() - start)
with open(output, "w", newline="") as file:
    csv.writer(file).writerows([["campaign", "sigma_f", "b", "scatter", "allowables"], *rows])
"""


def timed(folder, *command):
    """A process's seconds by the clock and of the processor, and the words that it printed."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    environment["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run(
        list(map(str, command)), env=environment, cwd=ROOT, capture_output=True, text=True
    )
    clock, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        sys.exit(done.stderr)
    return clock, sum(after[:2]) - sum(before[:2]), done.stdout.split()


def in_turn(folder, peer, ours, rounds):
    """The runs of each command. They take turns, so that a busy machine slows them alike."""
    return zip(*[(timed(folder, *peer), timed(folder, *ours)) for _ in range(rounds)], strict=True)


def r_script(folder, text, *arguments):
    (folder / "script.R").write_text(text)
    return ["Rscript", "--vanilla", folder / "script.R", *arguments]


def print_row(work, target, peer, ours, with_loop=True):
    r, we = (
        np.median([(*run[:2], float(run[2][-1]) if with_loop else 1) for run in runs], axis=0)
        for runs in (peer, ours)
    )
    clock, processor, loop = we / r
    cells = [work, f"{we[0]:.2f} s", f"{r[0]:.2f} s", f"{clock:.2f}", target, f"{processor:.2f}"]
    print("|", " | ".join(map(str, cells)), f"| {loop:.2f} |" if with_loop else "| |", flush=True)


def agreement(folder):
    """Stops unless every line that both sides fitted has the same constants."""
    r = pd.read_csv(folder / "r.csv", index_col=0).dropna()
    ours = pd.read_csv(folder / "ours.csv", index_col=0)
    both = ours.dropna().index.intersection(r.index)
    intercept, slope, scale = r.loc[both].to_numpy().T
    log_sigma_f = -(intercept + np.log(2)) / slope
    theirs = np.column_stack([log_sigma_f, 1 / slope, scale / np.log(10)])
    mine = ours.loc[both].assign(sigma_f=lambda rows: np.log(rows.sigma_f)).iloc[:, :3].to_numpy()
    # Points with no scatter are given none by matdb, and a trace of it by R.
    worst = np.max(np.abs(mine - theirs) / np.maximum(np.abs(theirs), [1, 0, 1]))
    assert worst < AGREEMENT, f"the constants differ from R's by {worst:.1e}"
    return (
        f"matdb fitted {len(ours)} and gave allowables for {ours.allowables.sum()}; R fitted "
        f"{len(r)}. The {len(both)} lines that both have agree to {worst:.0e}."
    )


def database(folder, job, every, rounds):
    work, model, with_allowables, target = JOBS[job]
    table = pd.read_csv(DATABASE)
    campaigns = np.unique(table.campaign)[::every]
    table[table.campaign.isin(campaigns)].to_csv(source := folder / "table.csv", index=False)
    parts = np.array_split(campaigns, max(len(campaigns) // 12, 1))
    shares = [f"campaign >= {part[0]} and campaign <= {part[-1]}" for part in parts]
    peer = r_script(folder, R_LOOP, source, folder / "r.csv")
    ours = [sys.executable, "-c", OUR_LOOP, source, folder / "ours.csv", model, with_allowables]
    print_row(work, target, *in_turn(folder, peer, ours + shares, rounds))
    return f"{work}: of {len(campaigns)} campaigns, {agreement(folder)}"


def whole_process(folder, command, rounds):
    """matdb's also calibrates intervals on 2,000 resamples, and checks the residuals."""
    peer = r_script(folder, R_TABLE_XIII, ROOT / "raw_data" / f"{XIII}.csv")
    peer, ours = in_turn(folder, peer, command, rounds)
    words = ours[0][2]
    assert abs(float(words[words.index("b") + 1]) / float(peer[0][2][-1]) - 1) < AGREEMENT
    print_row("`matdb fit` on Table XIII", 0.6, peer, ours, with_loop=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*JOBS, "process"])
    parser.add_argument("--every", type=int, default=1, help="take every nth campaign")
    parser.add_argument("--rounds", type=int, default=3, help="runs, of which the median counts")
    arguments = parser.parse_args()
    chosen = arguments.only or [*JOBS, "process"]
    print("| Work | matdb | R | Ratio | Target | In processor time | Without start-up |")
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = [sys.executable, "-m", "matdb", "fit", XIII, "--model", "walker"]
        # These leave the byte code.
        timed(folder, *command)
        timed(folder, sys.executable, "-c", f"import joblib, matdb; matdb.fit({XIII!r}, 'auto')")
        checks = [
            database(folder, job, arguments.every, arguments.rounds)
            for job in JOBS
            if job in chosen
        ]
        if "process" in chosen:
            whole_process(folder, command, 3 * arguments.rounds)
    print("", *checks, sep="\n")


if __name__ == "__main__":
    main()
