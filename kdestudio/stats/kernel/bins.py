"""Many rows, binned once and then smoothed by one matrix product for each axis.

Linear binning (order 1) shares a row between 2 nodes on each axis, and quadratic binning (order 2)
between 3. Each widens every bump by a known variance, which is taken off the kernel's. Linear
binning adds that variance only on average, so it suits data that are smooth within a bin.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import prod, sqrt

import numpy as np

from kdestudio.progress import checkpoint, chunks
from kdestudio.stats.arrays import Floats
from kdestudio.stats.cloud import CHUNK
from kdestudio.stats.frame import Frame
from kdestudio.stats.kernel.bounds import AxisKernel
from kdestudio.stats.kernel.bumps import CUTOFF, TASK, Bumps, within
from kdestudio.stats.lattice import Accuracy
from kdestudio.stats.rows import shares
from kdestudio.stats.sample import Sample

_ADDED_VARIANCE = {1: 1 / 6, 2: 1 / 4}
_SUBBINS = 32
_TASK = "Binning the rows"


@dataclass(frozen=True, eq=False)
class Bins:
    """Shares of the weight at the nodes ``first + step * index``, in frame units."""

    first: Floats
    step: float
    order: int
    shares: Floats
    rest: Floats
    """(d, m) the rows beyond the bins, which are summed exactly."""
    rest_weights: Floats

    def scaled(self, unit: float) -> "Bins":
        return replace(self, first=self.first * unit, step=self.step * unit, rest=self.rest * unit)

    @property
    def box(self) -> Floats:
        last = self.first + self.step * (np.array(self.shares.shape) - 1)
        return np.column_stack([self.first, last])

    def on(
        self, factors: Sequence[AxisKernel], axes: Sequence[Floats], sharpen: float = 0.0
    ) -> Floats:
        """The kernel sum on a lattice, with ``sharpen`` taken off the kernel's variance too."""
        values = self.shares
        # The axes that shrink most go first, which makes a slice cheap.
        for k in sorted(range(len(axes)), key=lambda k: (len(axes[k]) > 1, k)):
            factor, variance = factors[k], 1 - sharpen - _ADDED_VARIANCE[self.order] * self.step**2
            if not factor.kernel.is_gaussian and not factor.corrected:
                # Samples of a kernel with corners do not sum to 1, but its cell means do.
                factor, variance = replace(factor, cell=self.step), variance - self.step**2 / 12
            values = self._smoothed(values, k, axes[k], factor, sqrt(variance))
        if len(self.rest_weights):
            values += self.beyond(factors).on(axes, Accuracy.FINE)
        return values

    def beyond(self, factors: Sequence[AxisKernel]) -> Bumps:
        return Bumps(factors, self.rest, self.rest_weights)

    def _smoothed(
        self, values: Floats, k: int, axis: Floats, factor: AxisKernel, scale: float
    ) -> Floats:
        nodes = self.first[k] + self.step * np.arange(values.shape[k])
        reach = factor.kernel.reach(CUTOFF) + self.step
        before, after = values.shape[:k], values.shape[k + 1 :]
        values = values.reshape(prod(before), len(nodes), prod(after))
        result = np.zeros((prod(before), len(axis), prod(after)), np.float32)
        # The matrix is mostly zeros, so it is applied a band of targets at a time.
        most = 128 if values.size < 2**18 else int(np.clip(2 * reach / self.step, 24, 128))
        band = np.arange(len(axis)) // most + (axis - axis[0]) // (8 * most * self.step + reach)
        for start, stop in pairwise([0, *(np.flatnonzero(np.diff(band)) + 1), len(axis)]):
            checkpoint(TASK)
            near = within(nodes, axis[start] - reach, axis[stop - 1] + reach)
            if near.stop == near.start:
                continue
            matrix = factor(axis[start:stop, None], nodes[near], scale, CUTOFF, np.float32)
            if prod(after) == 1:
                np.matmul(values[:, near, 0], matrix.T, out=result[:, start:stop, 0])
            else:
                np.matmul(matrix, values[:, near], out=result[:, start:stop])
        return result.reshape(*before, len(axis), *after)


def bin_rows(
    sample: Sample, frame: Frame, box: Floats, whole: bool, step: float, order: int
) -> Bins:
    """Bin the rows within a (d, 2) box in frame units. ``whole`` says that it holds them all."""
    first = box[:, 0] - step
    shape = tuple(int(size) + 4 for size in np.ptp(box, axis=1) / step)
    strides = [prod(shape[k + 1 :]) for k in range(sample.d)]
    # In these units a row's whole part is the first node that it touches.
    corner = frame.to_data((first + step * (order - 1) / 2)[:, None])
    units, total = Frame(corner[0], frame.basis * step), np.zeros(prod(shape))
    first = frame.to_frame(corner)[:, 0] - step * (order - 1) / 2
    points, weights = sample.points, sample.weights
    if sample.d == 1 and whole and weights is None and sample.n > 4 * _SUBBINS * shape[0]:
        points, weights = _counted(points, units, shape[0] - order)
    rest = [np.empty(0, int)]
    for part in chunks(len(points), CHUNK, _TASK):
        u, own = units.to_frame(points[part]), None if weights is None else weights[part]
        if not whole:
            inside = ((u >= 0) & (u < np.array(shape)[:, None] - order)).all(axis=0)
            rest.append(part.start + np.flatnonzero(~inside))
            u, own = u.compress(inside, axis=1), None if own is None else own[inside]
        floor = np.floor(u)
        u -= floor
        index = (floor[0] if sample.d == 1 else np.array(strides, float) @ floor).astype(np.intp)
        if (order + 1) ** sample.d > 16:
            # So many passes over a large array repay visiting it in order.
            ascending = np.argsort(index)
            index, u = index[ascending], u.take(ascending, axis=1)
            own = None if own is None else own[ascending]
        _scatter(total, index, own, [_split(t, order) for t in u], strides)
    rows = np.concatenate(rest)
    binned = np.empty(shape, np.float32)
    scale = 1 / sample.n if sample.weights is None else 1
    np.multiply(total.reshape(shape), scale, out=binned, casting="same_kind")
    beyond = frame.to_frame(sample.points[rows])
    return Bins(first, step, order, binned, beyond, shares(sample, rows))


def _counted(points: Floats, units: Frame, cells: int) -> tuple[Floats, Floats]:
    """One variable as counts in much narrower bins, which takes half the work of sharing rows."""
    narrow, counts = Frame(units.origin, units.basis / _SUBBINS), np.zeros(cells * _SUBBINS)
    for part in chunks(len(points), 2 * CHUNK, _TASK):
        np.add.at(counts, narrow.to_frame(points[part])[0].astype(np.intp), 1.0)
    used = np.flatnonzero(counts)
    return narrow.to_data(used[None] + 0.5), counts[used]


def _split(t: Floats, order: int) -> tuple[Floats, ...]:
    """The B-spline shares of successive nodes, for rows a fraction ``t`` through their cell."""
    if order == 1:
        return 1 - t, t
    before, after = 0.5 * np.square(1 - t), 0.5 * np.square(t)
    return before, 1 - before - after, after


def _scatter(
    total: Floats,
    index: np.ndarray,
    weights: Floats | None,
    splits: list[tuple[Floats, ...]],
    strides: list[int],
) -> None:
    for node, share in enumerate(splits[0]):
        target = total[node * strides[0] :]
        product = share if weights is None else share * weights
        if len(splits) == 1:
            np.add.at(target, index, product)
        else:
            _scatter(target, index, product, splits[1:], strides[1:])
