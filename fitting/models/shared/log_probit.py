"""The probit likelihood of a lognormal strength."""

import numpy as np

from fitting.core.arrays import Array
from fitting.inference.bounds import Interval
from fitting.inference.probit import Probit


class LogProbit:
    """`inner` works on 1 + ln(load / centre), where a deviation is a share of the load, as it expects."""

    def __init__(self, loads: Array, failed: Array) -> None:
        self.centre = float(np.exp(np.log(loads).mean()))
        self.inner = Probit(1 + np.log(loads / self.centre), failed, None)

    def load_at(self, level: float) -> float:
        return float(self.centre * np.exp(level - 1))

    def constants(self, mean: float, sd: float) -> dict[str, float]:
        return {"median_strength": self.load_at(mean), "scatter_strength": float(sd / np.log(10))}

    def lower_bound(self, reliability: float, confidence: float) -> float:
        return self.load_at(self.inner.lower_bound(reliability, confidence))

    def intervals(self) -> dict[str, Interval]:
        found = self.inner.intervals()
        low, high = (None if end is None else self.load_at(end) for end in found["mean_strength"])
        least, most = (
            None if end is None else float(end / np.log(10)) for end in found["sd_strength"]
        )
        return {"median_strength": (low, high), "scatter_strength": (least, most)}
