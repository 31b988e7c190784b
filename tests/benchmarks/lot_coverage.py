"""How often a 95 % bound holds for a new lot: python -m tests.benchmarks.lot_coverage

Every campaign is synthetic and seeded, and goes through `matdb.fit`. The bound is on the life that
90 % of the specimens of all lots reach, at 410 MPa. Prints Markdown.
"""

import argparse
import warnings
import zlib
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import matdb
from tests.benchmarks.lot_prototype import prototype_bound

LOADS, CHECKED_LOAD = np.array([520.0, 460.0, 410.0, 365.0]), 410.0
SLOPE, FATIGUE_LIMIT = 9.0, 280.0
RESAMPLES = 200
PLATE_RELIABILITIES = (0.9, 0.99)
SIZES = {
    "3 x 8": (8,) * 3,
    "14, 6, 4": (14, 6, 4),
    "5 x 8": (8,) * 5,
    "16, 10, 6, 4, 4": (16, 10, 6, 4, 4),
    "10 x 4": (4,) * 10,
    "12, 8, 4, 4, 3, 3, 2, 2, 1, 1": (12, 8, 4, 4, 3, 3, 2, 2, 1, 1),
}
SHARES_BETWEEN, SHARES_OF_RUNOUTS = (0, 0.25, 0.5, 0.75), (0, 0.15)


@dataclass(frozen=True)
class Design:
    """Scatters are of log10 life. A lot's offset is in strength, so a curve's holds at 435 MPa."""

    sizes: tuple[int, ...]
    between: float
    within: float
    runouts: float
    model: str = "basquin"

    @classmethod
    def sharing(cls, sizes, share_between, runouts, model="basquin"):
        between, within = 0.22 * np.sqrt([share_between, 1 - share_between])
        return cls(sizes, round(float(between), 6), round(float(within), 6), runouts, model)

    def log_lives(self, loads, lots, rng):
        loads = loads / 10 ** (rng.normal(0, self.between / SLOPE, lots.max() + 1)[lots])
        limit = 0.0 if self.model == "basquin" else FATIGUE_LIMIT
        gaps = np.maximum(loads - limit, 1e-9) / (435 - limit)
        median = 5.2 - SLOPE * (435 - limit) / 435 * np.log10(gaps)
        return median + rng.normal(0, self.within, len(loads))

    def campaign(self, rng):
        """The loads go round in turn."""
        lots = np.repeat(np.arange(len(self.sizes)), self.sizes)
        loads = np.resize(LOADS, len(lots))
        lives, limit = self.log_lives(loads, lots, rng), stopping_limit(self)
        return pd.DataFrame(
            {
                "stress_amplitude [MPa]": loads,
                "stress_ratio": -1.0,
                "cycles": 10 ** np.minimum(lives, limit),
                "status": np.where(lives > limit, "runout", "failed"),
                "lot": [f"L{lot}" for lot in lots],
            }
        )


# With the median factor by which a generalised pivot on fixed offsets lay under the true life.
PROTOTYPE = [
    (Design((8,) * 3, 0.15, 0.15, 0.15), 3.9),
    (Design((8,) * 3, 0.10, 0.20, 0.15), 2.7),
    (Design((8,) * 3, 0.0, 0.20, 0.15), 1.8),
    (Design((8,) * 5, 0.15, 0.15, 0.15), 1.9),
    (Design((4,) * 10, 0.20, 0.10, 0.15), 1.6),
    (Design((16, 8, 4, 4), 0.20, 0.10, 0.15), 2.8),
]


def _lives_of_all_lots(design, loads):
    loads = np.resize(loads, 1_000_000)
    return design.log_lives(loads, np.arange(len(loads)), np.random.default_rng(0))


@cache
def stopping_limit(design):
    share = 1 - design.runouts
    return np.quantile(_lives_of_all_lots(design, LOADS), share) if design.runouts else 12.0


@cache
def true_life(design):
    return 10 ** np.quantile(_lives_of_all_lots(design, CHECKED_LOAD), 0.1)


