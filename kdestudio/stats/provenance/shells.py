"""Predictive shells: how deep in a source's tail a new sample from it is likely to lie.

A depth is minus a log density. A fresh sample is as likely to fall in any of the n + 1 gaps between
the depths of n held-out rows, so the i-th of them bounds the i / (n + 1) shell. Past the last, the
tail is taken to be exponential, as it nearly is for a normal source.
"""

import numpy as np

from kdestudio.stats.arrays import Floats, Integers

NO_MATCH = 99.0
"""An artefact outside this shell of every source has no match."""


class Shells:
    def __init__(self, depths: Floats, weights: Floats) -> None:
        order = np.argsort(depths)
        self._depths, weights = depths[order], weights[order] / weights.sum()
        self._shares = np.cumsum(weights) / (1 + weights @ weights)
        tail = self._depths[-max(4, len(depths) // 5) :]
        self._scale = max(float(np.mean(tail[1:] - tail[0])), 1.0)

    def percent(self, depths: Floats) -> Floats:
        """The smallest shell that holds points at these depths."""
        within = np.interp(depths, self._depths, self._shares)
        past = np.maximum(depths - self._depths[-1], 0) / self._scale
        return 100 * (1 - (1 - within) * np.exp(-past))

    def depth(self, percent: float) -> float:
        """The inverse of `percent`."""
        past = max(np.log((1 - self._shares[-1]) / (1 - percent / 100)), 0)
        return float(np.interp(percent / 100, self._shares, self._depths) + self._scale * past)


def strays(gaps: Floats, d: int) -> Integers:
    """The rows, a tenth at most, whose gap to the rest of their source is out of all proportion.

    One mislabelled ore would otherwise swell the 99 % shell until it held every artefact.
    """
    fence = max(np.sqrt(d) + 2.5, 3 * np.quantile(gaps, 0.75, method="lower"))
    farthest = np.argsort(-gaps)[: max(len(gaps) // 10, int(len(gaps) > 3))]
    return np.sort(farthest[gaps[farthest] > fence])
