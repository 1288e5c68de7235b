"""The histogram of two variables."""

import numpy as np

from kdestudio.errors import DataError
from kdestudio.progress import chunks
from kdestudio.stats.arrays import Floats
from kdestudio.stats.histogram.bins import Bins
from kdestudio.stats.sample import Sample

MOST_CELLS = 4_000_000


def plane_counts(sample: Sample, across: Bins, up: Bins) -> Floats:
    """(bins across, bins up) the rows in each cell, or the sum of their weights."""
    shape = len(across.edges) - 1, len(up.edges) - 1
    if shape[0] * shape[1] > MOST_CELLS:
        raise DataError(
            f"{shape[0]:,} by {shape[1]:,} bins would need too much memory. Use wider bins."
        )
    cells = np.empty(sample.n, np.intp)
    for part in chunks(sample.n, 250_000, "Counting the rows"):
        x, y = sample.points[part].T
        cells[part] = across.index(x) * shape[1] + up.index(y)
    counts = np.bincount(cells, sample.weights, shape[0] * shape[1]).reshape(shape)
    return counts * (sample.total / sample.n if sample.weights is None else sample.total)
