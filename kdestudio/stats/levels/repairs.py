"""Corrections to a lattice, where sampling or interpolating would misdraw the shape at a level."""

from typing import TYPE_CHECKING

import numpy as np

from kdestudio.stats.arrays import Integers
from kdestudio.stats.lattice import Accuracy, Lattice

if TYPE_CHECKING:
    from kdestudio.stats.density import Density


def verified(density: "Density", lattice: Lattice, height: float) -> Lattice:
    """With the true density at both ends of every edge that the shape crosses.

    Interpolating across creases moves a shape and makes false specks.
    """
    values, known = lattice.values.copy(), np.zeros(lattice.values.shape, bool)
    for _ in range(8):
        inside, doubtful = values >= height, np.zeros(values.shape, bool)
        for axis in range(values.ndim):
            layers, marks = inside.swapaxes(0, axis), doubtful.swapaxes(0, axis)
            crossed = layers[1:] != layers[:-1]
            marks[1:] |= crossed
            marks[:-1] |= crossed
        index = np.nonzero(doubtful & ~known)
        if not len(index[0]):
            break
        values[index], known[index] = density._at(lattice.positions(index), Accuracy.ROUGH), True
    return _without_flecks(density, Lattice(lattice.cells, values), height)


def _without_flecks(density: "Density", lattice: Lattice, height: float) -> Lattice:
    """Pieces two cells wide that hold no row come and go with the lattice, so none is kept."""
    from scipy.ndimage import label

    labels = label(lattice.values >= height)[0]
    sizes = np.bincount(labels.ravel())
    fleck = sizes < min(2**labels.ndim + 1, sizes[1:].max(initial=0))
    if fleck.any() and density.dimensions == density._sample.d:
        fleck[labels[_cells_of_rows(density, lattice, height)]] = False
    fleck[0] = False
    return Lattice(lattice.cells, np.where(fleck[labels], 0.99 * height, lattice.values))


def _cells_of_rows(density: "Density", lattice: Lattice, height: float) -> tuple[Integers, ...]:
    """The indices of the cells with a row that reaches the height."""
    z = density._probes[2][:, density._probe_heights >= 0.9995 * height]
    index, covered = [], np.ones(z.shape[1], bool)
    for cells, row in zip(lattice.cells, z, strict=True):
        index.append(np.searchsorted((cells.centres[1:] + cells.centres[:-1]) / 2, row))
        covered &= np.abs(cells.centres[index[-1]] - row) <= cells.widths[index[-1]]
    return tuple(i[covered] for i in index)


def with_summits(density: "Density", lattice: Lattice | None, height: float) -> Lattice | None:
    """With a speck at each row that reaches the height, or None if none does.

    Under a tiny bandwidth every row is a summit, the level is theirs, and no cell need reach it.
    """
    if lattice is None or not len((index := _cells_of_rows(density, lattice, height))[0]):
        return None
    values = np.minimum(lattice.values, 0.999 * height)
    values[index] = 1.002 * height
    return Lattice(lattice.cells, values)
