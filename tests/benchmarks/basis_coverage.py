"""How often a B-basis value from a few lots lies under the true 10 % point of all lots.

python -m tests.benchmarks.basis_coverage [RUNS]
"""

import sys

import numpy as np
import pandas as pd
from scipy import special

import matdb

MEAN, DEVIATION = 1000.0, 20.0
DESIGNS = ((6, 6, 6), (12, 6, 3, 2, 1), (3,) * 10)
SHARES_BETWEEN = (0.0, 0.5, 0.75)
WAYS = {
    "lots ignored": {},
    "--lot": {"lot": "lot"},
    "--bounds-for new-lot": {"lot": "lot", "bounds_for": "new-lot"},
}


def coverage(sizes, share_between, runs):
    random, lots = np.random.default_rng(17), np.repeat(np.arange(len(sizes)), sizes)
    truth, held = MEAN + special.ndtri(0.1) * DEVIATION, dict.fromkeys(WAYS, 0)
    for _ in range(runs):
        between = random.normal(0, share_between**0.5, len(sizes))[lots]
        within = random.normal(0, (1 - share_between) ** 0.5, len(lots))
        strengths = MEAN + DEVIATION * (between + within)
        frame = pd.DataFrame({"lot": lots, "ultimate_strength [MPa]": strengths})
        data = matdb.load(frame, synthetic=True)
        for way, options in WAYS.items():
            held[way] += matdb.basis_values(data, **options).rows[0]["b_basis"] <= truth
    return [count / runs for count in held.values()]


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    print("lot sizes", "variance between lots", *WAYS, sep=" | ")
    for sizes in DESIGNS:
        for share in SHARES_BETWEEN:
            found = (f"{each:.1%}" for each in coverage(sizes, share, runs))
            print(sizes, f"{share:.0%}", *found, sep=" | ", flush=True)
