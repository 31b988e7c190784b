"""Known materials from which synthetic campaigns are drawn, written out apart from `fitting`."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

MODULUS = 70_000.0
MIXED_LIMITS = np.log10([1 / 3, 1, 3])
_KEPT_ONE_IN = 100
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
    # Its constants, under the names that the true model gives them.
    constants: dict = field(default_factory=dict)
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

    def _checked_lives(self):
        """Two million log lives at each checked load, in order: good to 0.003 standard deviations."""
        if "lives" not in self._cache:
            rng = np.random.default_rng(0)
            draws = [
                self.log_life(np.full(2_000_000, load), -1.0, rng) for load in self.checked_loads
            ]
            self._cache["lives"] = np.sort(draws)[:, ::_KEPT_ONE_IN].copy()
        return self._cache["lives"]

    def true_life(self, reliability):
        lives = self._checked_lives()
        return 10 ** lives[:, round((1 - reliability) * lives.shape[1])]

    def share_between(self, shortest, longest):
        """Of the specimens at each checked load, the share whose life lies between these two."""
        with np.errstate(divide="ignore"):
            low, high = np.log10([shortest, longest])[:, :, None]
        lives = self._checked_lives()
        return ((low <= lives) & (lives <= high)).mean(axis=1)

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

    def stresses(self, load, lives, rng):
        return {"stress_amplitude [MPa]": self.stress(load) * rng.lognormal(0, 0.015, len(load))}

    def campaign(self, size, share, mixed, rng):
        load, ratio = self.design(size)
        limit = self.limits(size, share, mixed) + (rng.choice(MIXED_LIMITS, size) if mixed else 0)
        lives = self.log_life(load, ratio, rng)
        columns = {"stress_amplitude [MPa]": load}
        if self.stress is not None:
            columns = {"strain_amplitude": load} | self.stresses(load, lives, rng)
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


def _line_truth(loads, sigma_f, b, scatter, gamma=None):
    def at_ratio(ratio):
        return ((1 - ratio) / 2) ** (1 - (gamma or 0.5))

    def log_life(load, ratio, rng):
        reversals = np.log10(load / at_ratio(ratio) / sigma_f) / b
        return reversals - np.log10(2) + scatter * _noise(load, rng)

    return Truth(
        loads,
        log_life,
        (-1.0, 0.1) if gamma else (-1.0,),
        load_at_ratio=lambda load, ratio: load * at_ratio(ratio),
        constants={"sigma_f": sigma_f, "b": b, "gamma": gamma, "scatter_life": scatter},
    )


def _knee_truth(loads, knee_load, knee_cycles, b2, b, scatter):
    def log_life(load, ratio, rng):
        over = np.log10(_equivalent(load, ratio) / knee_load)
        median = np.log10(knee_cycles) + over / np.where(over > 0, b2, b)
        return median + scatter * _noise(load, rng)

    constants = {"b": b, "b2": b2, "knee_cycles": knee_cycles, "gamma": 0.5}
    return Truth(loads, log_life, (-1.0, 0.1), constants=constants | {"scatter_life": scatter})


def _stromeyer_truth(loads, a1, a2, limit, scatter, growth=0.0):
    def log_life(load, ratio, rng):
        median = a1 + a2 * np.log10(load - limit)
        return median + (scatter + growth * np.maximum(median - 3.3, 0)) * _noise(load, rng)

    constants = {"A1": a1, "A2": a2, "A4": limit, "scatter_life": None if growth else scatter}
    return Truth(loads, log_life, constants=constants)


def _stussi_truth(loads, sigma_e, sigma_u, middle, beta, scatter):
    """The plateaus must lie several standard deviations outside the loads."""

    def log_life(load, ratio, rng):
        height = np.clip(load * 10 ** (scatter * _noise(load, rng)), sigma_e + 0.01, sigma_u - 0.1)
        return np.log10(middle) + np.log10((sigma_u - height) / (height - sigma_e)) / beta

    constants = {"sigma_e": sigma_e, "sigma_u": sigma_u, "N0": middle, "beta": beta}
    return Truth(loads, log_life, constants=constants | {"scatter_strength": scatter})


def _random_limit_truth(loads, intercept, slope, log_limit, limit_sd, life_sd):
    """In Pascual and Meeker's terms: natural logs, and thousands of cycles."""
    ln_10 = np.log(10)

    def log_life(load, ratio, rng):
        gap = load - np.exp(log_limit + limit_sd * _noise(load, rng))
        life = 3 + (intercept + slope * np.log(np.abs(gap)) + life_sd * _noise(load, rng)) / ln_10
        return np.where(gap > 0, life, np.inf)

    constants = {"A1": 3 + intercept / ln_10, "A2": slope, "fatigue_limit": np.exp(log_limit)}
    constants |= {"scatter_limit": limit_sd / ln_10, "scatter_life": life_sd / ln_10 or None}
    return Truth(loads, log_life, constants=constants)


