"""Centre, spread and recording precision of finite numbers.

``weights`` is (n,), positive and sums to 1, as in `Sample`, or None when rows count alike.
"""

import numpy as np
from numpy.typing import ArrayLike

from kdestudio.stats.arrays import Floats

NORMAL_IQR = 1.349
"""The interquartile range of a standard normal."""

_AT_ONCE = 65_536
_EPSILON = float(np.finfo(np.float64).eps)


def mean(points: Floats, weights: Floats | None = None) -> Floats:
    """(d,) mean of (n, d) points; 0-d for (n,) values."""
    return np.asarray(points.mean(axis=0) if weights is None else weights @ points)


def covariance(points: Floats, weights: Floats | None = None) -> Floats:
    """(d, d) covariance of (n, d) points, divided by n - 1 or by 1 - sum w^2. Zero for one row."""
    centre, products = mean(points, weights), np.zeros((points.shape[1],) * 2)
    for start in range(0, len(points), _AT_ONCE):
        centred = points[start : start + _AT_ONCE] - centre
        if weights is not None:
            centred *= np.sqrt(weights[start : start + _AT_ONCE])[:, None]
        products += centred.T @ centred
    if weights is None:
        return products / max(len(points) - 1, 1)
    return products / max(1 - float(weights @ weights), _EPSILON)


def standard_deviation(values: Floats, weights: Floats | None = None) -> float:
    """The sample SD of (n,) values; see `covariance`."""
    return float(np.sqrt(covariance(values[:, None], weights)[0, 0]))


def quantiles(values: Floats, shares: ArrayLike, weights: Floats | None = None) -> Floats:
    """(k,) quantiles of (n,) values at k shares between 0 and 1: R's type 7 when unweighted.

    Type 7 is the mean of the empirical quantile function over a window 1 / n wide. With weights
    n is Kish's effective size, so the answer is continuous in the weights.
    """
    wanted = np.atleast_1d(np.asarray(shares, dtype=float))
    if weights is None:
        return np.quantile(values, wanted)
    order = np.argsort(values)
    ordered = values[order]
    edges = np.concatenate([[0.0], np.cumsum(weights[order])])
    window = float(weights @ weights)
    found = np.empty(len(wanted))
    for i, start in enumerate(wanted * (1 - window)):
        first = min(int(np.searchsorted(edges, start, "right")), len(values)) - 1
        last = min(int(np.searchsorted(edges, start + window)), len(values))
        parts = np.diff(np.clip(edges[first : last + 1], start, start + window))
        parts[parts < 1e-9 * window] = 0  # rounding must not let a far neighbour in
        inside = ordered[first:last][parts > 0]
        # Measured from the first value, so that a run of ties gives exactly that value.
        found[i] = inside[0] + np.average(inside - inside[0], weights=parts[parts > 0])
    return found


def is_constant(values: Floats) -> bool:
    """Whether (n,) values are equal, or equal but for their last bits."""
    low, high = float(values.min()), float(values.max())
    return high - low <= 4 * _EPSILON * max(abs(low), abs(high))


def interquartile_range(values: Floats, weights: Floats | None = None) -> float:
    """The IQR of (n,) values; exactly 0 where the quartiles differ only by rounding."""
    quartiles = quantiles(values, (0.25, 0.75), weights)
    return 0.0 if is_constant(quartiles) else float(quartiles[1] - quartiles[0])


def robust_scale(
    values: Floats, weights: Floats | None = None, normal_iqr: float = NORMAL_IQR
) -> float:
    """min(SD, IQR / 1.349), or the SD where the IQR is zero."""
    deviation = standard_deviation(values, weights)
    return min(deviation, interquartile_range(values, weights) / normal_iqr) or deviation


def recording_step(values: Floats) -> float | None:
    """The precision of (n,) values: the largest step of which every difference is a multiple.

    0.1 for lengths read to a tenth, in any units and from any origin. None for values that are
    continuous or all equal. Few distinct values say little: for two, it is their difference.
    Costs one sort.
    """
    distinct = np.unique(values)
    if len(distinct) < 2:
        return None
    gaps = np.diff(distinct)
    sizes = np.maximum(np.abs(distinct[:-1]), np.abs(distinct[1:]))
    # The second term is noise left by an offset that has since been subtracted.
    noise = 4 * _EPSILON * sizes + 1e-9 * min(np.ptp(distinct), 1e3 * np.median(sizes))
    noise = np.minimum(noise, 4 * _EPSILON * sizes + 1e-7 * np.quantile(gaps, 0.9, method="lower"))
    real = gaps > noise
    if not real.any():
        return None
    gaps, sizes, noise = gaps[real], sizes[real], noise[real]
    least = int(gaps.argmin())
    with np.errstate(over="ignore"):
        if np.array_equal(distinct, distinct.astype(np.float32)):
            noise = np.maximum(noise, np.minimum(2.0**-23 * sizes, gaps[least] / 500))

    # A gap's multiple is as uncertain as the gap, plus that many times the least gap's error.
    slack = noise + gaps / gaps[least] * noise[least]
    steps = gaps[least] / np.arange(1, 1001)
    steps = steps[steps > 200 * noise[least]]
    for trial in (slice(0, 16), slice(0, 256)):  # cheap rejections first
        steps = steps[_divides(steps[:, None], gaps[trial], slack[trial]).all(axis=1)]
    for step in steps:
        if _divides(step, gaps, slack).all():
            sure = slack < step / 4
            refined = gaps[sure].sum() / np.rint(gaps[sure] / step).sum()
            return _shortest_decimal(float(refined), float(noise[least] * step / gaps[least]))
    return None


def _divides(step: Floats, gaps: Floats, slack: Floats) -> np.ndarray:
    return np.abs(gaps - step * np.rint(gaps / step)) <= slack


def _shortest_decimal(value: float, error: float) -> float:
    """0.1 for 0.09999999997, if that is within ``error``."""
    rounded = (float(f"{value:.{digits}e}") for digits in range(3))
    return next((short for short in rounded if abs(short - value) <= error), value)
