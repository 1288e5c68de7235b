"""Kernels that follow a source's local shape, as ore fields are made of thin, tilted lodes.

Each row's kernel is stretched toward its nearest neighbours in the same source (Vincent and Bengio
2002). Nearness is measured by how neighbours usually differ, which is mostly measurement error.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from kdestudio.progress import checkpoint, chunks
from kdestudio.stats.arrays import Floats, Integers
from kdestudio.stats.mixture.normals import normalise
from kdestudio.stats.provenance.shapes import pooled_shape
from kdestudio.stats.rows import scattered

NEIGHBOURHOODS = ((6, 0.25), (15, 0.15))
"""For each estimate: the neighbours that shape a kernel, and its share of their scatter."""
FREEDOM = 4
"""Of every t kernel."""
_CLOSEST = 3
_MOST_KERNELS = 400
_MOST_NUMBERS = 4000
"""In one source. Each kernel has a matrix of its own, so large sources are thinned for these."""


def whitener(shape: Floats) -> Floats:
    """(d, d) that makes the shape round, when it multiplies rows from the right."""
    return np.linalg.inv(np.linalg.cholesky(shape)).T


def neighbour_shape(sources: Sequence[Floats], start: Floats, floor: Floats) -> Floats:
    """(d, d) the scatter between close rows of one source, pooled over all (n, d) sources."""
    shape, distinct = start, [_distinct(points, np.ones(len(points)))[0] for points in sources]
    for _ in range(2):
        white, steps = whitener(shape), []
        for points in distinct:
            checkpoint("Measuring the sources")
            nearest = _neighbours(points @ white, _CLOSEST)
            steps.append((points[nearest] - points[:, None]).reshape(-1, len(shape)))
        every = np.concatenate(steps)
        shape = pooled_shape(every, np.ones(len(every)), floor)
    return shape


def _distinct(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Some or all of the different rows, in an order of their own, with weights that sum to 1."""
    rows, which = np.unique(points, axis=0, return_inverse=True)
    kept = scattered(len(rows), min(_MOST_KERNELS, max(_MOST_NUMBERS // rows.shape[1], 20)))
    sums = np.bincount(which.ravel(), weights)[kept].astype(float)
    return rows[kept], sums / sums.sum()


def _neighbours(rows: Floats, count: int) -> Integers:
    """(n, count or fewer) the nearest other rows to each row, the nearest first."""
    from scipy.spatial.distance import cdist

    # Single precision keeps ties among rounded values as ties, whatever the units.
    squares = cdist(rows, rows, "sqeuclidean").astype(np.float32)
    keys = squares.view(np.int32).astype(np.int64) * len(rows) + np.arange(len(rows))
    return np.sort(keys)[:, 1 : count + 1] % len(rows)


def local_estimates(points: Floats, weights: Floats, shape: Floats, at: Floats) -> Iterator[Floats]:
    """For each of `NEIGHBOURHOODS`, (m,) log densities less a constant, at (m, d) points."""
    (distinct, weights), d, white = _distinct(points, weights), len(shape), whitener(shape)
    origin = np.median(distinct, axis=0)
    rows, places = (distinct - origin) @ white, (at - origin) @ white
    nearest = _neighbours(rows, NEIGHBOURHOODS[-1][0])
    for count, share in NEIGHBOURHOODS:
        steps = rows[nearest[:, :count]] - rows[:, None]
        size = np.square(steps).mean(axis=(1, 2))
        # As if there were d more neighbours, all round. They keep every kernel from being flat.
        round_part = (d * np.sqrt(size + 0.05) + 1e-9 * size)[:, None, None] * np.eye(d)
        spreads = share * (steps.mT @ steps + round_part) / (steps.shape[1] + d)
        inverses = np.linalg.inv(spreads) / FREEDOM
        pulls = np.einsum("nij,nj->ni", inverses, rows)
        terms = np.column_stack([inverses.reshape(-1, d * d), -2 * pulls, (pulls * rows).sum(1)])
        peaks = np.log(weights) - np.linalg.slogdet(spreads)[1] / 2
        found = np.empty(len(at))
        for part in chunks(len(at), 2**17 // max(len(rows), d * d), "Comparing with the sources"):
            z = places[part]
            products = (z[:, :, None] * z[:, None]).reshape(-1, d * d)
            squares = np.column_stack([products, z, np.ones(len(z))]) @ terms.T
            logs = peaks - (FREEDOM + d) / 2 * np.log1p(np.maximum(squares, 0, out=squares))
            found[part] = normalise(logs, axis=1)
        yield found
