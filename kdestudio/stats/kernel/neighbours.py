"""Distances to the k-th nearest row, and the balloon estimator that is built on them."""

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import pairwise
from math import gamma, pi, sqrt

import numpy as np

from kdestudio.errors import DataError
from kdestudio.progress import checkpoint
from kdestudio.stats.arrays import Floats, Integers
from kdestudio.stats.bandwidth import Bandwidth
from kdestudio.stats.density import Density
from kdestudio.stats.frame import Frame
from kdestudio.stats.lattice import Accuracy
from kdestudio.stats.rows import evenly_by_weight, scattered, shares
from kdestudio.stats.sample import Sample

_MOST = 2048
_TILE = 300
"""About this many points share one list of candidates for their nearest rows."""
_ALL = slice(None)


class Neighbours:
    """Rows of equal weight among which neighbours are sought, in frame units.

    They are the sample's own if it is small and unweighted. Otherwise they are 2,048 drawn evenly
    by weight, so the k-th nearest is the one at which the weight reaches k / 2,048.
    """

    def __init__(self, sample: Sample, frame: Frame) -> None:
        if sample.weights is None:
            self.rows = scattered(sample.n, _MOST)
        else:
            order = np.random.default_rng(0).permutation(sample.n)
            self.rows = order[evenly_by_weight(shares(sample, order), _MOST)]
        self.z = frame.to_frame(sample.points[self.rows])
        self.count = len(self.rows)
        # How many of these one row of the sample amounts to.
        self.per_row = max(self.count / sample.effective_n, 1.0)
        note = f"Nearest neighbours are sought among {_MOST:,} representative rows."
        self.notes = [note] if sample.n > _MOST else []

    def squares(self, z: Floats, rough: bool = False, among: Integers | slice = _ALL) -> Floats:
        """(m, rows) squared distances from (d, m) points."""
        if rough and (furthest := np.abs(z).max()) < 1e5:
            dtype = np.float32 if furthest < 60 else np.float64
            left = np.empty((len(z) + 2, z.shape[1]), dtype)
            left[:-2], left[-2], left[-1] = -2 * z, np.square(z).sum(axis=0), 1
            return left.T @ self._expanded[:, among].astype(dtype)
        from scipy.spatial.distance import cdist

        return cdist(z.T, self.z.T[among], "sqeuclidean")

    @cached_property
    def _expanded(self) -> Floats:
        """The rows' part of |x - y|^2 = -2 x.y + |x|^2 + |y|^2, which is a matrix product."""
        near = np.clip(self.z, -1e15, 1e15)
        return np.vstack([near, np.ones(self.count), np.square(near).sum(axis=0)])

    def distance(self, z: Floats, k: int, rough: bool = False) -> Floats:
        """(m,) from each of (d, m) points to its k-th nearest row, counting from 1."""
        squares = np.empty(z.shape[1])
        for done, tile in enumerate(tiles := _tiles(z)):
            checkpoint("Finding neighbours", done / len(tiles))
            points = z[:, tile]
            table = self.squares(points, rough, self._candidates(points, k))
            table.partition(k - 1, axis=1)
            squares[tile] = table[:, k - 1]
        return np.sqrt(np.maximum(squares, 0))

    def _candidates(self, z: Floats, k: int) -> Integers | slice:
        """The rows that may be among the k nearest to any of these points.

        The places where one row is further than each of k others form a convex set. So a row that
        is further than them at every corner of the points' box is so all through it.
        """
        d, count = z.shape
        if count <= 2 * 2**d:
            return _ALL
        corners = np.where(_corners(d), z.max(axis=1, keepdims=True), z.min(axis=1, keepdims=True))
        table = self.squares(corners)
        nearest = table.sum(axis=0).argpartition(k - 1)[:k]
        bound = (1 + 1e-9) * table[:, nearest].max(axis=1, keepdims=True)  # Rounding drops none.
        return np.flatnonzero((table <= bound).any(axis=0))


@cache
def _corners(d: int) -> Integers:
    return np.indices((2,) * d).reshape(d, -1)


