"""Known materials from which synthetic campaigns are drawn, written out apart from `fitting`."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

MODULUS = 70_000.0
MIXED_LIMITS = np.log10([1 / 3, 1, 3])
MEAN_STRENGTH, SD_STRENGTH = 100, 5


@dataclass(frozen=True)
class Truth:
    """`log_life(load, ratio, rng)` draws lives. `loads` are at R = -1, and fall."""

    loads: tuple[float, ...]
    log_life: Callable
    ratios: tuple[float, ...] = (-1.0,)
    # For strain-controlled tests: the stress at a strain, and the strain that a level has at a ratio.
    stress: Callable | None = None
    load_at_ratio: Callable = lambda load, ratio: load * np.sqrt((1 - ratio) / 2)
    _cache: dict = field(default_factory=dict)

    @property
    def checked_loads(self):
        """The centre of the tested range, and its lowest load."""
        return np.array([np.exp(np.log(self.loads).mean()), self.loads[-1]])

    def design(self, size):
        """Levels in turn, with the ratio changing each time round."""
        turn = np.arange(size)
        ratio = np.array(self.ratios)[turn // len(self.loads) % len(self.ratios)]
        return self.load_at_ratio(np.array(self.loads)[turn % len(self.loads)], ratio), ratio

    def true_life(self, reliability):
        """By two million draws, which is good to 0.003 standard deviations."""
        if reliability not in self._cache:
            rng = np.random.default_rng(0)
            draws = [
                self.log_life(np.full(2_000_000, load), -1.0, rng) for load in self.checked_loads
            ]
            self._cache[reliability] = 10 ** np.quantile(
                draws, 1 - reliability, axis=1, method="nearest"
            )
        return self._cache[reliability]

    def limits(self, size, share, mixed):
        """Log stopping limits that give this share of runouts on average."""
        if not share:
            return np.full(size, np.inf)
        if (size, share, mixed) not in self._cache:
            rng = np.random.default_rng(1)
            load, ratio = (np.tile(each, 300_000 // size) for each in self.design(size))
            lives = self.log_life(load, ratio, rng) - (
                rng.choice(MIXED_LIMITS, len(load)) if mixed else 0
            )
            self._cache[size, share, mixed] = np.quantile(lives, 1 - share, method="nearest")
        return np.full(size, self._cache[size, share, mixed])

    def campaign(self, size, share, mixed, rng):
        load, ratio = self.design(size)
        limit = self.limits(size, share, mixed) + (rng.choice(MIXED_LIMITS, size) if mixed else 0)
        lives = self.log_life(load, ratio, rng)
        columns = {"stress_amplitude [MPa]": load}
        if self.stress is not None:
            columns = {
                "strain_amplitude": load,
                "stress_amplitude [MPa]": self.stress(load) * rng.lognormal(0, 0.015, size),
            }
        status = np.where(lives > limit, "runout", "failed")
        return pd.DataFrame(
            columns
            | {"stress_ratio": ratio, "cycles": 10 ** np.minimum(lives, limit), "status": status}
        )


def staircase(size, step, rng):
    """The loads of an up-and-down test, and which failed. The step is in standard deviations."""
    loads, failed = [MEAN_STRENGTH + SD_STRENGTH * step * rng.uniform(-1, 1)], []
    for strength in rng.normal(MEAN_STRENGTH, SD_STRENGTH, size):
        failed.append(loads[-1] > strength)
        loads.append(loads[-1] + SD_STRENGTH * step * (-1 if failed[-1] else 1))
    return np.array(loads[:-1]), np.array(failed)


def _equivalent(load, ratio):
    return load / np.sqrt((1 - ratio) / 2)


def _noise(load, rng):
    return rng.standard_normal(np.shape(load))


_LINE_LOADS = (400.0, 340.0, 290.0, 250.0)


def _line(load, ratio):
    return 5.45 - 8 * (np.log10(_equivalent(load, ratio)) - np.log10(_LINE_LOADS).mean())


def _lognormal_line(load, ratio, rng):
    return _line(load, ratio) + 0.25 * _noise(load, rng)


def _weibull_line(load, ratio, rng):
    return _line(load, ratio) + 0.2 * np.log(rng.exponential(size=np.shape(load)))


def _knee(load, ratio, rng):
    over = np.log10(_equivalent(load, ratio) / 500)
    return np.log10(3000) + over / np.where(over > 0, -0.06, -0.18) + 0.2 * _noise(load, rng)


def _stromeyer(load):
    return 13.5 - 4 * np.log10(load - 150)


def _constant_scatter(load, ratio, rng):
    return _stromeyer(load) + 0.2 * _noise(load, rng)


def _growing_scatter(load, ratio, rng):
    return _stromeyer(load) + (0.12 + 0.1 * np.maximum(_stromeyer(load) - 3.3, 0)) * _noise(
        load, rng
    )


def _stussi(load, ratio, rng):
    """Near the fit to Table XIII. The plateaus lie five standard deviations outside the loads."""
    height = np.clip(load * 10 ** (0.025 * _noise(load, rng)), 130.01, 639.9)
    return np.log10(3800) + np.log10((640 - height) / (height - 130)) / 0.6


def _random_limit(load, ratio, rng):
    """Pascual and Meeker's fit to the laminate panel."""
    limit = np.exp(5.366 + 0.031 * _noise(load, rng))
    return 3 + (30.272 - 5.1 * np.log(load - limit) + 0.289 * _noise(load, rng)) / np.log(10)


