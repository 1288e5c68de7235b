"""The sources' rows, free of units and dealt into folds, with the shells that they give."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from kdestudio.errors import DataError
from kdestudio.progress import checkpoint
from kdestudio.stats.arrays import Floats, Integers
from kdestudio.stats.bandwidth import Bandwidth
from kdestudio.stats.density import Density
from kdestudio.stats.kernel import estimate
from kdestudio.stats.provenance.kernels import Kernels
from kdestudio.stats.provenance.local import neighbour_shape
from kdestudio.stats.provenance.shapes import own_shape, pooled_shape
from kdestudio.stats.provenance.shells import Shells, strays
from kdestudio.stats.rows import evenly_by_weight, far_rows, scattered, shares
from kdestudio.stats.sample import Sample, prepare
from kdestudio.stats.spread import is_constant, recording_step
from kdestudio.wording import listed

FEWEST_ROWS = 3
FOLDS = 10
_MOST_ROWS = 12_000
_MOST_IN_ONE = 2000


def usable(sample: Sample) -> bool:
    """Whether a source has enough different rows to have a spread."""
    rest = sample.points
    for _ in range(FEWEST_ROWS - 1):
        rest = rest[(rest != rest[:1]).any(axis=1)]
    return len(rest) > 0


def quota(sizes: Sequence[int], total: int) -> int:
    """The most rows to take from each source, so that they come to no more than ``total``."""
    for taken, size in enumerate(sorted(sizes)):
        if size > (even := total // (len(sizes) - taken)):
            return even
        total -= size
    return max(sizes)


class Reference:
    """Built from one `usable` sample for each source. The same rows always give the same result."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        most = min(max(quota([sample.n for sample in samples], _MOST_ROWS), 100), _MOST_IN_ONE)
        self.samples: list[Sample] = [_thinned(sample, most) for sample in samples]
        self._origin: Floats = np.median(self.samples[0].points, axis=0)
        self._unit: Floats = _typical_offsets(self.samples)
        self.points: list[Floats] = [self.standard(sample.points) for sample in self.samples]
        self.folds: list[Integers] = [_folds(sample) for sample in self.samples]
        every = np.concatenate([sample.points for sample in self.samples])
        steps = []
        for column in every[scattered(len(every), 4096)].T:
            checkpoint("Measuring the sources")
            steps.append(recording_step(column) or 0.0)
        # No source is known more finely than its values were recorded.
        self._floor: Floats = np.clip(np.square(steps / self._unit) / 12, 1e-8, 1)

    def standard(self, points: Floats) -> Floats:
        """(m, d) points in the units in which all the work is done."""
        with np.errstate(over="ignore"):
            return np.clip((points - self._origin) / self._unit, -1e12, 1e12)

    @cached_property
    def kernels(self) -> list[Kernels]:
        return self._fitted(None)

    @cached_property
    def without_fold(self) -> list[list[Kernels]]:
        """For each fold, every source's kernels, with shapes too, from the other folds alone."""
        return [self._fitted(fold) for fold in range(FOLDS)]

    def _fitted(self, without: int | None) -> list[Kernels]:
        parts = []
        for sample, points, folds in zip(self.samples, self.points, self.folds, strict=True):
            weights = shares(sample)[folds != without]
            parts.append((points[folds != without], weights / weights.sum()))
        offsets = np.concatenate([points - np.median(points, axis=0) for points, _ in parts])
        say = np.concatenate([weights / (weights @ weights) for _, weights in parts])
        pooled = pooled_shape(offsets, say, np.maximum(self._floor, 0.04))
        near = neighbour_shape([points for points, _ in parts], pooled, self._floor)
        fitted = []
        for part in parts:
            checkpoint("Measuring the sources")
            fitted.append(Kernels(*part, *own_shape(*part, pooled, self._floor), pooled, near))
        return fitted

    @cached_property
    def _held_out(self) -> list[tuple[Floats, Integers]]:
        """For each source, its rows' depths when held out, and its strays."""
        found: list[tuple[Floats, Integers]] = []
        for source, (points, folds) in enumerate(zip(self.points, self.folds, strict=True)):
            depths, gaps = np.empty((2, len(points)))
            for fold, kernels in enumerate(self.without_fold):
                held = folds == fold
                depths[held], gaps[held] = kernels[source].depths(points[held])
            found.append((depths, strays(gaps, points.shape[1])))
        return found

    @property
    def strays(self) -> list[Integers]:
        """For each source, the positions in its sample of rows that do not set its shells."""
        return [lost for _, lost in self._held_out]

    @cached_property
    def shells(self) -> list[Shells]:
        return [
            Shells(np.delete(depths, lost), np.delete(shares(sample), lost))
            for sample, (depths, lost) in zip(self.samples, self._held_out, strict=True)
        ]

    def density(self, source: int) -> Density:
        """The estimate whose contours are a source's shells, for drawing them."""
        kernels = self.kernels[source]
        matrix = kernels.own * kernels.shell_width**2 * self._unit * self._unit[:, None]
        return estimate(bulk(self.samples[source]), Bandwidth(matrix))

    def height(self, source: int, percent: float) -> float:
        """The height of `density` on a predictive shell."""
        sample = self.samples[source]
        height = np.exp(-self.shells[source].depth(percent) - np.log(self._unit).sum())
        return float(height * sample.total / bulk(sample).total)


def bulk(sample: Sample) -> Sample:
    """Without rows so far out that no picture could hold both them and the rest."""
    if not (far := far_rows(sample)):
        return sample
    kept = np.setdiff1d(np.arange(sample.n), np.concatenate(list(far.values())))
    weights = shares(sample, kept) * sample.total
    return prepare(sample.points[kept], weights, sample.names, sample.rows[kept])


def _thinned(sample: Sample, most: int) -> Sample:
    checkpoint("Measuring the sources")
    if sample.n <= most:
        return sample
    order = np.random.default_rng(0).permutation(sample.n)
    rows, counts = np.unique(
        order[evenly_by_weight(shares(sample, order), most)], return_counts=True
    )
    thinned = prepare(sample.points[rows], counts, sample.names, sample.rows[rows])
    if not usable(thinned):
        raise DataError(
            "Nearly all of one source's rows, or of its weight, lie at one or two points. Remove "
            "the repeated rows, or even out the weights."
        )
    return thinned


def _typical_offsets(samples: Sequence[Sample]) -> Floats:
    """(d,) how far rows lie from their source's median, apart from those that lie on it."""
    every = np.concatenate([sample.points for sample in samples])
    if flat := [name for name, x in zip(samples[0].names, every.T, strict=True) if is_constant(x)]:
        raise DataError(
            f"Every value of {listed(flat)} is the same, so it cannot tell sources apart. Choose "
            "other columns."
        )
    offsets = np.abs(np.concatenate([s.points - np.median(s.points, axis=0) for s in samples]))
    real = offsets > 8 * np.finfo(float).eps * np.abs(every)
    return np.array(
        [
            np.median(column[keep]) if keep.any() else 1e-3 * span
            for column, keep, span in zip(offsets.T, real.T, np.ptp(every, axis=0), strict=True)
        ]
    )


def _folds(sample: Sample) -> Integers:
    """Repeats share a fold, or each would vouch for the other. The rows' order plays no part."""
    checkpoint("Measuring the sources")
    which = np.unique(sample.points, axis=0, return_inverse=True)[1].ravel()
    count = int(which.max()) + 1
    # Small sources start at different folds, so that the first folds are not the fullest.
    return (np.random.default_rng(0).permutation(count)[which] + count) % FOLDS
