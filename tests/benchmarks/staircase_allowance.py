"""The allowance that a staircase's bound needs: python -m tests.benchmarks.staircase_allowance

The bound holds when the signed likelihood root, taken at the true strength, is under the normal
deviate plus a/sqrt(n). In large samples the root is a standard normal, and a = 0 would do.
This measures the root's bias, and the least a that gives 95 %, at the worst of three reliabilities.
Every campaign is synthetic and seeded. Prints Markdown.
"""

import argparse
from itertools import product

import numpy as np
from scipy import special

from fitting.models.staircase import Probit
from tests.benchmarks.truths import MEAN_STRENGTH, SD_STRENGTH, staircase

SIZES, STEPS = (8, 15, 30, 60), (0.5, 1.0, 2.0)
RELIABILITIES, CONFIDENCE = (0.5, 0.9, 0.99), 0.95


def signed_roots(probit):
    """One for each reliability; positive where the estimate is above the true strength."""
    means, sds, profile = probit.climb(probit.sds, free_sd=False)
    best, roots = profile.argmax(), []
    for z in special.ndtri(RELIABILITIES):
        truth = MEAN_STRENGTH - z * SD_STRENGTH
        drop = profile[best] - probit.log_likelihood(truth + z * sds, sds).max()
        roots.append(np.sign(means[best] - z * sds[best] - truth) * np.sqrt(2 * max(drop, 0)))
    return roots


def row(size, step, campaigns):
    rng, roots = np.random.default_rng([size, int(10 * step)]), []
    while len(roots) < campaigns:
        loads, failed = staircase(size, step, rng)
        # matdb refuses the others.
        if 0 < failed.sum() < size and loads[failed].mean() > loads[~failed].mean():
            probit = Probit(loads, failed, fixed_sd=None)
            roots.append(signed_roots(probit))
    excess = np.array(roots) - special.ndtri(CONFIDENCE)
    bias = np.mean(roots, axis=0).max() * np.sqrt(size)
    needed = np.quantile(excess, CONFIDENCE, axis=0).max() * np.sqrt(size)
    without, allowed = (100 * (excess <= a).mean(axis=0).min() for a in (0, probit.allowance))
    return f"| {size} | {step:g} | {bias:.1f} | {needed:.1f} | {without:.1f} | {allowed:.1f} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--campaigns", type=int, default=2000)
    campaigns = parser.parse_args().campaigns
    print("| Tests | Step | Bias × √n | Least a | Held, a = 0 | Held, matdb's a |")
    print("|---|---|---|---|---|---|")
    for size, step in product(SIZES, STEPS):
        print(row(size, step, campaigns), flush=True)


if __name__ == "__main__":
    main()
