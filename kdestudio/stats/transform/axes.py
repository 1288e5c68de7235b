"""Principal and discriminant axes of centred (n, d) data with (n,) weights that sum to 1.

Both come from singular values, never from a covariance matrix, whose squaring would lose the small
axes of columns in very different units. The cost is O(n d min(n, d)).
"""

from dataclasses import dataclass

import numpy as np

from kdestudio.errors import DataError
from kdestudio.progress import chunks
from kdestudio.stats.arrays import Floats, Integers
from kdestudio.stats.transform.scaling import rows_at_once

_NO_SPREAD = 1e-4
"""Within-group directions with less than this SD, of standardised columns, are ignored. Parts that
sum to 100 have such a direction, and dividing by its SD would magnify rounding alone."""


@dataclass(frozen=True)
class Axes:
    loadings: Floats
    """(d, r) every axis with any spread, the most important first."""
    shares: Floats
    """(r,) summing to 1."""
    notes: tuple[str, ...] = ()


def principal(values: Floats, shares: Floats, noise: float) -> Axes:
    """Unit eigenvectors of the covariance matrix. An SD under ``noise`` is rounding error."""
    _, spreads, directions = np.linalg.svd(_root(values, shares), full_matrices=False)
    real = spreads > max(noise, spreads[0] * 1e-14)
    real[0] = True
    loadings = directions[real].T
    return Axes(loadings * _signs(loadings), _shares(spreads[real]))


def discriminant(values: Floats, shares: Floats, groups: Integers) -> Axes:
    """Fisher's canonical variates, for (n,) group codes from 0. Rows without weight are ignored.

    Sphere the data by the pooled within-group covariance, then take the principal axes of the
    group means, weighted by group size (Ripley 1996, Pattern Recognition and Neural Networks).
    The pooled covariance divides by n, as scikit-learn's does.
    """
    sizes = np.bincount(groups, shares)
    rows, count = np.count_nonzero(shares), np.count_nonzero(sizes)
    if count < 2:
        raise DataError("Discriminant axes need two or more groups. Group by another column.")
    means = np.empty((len(sizes), values.shape[1]))
    for step in chunks(values.shape[1], 1, "Finding axes"):
        sums = np.bincount(groups, shares * values[:, step.start])
        means[:, step.start] = sums / np.where(sizes > 0, sizes, 1)

    root = _root(values, shares, (means, groups))
    within = np.linalg.norm(root, axis=0)
    between = np.sqrt(sizes @ np.square(means))
    varies = within > 1e-10 * between
    if not varies.any():
        raise DataError(
            "Nothing varies within the groups, so there are no discriminant axes. Group by a "
            "column that several different rows share."
        )
    factor = varies / np.where(varies, within, 1.0)
    _, spreads, directions = np.linalg.svd(root * factor, full_matrices=False)
    real = spreads > _NO_SPREAD
    sphering = factor[:, None] * directions[real].T / spreads[real]

    weighted_means = np.sqrt(sizes)[:, None] * means @ sphering
    _, gaps, turns = np.linalg.svd(weighted_means, full_matrices=False)
    kept = np.flatnonzero(gaps > max(1e-10, 1e-8 * gaps[0]))[: count - 1]
    if not len(kept):
        raise DataError("The groups have the same means, so no axis separates them.")
    loadings = sphering @ turns[kept].T

    notes = []
    if (~varies & (between > 0)).any():
        notes.append("Columns that differ between groups but never within one were not used.")
    if rows - count < 3 * real.sum():
        notes.append(
            "There are few rows for so many columns: the groups will look better separated than "
            "they are."
        )
    # Signs come from the standardised coefficients, which do not depend on the columns' units.
    signs = _signs(loadings * within[:, None])
    return Axes(loadings * signs, _shares(gaps[kept]), tuple(notes))


def _root(values: Floats, shares: Floats, centres: tuple[Floats, Integers] | None = None) -> Floats:
    """(min(n, d), d) R with R'R the weighted covariance, about each row's centre if given."""
    root: Floats = np.empty((0, values.shape[1]))
    for part in chunks(
        len(values), max(rows_at_once(values) // 4, values.shape[1]), "Finding axes"
    ):
        block = values[part] if centres is None else values[part] - centres[0][centres[1][part]]
        stack = np.vstack([root, block * np.sqrt(shares[part, None])])
        root = np.asarray(np.linalg.qr(stack, mode="r"))
    return root


def _shares(spreads: Floats) -> Floats:
    variances = np.square(spreads / spreads[0])
    return variances / variances.sum()


def _signs(loadings: Floats) -> Floats:
    """What makes each axis's largest loading positive; of near ties, the first."""
    size = np.abs(loadings)
    largest = np.argmax(size >= size.max(axis=0) * (1 - 1e-9), axis=0)
    return np.sign(loadings[largest, np.arange(loadings.shape[1])])