def _strain_truth(sigma_f, b, eps_f, c, lives, short=None, ratios=(-1.0,), scatter=0.15):
    """With gamma 0.5. Only levels past 10,000 cycles are given a mean stress, as in real tests."""
    grid = np.linspace(12, -1, 20_001)
    stress = sigma_f * 10 ** (b * grid)
    if short:
        stress = np.minimum(stress, short[0] * 10 ** (short[1] * grid))
    log_strain = np.log10(stress / MODULUS + eps_f * 10 ** (c * grid))

    def log_life(load, ratio, rng):
        reversals = np.interp(np.log10(load), log_strain, grid)
        return (
            reversals
            - np.log10(2)
            - 0.5 * np.log10((1 - ratio) / 2) / b
            + scatter * _noise(load, rng)
        )

    loads = tuple(10 ** np.interp(-np.log10(2 * np.array(lives)), -grid, log_strain))
    constants = {"sigma_f": sigma_f, "b": b, "eps_f": eps_f, "c": c, "scatter_life": scatter}
    if short:
        constants |= {"b2": short[1], "gamma": 0.5}
    return _StrainTruth(
        loads,
        log_life,
        ratios,
        lambda load: np.interp(np.log10(load), log_strain, stress),
        constants=constants,
    )


class _StrainTruth(Truth):
    def design(self, size):
        load, ratio = super().design(size)
        level = load / np.sqrt((1 - ratio) / 2)
        biased = level < self.loads[len(self.loads) // 2 - 1] * 0.999
        return np.where(biased, load, level), np.where(biased, ratio, -1.0)


@dataclass(frozen=True)
class _MeasuredTruth(_StrainTruth):
    """At R = -1. Stresses scatter by 3 %, along with life, and only a share of them is recorded."""

    correlation: float = 0.0
    recorded: float = 1.0

    def stresses(self, load, lives, rng):
        if not self.recorded:
            return {}
        sigma_f, b, scatter = (self.constants[name] for name in ("sigma_f", "b", "scatter_life"))
        of_life = (lives - np.log10(self.stress(load) / sigma_f) / b + np.log10(2)) / scatter
        noise = self.correlation * of_life + np.sqrt(1 - self.correlation**2) * _noise(load, rng)
        kept = rng.permutation(len(load)) < self.recorded * len(load)
        stress = self.stress(load) * np.exp(0.03 * noise)
        return {"stress_amplitude [MPa]": np.where(kept, stress, np.nan)}


def _measured_truth(lives=None, **how):
    return _MeasuredTruth(
        **vars(_strain_truth(1000, -0.11, 0.3, -0.66, lives or _STRAIN_LIVES)), **how
    )


_CURVED_LOADS = (480.0, 390.0, 320.0, 265.0, 225.0, 200.0)
_STRAIN_LIVES = (20, 150, 1000, 1.5e4, 1.5e5, 2e6)
_LINE = {"b": -1 / 8, "gamma": 0.5, "scatter_life": 0.25}
TRUTHS = {
    "line": Truth(_LINE_LOADS, _lognormal_line, constants=_LINE),
    "walker line": Truth(_LINE_LOADS, _lognormal_line, (-1.0, 0.1), constants=_LINE),
    "weibull line": Truth(_LINE_LOADS, _weibull_line, constants={"b": -1 / 8}),
    "knee": _knee_truth((620.0, 570.0, 520.0, 400.0, 280.0, 180.0), 500, 3000, -0.06, -0.18, 0.2),
    "stromeyer": _stromeyer_truth(_CURVED_LOADS, 13.5, -4, 150, 0.2),
    "growing scatter": _stromeyer_truth(_CURVED_LOADS, 13.5, -4, 150, 0.12, 0.1),
    # Near the fit to Table XIII.
    "s-curve": _stussi_truth(
        (480.0, 400.0, 320.0, 250.0, 205.0, 175.0), 130, 640, 3800, 0.6, 0.025
    ),
    # Pascual and Meeker's fit to the laminate panel.
    "random limit": _random_limit_truth(
        (380.0, 340.0, 300.0, 280.0, 270.0), 30.272, -5.1, 5.366, 0.031, 0.289
    ),
    "coffin-manson": _strain_truth(1000, -0.11, 0.3, -0.66, _STRAIN_LIVES),
    "harder lasts longer": _measured_truth(correlation=0.6),
    "softer lasts longer": _measured_truth(correlation=-0.6, recorded=0.5),
    "no stresses": _measured_truth(recorded=0),
    "narrow range": _measured_truth((300, 1500, 8000, 5e4), recorded=0),
    "universal slopes": _strain_truth(1100, -0.12, 0.37, -0.6, _STRAIN_LIVES),
    "dowling": _strain_truth(2780, -0.2, 0.35, -0.85, _STRAIN_LIVES, (788, -0.052), (-1.0, 0.0)),
}
# No bound or band was chosen on these. One that is used to choose them belongs above.
_OTHER_LIVES = (50, 400, 2500, 2e4, 1e5, 6e5)
UNSEEN_TRUTHS = {
    "steep line": _line_truth((200.0, 150.0, 110.0, 80.0), 14_000, -1 / 3, 0.15),
    "flat walker line": _line_truth((560.0, 520.0, 480.0, 440.0), 1200, -0.07, 0.45, 0.7),
    "mild knee": _knee_truth(
        (480.0, 440.0, 405.0, 330.0, 275.0, 230.0), 370, 3e4, -0.07, -0.13, 0.3
    ),
    "long-life knee": _knee_truth(
        (420.0, 330.0, 260.0, 215.0, 195.0, 180.0), 230, 5e5, -0.2, -0.06, 0.18
    ),
    "high limit": _stromeyer_truth((520.0, 430.0, 360.0, 310.0, 280.0, 260.0), 9.8, -2.4, 235, 0.3),
    "wide s-curve": _stussi_truth(
        (760.0, 660.0, 570.0, 500.0, 450.0, 415.0), 310, 1100, 2e4, 0.45, 0.035
    ),
    "wide random limit": _random_limit_truth(
        (560.0, 480.0, 425.0, 390.0, 370.0), 15.5, -2.3, 5.8, 0.06, 0.4
    ),
    "random limit alone": _random_limit_truth(
        (560.0, 480.0, 425.0, 390.0, 370.0), 19, -3, 5.75, 0.05, 0
    ),
    "ductile metal": _strain_truth(520, -0.085, 0.6, -0.56, _OTHER_LIVES, scatter=0.25),
    "mild strain knee": _strain_truth(
        1900, -0.15, 0.25, -0.7, _OTHER_LIVES, (760, -0.045), (-1.0, 0.0), 0.25
    ),
}
