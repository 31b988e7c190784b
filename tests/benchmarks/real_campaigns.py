"""How design curves fare on real specimens that were left out of the fit.

    python -m tests.benchmarks.real_campaigns am2022_stress_life.csv [--models auto,basquin]

Each campaign with 10 specimens, 8 failures and 4 loads has two trials. "random" leaves out two
specimens; "lowest" leaves out the lowest load at which one failed, and all below it. The method was
chosen on the first half, which is every other campaign.
"""

import argparse
import time

import numpy as np
import pandas as pd

import matdb

RESAMPLES = 200
SAME_LOAD = 1.02
TRIALS = ("random", "lowest")


def load_levels(loads):
    levels, start = 0, 0.0
    for load in np.sort(loads):
        if load > start * SAME_LOAD:
            levels, start = levels + 1, load
    return levels


def campaigns(path):
    table = pd.read_csv(path).iloc[:, :4]
    table.columns = ["campaign", "load", "cycles", "status"]
    table["failed"] = table["status"] == "failed"
    return [
        rows
        for _, rows in table.groupby("campaign")
        if len(rows) >= 10 and rows["failed"].sum() >= 8 and load_levels(rows["load"]) >= 4
    ]


def splits(every, seed):
    """Each campaign's half, trial, fitted rows and left-out rows."""
    rng = np.random.default_rng(seed)
    for number, rows in enumerate(every):
        lowest = rows["load"] <= rows["load"][rows["failed"]].min() * SAME_LOAD
        random = np.isin(np.arange(len(rows)), rng.choice(len(rows), 2, replace=False))
        for trial, out in zip(TRIALS, (random, lowest), strict=True):
            yield ("first", "second")[number % 2], trial, rows[~out], rows[out]


def design_lives(model, fitted, left_out):
    """The left-out rows with their design lives, which are blank if the model refuses."""
    table = fitted[["load", "cycles", "status"]].rename(columns={"load": "stress_amplitude [MPa]"})
    loads = [f"{each} MPa" for each in left_out["load"]]
    try:
        fit = matdb.fit(table.reset_index(drop=True), model, stress_ratio=-1, resamples=RESAMPLES)
        lives = {
            name: fit.predict(stress_amplitude=loads, reliability=share, confidence=0.95).cycles
            for name, share in (("r90", 0.9), ("r99", 0.99))
        }
    except matdb.FitError:
        return left_out.assign(took="refused", r90=np.nan, r99=np.nan)
    return left_out.assign(took=fit.model, **lives)


def scores(rows):
    judged = rows.dropna(subset="r90")
    failures = judged[judged["failed"]]
    with np.errstate(divide="ignore"):
        gaps = np.log10(failures["cycles"]) - np.log10(failures["r90"])
    # Specimens of one campaign fail together, so the error is that between campaigns.
    under = (judged["failed"] & (judged["cycles"] < judged["r99"])).astype(float)
    error = np.sqrt(((under - under.mean()).groupby(judged["campaign"]).sum() ** 2).sum())
    return {
        "specimens": len(judged),
        "refused campaigns": rows["campaign"].nunique() - judged["campaign"].nunique(),
        "under R90 %": 100 * (failures["cycles"] < failures["r90"]).sum() / len(judged),
        "under R99 %": 100 * under.mean(),
        "its error": 100 * error / len(judged),
        "failed unbounded": int(np.isinf(failures["r90"]).sum()),
        "median gap": gaps.median(),
        "over 3 decades %": 100 * (gaps > 3).mean(),
    }


def summary(results):
    both = pd.concat([results, results.assign(half="all")])
    groups = both.groupby(["model", "trial", "half"])
    return pd.DataFrame.from_dict({key: scores(rows) for key, rows in groups}, orient="index")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table")
    parser.add_argument("--models", default="auto,basquin")
    parser.add_argument("--half", choices=("first", "second"))
    parser.add_argument("--seed", type=int, default=0, help="of the specimens left out at random")
    parser.add_argument("--output", help="a CSV file for every left-out specimen")
    asked = parser.parse_args()
    results = pd.concat(
        design_lives(model, fitted, left_out).assign(model=model, trial=trial, half=half)
        for half, trial, fitted, left_out in splits(campaigns(asked.table), asked.seed)
        if asked.half in (None, half)
        for model in asked.models.split(",")
    ).reset_index(drop=True)
    if asked.output:
        results.to_csv(asked.output, index=False)
    print(summary(results).round(2).to_string())
    print(f"{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