def _tiles(z: Floats) -> list[Integers]:
    """The numbers of (d, m) points, in batches that lie close together."""
    d, count = z.shape
    across = min(int((count / _TILE) ** (1 / d) + 0.5), int(2 ** (15 / d)))
    tile = np.zeros(count, np.int16)
    for row in z if across > 1 else ():
        edges = np.linspace(row.min(), row.max(), across + 1)[1:-1]
        tile = tile * across + edges.searchsorted(row).astype(np.int16)
    order = tile.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(tile[order], prepend=-1)).tolist()
    return [
        order[first : min(first + 4 * _TILE, stop)]
        for start, stop in pairwise([*starts, count])
        for first in range(start, stop, 4 * _TILE)
    ]


class BalloonDensity(Density):
    """k / (n V), where V is the volume of the smallest ball round a point that holds k rows.

    This is Loftsgaarden and Quesenberry's estimator (Scott and Sain, section 3.4.1). The ball has
    the bandwidth's shape, and k is the number of rows that a ball with the bandwidth's SD holds
    round a typical row.
    """

    _unit_mass = False
    _creased = True

    def __init__(self, sample: Sample, frame: Frame, bandwidth: Bandwidth) -> None:
        if sample.n < 3:
            raise DataError("The balloon estimate needs three rows or more. Turn adaptive off.")
        self._neighbours = near = Neighbours(sample, frame)
        radius, few = sqrt(sample.d + 2), near.z[:, scattered(near.count, 256)]
        typical = np.median((near.squares(few) <= radius**2 * (1 + 1e-9)).sum(axis=1))
        self._k = min(round(max(typical, 3 * near.per_row)), near.count - 1)
        distances = near.distance(near.z, self._k)
        # On k tied rows the ball would have no volume.
        self._least = radius / 10
        notes = [
            f"The balloon estimate uses the nearest {100 * self._k / near.count:.2g} % of the rows "
            "in place of a kernel. It does not integrate to 1.",
            *near.notes,
        ]
        if distances.min() < self._least:
            notes.append("Many rows are tied, so the balloon estimate's peaks are capped.")
        super().__init__(sample, frame, bandwidth, notes)
        self._reach = 1.5 * max(float(np.quantile(distances, 0.9)), radius)
        self._detail = float(np.clip(np.quantile(distances, 0.1) / radius, 0.3, 3))
        self._survey_cells = int(np.clip(24_000_000 // near.count, 20_000, 120_000))
        if sample.d == 1:
            self._smooth = False

    def _from_distance(self, distances: Floats, count: int) -> Floats:
        d = self.dimensions
        ball = pi ** (d / 2) / gamma(d / 2 + 1)
        return self._k / (count * ball) * np.maximum(distances, self._least) ** -float(d)

    def _at(self, z: Floats, accuracy: Accuracy) -> Floats:
        distances = self._neighbours.distance(z, self._k, accuracy is Accuracy.ROUGH)
        return self._from_distance(distances, self._neighbours.count)

    def _on(self, axes: Sequence[Floats], accuracy: Accuracy) -> Floats:
        return super()._on(axes, Accuracy.ROUGH)

    def _seeds(self, height: float) -> tuple[Floats, Floats]:
        z, reach = super()._seeds(height)
        if height <= 0:
            return z, reach
        # The radius of the ball that gives this height.
        unit = self._from_distance(np.ones(1), self._neighbours.count)[0]
        return z, np.minimum(reach, (unit / height) ** (1 / self.dimensions))

    def _at_without(self, rows: Integers, accuracy: Accuracy) -> Floats:
        near, z = self._neighbours, self._frame.to_frame(self._sample.points[rows])
        # A row's own copies are its nearest neighbours, so leaving it out looks that much further.
        copies = np.bincount(near.rows, minlength=self.n)[rows]
        values = np.empty(len(rows))
        for count in np.unique(copies):
            distances = near.distance(z[:, copies == count], min(self._k + count, near.count))
            values[copies == count] = self._from_distance(distances, max(near.count - count, 1))
        return values
