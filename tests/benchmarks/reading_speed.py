"""Reading a million clean synthetic rows, against pandas: python -m tests.benchmarks.reading_speed"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import matdb

ROWS, ROUNDS = 1_000_000, 3


def write_table(path):
    rng = np.random.default_rng(1)
    stress = rng.uniform(200, 500, ROWS).round(1)
    lives = (2e4 * (500 / stress) ** 7 * 10 ** rng.normal(0, 0.2, ROWS)).round().astype(int)
    columns = {
        "stress_amplitude [MPa]": stress,
        "stress_ratio": -1,
        "cycles": lives.clip(max=10**7),
        "status": np.where(lives < 10**7, "failed", "runout"),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def cpu_seconds(read, path):
    start = time.process_time()
    read(path)
    return time.process_time() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_table(path := Path(folder, "tests.csv"))
        readers = (matdb.load, pd.read_csv)
        rounds = [[cpu_seconds(read, path) for read in readers] for _ in range(ROUNDS)]
    ours, peer = np.min(rounds, axis=0)
    print("| matdb.load | pandas.read_csv | Ratio |\n|---|---|---|")
    print(f"| {ours:.2f} s | {peer:.2f} s | {ours / peer:.1f} |")


if __name__ == "__main__":
    main()
