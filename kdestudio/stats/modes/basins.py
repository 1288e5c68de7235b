"""The summits of values on a lattice, and the passes at which their basins join."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from kdestudio.progress import checkpoint
from kdestudio.stats.arrays import Floats, Integers

TASK = "Finding where the pieces join"


@dataclass(frozen=True, eq=False)
class Basins:
    labels: Integers
    """For each cell, the summit that it climbs to, or -1 below the floor."""
    summits: Integers
    """(k,) flat indices of cells."""
    pairs: Integers
    """(m, 2) basins that touch."""
    passes: Integers
    """(m,) for each pair, the flat index of the lowest cell on the highest way between them."""


def basins_of(values: Floats, floor: float) -> Basins:
    """Cells that share only a corner are neighbours. The cost is linear in their number."""
    padded = np.pad(np.maximum(values, 0).astype(np.float32), 1)
    strides = np.array(padded.strides) // padded.itemsize
    cells, uphill = np.flatnonzero(padded.ravel() > max(floor, 0)), _uphill(padded, strides)
    while ((further := uphill[uphill[cells]]) != uphill[cells]).any():
        checkpoint(TASK)
        uphill[cells] = further
    summits = cells[uphill[cells] == cells]
    labels = np.full(padded.size, -1, np.int32)
    labels[cells] = own = np.searchsorted(summits, uphill[cells])

    codes, lows = [], []
    for offset in (
        shift for way in product((-1, 0, 1), repeat=values.ndim) if (shift := strides @ way) > 0
    ):
        checkpoint(TASK)
        other = labels[cells + offset]
        edge = np.flatnonzero((other != own) & (other >= 0))
        a, b = own[edge], other[edge].astype(np.int64)
        codes.append(np.minimum(a, b) * len(summits) + np.maximum(a, b))
        lows.append(np.minimum(_keys(padded, cells[edge]), _keys(padded, cells[edge] + offset)))
    touching, pair = np.unique(np.concatenate(codes), return_inverse=True)
    passes = np.zeros(len(touching), np.int64)
    np.maximum.at(passes, pair, np.concatenate(lows))

    def unpadded(flat: Integers) -> Integers:
        index = np.unravel_index(flat, padded.shape)
        return np.ravel_multi_index(tuple(i - 1 for i in index), values.shape)

    return Basins(
        labels.reshape(padded.shape)[(slice(1, -1),) * values.ndim],
        unpadded(summits),
        np.column_stack(np.divmod(touching, max(len(summits), 1))),
        unpadded(passes & 0xFFFFFFFF),
    )


def _keys(values: Floats, cells: Integers) -> Integers:
    """A positive float32's bits sort as it does. The flat index in the low bits breaks ties, and
    says which cell a maximum came from."""
    keys = values.ravel().view(np.int32)[cells].astype(np.int64)
    keys <<= 32
    keys += cells
    return keys


def _uphill(padded: Floats, strides: Integers) -> Integers:
    """For each cell, the flat index of the highest in the block round it."""
    highest = _keys(padded, np.arange(padded.size, dtype=np.int32))
    before = np.empty_like(highest)
    for stride in strides:
        checkpoint(TASK)
        before[:] = highest
        np.maximum(highest[stride:], before[:-stride], out=highest[stride:])
        np.maximum(highest[:-stride], before[stride:], out=highest[:-stride])
    highest &= 0xFFFFFFFF
    return highest


def joins(peaks: Floats, pairs: Integers, passes: Floats) -> tuple[Integers, Integers]:
    """As a level falls through the passes, the lower of two peaks that meet ends in the higher.

    Returns, for each peak, the one that it ends in and the pass at which; -1 if it never does.
    """
    parents, through = np.full(len(peaks), -1), np.full(len(peaks), -1)
    leader = list(range(len(peaks)))

    def top(peak: int) -> int:
        while leader[peak] != peak:
            leader[peak] = leader[leader[peak]]
            peak = leader[peak]
        return peak

    for turn, index in enumerate(np.argsort(-passes, kind="stable").tolist()):
        if turn % 4096 == 0:
            checkpoint(TASK)
        lower, higher = sorted(map(top, pairs[index].tolist()), key=lambda k: (peaks[k], k))
        if lower != higher:
            leader[lower], parents[lower], through[lower] = higher, higher, index
    return parents, through
