"""The size and shape of a kernel."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from kdestudio.errors import DataError
from kdestudio.stats.arrays import Floats, frozen


class NoAnswer(Exception):
    """A selector's equation has no root, or its criterion no local minimum, on these data."""


@dataclass(frozen=True, eq=False)
class Bandwidth:
    """A kernel's covariance in data units, and how it was chosen."""

    matrix: Floats
    """(d, d) symmetric and positive definite."""
    method: str = "typed"
    """The selector that gave the numbers, after any fallback; never "auto"."""
    notes: tuple[str, ...] = ()
    _steps: tuple[tuple[str, float], ...] = field(default=(), repr=False)
    """Each column's name and recording step (0 for none), to keep `notes` true when scaled."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "matrix", frozen(_checked(np.array(self.matrix, dtype=float))))

    @cached_property
    def h(self) -> Floats:
        """(d,) the kernel's standard deviation along each column."""
        return frozen(np.sqrt(np.diag(self.matrix)))

    @property
    def is_diagonal(self) -> bool:
        """Whether the kernel's axes are the columns' axes."""
        return bool(np.count_nonzero(self.matrix) == len(self.matrix))

    def scaled(self, factor: float) -> "Bandwidth":
        """The same shape with every standard deviation multiplied by ``factor``."""
        if not 0 < factor < np.inf:
            raise DataError(f"The smoothing cannot be multiplied by {factor}. Use a number over 0.")
        with np.errstate(over="ignore"):
            return revised(self, self.matrix * factor * factor, self._steps)


def revised(old: Bandwidth, matrix: Floats, steps: tuple[tuple[str, float], ...]) -> Bandwidth:
    """``old`` with another matrix and recording steps, and its notes on those brought in line."""
    stale = _step_notes(old._steps, old.matrix)
    notes = [note for note in old.notes if note not in stale] + _step_notes(steps, matrix)
    return Bandwidth(matrix, old.method, tuple(dict.fromkeys(notes)), steps)


def _step_notes(steps: tuple[tuple[str, float], ...], matrix: Floats) -> list[str]:
    return [
        f"The values of {name} come in steps of {step:.3g}, more than twice the bandwidth, so "
        "peaks may only show the rounding. Try more smoothing."
        for (name, step), variance in zip(steps, matrix.diagonal().tolist(), strict=False)
        if variance**0.5 < step / 2
    ]


def _checked(matrix: Floats) -> Floats:
    """Judged as a correlation matrix, so that the columns' units do not matter."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise DataError(f"The bandwidth matrix has shape {matrix.shape}. Give a square one.")
    variances = np.diag(matrix)
    if not np.isfinite(matrix).all() or (variances < np.finfo(float).tiny).any():
        raise DataError(
            "The bandwidth is zero, negative, missing, or too extreme to compute with. Give "
            "numbers above zero, or change the data's units."
        )
    if np.count_nonzero(matrix) == len(matrix):
        return matrix
    correlation = matrix / np.outer(np.sqrt(variances), np.sqrt(variances))
    if np.abs(correlation - correlation.T).max() > 1e-8:
        raise DataError(
            "The bandwidth matrix is not symmetric. Give the same numbers above and below its "
            "diagonal."
        )
    if np.linalg.eigvalsh(correlation)[0] < 1e-14:
        raise DataError(
            "The bandwidth matrix is not positive definite. Make the numbers off its diagonal "
            "smaller."
        )
    return matrix / 2 + matrix.T / 2
