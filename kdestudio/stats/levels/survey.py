"""Lattices fitted to a level.

A density is surveyed once, in steps of about half its finest detail. Each level then crops the
survey to where it is high enough and interpolates that to the step its own shape deserves, so a
small shell is as smooth as a large one and a new level computes no kernel sums.
"""

from typing import TYPE_CHECKING

import numpy as np

from kdestudio.stats.arrays import Floats
from kdestudio.stats.lattice import Accuracy, Cells, Lattice, cells_over, merged

if TYPE_CHECKING:
    from kdestudio.stats.density import Density

_SURVEY_STEP = (0.05, 0.25, 0.55)
_RESOLVED = 0.76
"""The widest step, in details, from which a smooth density can be interpolated."""
_DEEP = 2e-4
"""Below this share of the peak a level lies beyond the ordinary survey."""
_KEPT = 4


class Surveys:
    """One density's surveys."""

    def __init__(self) -> None:
        self._kept: dict[object, Lattice | None] = {}

    def above(self, density: "Density", height: float, deep: bool = False) -> Lattice | None:
        """A survey of everywhere the density may reach ``height``, or None if it is nowhere."""
        step = _SURVEY_STEP[density.dimensions - 1] * density._detail
        most = min(density._survey_cells, 2**17 if density.dimensions == 1 else 2**30)
        box = density._box
        if deep:
            box = box + np.max(density._reach) * np.array([-1, 1])
        widest = min(_RESOLVED * density._detail, 2 * step)
        whole = np.prod(np.ceil(np.ptp(box, axis=1) / widest)) <= most
        # Otherwise follow the rows that are nearly high enough. Like heights share a survey.
        floor = None if whole else 8.0 ** np.floor(np.log(max(height, 1e-300) / 3) / np.log(8))
        if (floor, deep) not in self._kept:
            if floor is None:
                spans = list(box[:, None])
            else:
                z, reach = density._seeds(floor)
                reach = reach * (2 if deep else 1)
                spans = [merged(c - reach, c + reach) for c in z] if len(reach) else []
            self._keep((floor, deep), _survey(density, spans, step, most, deep))
        return self._kept[floor, deep]

    def _keep(self, key: object, lattice: Lattice | None) -> None:
        self._kept = dict([*self._kept.items(), (key, lattice)][-_KEPT:])

    def for_mass(self, density: "Density") -> Lattice:
        """A lattice over the whole density, fine enough to integrate on where that can be had."""
        d = density.dimensions
        step = (0.002, 0.04, 0.15)[d - 1] * density._detail
        most = min((2**16, 2**18, 2**19)[d - 1], density._survey_cells)
        spans = list(density._box[:, None])
        if np.prod(np.ptp(density._box, axis=1) / (0.5 * density._detail)) > most:
            most = density._survey_cells
            z, reach = density._seeds(0.0)
            if len(reach):
                spans = [merged(c - reach, c + reach) for c in z]
            step = (0.05, 0.3, 0.7)[d - 1] * density._detail
        return density._lattice(cells_over(_walled(density, spans), step, most), Accuracy.ROUGH)

    def fitted(self, density: "Density", height: float, draft: bool) -> Lattice | None:
        """A lattice from which to cut the shape at ``height``, or None if there is no shape."""
        survey = self.above(density, height)
        if survey is None or (top := float(survey.values.max())) <= 0:
            return None
        deep = density._smooth and height < _DEEP * top
        if deep:
            survey = self.above(density, height, deep=True) or survey
        d, detail = density.dimensions, density._detail

        # A summit between survey points can be higher than all of them, by a normal curve's fall.
        slack = np.exp(-min(d * (survey.step / detail) ** 2 / 6, 5)) if density._smooth else 0.5
        near = survey.values > height * slack
        if not near.any():
            return None
        spans = []
        for k, cells in enumerate(survey.cells):
            high = near.any(axis=tuple(other for other in range(d) if other != k))
            spans.append(cells.spans(np.convolve(high, [1, 1, 1])[1:-1] > 0))

        step = _step(survey, height, detail, draft)
        most = 2**18 if d == 1 else 2**19 if draft else 2**21
        resolved = survey.step <= _RESOLVED * detail or density._survey_cells < 2**17
        if density._smooth and resolved and not deep and d > 1:
            fine = cells_over(spans, step, most)
            if max(len(axis.centres) for axis in (*fine, *survey.cells)) <= 2048:
                return survey.resampled(fine)
        fine = cells_over(spans, step, min(most, density._survey_cells))
        return density._lattice(fine, Accuracy.TAILS if deep else Accuracy.ROUGH)


def _walled(density: "Density", spans: list[Floats]) -> list[Floats]:
    return [np.clip(s, *walls) for s, walls in zip(spans, density._walls, strict=True)]


def _survey(
    density: "Density", spans: list[Floats], step: float, most: int, deep: bool
) -> Lattice | None:
    if not spans:
        return None
    cells: list[Cells] = cells_over(_walled(density, spans), step, most)
    return density._lattice(cells, Accuracy.TAILS if deep else Accuracy.ROUGH)


def _step(survey: Lattice, height: float, detail: float, draft: bool) -> float:
    """The step that makes a shape look smooth without making it heavy."""
    d = len(survey.cells)
    if d == 1:
        return 0.01 * detail
    inside = survey.values >= height
    crossings = sum(np.count_nonzero(np.diff(inside, axis=k)) for k in range(d))

    def giving(vertices: float) -> float:
        return survey.step * (max(crossings, 6) / (vertices / (3 if draft else 1))) ** (1 / (d - 1))

    if d == 2:
        return max(min(giving(400), (0.25 if draft else 0.12) * detail), 0.02 * detail)
    good, tolerable = (0.6, 1.2) if draft else (0.4, 0.8)
    step = min(giving(3000), max(good * detail, giving(14_000)))
    step = min(step, max(tolerable * detail, giving(60_000)))
    return max(step, (0.15 if draft else 0.08) * detail)
