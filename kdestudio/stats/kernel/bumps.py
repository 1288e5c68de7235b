"""Exact sums of product kernels, at scattered points and on lattices.

Both split the work into compact tiles and leave out the bumps that cannot reach a tile, so the
cost follows the pairs that matter. Everything is in frame units.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import log, pi, prod

import numpy as np

from kdestudio import progress
from kdestudio.progress import checkpoint, chunks
from kdestudio.stats.arrays import Floats, Integers
from kdestudio.stats.kernel.bounds import AxisKernel
from kdestudio.stats.lattice import Accuracy

TASK = "Estimating the density"
CUTOFF = 5.0
"""In SDs. A normal curve is 4 millionths of its height there."""
_FAR_CUTOFF = 9.0
_NEAR_CUTOFF = 4.0
"""From the box round a group, most of whose bumps are then much further."""
_BLOCK = 2**16
_GROUP = 2048


@dataclass(frozen=True, eq=False)
class Bumps:
    """The sum over i of weights[i] times the product over k of factors[k] at centres[k, i]."""

    factors: Sequence[AxisKernel]
    centres: Floats
    """(d, n)"""
    weights: Floats
    scales: Floats | None = None
    """(n,) each bump's SD, if not 1."""

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, index: Integers | slice) -> "Bumps":
        scales = None if self.scales is None else self.scales[index]
        centres = (
            self.centres[:, index] if isinstance(index, slice) else self.centres.take(index, 1)
        )
        return Bumps(self.factors, centres, self.weights[index], scales)

    def merged(self, width: float) -> tuple["Bumps", Integers]:
        """One bump for those of like size in each cell ``width`` of their SDs wide, with the same
        weight, mean and mean variance. Also (n,), the bump that each went into."""
        sd = np.broadcast_to(self._sd, len(self))
        size = np.rint(np.log(sd) / (0.4 * width))
        cells = np.floor(self.centres / (width * np.exp(0.4 * width * size)))
        # Square roots of primes give every combination of whole numbers a key of its own.
        key = np.sqrt([2, 3, 5, 7, 11, 13])[: len(cells)] @ cells.clip(-1e9, 1e9) + size
        alone = np.abs(cells).max(axis=0) >= 1e5  # So far out, keys lose their precision.
        key[alone] = -1e11 - np.arange(np.count_nonzero(alone))
        checkpoint(TASK)
        owner = np.unique(key, return_inverse=True)[1]
        weights = np.bincount(owner, self.weights).astype(float)
        shares = self.weights / weights[owner]
        centres = np.array([np.bincount(owner, shares * row) for row in self.centres], float)
        checkpoint(TASK)
        variances = sd**2 + np.square(self.centres - centres[:, owner]).mean(axis=0)
        return Bumps(
            self.factors, centres, weights, np.bincount(owner, shares * variances) ** 0.5
        ), owner

    @property
    def _sd(self) -> Floats | float:
        return 1.0 if self.scales is None else self.scales

    @property
    def _is_round(self) -> bool:
        """Whether a bump's height depends on the distance alone."""
        return all(f.kernel.is_gaussian and not (f.is_bounded or f.cell) for f in self.factors)

    def _reach(self, cutoff: float) -> Floats | float:
        cell = max(factor.cell for factor in self.factors)
        return self.factors[0].kernel.reach(cutoff) * (1 + 1e-9) * self._sd + cell / 2

    def _near(self, low: Floats, high: Floats, cutoff: float, ball: bool = False) -> "Bumps":
        """The bumps that reach a box."""
        reach, gaps = self._reach(cutoff), np.zeros(len(self))
        for centres, below, above in zip(self.centres, low, high, strict=True):
            gap = np.square(centres - np.clip(centres, below, above))
            gaps = gaps + gap if ball else np.maximum(gaps, gap)
        near = np.flatnonzero(gaps <= np.square(reach))
        return self if len(near) == len(self) else self.take(near)

    def each(self, z: Floats, dtype: type = np.float64) -> Floats:
        """Unweighted bumps at points that broadcast against them: (d, m, 1) or (d, n)."""
        if self._is_round and dtype is np.float64:
            with np.errstate(over="ignore"):
                squares = sum(np.square(at - row) for at, row in zip(z, self.centres, strict=True))
                u = np.sqrt(squares) / self._sd
            sizes = (2 * pi) ** ((1 - len(z)) / 2) / self._sd ** len(z)
            return self.factors[0].kernel(u) * sizes
        cutoff = 37.0 if dtype is np.float64 else CUTOFF + 0.5
        parts = (
            factor(at, centres, self._sd, cutoff, dtype)
            for factor, at, centres in zip(self.factors, z, self.centres, strict=True)
        )
        values = next(parts)
        for part in parts:
            values *= part
        return values

    def directly(self, z: Floats, skip: Integers | None = None, dtype: type = np.float64) -> Floats:
        """(m,) the plain sum at (d, m) points, each without the bump that ``skip`` names."""
        total = np.zeros(z.shape[1])
        for block in chunks(len(self), _BLOCK, TASK):
            bumps = self.take(block)
            weights: Floats = bumps.weights.astype(dtype)
            for part in chunks(len(total), _BLOCK // len(bumps), TASK):
                values = bumps.each(z[:, part, None], dtype)
                if skip is not None:
                    values[skip[part, None] == np.arange(block.start, block.stop)] = 0
                total[part] += values @ weights
        return total

    def at(self, z: Floats, accuracy: Accuracy) -> Floats:
        """(m,) the sum at (d, m) points. Rough sums are in single precision and lack far tails."""
        count = z.shape[1]
        if count * len(self) <= _BLOCK // 4:
            return self.directly(z)
        rough = accuracy is Accuracy.ROUGH
        if rough and len(self) > max(8 * count, 8 * _GROUP) and count > 64:
            return self._group_by_group(z)
        cutoff, dtype = (CUTOFF + 0.5, np.float32) if rough else (_FAR_CUTOFF, np.float64)
        gaussian, round_ = self.factors[0].kernel.is_gaussian, self._is_round
        narrowest, reach = np.min(self._sd), self._reach(cutoff)
        reach = reach if self.scales is None else float(np.median(reach))
        total, done = np.zeros(count), 0
        tiles = [(np.arange(count), self)]
        while tiles:
            checkpoint(TASK, done / count)
            index, bumps = tiles.pop()
            points = z.take(index, axis=1)
            low, high = points.min(axis=1), points.max(axis=1)
            bumps = bumps._near(low, high, cutoff, ball=gaussian)
            k = int(np.argmax(high - low))
            width, pairs = high[k] - low[k], len(index) * len(bumps)
            # Expanding the square loses precision in a wide tile.
            wide = width > (60 if rough else 100) * narrowest
            worth = pairs > (6 if round_ else 1) * _BLOCK and len(index) > 96 and width > reach
            lower = points[k] < low[k] + width / 2
            if (worth or (wide and pairs > _BLOCK // 4)) and lower.any():
                tiles += [(index[lower], bumps), (index[~lower], bumps)]
                continue
            done += len(index)
            if pairs and round_ and not wide:
                total[index] = bumps._by_products(points, (low + high) / 2, dtype)
            elif pairs:
                total[index] = bumps.directly(points, dtype=dtype)
        if not rough and self.factors[0].kernel.reach(37.0) > self.factors[0].kernel.reach(cutoff):
            # The bumps left out matter only where the sum is minute.
            faint = np.flatnonzero(np.abs(total) < 1e-9 / narrowest ** len(z))
            if len(faint):
                points = z[:, faint]
                bumps = self._near(points.min(axis=1), points.max(axis=1), 37.0)
                total[faint] = bumps.directly(points)
        return total

    def _group_by_group(self, z: Floats) -> Floats:
        """Rough sums of very many bumps: it is quicker to find the points near each compact group
        of bumps than the bumps near each tile of points."""
        total, done = np.zeros(z.shape[1]), 0
        for group in (group for alike in self._by_size() for group in alike._compact_groups()):
            low, high = group.centres.min(axis=1)[:, None], group.centres.max(axis=1)[:, None]
            gaps = np.square(z - z.clip(low, high))
            gaps = gaps.sum(axis=0) if self.factors[0].kernel.is_gaussian else gaps.max(axis=0)
            near = np.flatnonzero(gaps <= np.max(group._reach(_NEAR_CUTOFF)) ** 2)
            with progress.within(TASK, done / len(self)):
                total[near] += group.at(z[:, near], Accuracy.ROUGH)
            done += len(group)
        return total

    def _compact_groups(self) -> Iterator["Bumps"]:
        """The bumps in each cell of a mesh whose planes lie at their quantiles."""
        d = len(self.centres)
        sides = round(min(len(self) / _GROUP, 4096) ** (1 / d) + 0.2) or 1
        cells = np.zeros(len(self), np.uint16)
        for centres in self.centres:
            checkpoint(TASK)
            planes = np.quantile(centres[:: len(self) // 2000 + 1], np.arange(1, sides) / sides)
            cells *= sides
            if sides > 12:
                cells += planes.searchsorted(centres).astype(np.uint16)
            else:
                cells += sum(((centres > plane).view(np.uint8) for plane in planes), np.uint8(0))
        order = np.argsort(cells, kind="stable")
        for members in np.split(order, np.cumsum(np.bincount(cells))[:-1]):
            for start in range(0, len(members), 2 * _GROUP):
                yield self.take(members[start : start + 2 * _GROUP])

    def _by_products(self, z: Floats, origin: Floats, dtype: type) -> Floats:
        """Gaussian sums with -|z - c|^2 / 2 expanded, so that a matrix product gives exponents."""
        d, count = z.shape
        z = z - origin[:, None]
        left: Floats = np.vstack([z, np.ones(count), np.square(z).sum(axis=0) / -2]).T.astype(dtype)
        total = np.zeros(count)
        for block in chunks(len(self), 4096, TASK):
            bumps = self.take(block)
            c = bumps.centres - origin[:, None]
            right = np.vstack([c, -0.5 * np.square(c).sum(axis=0), np.ones(len(bumps))])
            right = (right / np.square(bumps._sd)).astype(dtype)
            weights = (bumps.weights / bumps._sd**d).astype(dtype)
            for part in chunks(count, 2 * _BLOCK // len(bumps), TASK):
                exponents = left[part] @ right
                exponents.clip(-60, 1, out=exponents)
                total[part] += np.exp(exponents, out=exponents) @ weights
        return total * np.exp(-d / 2 * log(2 * pi))

    def holding(self, axes: Sequence[int], z: Sequence[float] | Floats) -> "Bumps":
        """The bumps of the other axes, reweighted by how much of each reaches the held point."""
        weights = self.weights
        for k, value in zip(axes, z, strict=True):
            weights = weights * self.factors[k](np.array([value]), self.centres[k], self._sd)
        free = [k for k in range(len(self.factors)) if k not in axes]
        return Bumps([self.factors[k] for k in free], self.centres[free], weights, self.scales)

    def on(self, axes: Sequence[Floats], accuracy: Accuracy) -> Floats:
        """The sum at every combination of the axes' ascending coordinates."""
        shape = [len(axis) for axis in axes]
        held = [k for k, size in enumerate(shape) if size == 1][: len(shape) - 1]
        if held and len(self):
            bumps = self.holding(held, [axes[k][0] for k in held])
            sizes = np.abs(bumps.weights)
            top = max(float(sizes.max()), 1e-300)
            least = 0 if accuracy is Accuracy.TAILS else 1e-5 * sizes.mean()
            bumps = replace(bumps, weights=bumps.weights / top).take(np.flatnonzero(sizes > least))
            values = bumps.on([axis for k, axis in enumerate(axes) if k not in held], accuracy)
            return np.multiply(values, top, dtype=float if top < 1e-15 else None).reshape(shape)

        double = accuracy is Accuracy.TAILS or (len(shape) < 3 and len(self) * sum(shape) < 2**18)
        cutoff, dtype = (_FAR_CUTOFF, np.float64) if double else (CUTOFF, np.float32)
        total: Floats = np.zeros(shape, dtype)
        ends = np.array([[axis[0], axis[-1]] for axis in axes])
        tiles, done = self._near(ends[:, 0], ends[:, 1], cutoff)._by_size(), 0
        while tiles:
            checkpoint(TASK, done / len(self))
            bumps = tiles.pop()
            reach = float(np.max(bumps._reach(cutoff)))
            low, high = bumps.centres.min(axis=1), bumps.centres.max(axis=1)
            box = tuple(map(within, axes, low - reach, high + reach))
            reached = [axis[part] for axis, part in zip(axes, box, strict=True)]
            if all(map(len, reached)):
                if halves := bumps._halves(reached, low, high, reach):
                    tiles += halves
                    continue
                bumps._add_to(total[box], reached, cutoff)
            done += len(bumps)
        return total

    def _by_size(self) -> list["Bumps"]:
        """Groups of like size, so that a few wide bumps do not widen every tile."""
        if self.scales is None or len(self) == 0:
            return [self] if len(self) else []
        size = np.floor(np.log2(self.scales))
        return [self.take(np.flatnonzero(size == value)) for value in np.unique(size)]

    def _halves(self, axes: list[Floats], low: Floats, high: Floats, reach: float) -> list["Bumps"]:
        """Two tiles, if they would be quicker than this one. Costs are rough nanoseconds."""
        sizes = [len(axis) for axis in axes]
        cells, half = prod(sizes), len(sizes) // 2
        outer = 0.5 * (prod(sizes[:half]) + prod(sizes[half:])) + 0.025 * cells
        best, split = 80_000 + 8.0 * len(self) * len(sizes) + 0.5 * cells, None
        for k, axis in enumerate(axes):
            middle = (max(low[k], axis[0]) + min(high[k], axis[-1])) / 2
            shared = within(axis, middle - reach, middle + reach)
            spared = (sizes[k] - (shared.stop - shared.start)) / 2
            saving = len(self) * spared * (outer / sizes[k] + 2)
            if saving > best and low[k] < middle <= high[k]:
                best, split = saving, self.centres[k] < middle
        return [] if split is None else [self.take(np.flatnonzero(s)) for s in (split, ~split)]

    def _add_to(self, total: Floats, axes: list[Floats], cutoff: float) -> None:
        """One matrix product: (cells of the first axes, bumps) by (bumps, cells of the rest)."""
        half, dtype = len(axes) // 2, total.dtype.type
        widest = max(prod(total.shape[:half]), prod(total.shape[half:]))
        rows = max(min(4 * _BLOCK // widest, 2**30 // total.size), 16)
        if total.size > 4 * _BLOCK:
            rows = max(rows, min(2**22 // widest, 2**31 // total.size, 512))
        for part in chunks(len(self), rows, TASK):
            bumps = self.take(part)
            parts = [
                factor(axis[:, None], centres, bumps._sd, cutoff, dtype)
                for factor, axis, centres in zip(self.factors, axes, bumps.centres, strict=True)
            ]
            # Weights are raised to about 1 so that small products stay clear of denormal numbers.
            top = float(np.abs(bumps.weights).max())
            left = _combinations([(bumps.weights / top).astype(dtype)[None], *parts[:half]])
            block = left @ _combinations(parts[half:]).T
            block *= top
            total += block.reshape(total.shape)


def within(axis: Floats, low: float, high: float) -> slice:
    """The part of an ascending axis from ``low`` to ``high``."""
    return slice(int(axis.searchsorted(low)), int(axis.searchsorted(high, "right")))


def _combinations(parts: list[Floats]) -> Floats:
    """Every product of one row from each (size, n) array, in C order."""
    result = parts[0]
    for part in parts[1:]:
        result = (result[:, None] * part).reshape(-1, part.shape[1])
    return result
