"""How often a 95 % lower bound really lies under the truth: python -m tests.benchmarks.coverage

Every campaign is synthetic and seeded, and goes through `matdb.fit`. Prints Markdown.
"""

import argparse
import os
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import product
from multiprocessing import get_context

import numpy as np
import pandas as pd
from scipy import special

import matdb
from fitting.inference.basis import one_sample_factor
from fitting.inference.optimiser import covariance
from matdb.results.fit import core_of
from tests.benchmarks.truths import MEAN_STRENGTH, MODULUS, SD_STRENGTH, TRUTHS, staircase

RELIABILITIES, CONFIDENCE = (0.9, 0.99), 0.95
RESAMPLES = 200
STOPPING = [(0, False), (0.15, False), (0.15, True), (0.4, False), (0.4, True)]
EVERY_DESIGN = [(size, *stopping) for size, stopping in product((8, 12, 30, 100), STOPPING)]
SOME_DESIGNS = [
    (12, 0, False),
    (12, 0.15, False),
    (30, 0.15, True),
    (30, 0.4, False),
    (100, 0.15, False),
]
# The warnings which say that the confidence may be lower than stated.
SHORTFALL_CODES = {"confidence-shortfall", "chosen-automatically"}
_BATCH = 50


@dataclass(frozen=True)
class Study:
    model: str
    truth: str
    designs: list
    campaigns: int = 400
    options: dict = field(default_factory=dict)


_STRAIN = {"modulus": f"{MODULUS} MPa"}
_EIGHT = [(8, 0.15, False)]
STUDIES = {
    "basquin": Study("basquin", "line", EVERY_DESIGN, 2000),
    "walker": Study("walker", "walker line", EVERY_DESIGN, 2000),
    "basquin, Weibull": Study(
        "basquin",
        "weibull line",
        _EIGHT + SOME_DESIGNS[3:],
        2000,
        options={"distribution": "weibull"},
    ),
    "basquin, ols": Study(
        "basquin", "line", [SOME_DESIGNS[1], SOME_DESIGNS[3]], 2000, options={"method": "ols"}
    ),
    "walker-two-segment": Study("walker-two-segment", "knee", SOME_DESIGNS),
    "equivalent-stress": Study("equivalent-stress", "stromeyer", _EIGHT + SOME_DESIGNS),
    "equivalent-stress, growing": Study(
        "equivalent-stress", "growing scatter", SOME_DESIGNS, options={"scatter": "growing"}
    ),
    "stussi": Study("stussi", "s-curve", SOME_DESIGNS),
    "random-fatigue-limit": Study("random-fatigue-limit", "random limit", SOME_DESIGNS),
    "coffin-manson": Study("coffin-manson", "coffin-manson", SOME_DESIGNS, options=_STRAIN),
    "universal-slopes": Study(
        "universal-slopes", "universal slopes", _EIGHT + SOME_DESIGNS, options=_STRAIN
    ),
    "walker-strain-life": Study("walker-strain-life", "dowling", SOME_DESIGNS, options=_STRAIN),
    "auto, on a line": Study("auto", "line", SOME_DESIGNS[1:]),
    "auto, on an S-curve": Study("auto", "s-curve", SOME_DESIGNS[1:]),
}


def wald_covers(fit, loads, lives, reliability):
    """The estimate less 1.645 standard errors, for comparison. The product does not offer it."""
    if core_of(fit).estimate.peak is None:
        return np.full(len(loads), np.nan)
    family, theta = core_of(fit).estimate.peak
    at, truth = np.log10((loads, lives) if family.bounded == "life" else (lives, loads))
    with np.errstate(all="ignore"):
        value, gradient = family.quantile(theta, at, -1.0, family.distribution.deviate(reliability))
        spread = covariance(family.terms(theta, family.observed())[2], family.free)
        error = np.sqrt(np.einsum("bpn,bpn->bn", spread @ gradient, gradient))
    return (value - special.ndtri(CONFIDENCE) * error)[0] <= truth


def covers(fit, truth, reliability):
    """Life and strength bounds are inverses, so ask for whichever is quicker."""
    loads, lives = truth.checked_loads, truth.true_life(reliability)
    ask = {"stress_ratio": -1, "reliability": reliability, "confidence": CONFIDENCE}
    if core_of(fit).bounds.bounded == "life":
        ours = fit.life(stress_amplitude=[f"{load} MPa" for load in loads], **ask) <= lives
    elif truth.stress is None:
        ours = fit.strength(lives, **ask).stress_amplitude.magnitude <= loads
    else:
        ours = fit.strength(lives, **ask).strain_amplitude <= loads
    return ours, wald_covers(fit, loads, lives, reliability)


