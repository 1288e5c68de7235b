"""Bandwidth matrices chosen by cross-validation."""

from collections.abc import Callable

import numpy as np

from kdestudio.stats import spread
from kdestudio.stats.arrays import Floats
from kdestudio.stats.bandwidth import plugin
from kdestudio.stats.bandwidth.derivatives import as_tensor, at_zero
from kdestudio.stats.bandwidth.pairs import Pairs
from kdestudio.stats.bandwidth.result import NoAnswer
from kdestudio.stats.bandwidth.screening import recording_steps, thinned
from kdestudio.stats.sample import Sample

Criterion = Callable[[Floats], tuple[float, Floats]]
"""From a (d, d) bandwidth matrix to the criterion and its (d, d) gradient."""

_STRIDE = 0.4
"""How far the logarithm of an LSCV bandwidth may move before the data are binned again."""


def scv_matrix(sample: Sample) -> Floats:
    """(d, d) smoothed cross-validation on sphered data (Duong and Hazelton 2005)."""
    d, frame = sample.d, plugin.sphering_frame(sample)
    pairs = plugin.pairs_in(sample, frame)
    normal_pilot = plugin.samse_pilot(pairs, 4, at_zero(2 * np.eye(d), 6))
    start = plugin.least_error(pairs.functionals(4, normal_pilot), pairs.n, d)
    blur = 2 * _scv_pilot(pairs, start) ** 2
    widest = np.sqrt(blur + 3 * np.linalg.eigvalsh(start)[-1])
    distinct = pairs.distinct(np.sqrt(blur), widest)

    def overlap(matrix: Floats) -> tuple[float, Floats]:
        covariance = matrix + blur * np.eye(d)
        value, gradient = distinct.overlap(covariance)
        own, own_gradient = _variance(covariance / 2, pairs.n)
        return value + own, gradient + own_gradient / 2

    never = overlap(np.zeros((d, d)))[0]

    def criterion(matrix: Floats) -> tuple[float, Floats]:
        (twice, twice_gradient), (once, once_gradient) = overlap(2 * matrix), overlap(matrix)
        variance, gradient = _variance(matrix, pairs.n)
        return variance + twice - 2 * once + never, gradient + 2 * (twice_gradient - once_gradient)

    root = frame @ _descend(criterion, np.linalg.cholesky(start), pairs.n, 3.0, diagonal=False)
    return root @ root.T


def _scv_pilot(pairs: Pairs, matrix: Floats) -> float:
    """The pilot that best estimates ``matrix``, with the constants that R's ks uses."""
    d = pairs.d
    psi6 = as_tensor(plugin.sixth_functionals(pairs, np.eye(d)), d, 6).reshape(d, d, -1)
    weighted = np.einsum("ai,bj,ijk->abk", matrix, matrix, psi6)
    traced = np.einsum("ab,ce,abceii", matrix, matrix, psi6.reshape((d,) * 6))
    height = (4 * np.pi) ** (-d / 2)
    a = height**2 / 64 * (4 * np.trace(matrix @ matrix) + (d + 8) * np.trace(matrix) ** 2)
    b = -(d + 2) * 0.75 * height * traced
    c = np.sum(weighted * psi6) / 4
    root = b + np.sqrt(b * b + 8 * (d + 4) * a * c)
    return float((2 * (d + 4) * a / (pairs.n * root)) ** (1 / (d + 6)))


def lscv_diagonal(sample: Sample) -> Floats:
    """(d, d) the first local minimum of least-squares cross-validation met from above.

    Short strides keep the search from jumping over it into the pit that ties dig at zero.
    """
    pilot = np.sqrt(np.diag(plugin.plugin_diagonal(sample)))
    steps = np.array([step for _, step in recording_steps(sample)])
    # Long tails inflate the pilot, so a collapse is judged against the bulk's own scale too.
    few = thinned(sample)
    scales = np.array([spread.robust_scale(x, few.weights) for x in few.points.T])
    sensible = np.minimum(pilot, scales * sample.effective_n ** (-1 / (sample.d + 4)))
    floor = np.maximum(sensible / 30, np.minimum(steps, pilot) / 4)
    h = 1.5 * pilot
    for _ in range(30):
        pairs = plugin.pairs_in(sample, np.diag(h))
        moved = np.diag(_descend(_least_squares(pairs), np.eye(sample.d), pairs.n, _STRIDE, True))
        h = h * moved
        del pairs  # Two at once would double the memory.
        if (h < floor).any():
            break
        if (np.abs(np.log(moved)) < 0.99 * _STRIDE).all():
            return np.diag(h**2)
    raise NoAnswer


def _least_squares(pairs: Pairs) -> Criterion:
    """For bandwidths within a stride of 1."""
    distinct = pairs.distinct(1.0, 1.5)
    left_out = 2 * pairs.n / (pairs.n - 1)

    def criterion(matrix: Floats) -> tuple[float, Floats]:
        twice, twice_gradient = distinct.overlap(2 * matrix)
        once, once_gradient = distinct.overlap(matrix)
        variance, gradient = _variance(matrix, pairs.n)
        return (
            variance + twice - left_out * once,
            gradient + 2 * twice_gradient - left_out * once_gradient,
        )

    return criterion


def _variance(matrix: Floats, n: float) -> tuple[float, Floats]:
    value = plugin.variance_term(matrix, n)
    return value, -value / 2 * np.linalg.inv(matrix)


def _descend(criterion: Criterion, start: Floats, n: float, reach: float, diagonal: bool) -> Floats:
    """A root R of the minimising matrix R R', as ``start`` times a triangular matrix.

    That one's diagonal is searched as logarithms, so every trial is positive definite.
    """
    from scipy.optimize import minimize

    d = len(start)
    free = np.eye(d, dtype=bool) if diagonal else np.tri(d, dtype=bool)
    unit = plugin.variance_term(start @ start.T, n)
    level = criterion(start @ start.T)[0]

    def triangle(parameters: Floats) -> Floats:
        lower = np.zeros((d, d))
        lower[free] = parameters
        np.fill_diagonal(lower, np.exp(np.diag(lower)))
        return lower

    def objective(parameters: Floats) -> tuple[float, Floats]:
        lower = triangle(parameters)
        root = start @ lower
        value, gradient = criterion(root @ root.T)
        slopes = 2 * start.T @ gradient @ root
        slopes[np.diag_indices(d)] *= np.diag(lower)
        return (value - level) / unit, slopes[free] / unit

    count = int(free.sum())
    bounds, options = [(-reach, reach)] * count, {"gtol": 1e-4, "ftol": 1e-10}
    found = minimize(
        objective, np.zeros(count), jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return start @ triangle(found.x)
