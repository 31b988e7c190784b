"""How often the 95 % interval on the frequency exponent holds its true value.

python -m tests.benchmarks.frequency_coverage

Every campaign is synthetic and seeded, and goes through `matdb.fit`. Prints Markdown.
"""

import argparse
import warnings
from typing import NamedTuple

import numpy as np

import matdb
from tests.support import stopped

EXPONENT, SCATTER = 0.14, 0.15
FREQUENCIES = (1.0, 10.0, 100.0)


class Design(NamedTuple):
    """Each load is tested at each frequency `replicates` times."""

    loads: tuple[float, ...]
    replicates: int
    runouts: float


DESIGNS = [
    Design((300.0,), 4, 0.15),
    Design((300.0,), 4, 0.35),
    Design((300.0, 280.0), 2, 0.15),
    Design((300.0, 280.0), 5, 0.35),
    Design((300.0, 290.0, 280.0, 270.0), 2, 0.15),
    Design((300.0, 290.0, 280.0, 270.0), 2, 0.35),
]


def row(design, campaigns):
    rng = np.random.default_rng(DESIGNS.index(design))
    stress = np.repeat(design.loads, len(FREQUENCIES) * design.replicates)
    frequency = np.resize(FREQUENCIES, len(stress))
    median = 1e5 * (stress / 300) ** -6 * frequency**EXPONENT
    every_life = median * 10 ** rng.normal(0, SCATTER, (campaigns, len(stress)))
    limit = np.quantile(every_life, 1 - design.runouts)
    held = []
    for lives in every_life:
        table = stopped(stress, lives, limit).assign(**{"frequency [Hz]": frequency})
        try:
            found = matdb.fit(table, "frequency").parameters["n"]
        except matdb.FitError:
            continue
        held.append(found.lower <= EXPONENT <= found.upper)
    return (
        f"| {len(design.loads)} | {len(stress)} | {100 * design.runouts:.0f} "
        f"| {100 * np.mean(held):.1f} | {100 - 100 * len(held) / campaigns:.1f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--campaigns", type=int, default=1000)
    campaigns = parser.parse_args().campaigns
    warnings.simplefilter("ignore", matdb.MatdbWarning)
    print("| Loads | Specimens | Runouts % | Held | Refused |\n|---|---|---|---|---|")
    for design in DESIGNS:
        print(row(design, campaigns), flush=True)


if __name__ == "__main__":
    main()
