"""Minnotte's (1997) test of whether one mode is more than chance.

The statistic is the mode's mass above the higher of its two dips. Samples are drawn from the
estimate with that mode levelled into its neighbour, and searched for one as large in its place.
"""

import numpy as np

from kdestudio.progress import chunks
from kdestudio.stats.arrays import Floats
from kdestudio.stats.modes.checks import monte_carlo_p
from kdestudio.stats.modes.smoothing import Smoother, binned, hills

_STEPS = 6.0
"""Steps to a bandwidth on the grid of the simulated samples."""
_SEARCHED = np.geomspace(1.5, 0.45, 7)
"""The data's mode was measured where it is largest, so the samples' get these bandwidths too."""
_REACH = 40
"""In bandwidths: rows further from the mode and its neighbour are not simulated."""


def mode_p_value(
    curve: Floats,
    summit: int,
    h: float,
    n: int,
    least_rows: float,
    repeats: int,
    random: "np.random.Generator",
) -> float | None:
    """For the mode at index ``summit`` of an estimate of n rows with a bandwidth of h steps.

    None if it is the only mode, or if its mass is under ``least_rows`` rows.
    """
    from scipy.optimize import isotonic_regression

    (hill,), summits, masses = hills(curve[None])
    own = hill[summit]
    if len(summits) == 1 or masses[own] * n < least_rows:
        return None
    start, stop = np.flatnonzero(hill == own)[[0, -1]]
    if own == len(summits) - 1 or (own > 0 and curve[start] > curve[stop + 1]):
        # Mirror it, so that the neighbour across the higher dip is on the right.
        last = len(curve) - 1
        curve, start, summit, neighbour = (
            curve[::-1],
            last - stop,
            last - summit,
            last - summits[own - 1],
        )
    else:
        neighbour = summits[own + 1]
    levelled = np.maximum(curve, 0)
    levelled[start : neighbour + 1] = isotonic_regression(levelled[start : neighbour + 1]).x

    first = max(int(max(start - 6 * h, summit - _REACH * h)), 0)
    cells = np.arange(first, min(int(neighbour + 8 * h), len(curve)))
    grid, chances = binned(cells.astype(float), levelled[cells], h / _STEPS, 6 * h)
    # The rest of the rows fall in one more cell, which is then dropped.
    chances = np.append(chances, max(1 - chances.sum(), 0))
    low, high = np.searchsorted(grid, (start, neighbour))
    as_large = 0
    for part in chunks(repeats, 60_000 // len(grid), "Testing each mode"):
        counts = random.multinomial(n, chances / chances.sum(), part.stop - part.start)[:, :-1]
        as_large += int((_largest_rival(counts / n, low, high) >= masses[own]).sum())
    return monte_carlo_p(as_large, repeats)


def _largest_rival(samples: Floats, low: int, high: int) -> Floats:
    """(b,) the greatest mass of a mode between two cells, but for the one that holds ``high``."""
    smooth, largest = Smoother(samples), np.zeros(len(samples))
    for factor in _SEARCHED:
        hill, summits, masses = hills(smooth(factor * _STEPS))
        masses[hill[:, high]] = 0
        sample, cell = np.divmod(summits, samples.shape[1])
        np.maximum.at(largest, sample, masses * ((cell >= low) & (cell <= high)))
    return largest