def seeded(design, number):
    return np.random.default_rng([zlib.crc32(repr(design).encode()), number])


def prototype_factors(design, numbers):
    generators = (seeded(design, number) for number in numbers)
    bounds = [prototype_bound(design.campaign(rng), CHECKED_LOAD, rng) for rng in generators]
    return true_life(design) / np.array(bounds)


def factors(design, numbers, **options):
    """For each campaign, the true life over its bound. NaN if the bound was refused."""
    found = []
    for number in numbers:
        frame = design.campaign(seeded(design, number))
        with warnings.catch_warnings(), np.errstate(divide="ignore"):
            warnings.simplefilter("ignore", matdb.MatdbWarning)
            try:
                fit = matdb.fit(
                    frame, design.model, lot="lot", seed=number, resamples=RESAMPLES, **options
                )
                bound = fit.life(
                    stress_amplitude=f"{CHECKED_LOAD} MPa", reliability=0.9, confidence=0.95
                )
                found.append(true_life(design) / np.float64(bound))
            except matdb.FitError:
                found.append(np.nan)
    return np.array(found)


def cell(found):
    """The share that held, of the bounds that were given, and their median factor."""
    given = found[~np.isnan(found)]
    refused = f", {len(found) - len(given)} refused" if len(given) < len(found) else ""
    return f"{np.mean(given >= 1):.1%} ({np.median(given):.2f}{refused})"


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells):
    print_row(*cells)
    print("|" + "---|" * len(cells))


def print_grid(model, campaigns, shares):
    print_header("Lots", "Runouts", *(f"{share:.0%} between" for share in shares))
    for (name, sizes), runouts in product(SIZES.items(), SHARES_OF_RUNOUTS):
        designs = [Design.sharing(sizes, share, runouts, model) for share in shares]
        print_row(name, f"{runouts:.0%}", *(cell(factors(d, range(campaigns))) for d in designs))


def print_prototype(campaigns):
    print_header("Lots", "Between, within", "matdb", "The plain pivot", "Its first report")
    for design, factor in PROTOTYPE:
        scatters = f"{design.between}, {design.within}"
        both = (cell(method(design, range(campaigns))) for method in (factors, prototype_factors))
        print_row(design.sizes, scatters, *both, factor)


def left_out_plates(path, **options):
    """For each reliability and specimen, whether it failed under the other plates' bound."""
    frame, under = pd.read_csv(path), []
    for plate, own in frame.groupby("plate"):
        fit = matdb.fit(frame[frame.plate != plate], "basquin", **options)
        loads = [f"{load} MPa" for load in own["stress_amplitude [MPa]"]]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", matdb.MatdbWarning)
            bounds = [
                fit.life(stress_amplitude=loads, reliability=share, confidence=0.95)
                for share in PLATE_RELIABILITIES
            ]
        under.append((own.cycles.to_numpy() < bounds) & (own.status == "failed").to_numpy())
    return np.hstack(under)


def print_plates(path):
    print_header("Plates", *(f"Under R{share * 100:.0f}/C95" for share in PLATE_RELIABILITIES))
    for name, options in {"ignored": {}, "as lots": {"lot": "plate"}}.items():
        under = left_out_plates(path, **options)
        print_row(name, *(f"{each.sum()} of {len(each)} ({each.mean():.1%})" for each in under))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["basquin", "equivalent-stress", "prototype", "plates"])
    parser.add_argument("--campaigns", type=int, default=400)
    parser.add_argument("--between", type=float, nargs="+", default=SHARES_BETWEEN)
    parser.add_argument("--plates", type=Path, help="the path of optidat_ud2_plates_labs.csv")
    asked = parser.parse_args()
    if asked.part == "plates":
        print_plates(asked.plates)
    elif asked.part == "prototype":
        print_prototype(asked.campaigns)
    else:
        print_grid(asked.part, asked.campaigns, asked.between)


if __name__ == "__main__":
    main()
