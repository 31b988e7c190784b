"""Trials of `stussi`'s varying forms: python -m tests.benchmarks.s_curves choice coverage levels

`choice` is how often `auto` takes them, `coverage` how often a 95 % bound lies under the truth, and
`levels` leaves out each load level of Table XIII in turn. Campaigns are synthetic and seeded.
"""

import argparse
import warnings
import zlib
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

import matdb
from matdb.results.fit import core_of
from tests.support import XIII, stopped

VARYING = {"scatter": "growing", "walker_exponent": "varying"}
RELIABILITIES, CONFIDENCE, RESAMPLES = (0.9, 0.99), 0.95, 200
ONE, TWO, FOUR = (-1.0,), (-1.0, 0.1), (-3.0, -1.0, 0.0, 0.5)
_TESTED_LIVES, _CHECKED_LIVES = (2.7, 6.3), np.array([3.0, 4.5, 6.0])
_STOPPED_AT = 1e7


@dataclass(frozen=True)
class Material:
    """In MPa. Its constants hold at 400 MPa. `between` is the share of variance between levels."""

    slope: float = 0.0
    compression: float = 0.0
    growth: float = 0.0
    between: float = 0.0
    straight: bool = False

    def log_amplitude(self, log_life, ratio, z):
        if self.straight:
            height = np.log10(1500) - 0.13 * log_life
        else:
            height = np.log10(220 + (850 - 220) / (1 + (10**log_life / 12_000) ** 0.55))
        equivalent = height + z * (0.03 - self.growth * (height - np.log10(400)))
        gamma = 0.55 + self.slope * (equivalent - np.log10(400)) + self.compression * (ratio < -1)
        return equivalent + (1 - gamma) * np.log10((1 - ratio) / 2)

    def campaign(self, ratios, levels, replicates, rng):
        lives = np.tile(np.repeat(np.linspace(*_TESTED_LIVES, levels), replicates), len(ratios))
        ratio = np.repeat(ratios, levels * replicates)
        load = self.log_amplitude(lives, ratio, 0.0)
        offsets = np.repeat(rng.standard_normal(len(ratios) * levels), replicates)
        z = self.between**0.5 * offsets + (1 - self.between) ** 0.5 * rng.standard_normal(len(load))
        grid = np.linspace(12, 0, 1201)
        found = [
            np.interp(at, self.log_amplitude(grid, r, each), grid)
            for at, r, each in zip(load, ratio, z, strict=True)
        ]
        return stopped(10**load, 10 ** np.array(found), _STOPPED_AT, ratio)


PLAIN, OWN_KIND = Material(), Material(slope=0.25, compression=0.25, growth=0.055)
CHOICES = [
    (name, material, design)
    for name, material in (
        ("line", Material(straight=True)),
        ("plain S-curve", PLAIN),
        ("varying S-curve", OWN_KIND),
    )
    for design in ((ONE, 6, 8), (TWO, 6, 4), (FOUR, 6, 5), (FOUR, 8, 10))
]
COVERAGES = [
    ("growing scatter", OWN_KIND, (ONE, 8, 6), {"scatter": "growing"}),
    ("both options", OWN_KIND, (TWO, 6, 4), VARYING),
    ("both options", OWN_KIND, (FOUR, 6, 5), VARYING),
    ("both options", replace(OWN_KIND, between=0.25), (FOUR, 6, 5), VARYING),
    ("both options", replace(OWN_KIND, between=0.5), (FOUR, 6, 5), VARYING),
    ("neither", replace(PLAIN, between=0.5), (TWO, 6, 5), {}),
    ("neither", replace(PLAIN, between=0.5), (ONE, 8, 5), {}),
]


def campaigns(material, design, runs, seed):
    for number in range(runs):
        rng = np.random.default_rng([zlib.crc32(repr((material, design)).encode()), seed, number])
        yield material.campaign(*design, rng)


def described(design):
    ratios, levels, replicates = design
    return f"{len(ratios)} | {len(ratios) * levels} | {len(ratios) * levels * replicates}"


def choice(runs, seed):
    print("| Truth | Ratios | Levels | Specimens | Growing scatter, % | Both options, % |")
    for name, material, design in CHOICES:
        recipes = [
            core_of(matdb.fit(frame, "auto", resamples=RESAMPLES)).recipe
            for frame in campaigns(material, design, runs, seed)
        ]
        options = [each.options for each in recipes if each.model == "stussi"]
        shares = [options.count(each) / runs for each in ({"scatter": "growing"}, VARYING)]
        print(f"| {name} | {described(design)} | {100 * shares[0]:.0f} | {100 * shares[1]:.0f} |")


def covered(fit, material, ratio):
    """For each reliability and life."""
    return [
        fit.strength(
            10**_CHECKED_LIVES, ratio, reliability=each, confidence=CONFIDENCE
        ).stress_amplitude.magnitude
        <= 10 ** material.log_amplitude(_CHECKED_LIVES, ratio, special.ndtri(1 - each))
        for each in RELIABILITIES
    ]


def coverage(runs, seed, rows=COVERAGES):
    print("| Fit | Between | Ratios | Levels | Specimens | Mean | Least | Allowed for | Refused |")
    for name, material, design, options in rows:
        found, allowed = [], 0
        for number, frame in enumerate(campaigns(material, design, runs, seed)):
            try:
                fit = matdb.fit(frame, "stussi", seed=number, resamples=RESAMPLES, **options)
                found.append([covered(fit, material, r) for r in {design[0][0], design[0][-1]}])
                allowed += core_of(fit).model_warned("level-scatter")
            except matdb.FitError:
                continue
        shares = 100 * np.mean(found, axis=0)
        print(
            f"| {name} | {material.between:.0%} | {described(design)} | {shares.mean():.1f} | "
            f"{shares.min():.1f} | {allowed / runs:.0%} | {1 - len(found) / runs:.0%} |",
            flush=True,
        )


def levels(runs, seed):
    """A level is one maximum stress at one ratio."""
    print("| Fit | Levels | Specimens | Fail under R90/C95 | Under R99/C95 |")
    table = matdb.load(XIII).to_frame()
    table = table[table["stress_max [ksi]"] < 82.5]
    by_level = table.groupby(["stress_ratio", "stress_max [ksi]"])
    weibull = VARYING | {"distribution": "weibull"}
    for name, options in (("neither", {}), ("both options", VARYING), ("and Weibull", weibull)):
        under = np.zeros(len(RELIABILITIES), int)
        for (ratio, stress), level in by_level:
            fit = matdb.fit(table.drop(level.index), "stussi", resamples=RESAMPLES, **options)
            load = {"stress_max": f"{stress} ksi", "stress_ratio": ratio}
            lives = [fit.life(**load, reliability=r, confidence=CONFIDENCE) for r in RELIABILITIES]
            under += [(level.cycles[level.status == "failed"] < life).sum() for life in lives]
        print(f"| {name} | {len(by_level)} | {len(table)} | {under[0]} | {under[1]} |")


def main():
    trials = {each.__name__: each for each in (choice, coverage, levels)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="+", choices=trials)
    parser.add_argument("--campaigns", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", matdb.MatdbWarning)
    for name in arguments.trials:
        trials[name](arguments.campaigns, arguments.seed)


if __name__ == "__main__":
    main()
