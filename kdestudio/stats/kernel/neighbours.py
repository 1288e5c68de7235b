"""Distances to the k-th nearest row, and the balloon estimator that is built on them."""

from collections.abc import Sequence
from math import gamma, pi, sqrt

import numpy as np

from kdestudio.errors import DataError
from kdestudio.progress import chunks
from kdestudio.stats.arrays import Floats, Integers
from kdestudio.stats.bandwidth import Bandwidth
from kdestudio.stats.density import Density
from kdestudio.stats.frame import Frame
from kdestudio.stats.lattice import Accuracy
from kdestudio.stats.rows import evenly_by_weight, scattered, shares
from kdestudio.stats.sample import Sample

_MOST = 2048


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

    def squares(self, z: Floats, rough: bool = False) -> Floats:
        """(m, count) squared distances from (d, m) points."""
        if rough and (furthest := np.abs(z).max()) < 1e5:
            dtype = np.float32 if furthest < 60 else np.float64
            left = np.vstack([-2 * z, np.square(z).sum(axis=0), np.ones(z.shape[1])])
            near = np.clip(self.z, -1e15, 1e15)
            right = np.vstack([near, np.ones(self.count), np.square(near).sum(axis=0)])
            return left.T.astype(dtype) @ right.astype(dtype)
        from scipy.spatial.distance import cdist

        return cdist(z.T, self.z.T, "sqeuclidean")

    def distance(self, z: Floats, k: int, rough: bool = False) -> Floats:
        """(m,) from each of (d, m) points to its k-th nearest row, counting from 1."""
        squares = np.empty(z.shape[1])
        for part in chunks(len(squares), 2**18 // self.count, "Finding neighbours"):
            squares[part] = _kth_least(self.squares(z[:, part], rough), k)
        return np.sqrt(np.maximum(squares, 0))


def _kth_least(table: Floats, k: int) -> Floats:
    """The k-th least of each row. Selection is slow, so it is made among few candidates."""
    rows, columns = table.shape
    groups = 2 * k
    if 3 * groups <= columns:
        # Any k values bound the k-th least from above, and the least of k groups bound it closely.
        least = table[:, : columns - columns % groups].reshape(rows, -1, groups).min(axis=1)
        least.partition(k - 1, axis=1)
        candidate = np.flatnonzero(table <= least[:, k - 1 : k])
        counts = np.diff(candidate.searchsorted(np.arange(rows + 1) * columns))
        few = np.full((rows, counts.max()), np.inf, table.dtype)
        few[np.arange(counts.max()) < counts[:, None]] = table.take(candidate)
        table = few
    return np.partition(table, k - 1, axis=1)[:, k - 1]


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
