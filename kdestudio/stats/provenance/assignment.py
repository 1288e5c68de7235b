"""Artefacts set against sources."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from kdestudio.errors import DataError
from kdestudio.stats.arrays import Floats, Integers, frozen
from kdestudio.stats.provenance.shells import NO_MATCH
from kdestudio.stats.provenance.sources import Sources
from kdestudio.stats.sample import Sample, checked_points, prepare
from kdestudio.wording import counted

CAUTION = "A match shows that an artefact is consistent with a source, not that it came from there."


@dataclass(frozen=True, eq=False)
class Provenance:
    """For m artefacts and k sources. An artefact with a missing value has NaN and None."""

    sources: tuple[Hashable, ...]
    """(k,) the names as given, in the order in which they first appear."""
    probability: Floats
    """(m, k), each row summing to 1: it assumes that the artefact is from one of these sources."""
    shell: Floats
    """(m, k) the smallest predictive shell of each source that holds the artefact, in per cent."""
    best: tuple[Hashable | None, ...]
    """(m,) the most probable source, or None if outside every source's 99 % shell."""
    notes: tuple[str, ...]
    _fitted: Sources = field(repr=False)
    _priors: str = field(repr=False)

    @property
    def confusion(self) -> Integers:
        """(k, k) how many rows of source i went to source j under cross-validation."""
        return self._fitted.confusion(self._priors)

    @property
    def overlap(self) -> Floats:
        """(k, k) the share of source i's rows inside source j's 90 % shell."""
        return self._fitted.overlap


def provenance(
    samples: ArrayLike,
    sources: Iterable[Hashable],
    artefacts: ArrayLike,
    priors: str = "equal",
    *,
    weights: ArrayLike | None = None,
    names: Sequence[str] | None = None,
) -> Provenance:
    """Rank the sources of each artefact by kernel discriminant analysis.

    samples: (n,) or (n, d) measurements of material whose source is known.
    sources: the name of each sample's source.
    artefacts: (m, d) the same measurements, in the same order and units.
    priors: "equal", or "size" to favour sources in proportion to their rows.
    weights: one of zero or more for each sample.
    names: what messages call the columns.
    """
    whole = prepare(samples, weights, names)
    none = isinstance(artefacts, list | tuple) and not artefacts
    points, _ = checked_points(np.empty((0, whole.d)) if none else artefacts, whole.d)
    columns = [list(map(str, getattr(t, "columns", ()))) for t in (samples, artefacts)]
    if columns[0] != columns[1] and sorted(columns[0]) == sorted(columns[1]):
        raise DataError("The artefacts' columns are in another order. Give them in the samples'.")
    groups = _split(whole, sources, np.shape(samples)[0])
    notes = whole.notes
    if nameless := whole.n - sum(sample.n for sample in groups.values()):
        notes += (f"{counted(nameless, 'row')} left out: no source named.",)
    found = assign(Sources(groups), points, priors)
    return replace(found, notes=notes + found.notes)


def assign(sources: Sources, points: Floats, priors: str) -> Provenance:
    complete = np.isfinite(points).all(axis=1)
    probability, shell = np.full((2, len(points), len(sources.names)), np.nan)
    probability[complete], shell[complete] = sources.judge(points[complete], priors)
    chosen = np.where((shell <= NO_MATCH).any(axis=1), probability.argmax(axis=1), -1)
    names = (*sources.names, None)
    notes = list(sources.notes)
    if lacking := int((~complete).sum()):
        notes.append(f"{counted(lacking, 'artefact')} could not be placed: a value is missing.")
    if len(points):
        notes.append(CAUTION)
    best = tuple(names[j] for j in chosen.tolist())
    return Provenance(
        sources.names, frozen(probability), frozen(shell), best, tuple(notes), sources, priors
    )


def _split(whole: Sample, sources: Iterable[Hashable], count: int) -> dict[Hashable, Sample]:
    labels = np.array(list(sources) if np.iterable(sources) else [], dtype=object)
    if isinstance(sources, str) or labels.shape != (count,):
        raise DataError(f"The sources must be one name for each of the {counted(count, 'sample')}.")
    members: dict[Hashable, list[int]] = {}
    for position, label in enumerate(labels[whole.rows]):
        name = label.item() if isinstance(label, np.generic) else label
        # NaN differs from itself, and pandas's NA is neither equal nor unequal to anything.
        if name is not None and (name == name) is True and name != "":
            members.setdefault(name, []).append(position)
    weights = None if whole.weights is None else whole.weights * whole.total
    return {
        name: prepare(
            whole.points[at], None if weights is None else weights[at], whole.names, whole.rows[at]
        )
        for name, at in members.items()
    }
