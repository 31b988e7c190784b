"""How often 95 % bounds, bands and intervals hold the truth: python -m tests.benchmarks.coverage

Every campaign is synthetic and seeded, and goes through `matdb.fit`. Prints Markdown.
"""

import argparse
import os
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from multiprocessing import get_context

import numpy as np
import pandas as pd
from scipy import special

import matdb
from fitting.inference.basis import one_sample_factor
from tests.benchmarks.coverage_measures import (
    BOUNDS,
    CONFIDENCE,
    EVERYTHING,
    RELIABILITIES,
    measures,
)
from tests.benchmarks.truths import (
    MEAN_STRENGTH,
    MODULUS,
    SD_STRENGTH,
    TRUTHS,
    UNSEEN_TRUTHS,
    staircase,
)

COLUMNS = (
    "| Model | Specimens | Runouts % | R90 centre | R90 lowest | R99 centre | R99 lowest | Wald "
    "| Refused | Confidence band | Prediction band | Constants (lowest) |"
)
STOPPING = [(0, False), (0.15, False), (0.15, True), (0.4, False), (0.4, True)]
EVERY_DESIGN = [(size, *stopping) for size, stopping in product((8, 12, 30, 100), STOPPING)]
SOME_DESIGNS = [
    (12, 0, False),
    (12, 0.15, False),
    (30, 0.15, True),
    (30, 0.4, False),
    (100, 0.15, False),
]
UNSEEN_DESIGNS = [(18, 0.15, False), (36, 0.35, True)]
_BATCH = 50


@dataclass(frozen=True)
class Study:
    model: str
    truth: str
    designs: list
    campaigns: int = 400
    options: dict = field(default_factory=dict)

    @property
    def resamples(self):
        """A two-sided band needs 199 that can be fitted, and a curved model loses some."""
        return 200 if self.model in ("basquin", "walker") else 250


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
    **{
        f"coffin-manson, {truth}": Study("coffin-manson", truth, SOME_DESIGNS[1:3], options=_STRAIN)
        for truth in ("harder lasts longer", "softer lasts longer", "no stresses", "narrow range")
    },
    "universal-slopes": Study(
        "universal-slopes", "universal slopes", _EIGHT + SOME_DESIGNS, options=_STRAIN
    ),
    "walker-strain-life": Study("walker-strain-life", "dowling", SOME_DESIGNS, options=_STRAIN),
    "auto, on a line": Study("auto", "line", SOME_DESIGNS[1:]),
    "auto, on an S-curve": Study("auto", "s-curve", SOME_DESIGNS[1:]),
}
UNSEEN_STUDIES = {
    f"{model}, {truth}": Study(model, truth, UNSEEN_DESIGNS, options=options)
    for model, truth, options in [
        ("basquin", "steep line", {}),
        ("walker", "flat walker line", {}),
        ("walker-two-segment", "mild knee", {}),
        ("walker-two-segment", "long-life knee", {"knee": "long-life"}),
        ("equivalent-stress", "high limit", {}),
        ("stussi", "wide s-curve", {}),
        ("random-fatigue-limit", "wide random limit", {}),
        ("random-fatigue-limit", "random limit alone", {"scatter_in": "limit"}),
        ("coffin-manson", "ductile metal", _STRAIN),
        ("walker-strain-life", "mild strain knee", _STRAIN),
        ("auto", "mild knee", {}),
        ("auto", "high limit", {}),
    ]
}


def run_campaigns(name, design, numbers, wanted=EVERYTHING):
    """The `measures` of each campaign, from one fit; none if the fit was refused."""
    study, outcomes = (STUDIES | UNSEEN_STUDIES)[name], []
    truth = (TRUTHS | UNSEEN_TRUTHS)[study.truth]
    if study.model == "auto":  # its constants are those of whichever model it takes
        wanted = set(wanted) - {"constants"}
    for number in numbers:
        rng = np.random.default_rng([zlib.crc32(repr((name, design)).encode()), number])
        options = {"seed": number, "resamples": study.resamples, **study.options}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", matdb.MatdbWarning)
                fit = matdb.fit(truth.campaign(*design, rng), study.model, **options)
                outcomes.append(measures(fit, truth, wanted))
        except matdb.FitError:
            outcomes.append({})
    return outcomes


def held(outcomes, measure):
    """The percentage that held the truth, of the campaigns that gave this measure."""
    given = [each[measure] for each in outcomes if measure in each]
    return 100 * np.mean(given, axis=0) if given else np.full(1, np.nan)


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


def _span(shares):
    return "" if np.isnan(shares).any() else f"{min(shares):.0f}–{max(shares):.0f}"


def _listed(shares):
    return ["" if np.isnan(share) else f"{share:.1f}" for share in shares]


def summary(outcomes):
    """The cells under `COLUMNS`, from the fourth."""
    names = sorted({name for each in outcomes for name in each if name.startswith("constant ")})
    constants = {name.split()[1]: held(outcomes, name) for name in names}
    worst = min(constants, key=constants.get, default=None)
    refused = 100 * np.mean(["bound" not in each for each in outcomes])
    return " | ".join(
        [
            *_listed(np.resize(held(outcomes, "bound"), 4)),
            _span(held(outcomes, "wald")),
            f"{refused:.1f}",
            *(", ".join(_listed(held(outcomes, band))) for band in ("confidence", "prediction")),
            f"{_span(list(constants.values()))} (`{worst}`)" if worst else "",
        ]
    )


def staircase_summary(outcomes):
    accepted = [each for each in outcomes if not np.isnan(each[0])]
    ours, usual = np.split(100 * np.mean(accepted, axis=0), 2)
    refused = 100 - 100 * len(accepted) / len(outcomes)
    return " | ".join([*_listed(ours), _span(usual), f"{refused:.1f}"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=[*STUDIES, *UNSEEN_STUDIES, "staircase"])
    parser.add_argument("--campaigns", type=int, help="fewer than the full study, for a quick look")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--bounds-only", action="store_true", help="about a third of the time")
    arguments = parser.parse_args()
    run = partial(run_campaigns, wanted=BOUNDS if arguments.bounds_only else EVERYTHING)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(arguments.workers, get_context("spawn")) as pool:

        def measured(function, *leading, campaigns):
            total = arguments.campaigns or campaigns
            batches = [range(at, min(at + _BATCH, total)) for at in range(0, total, _BATCH)]
            jobs = [pool.submit(function, *leading, batch) for batch in batches]
            return [outcome for job in jobs for outcome in job.result()]

        print(COLUMNS)
        for name in arguments.studies:
            if name == "staircase":
                for size, step in product((15, 30), (0.5, 1.0, 2.0)):
                    outcomes = measured(staircase_campaigns, size, step, campaigns=1000)
                    print(f"| {size} | {step:g} | {staircase_summary(outcomes)} |", flush=True)
                continue
            study = (STUDIES | UNSEEN_STUDIES)[name]
            for size, share, mixed in study.designs:
                runouts = f"{share * 100:.0f}"
                if mixed:
                    runouts += ", mixed"
                design = (size, share, mixed)
                row = summary(measured(run, name, design, campaigns=study.campaigns))
                print(f"| {name} | {size} | {runouts} | {row} |", flush=True)


if __name__ == "__main__":
    main()
