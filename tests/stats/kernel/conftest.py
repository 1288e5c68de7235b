"""The direct sum, written without the package, and simulated data of awkward shapes."""

import numpy as np
import pytest
from scipy.special import beta

EXPONENTS = {"uniform": 0, "epanechnikov": 1, "biweight": 2, "triweight": 3, "beta:2.5": 2.5}


def _kernel(name, u):
    if name == "gaussian":
        return np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi)
    if name == "triangular":
        return np.maximum(1 - np.abs(u) / 6**0.5, 0) / 6**0.5
    power = EXPONENTS[name]
    width = np.sqrt(2 * power + 3)
    curve = np.maximum(1 - (u / width) ** 2, 0) ** power * (np.abs(u) <= width)
    return curve / (width * beta(0.5, power + 1))


def _direct(data, matrix, points, weights=None, kernel="gaussian", scales=1.0):
    data = np.reshape(data, (len(data), -1))
    d = data.shape[1]
    root = np.linalg.cholesky(matrix)
    rows = np.linalg.solve(root, (data - data[0]).T)
    at = np.linalg.solve(root, (np.reshape(points, (-1, d)) - data[0]).T)
    sums = [
        np.average(
            (_kernel(kernel, (z[:, None] - rows) / scales) / scales).prod(0), weights=weights
        )
        for z in at.T
    ]
    return np.array(sums) / np.diag(root).prod()


def _simulated(kind, n, d):
    rng = np.random.default_rng(n + d)
    data, weights = rng.normal(size=(n, d)), None
    if kind == "tilted":
        data = data @ (np.eye(d) * 0.05 + 1)
    elif kind == "skewed":
        data = np.exp(data)
    elif kind == "heavy":
        data = rng.standard_t(2, size=(n, d))
    elif kind == "clustered":
        data[: n // 10] = 1.234 + 0.003 * data[: n // 10]
        data[-n // 3 :] += 6
    elif kind == "rounded":
        data = np.round(data * 2) / 2
    elif kind == "weighted":
        weights = rng.lognormal(0, 1.5, n) * (1 + (data[:, 0] > 0))
    return data, weights


@pytest.fixture(scope="session")
def direct():
    """direct(data, bandwidth matrix, points, weights, kernel, scales) is the plain kernel sum."""
    return _direct


@pytest.fixture(scope="session")
def simulated():
    """simulated(kind, n, d) is (data, weights)."""
    return _simulated


@pytest.fixture(scope="session")
def grid_error():
    """A grid's worst error as a share of its peak, at points of every height."""

    def error(grid, exact):
        values = grid.values.ravel()
        rng = np.random.default_rng(0)
        high = np.flatnonzero(values > 0.3 * values.max())
        some = np.flatnonzero(values > 0.003 * values.max())
        picks = [values.argmax(), *rng.choice(high, 40), *rng.choice(some, 20), 0, len(values) // 2]
        index = np.unravel_index(picks, grid.values.shape)
        wanted = exact(grid.points()[index])
        return np.abs(values[picks] - wanted).max() / wanted.max()

    return error
