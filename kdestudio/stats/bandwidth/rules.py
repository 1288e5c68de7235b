"""Rules of thumb: bandwidths from the spread and the number of rows alone.

Each returns the kernel's (d, d) covariance.
"""

import numpy as np

from kdestudio.progress import checkpoint
from kdestudio.stats import spread
from kdestudio.stats.arrays import Floats
from kdestudio.stats.bandwidth.screening import covariance, deviations
from kdestudio.stats.bandwidth.spectrum import TASK
from kdestudio.stats.sample import Sample

OVERSMOOTHED = 1.144
"""No density with unit SD calls for more than this times n^(-1/5) (Terrell 1990)."""


def normal(sample: Sample) -> Floats:
    """(4 / 3n)^(1/5) s for each column."""
    return np.diag((4 / (3 * sample.effective_n)) ** 0.2 * deviations(sample)) ** 2


def silverman(sample: Sample) -> Floats:
    """0.9 min(s, IQR / 1.34) n^(-1/5) for each column."""
    scales = []
    for values in sample.points.T:
        checkpoint(TASK)
        scales.append(spread.robust_scale(values, sample.weights, 1.34))
    return np.diag(0.9 * np.array(scales) * sample.effective_n**-0.2) ** 2


def scott(sample: Sample) -> Floats:
    """s n^(-1/(d+4)) for each column."""
    return np.diag(deviations(sample) * sample.effective_n ** (-1 / (sample.d + 4))) ** 2


def oversmoothed(sample: Sample) -> Floats:
    """1.144 s n^(-1/5) for each column."""
    return np.diag(OVERSMOOTHED * deviations(sample) * sample.effective_n**-0.2) ** 2


def normal_matrix(sample: Sample) -> Floats:
    """(4 / (n (d + 2)))^(2/(d+4)) times the covariance."""
    return (4 / (sample.effective_n * (sample.d + 2))) ** (2 / (sample.d + 4)) * covariance(sample)
