"""Bounds on a variable, and the kernel along an axis that may have them."""

from dataclasses import dataclass
from math import ceil, inf, isfinite
from typing import Any

import numpy as np

from kdestudio.errors import DataError
from kdestudio.stats.arrays import Floats
from kdestudio.stats.kernel.kernels import Kernel
from kdestudio.stats.rows import named
from kdestudio.stats.sample import Sample
from kdestudio.wording import counted

BOUNDARIES = {
    "reflection": "Fold back at the bound (reflection)",
    "corrected": "Keep the slope at the bound (linear boundary kernel)",
}

Bounds = Any
"""None, (low, high), or one such pair for each column. None stands for an open side."""


@dataclass(frozen=True)
class AxisKernel:
    """One factor of a product kernel, in frame units."""

    kernel: Kernel
    low: float = -inf
    high: float = inf
    corrected: bool = False
    cell: float = 0.0
    """If positive, the kernel is averaged over a cell this wide."""

    @property
    def is_bounded(self) -> bool:
        return isfinite(self.low) or isfinite(self.high)

    def __call__(
        self,
        at: Floats,
        centres: Floats,
        scales: Floats | float = 1.0,
        cutoff: float = 37.0,
        dtype: type = np.float64,
    ) -> Floats:
        """The density ``at`` some places of bumps with these centres and SDs. All broadcast."""
        values = self._bump(at, centres, scales, cutoff, dtype)
        if not self.is_bounded:
            return values
        if self.corrected and not self.cell:
            self._correct(values, at, centres, scales)
        else:
            reach = self.kernel.reach(min(cutoff, 9.0)) * float(np.max(scales)) + self.cell
            for image in self._images(centres, reach):
                if image.min() - reach <= at.max() and image.max() + reach >= at.min():
                    values += self._bump(at, image, scales, cutoff, dtype)
        values *= (at >= self.low) & (at <= self.high)
        return values

    def _correct(self, values: Floats, at: Floats, centres: Floats, scales: Floats | float) -> None:
        """Jones (1993): times the line that restores the cut kernel's mass of 1 and mean of 0."""
        reach = self.kernel.reach(8.0 if values.dtype == np.float64 else 5.0)
        inside = np.minimum(at - self.low, self.high - at)
        if inside.min() >= reach * np.max(scales):
            return
        if np.ndim(scales) == 0:
            slope, level = self._line(at, scales)
            values *= level - slope * (at - centres)
            return
        # Each pair of a place and a bump has a line of its own, but few pairs need one.
        pairs = np.nonzero((values > 0) & (inside < reach * scales))
        at, centres, sd = (np.broadcast_to(a, values.shape)[pairs] for a in (at, centres, scales))
        slope, level = self._line(at, sd)
        values[pairs] *= level - slope * (at - centres)

    def _line(self, at: Floats, scales: Floats | float) -> tuple[Floats, Floats]:
        # Turned round, a kernel cut above is one cut below, with its odd moment reversed.
        wall, side = (self.low, 1) if isfinite(self.low) else (self.high, -1)
        moments = self.kernel.moments(side * (at - wall) / scales)
        if isfinite(self.high - self.low):
            moments -= self.kernel.moments((at - self.high) / scales)
        a0, a1, a2 = moments
        scale = 1 / np.maximum(a0 * a2 - a1**2, 1e-300)
        return side * a1 * scale / scales, a2 * scale

    def _bump(
        self, at: Floats, centres: Floats, scales: Floats | float, cutoff: float, dtype: type
    ) -> Floats:
        if self.cell:
            above, below = ((at - centres + side * self.cell / 2) / scales for side in (1, -1))
            mass = self.kernel.moments(above, 1)[0] - self.kernel.moments(below, 1)[0]
            return (mass / self.cell).astype(dtype)
        u: Floats = np.empty(np.broadcast_shapes(at.shape, centres.shape), dtype)
        with np.errstate(over="ignore"):
            np.subtract(at, centres, out=u, casting="same_kind")
            if isinstance(scales, float) and scales == 1:
                return self.kernel(u, cutoff)
            inverse: Floats = np.asarray(1 / scales, dtype)
            u *= inverse
            values = self.kernel(u, cutoff)
        values *= inverse
        return values

    def _images(self, centres: Floats, reach: float) -> list[Floats]:
        """Mirror images of the centres. Two facing mirrors make images of images."""
        width = self.high - self.low
        if not isfinite(width):
            return [2 * (self.low if isfinite(self.low) else self.high) - centres]
        turns = ceil(reach / (2 * width))
        shifts = [2 * width * turn for turn in range(-turns, turns + 2)]
        mirrored = [2 * self.low - centres + shift for shift in shifts]
        return mirrored + [centres + shift for shift in shifts[:-1] if shift]

    def folded(self, z: Floats) -> Floats:
        """Points reflected until they lie within the bounds."""
        width = self.high - self.low
        if isfinite(width):
            return self.high - np.abs((z - self.low) % (2 * width) - width)
        if isfinite(self.low):
            return self.low + np.abs(z - self.low)
        return self.high - np.abs(self.high - z) if isfinite(self.high) else z


def has_bounds(bounds: Bounds) -> bool:
    if np.iterable(bounds) and not isinstance(bounds, str):
        return any(has_bounds(part) for part in bounds)
    return bounds is not None and bounds not in (inf, -inf)


def checked_bounds(bounds: Bounds, sample: Sample) -> Floats:
    """(d, 2) in data units, infinite where open. A single pair applies to every column."""
    limits = np.tile([-inf, inf], (sample.d, 1))
    if bounds is None:
        return limits
    try:
        pairs = list(bounds)
        if len(pairs) == 2 and not any(np.iterable(part) for part in pairs):
            pairs = [pairs] * sample.d
        for row, pair in zip(limits, pairs, strict=True):
            low, high = (None, None) if pair is None else pair
            row[:] = -inf if low is None else low, inf if high is None else high
    except (TypeError, ValueError):
        raise DataError(
            f"The bounds {bounds!r} cannot be used. Give (low, high), with None for an open side, "
            f"or a pair for each of the {counted(sample.d, 'column')}."
        ) from None
    for k, (name, (low, high)) in enumerate(zip(sample.names, limits, strict=True)):
        if not low < high:
            raise DataError(f"The bounds of {name} are {low:g} and {high:g}. Give the lower first.")
        if sample.ranges[k, 0] < low or sample.ranges[k, 1] > high:
            rows = np.flatnonzero((sample.points[:, k] < low) | (sample.points[:, k] > high))
            raise DataError(
                f"{name} is outside its bounds ({low:g} to {high:g}) in {named(sample, rows)}. "
                "Widen the bounds, or filter those rows out."
            )
    return limits
