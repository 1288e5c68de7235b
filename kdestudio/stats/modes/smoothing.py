"""Many Gaussian smooths of binned rows at once, by Fourier transform, and their peaks.

Bandwidths here are in grid steps and must be at least `FINEST`. The grid is treated as a circle,
so it needs an empty margin of a few bandwidths.
"""

import numpy as np

from kdestudio.stats.arrays import Floats, Integers

FINEST = 2.5
"""Below this, the Gaussian's transform is cut off above the rounding error, and rings."""
NOISE = 1e-11
"""Of the greatest value: what is smaller may be the transform's rounding error."""


def binned(z: Floats, weights: Floats, step: float, margin: float) -> tuple[Floats, Floats]:
    """Grid positions and linearly binned weights, for ascending ``z``."""
    from scipy.fft import next_fast_len

    place = (z - z[0] + margin) / step
    size = next_fast_len(int(place[-1] + margin / step) + 2, real=True)
    below = place.astype(int)
    upper = weights * (place - below)
    masses = np.bincount(below, weights - upper, size) + np.bincount(below + 1, upper, size)
    return z[0] - margin + step * np.arange(size), masses.astype(float)


class Smoother:
    def __init__(self, masses: "Floats | Integers") -> None:
        """``masses`` is (g,), or (b, g) for b samples."""
        self._size = masses.shape[-1]
        self._spectrum = np.fft.rfft(masses)
        self._omega = 2 * np.pi * np.fft.rfftfreq(self._size)

    def __call__(self, h: "float | Floats", derivative: int = 0) -> Floats:
        """The smooth's mass per step, or its derivative, at one bandwidth or at (b,) of them."""
        exponent = -0.5 * np.square(np.multiply.outer(h, self._omega))
        gain = np.exp(np.maximum(exponent, -100))
        if derivative:
            gain = gain * (1j * self._omega) ** derivative
        return np.fft.irfft(self._spectrum * gain, self._size)


def signs(slopes: Floats) -> Integers:
    """1 where a curve rises and -1 where it falls. Where it is flat, it goes on as before."""
    clear = np.abs(slopes) > NOISE * np.abs(slopes).max(axis=-1, keepdims=True)
    last = np.maximum.accumulate(clear * np.arange(slopes.shape[-1], dtype=np.int32), axis=-1)
    return np.take_along_axis(np.where(clear & (slopes > 0), np.int8(1), np.int8(-1)), last, -1)


def count_modes(slopes: Floats) -> Integers:
    """The number of peaks in each row of derivatives."""
    return np.count_nonzero(np.diff(signs(slopes)) < 0, axis=-1)


def hills(curves: Floats) -> tuple[Integers, Integers, Floats]:
    """Cut (b, g) curves at their dips into hills, numbered on through all the curves.

    Returns each point's hill, (b, g); each hill's summit, as an index into the flattened curves;
    and each hill's mass above the higher of its two dips, which is Minnotte's (1997) statistic.
    """
    rising = signs(np.diff(curves)) > 0
    starts = np.zeros(curves.shape, bool)
    starts[:, 1:-1] = rising[:, 1:] & ~rising[:, :-1]
    # A curve may fall at its start or rise at its end, where it wraps round. Neither is a hill.
    each = np.arange(len(curves))
    starts[each, rising.argmax(axis=1)] = False
    starts[each, -1 - rising[:, ::-1].argmin(axis=1)] = False
    starts[:, 0] = True
    flat, first = curves.ravel(), np.flatnonzero(starts)
    hill = np.cumsum(starts.ravel()) - 1
    ends = np.append(first[1:], len(flat))
    ends -= ends % curves.shape[1] == 0
    above = flat - np.maximum(flat[first], flat[ends])[hill]
    highest = np.flatnonzero(flat == np.maximum.reduceat(flat, first)[hill])
    summits = highest[np.flatnonzero(np.diff(hill[highest], prepend=-1))]
    return hill.reshape(curves.shape), summits, np.add.reduceat(np.maximum(above, 0), first)