def _strain_truth(sigma_f, b, eps_f, c, lives, short=None, ratios=(-1.0,)):
    """With gamma 0.5. Only levels past 10,000 cycles are given a mean stress, as in real tests."""
    grid = np.linspace(12, -1, 20_001)
    stress = sigma_f * 10 ** (b * grid)
    if short:
        stress = np.minimum(stress, short[0] * 10 ** (short[1] * grid))
    log_strain = np.log10(stress / MODULUS + eps_f * 10 ** (c * grid))

    def log_life(load, ratio, rng):
        reversals = np.interp(np.log10(load), log_strain, grid)
        return (
            reversals - np.log10(2) - 0.5 * np.log10((1 - ratio) / 2) / b + 0.15 * _noise(load, rng)
        )

    loads = tuple(10 ** np.interp(-np.log10(2 * np.array(lives)), -grid, log_strain))
    return _StrainTruth(
        loads, log_life, ratios, lambda load: np.interp(np.log10(load), log_strain, stress)
    )


class _StrainTruth(Truth):
    def design(self, size):
        load, ratio = super().design(size)
        level = load / np.sqrt((1 - ratio) / 2)
        biased = level < self.loads[len(self.loads) // 2 - 1] * 0.999
        return np.where(biased, load, level), np.where(biased, ratio, -1.0)


_CURVED_LOADS = (480.0, 390.0, 320.0, 265.0, 225.0, 200.0)
_STRAIN_LIVES = (20, 150, 1000, 1.5e4, 1.5e5, 2e6)
TRUTHS = {
    "line": Truth(_LINE_LOADS, _lognormal_line),
    "walker line": Truth(_LINE_LOADS, _lognormal_line, (-1.0, 0.1)),
    "weibull line": Truth(_LINE_LOADS, _weibull_line),
    "knee": Truth((620.0, 570.0, 520.0, 400.0, 280.0, 180.0), _knee, (-1.0, 0.1)),
    "stromeyer": Truth(_CURVED_LOADS, _constant_scatter),
    "growing scatter": Truth(_CURVED_LOADS, _growing_scatter),
    "s-curve": Truth((480.0, 400.0, 320.0, 250.0, 205.0, 175.0), _stussi),
    "random limit": Truth((380.0, 340.0, 300.0, 280.0, 270.0), _random_limit),
    "coffin-manson": _strain_truth(1000, -0.11, 0.3, -0.66, _STRAIN_LIVES),
    "universal slopes": _strain_truth(1100, -0.12, 0.37, -0.6, _STRAIN_LIVES),
    "dowling": _strain_truth(2780, -0.2, 0.35, -0.85, _STRAIN_LIVES, (788, -0.052), (-1.0, 0.0)),
}
