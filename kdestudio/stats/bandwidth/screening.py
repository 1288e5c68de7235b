"""What a selector must know of the data before it starts: far rows, ties and dependent columns."""

import numpy as np

from kdestudio.errors import DataError
from kdestudio.progress import checkpoint
from kdestudio.stats import spread
from kdestudio.stats.arrays import Floats, Integers
from kdestudio.stats.rows import AS_FAR, scattered
from kdestudio.stats.sample import Sample
from kdestudio.wording import counted, listed

FEW_ROWS = 4.5
"""Below this effective size, a selector can only guess."""

_GLANCE = 4000
"""Rows enough to tell ties, the recording step and the rough scale."""


def subset(sample: Sample, keep: Integers) -> Sample:
    """The rows at the given positions, without notes."""
    points = sample.points.T.take(keep, axis=1).T
    weights = None if sample.weights is None else sample.weights[keep] / sample.weights[keep].sum()
    rows = keep if sample.source_rows is None else sample.source_rows[keep]
    return Sample(points, weights, float(len(keep)), sample.names, rows)


def thinned(sample: Sample, most: int = _GLANCE) -> Sample:
    """A seeded random subsample of at most ``most`` rows."""
    if sample.n <= most:
        return sample
    return sample.kept(
        ("thinned", most),
        lambda: subset(sample, np.random.default_rng(0).choice(sample.n, most, replace=False)),
    )


def recording_steps(sample: Sample) -> tuple[tuple[str, float], ...]:
    """Each column's name and recording step; 0 unless rounding has made some values equal."""

    def step(column: Floats) -> float:
        values = np.sort(column[scattered(sample.n, _GLANCE)])
        return ((values[1:] == values[:-1]).any() and spread.recording_step(values)) or 0.0

    return sample.kept(
        "recording steps", lambda: tuple(zip(sample.names, map(step, sample.points.T), strict=True))
    )


def screened(sample: Sample) -> tuple[Sample, tuple[str, ...]]:
    """The rows to choose a bandwidth from, and notes on them. Raises if they have no spread."""
    # None stands for the sample itself, which would otherwise be kept alive by its own cache.
    bulk, notes = sample.kept("screened", lambda: _screen(sample))
    return bulk or sample, notes


def _screen(sample: Sample) -> tuple[Sample | None, tuple[str, ...]]:
    _require_spread(sample)
    glance = thinned(sample)
    columns = zip(sample.points.T, glance.points.T, strict=True)
    far = np.unique(np.concatenate([_far_rows(values, few) for values, few in columns]))
    bulk, notes = None, []
    if 0 < len(far) <= sample.n / 3:
        bulk = subset(sample, np.delete(np.arange(sample.n), far))
        if has_spread(bulk):
            rows = listed((sample.rows[far] + 1).tolist(), most=5)
            subject = f"Row {rows}" if len(far) == 1 else f"Rows {rows}"
            notes.append(f"{subject} played no part in choosing the smoothing{AS_FAR}")
        else:
            bulk = None
    used = bulk or sample
    glance = thinned(used)
    if tied := [
        name
        for name, values in zip(sample.names, glance.points.T, strict=True)
        if spread.interquartile_range(values, glance.weights) == 0
    ]:
        notes.append(
            f"Most values of {listed(tied)} are the same, so the smoothing starts from the "
            "standard deviation."
        )
    if used.effective_n < FEW_ROWS:
        rows = counted(round(used.effective_n), "row")
        cause = f"With only {rows}" if used.weights is None else f"With weights worth only {rows}"
        notes.append(f"{cause}, the amount of smoothing is a rough guess.")
    return bulk, tuple(notes)


def has_spread(sample: Sample) -> bool:
    """Whether more than one row counts, and every column varies."""
    return sample.effective_n > 1 + 1e-6 and not any(map(spread.is_constant, sample.points.T))


def _require_spread(sample: Sample) -> None:
    if sample.effective_n <= 1 + 1e-6:
        cause = "There is only one row of" if sample.n == 1 else "One row has all the weight in"
        raise DataError(
            f"{cause} {listed(sample.names)}, so the smoothing cannot be chosen from the data. "
            "Use more rows, or type a bandwidth."
        )
    for name, values in zip(sample.names, sample.points.T, strict=True):
        if spread.is_constant(values):
            raise DataError(
                f"Every value of {name} is the same, so the smoothing cannot be chosen from the "
                "data. Leave that column out, or type a bandwidth."
            )
        if not 1e-140 < float(values.max()) - float(values.min()) < 1e140:
            raise DataError(
                f"The values of {name} are too large or too small to compute with. Check for a "
                "typing error, or change the units."
            )


def _far_rows(values: Floats, glance: Floats) -> Integers:
    """Positions of the few values, at most a tenth, that no tail of the others could explain.

    They lie 10 times as far from the median as any other value, and at least 100 of the others'
    SDs away. That rises to 3,000 SDs as the others' own tails grow heavy, as told by the square
    of their SD over their IQR's estimate of it.
    """
    checkpoint("Looking for far rows")
    none = np.empty(0, dtype=np.intp)
    n = len(values)
    middle = float(np.median(glance))
    scale = spread.interquartile_range(glance) / spread.NORMAL_IQR
    if n < 5 or max(values.max() - middle, middle - values.min()) < 30 * scale:
        return none
    distances = np.abs(values - middle)
    ordered = np.sort(distances)
    first = n - max(n // 10, 1 if n < 10 else 2)
    for cut in first + np.flatnonzero(ordered[first:] > 10 * ordered[first - 1 : -1]):
        near = distances < ordered[cut]
        if spread.is_constant(values[near]):
            continue
        deviation = spread.standard_deviation(values[near])
        heaviness = 30.0 if deviation**2 >= 30 * scale**2 else max(1.0, (deviation / scale) ** 2)
        if ordered[cut] > 100 * heaviness * deviation:
            return np.flatnonzero(~near)
    return none


def covariance(sample: Sample) -> Floats:
    """(d, d), computed once for each sample."""
    return sample.kept("covariance", lambda: spread.covariance(sample.points, sample.weights))


def deviations(sample: Sample) -> Floats:
    """(d,) the columns' standard deviations."""
    return np.sqrt(np.diag(covariance(sample)))


def correlation(sample: Sample) -> Floats:
    """(d, d)."""
    return covariance(sample) / np.outer(deviations(sample), deviations(sample))


def dependent_columns(sample: Sample) -> list[str]:
    """Names of the columns that determine one another, exactly or but for their rounding."""
    if sample.n <= sample.d:
        return list(sample.names)
    variances, directions = np.linalg.eigh(correlation(sample))
    flat = variances < 1e-10
    if ((variances < 1e-3) & ~flat).any():
        steps = np.array([spread.recording_step(v) or 0.0 for v in thinned(sample).points.T])
        rounding = (steps / deviations(sample)) ** 2 / 12 @ directions**2
        flat |= variances < np.minimum(1e-3, 2 * rounding)
    share = np.linalg.norm(directions[:, flat], axis=1)
    floor = max(1e-6, 3 * np.sqrt(variances[flat].max(initial=0.0)))
    return [name for name, part in zip(sample.names, share, strict=True) if part > floor]
