"""Prints the values that the tests take from SciPy: python -m tests.references.scipy_values

They are those of test_curved_models.py and test_stussi_forms.py. The likelihoods are written out
here, and share no code with matdb. Stresses are in ksi, and logs to base 10.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import scipy
from scipy import optimize, stats

ULTIMATE = 82.5

table = pd.read_csv(Path(__file__).parents[2] / "raw_data" / "smith-1965-unnotched.csv")
table = table[table["stress_max [ksi]"] < ULTIMATE]
stress, ratio = table["stress_max [ksi]"].to_numpy(), table["stress_ratio"].to_numpy()
cycles, failed = table["cycles"].to_numpy(), (table["status"] == "failed").to_numpy()


def censored(deviate, slope):
    """The log-likelihood, given each specimen's normal deviate and its slope against log life."""
    density = stats.norm.logpdf(deviate) + np.log(slope)
    return np.where(failed, density, stats.norm.logsf(deviate)).sum()


def equivalent_stress(A1, A2, A3, A4, scatter_life):
    median = A1 + A2 * np.log10(stress * (1 - ratio) ** A3 - A4)
    return censored((np.log10(cycles) - median) / scatter_life, 1 / scatter_life)


def stussi(gamma, sigma_e, sigma_u, N0, beta, scatter_strength):
    odds = (cycles / N0) ** beta
    strength = sigma_e + (sigma_u - sigma_e) / (1 + odds)
    log_fall = (sigma_u - sigma_e) * beta * odds / (1 + odds) ** 2 / strength
    deviate = np.log10(stress * ((1 - ratio) / 2) ** gamma / strength) / scatter_strength
    return censored(deviate, log_fall / scatter_strength)


def varying_stussi(gamma, slope, compression, sigma_e, sigma_u, N0, beta, scatter, narrowing):
    """The exponent and the scatter are stated at 36.332 ksi. The slope is a finite difference."""
    term, reference = np.log10((1 - ratio) / 2), np.log10(36.332)
    walker = np.log10(stress) + (gamma + compression * (ratio < -1)) * term
    equivalent = reference + (walker - reference) / (1 - slope * term)

    def deviate(life):
        strength = np.log10(sigma_e + (sigma_u - sigma_e) / (1 + (life / N0) ** beta))
        gone = narrowing * (strength - reference) / (np.log10(sigma_u) - reference)
        return (equivalent - strength) / (scatter * (1 - gone))

    step = 10**1e-4
    return censored(deviate(cycles), (deviate(cycles * step) - deviate(cycles / step)) / 2e-4)


def show_peak(log_likelihood, **start):
    def loss(values):
        with np.errstate(all="ignore"):
            found = log_likelihood(*values)
        return -found if np.isfinite(found) else np.inf

    options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 20_000}
    peak = optimize.minimize(loss, list(start.values()), method="Nelder-Mead", options=options)
    if not peak.success:
        raise RuntimeError(peak.message)
    found = dict(zip(start, peak.x, strict=True)) | {"log_likelihood": -peak.fun}
    print(f"{log_likelihood.__name__}:", ", ".join(f"{n} {v:.7g}" for n, v in found.items()))


if __name__ == "__main__":
    print("SciPy", scipy.__version__)
    show_peak(equivalent_stress, A1=12, A2=-4, A3=0.5, A4=10, scatter_life=0.5)
    show_peak(stussi, gamma=0.5, sigma_e=15, sigma_u=85, N0=1e4, beta=0.5, scatter_strength=0.1)
    exponents = {"gamma": 0.5, "slope": 0.2, "compression": 0.3}
    shape = {"sigma_e": 20, "sigma_u": 85, "N0": 7000, "beta": 0.6}
    show_peak(varying_stussi, **exponents, **shape, scatter=0.05, narrowing=0.6)
