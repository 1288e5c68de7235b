"""Where EM starts from: shares of each row in each component, (starts, k, n)."""

import numpy as np

from kdestudio.stats.arrays import Floats
from kdestudio.stats.mixture.normals import Normals, normalise

_BLUR = 1e-3
"""Every component starts with a little of every row, so that none starts flat."""


def scattered_starts(
    z: Floats, weights: Floats, k: int, count: int, random: "np.random.Generator"
) -> Floats:
    """Rows go to the nearest of k seeds, drawn as in k-means++ (Arthur and Vassilvitskii 2007).

    Every other start measures distance after sphering, which finds thin groups side by side.
    """
    values, vectors = np.linalg.eigh((z * weights) @ z.T)
    sphered = (vectors / np.sqrt(np.maximum(values, 1e-8))).T @ z
    spaces = np.stack([z, sphered])[np.arange(count) % 2]
    squares = np.empty((count, k, len(weights)))
    for j in range(k):
        chances = np.cumsum(weights * (squares[:, :j].min(axis=1) if j else np.ones((count, 1))), 1)
        rows = (chances < random.random((count, 1)) * chances[:, -1:]).sum(axis=1)
        squares[:, j] = np.square(spaces - spaces[np.arange(count), :, rows][..., None]).sum(axis=1)
    nearest = squares.argmin(axis=1)[:, None] == np.arange(k)[:, None]
    return nearest * (1 - _BLUR) + _BLUR / k


def split_starts(z: Floats, fewer: Normals) -> Floats:
    """Each component of a smaller fit cut in two: across its length, and into core and fringe."""
    shares = fewer.log_parts(z)
    normalise(shares)
    starts = []
    for j, squares in enumerate(fewer.squares(z)):
        longest = np.linalg.eigh(fewer.covariances[j])[1][:, -1]
        for side in (longest @ (z - fewer.means[j][:, None]) > 0, squares < len(z)):
            start = np.vstack([shares, shares[j] * side])
            start[j] *= ~side
            starts.append(start * (1 - _BLUR) + _BLUR / len(start))
    return np.array(starts)
