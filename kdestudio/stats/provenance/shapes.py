"""The size and tilt of each source, found so that a few wild rows have little say.

Both are M-estimates under a multivariate t (Kent and Tyler 1991). A source's own shape is drawn
toward the pooled one, as in regularised discriminant analysis (Friedman 1989), so it exists even
with fewer rows than columns.
"""

import numpy as np

from kdestudio.progress import checkpoint
from kdestudio.stats.arrays import Floats

_FREEDOM = 4
_ROUNDS = 8
_LEAST_SHRINKAGE = 1e-4


def _say(offsets: Floats, shape: Floats) -> Floats:
    return (_FREEDOM + len(shape)) / (_FREEDOM + _squares(offsets, shape))


def _squares(offsets: Floats, shape: Floats) -> Floats:
    return np.square(offsets @ np.linalg.inv(np.linalg.cholesky(shape)).T).sum(axis=1)


def pooled_shape(offsets: Floats, weights: Floats, floor: Floats) -> Floats:
    """(d, d) from every row's (n, d) offset from its source's middle, in typical offsets.

    Correlations shrink by as much as they are uncertain (Schäfer and Strimmer 2005). ``floor`` is
    (d,), the least variances.
    """
    n, d = offsets.shape
    shape: Floats = np.eye(d)
    apart = ~np.eye(d, dtype=bool)
    for _ in range(_ROUNDS):
        checkpoint("Measuring the sources")
        say = weights * _say(offsets, shape)
        shape = (offsets.T * say) @ offsets / say.sum()
        np.fill_diagonal(shape, np.maximum(shape.diagonal(), floor))
        squares = (shape**2 / shape.diagonal() / shape.diagonal()[:, None])[apart]
        doubt = np.square(1 - squares).sum() / n / max(squares.sum(), 1e-12)
        shape[apart] *= 1 - np.clip(max(doubt, (d / (n + d)) ** 3), _LEAST_SHRINKAGE, 1)
    return shape


def own_shape(
    points: Floats, weights: Floats, pooled: Floats, floor: Floats
) -> tuple[Floats, Floats]:
    """A source's (d,) centre and (d, d) shape, from (n, d) points and weights that sum to 1."""
    d, rows = len(pooled), 1 / (weights @ weights)
    centre = np.median(points, axis=0)
    # A tight source borrows the others' tilt, but not their size.
    size = max(float(np.median(_squares(points - centre, pooled))) / d, 1e-4)
    target = shape = pooled * size ** (rows / (rows + d + 2))
    for _ in range(_ROUNDS):
        say = weights * _say(points - centre, shape)
        centre = say @ points / say.sum()
        offsets = points - centre
        shape = (rows * (offsets.T * say) @ offsets + (d + 2) * target) / (rows + d + 1)
        np.fill_diagonal(shape, np.maximum(shape.diagonal(), floor))
    return centre, shape
