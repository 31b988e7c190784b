"""Miner's sum and notch life on a million synthetic points, against counting alone:

python -m tests.benchmarks.history_speed
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import rainflow

import matdb
from fitting.fits.companions import cyclic_curve
from fitting.fits.predict_life import Level
from fitting.life.loop_curve import LoopCurve
from fitting.life.loop_damage import loop_damage
from fitting.life.loops import loops_of_history
from fitting.life.notch_rules import Notch
from fitting.life.rules import conversion
from matdb.common.units import registry
from matdb.results.fit import core_of
from tests.benchmarks.speed import medians
from tests.support import ROOT, XIII

DESIGN = {"reliability": 0.9, "confidence": 0.95}
STRAIN_TESTS = ROOT / "tests" / "cases" / "fits" / "strain_with_stresses.csv"


def main():
    noise = np.random.default_rng(1).normal(0, 1, 1_000_000)
    print("| History | Curve | Counting alone | From memory | From a file |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for kind, signal in {
            "White noise": noise,
            "Smoothed": np.convolve(noise, np.hanning(20), "same"),
        }.items():
            values = (12 + 9 * signal / signal.std()).round(4)
            path, listed, stresses = (
                Path(folder, "h.csv"),
                values.tolist(),
                registry().Quantity(values, "ksi"),
            )
            np.savetxt(path, values, "%.4f", header="stress [ksi]", comments="")
            for model, level in (("walker", {}), ("stussi", {}), ("stussi", DESIGN)):
                fit = matdb.fit(XIII, model)
                alone, memory, file = medians(
                    lambda listed=listed: list(rainflow.extract_cycles(listed)),
                    *(
                        lambda h=h, fit=fit, level=level: matdb.miner(fit, history=h, **level)
                        for h in (stresses, path)
                    ),
                    rounds=5,
                )
                curve = f"`{model}`, design" if level else f"`{model}`"
                print(
                    f"| {kind} | {curve} | {alone:.2f} s | {memory / alone:.2f} | {file / alone:.2f} |",
                    flush=True,
                )


def notch():
    """Every point is a reversal, and the largest comes last, so that the block is followed twice."""
    sizes = np.random.default_rng(1).rayleigh(35, 1_000_000)
    values = 60 + np.append(sizes[1:], 200) * np.tile([-1, 1], len(sizes) // 2)
    listed = values.tolist()
    alloy = core_of(matdb.load_fit("dowling-7075-t6511"))
    landgraf = core_of(matdb.load_fit("dowling-7075-t6511-relaxation")).curve
    steel = core_of(matdb.fit(STRAIN_TESTS, "coffin-manson", modulus="200 GPa"))
    swt = conversion("swt", steel.life_curve, steel.material, None)
    cases = {
        "Walker": (LoopCurve(alloy), None),
        "Walker, relaxing": (LoopCurve(alloy), landgraf),
        "`swt`, design": (LoopCurve(steel, Level(**DESIGN), swt), None),
    }

    def life(curve, relaxation):
        loops = loops_of_history(values, cyclic_curve(curve.fit).curve, Notch(3.0))
        return loop_damage(curve, loops, relaxation).classes()

    alone, *ours = medians(
        lambda: list(rainflow.extract_cycles(listed)),
        *(partial(life, *case) for case in cases.values()),
        rounds=3,
    )
    print("| Notch life | Counting alone | From memory |\n|---|---|---|")
    for name, taken in zip(cases, ours, strict=True):
        print(f"| {name} | {alone:.2f} s | {taken / alone:.2f} |")


if __name__ == "__main__":
    main()
    print()
    notch()
