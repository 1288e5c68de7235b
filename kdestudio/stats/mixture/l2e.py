"""Fitting by least integrated squared error (L2E; Scott 2001), which outliers barely move.

The criterion is the integral of the mixture's square, which has a closed form, less twice its mean
at the rows. It is minimised by L-BFGS with exact gradients, at O(n k d^2) a step.
"""

import numpy as np

from kdestudio.stats.arrays import Floats
from kdestudio.stats.mixture.normals import LOG_TWO_PI, Normals
from kdestudio.stats.mixture.problem import Problem


def criterion(normals: Normals, z: Floats, weights: Floats) -> tuple[float, Floats, Floats, Floats]:
    """Its value, and its slopes by the log weights, the means and the covariances."""
    shares, means = normals.weights, normals.means
    sums = normals.covariances + normals.covariances[:, None]
    gaps, inverses = means[:, None] - means, np.linalg.inv(sums)
    pulls = np.einsum("jkab,jkb->jka", inverses, gaps)
    logs = (gaps * pulls).sum(axis=2) + np.linalg.slogdet(sums)[1] + len(z) * LOG_TWO_PI
    pairs = shares * shares[:, None] * np.exp(-logs / 2)
    by_mean = -2 * np.einsum("jk,jka->ja", pairs, pulls)
    by_spread = np.einsum("jk,jkab->jab", pairs, pulls[..., None] * pulls[..., None, :] - inverses)

    heights = np.exp(np.maximum(normals.log_parts(z), -300)) * weights
    totals = heights.sum(axis=1)
    for j, precision in enumerate(normals.whiteners.mT @ normals.whiteners):
        pull = precision @ (z - means[j][:, None])
        by_mean[j] -= 2 * pull @ heights[j]
        by_spread[j] -= (pull * heights[j]) @ pull.T - totals[j] * precision
    by_share = 2 * (pairs.sum(axis=1) - totals)
    return float(pairs.sum() - 2 * totals.sum()), by_share, by_mean, by_spread


def refined(start: Normals, problem: Problem, z: Floats, weights: Floats) -> tuple[Normals, float]:
    """The nearest minimum, and the criterion there. Steps are in each component's own units."""
    from scipy.optimize import minimize

    (k, d), roots = start.means.shape, start.roots
    free = np.eye(d) if problem.diagonal else np.tri(d)
    unit = float(start.weights @ np.exp(start.log_peaks)) * 2 ** (-d / 2)

    def unpacked(vector: Floats) -> tuple[Normals, Floats]:
        logits, shifts, stretches = np.split(vector, [k, k + k * d])
        shares = start.weights * np.exp(logits)
        factors = roots @ (np.eye(d) + stretches.reshape(k, d, d) * free)
        means = start.means + (roots @ shifts.reshape(k, d, 1))[..., 0]
        spreads = factors @ factors.mT + np.diag(problem.floor**2)
        return Normals(shares / shares.sum(), means, spreads), factors

    def loss(vector: Floats) -> tuple[float, Floats]:
        normals, factors = unpacked(vector)
        value, by_share, by_mean, by_spread = criterion(normals, z, weights)
        slopes = (
            by_share - normals.weights * by_share.sum(),
            roots.mT @ by_mean[..., None],
            2 * roots.mT @ by_spread @ factors * free,
        )
        return value / unit, np.concatenate([slope.ravel() for slope in slopes]) / unit

    size = k * (1 + d + d * d)
    limits, precision = [(-20, 20)] * size, {"maxiter": 300, "ftol": 1e-11, "gtol": 1e-7}
    end = minimize(
        loss, np.zeros(size), jac=True, method="L-BFGS-B", bounds=limits, options=precision
    )
    return unpacked(end.x)[0], float(end.fun * unit)
