"""The plain generalised pivot on fixed offsets, written apart from `fitting`, as a peer."""

import numpy as np
from scipy import special

DRAWS = 1500


def censored_fit(design, lives, failed):
    """Coefficients, their covariance over the variance, and the scatter, by Newton's method."""
    both, failures = np.column_stack([-design, lives]), failed.sum()
    line = np.linalg.lstsq(design, lives, rcond=None)[0]
    theta = np.append(line, 1) / np.std(lives - design @ line)
    for _ in range(12):
        z = both @ theta
        hazard = np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))
        score = -np.where(failed, z, hazard) @ both
        information = both.T * np.where(failed, 1, hazard * (hazard - z)) @ both
        score[-1] += failures / theta[-1]
        information[-1, -1] += failures / theta[-1] ** 2
        theta = theta + np.linalg.solve(information, score)
    coefficients = theta[:-1] / theta[-1]
    chain = np.column_stack([np.eye(len(line)), -coefficients])
    return coefficients, chain @ np.linalg.inv(information) @ chain.T, 1 / theta[-1]


def prototype_bound(frame, load, rng):
    """With 95 % confidence, the life that 90 % reach. NaN if a lot has only runouts."""
    failed = (frame.status == "failed").to_numpy()
    member = np.column_stack([frame.lot == lot for lot in frame.lot.unique()])
    if not member[failed].any(axis=0).all():
        return np.nan
    design = np.column_stack([member, np.log10(frame["stress_amplitude [MPa]"] / load)])
    offsets, covariance, scatter = censored_fit(design, np.log10(frame.cycles.to_numpy()), failed)
    lots, failures = member.shape[1], failed.sum()
    within = scatter**2 * failures / rng.chisquare(failures - lots - 1, DRAWS)
    spread, directions = np.linalg.eigh(covariance[:-1, :-1])
    offsets, ones = offsets[:-1] @ directions, directions.sum(axis=0)

    def weighted(between):
        weights = 1 / (between[:, None] + within[:, None] * spread)
        precision = weights @ ones**2
        mean = weights @ (ones * offsets) / precision
        return mean, precision, (weights * (offsets - mean[:, None] * ones) ** 2).sum(axis=1)

    chi, low, high = rng.chisquare(lots - 1, DRAWS), np.full(DRAWS, -7.0), np.full(DRAWS, 4.0)
    for _ in range(12):
        middle = (low + high) / 2
        above = weighted(10**middle)[2] > chi
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    between = 10 ** ((low + high) / 2)
    mean, precision, _ = weighted(between)
    mean = rng.normal(mean, precision**-0.5)
    return 10 ** np.quantile(mean - special.ndtri(0.9) * np.sqrt(between + within), 0.05)
