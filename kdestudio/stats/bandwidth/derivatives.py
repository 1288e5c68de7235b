"""Partial derivatives of the normal density, listed by multi-index.

A multi-index r counts how often each axis is differentiated; its order is its sum. The
functional psi_r of a density f is the integral of f times its r-th derivative.
"""

from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np

from kdestudio.stats.arrays import Floats, Integers, frozen


@cache
def multi_indices(d: int, order: int) -> Integers:
    """(m, d) every multi-index of the order. Lists of derivatives follow these rows."""
    axes = combinations_with_replacement(range(d), order)
    return frozen(np.array([[chosen.count(i) for i in range(d)] for chosen in axes]))


@cache
def _positions(d: int, order: int) -> dict[tuple[int, ...], int]:
    return {tuple(r): row for row, r in enumerate(multi_indices(d, order).tolist())}


def at_zero(covariance: Floats, order: int) -> Floats:
    """(m,) derivatives of an even order of the N(0, covariance) density at 0."""
    d = len(covariance)
    precision = np.linalg.inv(covariance).tolist()

    @cache
    def derivative(axes: tuple[int, ...]) -> float:  # Isserlis's sum over pairings
        rest = axes[1:]
        terms = (
            -precision[axes[0]][j] * derivative(rest[:k] + rest[k + 1 :])
            for k, j in enumerate(rest)
        )
        return sum(terms) if axes else 1.0

    listed = [derivative(axes) for axes in combinations_with_replacement(range(d), order)]
    return np.array(listed) / np.sqrt(np.linalg.det(2 * np.pi * covariance))


def laplacian(values: Floats, d: int, order: int) -> Floats:
    """From functionals of ``order`` + 2: the sum over i of psi_(r + 2 e_i), for r of ``order``."""
    position = _positions(d, order + 2)
    raised = multi_indices(d, order)[:, None, :] + 2 * np.eye(d, dtype=int)
    return values[[[position[tuple(r)] for r in row] for row in raised.tolist()]].sum(axis=1)


def as_tensor(values: Floats, d: int, order: int) -> Floats:
    """The symmetric array of shape (d,) * order that holds the listed derivatives."""
    position = _positions(d, order)
    rows = [position[tuple(map(axes.count, range(d)))] for axes in product(range(d), repeat=order)]
    return values[rows].reshape((d,) * order)
