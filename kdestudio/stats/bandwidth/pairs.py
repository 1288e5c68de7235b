"""Sums of a Gaussian kernel over all pairs of rows: the one costly step of every selector."""

from functools import cache

import numpy as np

from kdestudio.progress import chunks
from kdestudio.stats.arrays import Floats, Integers
from kdestudio.stats.bandwidth.derivatives import at_zero, multi_indices
from kdestudio.stats.bandwidth.spectrum import GRIDS, TASK, Spectrum

MOST_DIRECT = {1: 200, 2: 400, 3: 600, 4: 1000, 5: 1500, 6: 1500}
"""By dimension, the most rows that are summed pair by pair."""


class Pairs:
    """Sums over i and j of w_i w_j K(x_i - x_j): direct for few rows, binned for many.

    ``points`` is (n, d), centred, in units that make the kernels of interest roughly round.
    """

    def __init__(self, points: Floats, weights: Floats | None) -> None:
        self.d = points.shape[1]
        self.n = float(len(points) if weights is None else 1 / (weights @ weights))
        """The effective number of rows. The terms with i = j have a total weight of 1 / n."""
        self._points, self._weights = points, weights
        direct = len(points) <= MOST_DIRECT[self.d] or self.d not in GRIDS
        self._direct = Differences(points, weights) if direct else None
        self._spectra: list[Spectrum] = []

    def distinct(self, narrowest: float, widest: float) -> "Differences | Spectrum":
        """The pairs with i != j, ready for kernels whose SDs lie between these two."""
        if self._direct is not None:
            return self._direct
        for spectrum in self._spectra:
            if spectrum.narrowest <= narrowest and widest <= spectrum.widest:
                return spectrum
        self._spectra.append(Spectrum(self._points, self._weights, narrowest, widest))
        return self._spectra[-1]

    def functionals(self, order: int, pilot: float) -> Floats:
        """(m,) estimates of psi_r for an even order, from a round kernel with SD ``pilot``."""
        own = at_zero(np.eye(self.d), order) / (self.n * pilot ** (order + self.d))
        return self.distinct(pilot, pilot).derivatives(order, pilot) + own


@cache
def _halves(d: int, order: int) -> list[tuple[Integers, Integers]]:
    """For each half of the axes: its distinct multi-indices, and which one each derivative has."""
    halves = np.split(multi_indices(d, order), [d // 2], axis=1)
    return [np.unique(half, axis=0, return_inverse=True) for half in halves]


class Differences:
    """Every pair of distinct rows, held as its difference. Time and memory grow as n squared."""

    def __init__(self, points: Floats, weights: Floats | None) -> None:
        n = len(points)
        shares = np.full(n, 1 / n) if weights is None else weights
        self._differences = np.empty((points.shape[1], n * (n - 1) // 2))
        self._masses, filled = np.empty(self._differences.shape[1]), slice(0)
        for part in chunks(n, 2**15 // n, TASK):
            first, second = np.nonzero(np.arange(n)[part, None] < np.arange(n))
            first += part.start
            filled = slice(filled.stop, filled.stop + len(first))
            self._differences[:, filled] = points.T.take(first, 1) - points.T.take(second, 1)
            self._masses[filled] = 2 * shares[first] * shares[second]

    def derivatives(self, order: int, pilot: float) -> Floats:
        """(m,) the sums of the derivatives of an even order of a round kernel."""
        d = len(self._differences)
        # Each derivative is a product of Hermite polynomials, one for each axis. Multiplying out
        # each half of the axes first leaves a single matrix product to sum over the pairs.
        (left, row), (right, column) = _halves(d, order)
        sums = np.zeros((len(left), len(right)))
        for part in chunks(len(self._masses), 4096 if d > 1 else 32768, TASK):
            u = self._differences[:, part] / pilot
            hermite = np.ones((order + 1, *u.shape))
            hermite[1:2] = u
            for k in range(1, order):
                hermite[k + 1] = u * hermite[k] - k * hermite[k - 1]
            first, second = self._bumps(u, part)[None, :], hermite[right[:, 0], d // 2]
            for axis in range(d // 2):
                first = first * hermite[left[:, axis], axis]
            for axis in range(1, d - d // 2):
                second *= hermite[right[:, axis], d // 2 + axis]
            sums += first @ second.T
        return sums[row.ravel(), column.ravel()] / ((2 * np.pi) ** (d / 2) * pilot ** (order + d))

    def overlap(self, covariance: Floats) -> tuple[float, Floats]:
        """The sum for the N(0, covariance) kernel, and its (d, d) gradient in the covariance."""
        whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        total, moments = 0.0, np.zeros_like(covariance)
        for part in chunks(len(self._masses), 16384, TASK):
            u = whiten @ self._differences[:, part]
            bumps = self._bumps(u, part)
            total += float(bumps.sum())
            moments += (u * bumps) @ u.T
        height = float(np.linalg.det(2 * np.pi * covariance) ** -0.5)
        gradient = whiten.T @ (moments - total * np.eye(len(whiten))) @ whiten / 2
        return height * total, height * gradient

    def _bumps(self, u: Floats, part: slice) -> Floats:
        squares = np.einsum("ij,ij->j", u, u)
        # Far pairs are zeroed rather than left to underflow, which is slow.
        return np.exp(-0.5 * squares.clip(0, 200)) * (squares < 200) * self._masses[part]