def run_campaigns(name, design, numbers):
    """One row a campaign: ours and then Wald, for each reliability at each load; and last, whether the
    fit warned that its confidence may fall short. NaN if it was refused."""
    study, outcomes = STUDIES[name], []
    truth = TRUTHS[study.truth]
    for number in numbers:
        rng = np.random.default_rng([zlib.crc32(repr((name, design)).encode()), number])
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", matdb.MatdbWarning)
                fit = matdb.fit(
                    truth.campaign(*design, rng),
                    study.model,
                    seed=number,
                    resamples=RESAMPLES,
                    **study.options,
                )
                covered = np.array([covers(fit, truth, p) for p in RELIABILITIES], float)
                # A named model's warning is among its estimate's notes, which need no intervals.
                notes = fit.warnings if study.model == "auto" else core_of(fit).estimate.notes
            warned = any(note.code in SHORTFALL_CODES for note in notes)
            outcomes.append([*covered.swapaxes(0, 1).ravel(), warned])
        except matdb.FitError:
            outcomes.append(np.full(9, np.nan))
    return np.array(outcomes)


def staircase_campaigns(size, step, numbers):
    """One row a campaign: our bound and then mean - k s, for each reliability."""
    truth = MEAN_STRENGTH - SD_STRENGTH * special.ndtri(RELIABILITIES)
    outcomes = []
    for number in numbers:
        rng = np.random.default_rng([size, int(10 * step), number])
        loads, failed = staircase(size, step, rng)
        frame = pd.DataFrame({"load [kN]": loads, "status": np.where(failed, "failed", "runout")})
        try:
            fit = matdb.fit(frame, "staircase", method="dixon-mood")
            mean, deviation = (each.value for each in fit.parameters.values())
            ours = [
                fit.predict(reliability=p, confidence=CONFIDENCE).strength.magnitude
                for p in RELIABILITIES
            ]
            usual = [
                mean - one_sample_factor(size, p, CONFIDENCE) * deviation for p in RELIABILITIES
            ]
            outcomes.append(np.array(ours + usual) <= np.tile(truth, 2))
        except matdb.FitError:
            outcomes.append(np.full(4, np.nan))
    return np.array(outcomes, float)


def summary(outcomes):
    accepted = outcomes[~np.isnan(outcomes[:, 0])]
    shares = 100 * accepted.mean(axis=0) if len(accepted) else np.full(outcomes.shape[1], np.nan)
    shares, warned = np.split(shares, [len(shares) // 2 * 2])
    ours, other = np.split(shares, 2)
    beside = "" if np.isnan(other).any() else f"{other.min():.0f}–{other.max():.0f}"
    return " | ".join(
        [
            *(f"{share:.1f}" for share in ours),
            beside,
            f"{100 - 100 * len(accepted) / len(outcomes):.1f}",
            *(f"{each:.0f}" for each in warned),
        ]
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=[*STUDIES, "staircase"])
    parser.add_argument("--campaigns", type=int, help="fewer than the full study, for a quick look")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(arguments.workers, get_context("spawn")) as pool:

        def measured(function, *leading, campaigns):
            total = arguments.campaigns or campaigns
            batches = [range(at, min(at + _BATCH, total)) for at in range(0, total, _BATCH)]
            return summary(
                np.concatenate(
                    [job.result() for job in [pool.submit(function, *leading, b) for b in batches]]
                )
            )

        for name in arguments.studies:
            if name == "staircase":
                for size, step in product((15, 30), (0.5, 1.0, 2.0)):
                    print(
                        f"| {size} | {step:g} | {measured(staircase_campaigns, size, step, campaigns=1000)} |",
                        flush=True,
                    )
                continue
            for size, share, mixed in STUDIES[name].designs:
                runouts = f"{share * 100:.0f}"
                if mixed:
                    runouts += ", mixed"
                row = measured(
                    run_campaigns, name, (size, share, mixed), campaigns=STUDIES[name].campaigns
                )
                print(f"| {name} | {size} | {runouts} | {row} |", flush=True)


if __name__ == "__main__":
    main()
