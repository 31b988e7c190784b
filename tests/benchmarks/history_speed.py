"""Miner's sum on a million synthetic points, against counting alone: python -m tests.benchmarks.history_speed"""

import tempfile
from pathlib import Path

import numpy as np
import rainflow

import matdb
from matdb.common.units import registry
from tests.benchmarks.speed import medians
from tests.support import XIII

DESIGN = {"reliability": 0.9, "confidence": 0.95}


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


if __name__ == "__main__":
    main()
