"""What can be learnt from the sources alone: the smoothing, their confusion and their overlap."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kdestudio.errors import DataError
from kdestudio.progress import chunks, within
from kdestudio.stats.arrays import Floats, Integers, frozen
from kdestudio.stats.memory import held_bytes
from kdestudio.stats.mixture.normals import normalise
from kdestudio.stats.provenance.kernels import ESTIMATES
from kdestudio.stats.provenance.reference import FEWEST_ROWS, FOLDS, Reference, quota, usable
from kdestudio.stats.provenance.tuning import tuned
from kdestudio.stats.rows import scattered, shares
from kdestudio.stats.sample import Sample
from kdestudio.wording import counted, listed

PRIORS = ("equal", "size")
SMALL = 20
"""A source with fewer rows is flagged."""
OVERLAP_SHELL = 90.0
_OVERLAPPING = 0.25
_SWALLOWED = 0.5
_MOST_TESTED = 3000
_TUNINGS = 5


@dataclass(frozen=True, eq=False)
class _Trial:
    """Rows of the sources, each judged by estimates made without its fold."""

    truth: Integers
    folds: Integers
    weights: Floats
    """(n,) each. The weights average 1 within each source."""
    logs: Floats
    """(ESTIMATES, k, n)"""
    shells: Floats
    """(k, n) per cent."""


class Sources:
    """Fitted to named samples. Those too small to use are left out of `names`, with a note."""

    def __init__(self, samples: Mapping[Hashable, Sample]) -> None:
        kept = {name: sample for name, sample in samples.items() if usable(sample)}
        if not kept:
            raise DataError(
                f"No source has {FEWEST_ROWS} different rows. Give more rows, or broader sources."
            )
        self.names: tuple[Hashable, ...] = tuple(kept)
        self.sizes: Integers = np.array([sample.n for sample in kept.values()])
        self.reference: Reference = Reference(list(kept.values()))
        self._totals: Floats = np.array([sample.total for sample in kept.values()])
        self._left_out: list[Hashable] = [name for name in samples if name not in kept]
        self._trial: _Trial = _trial(self.reference)
        self._blend: Floats = tuned(self._trial.logs, self._trial.truth, self._trial.weights)

    @property
    def nbytes(self) -> int:
        return held_bytes(self)

    def log_priors(self, priors: str) -> Floats:
        if not isinstance(priors, str) or priors not in PRIORS:
            raise DataError(f"There are no priors {priors!r}. Use {listed(PRIORS, last='or')}.")
        return np.log(self._totals) if priors == "size" else np.zeros(len(self.names))

    def judge(self, points: Floats, priors: str) -> tuple[Floats, Floats]:
        """(m, k) probabilities, and smallest shells in per cent, for (m, d) finite points."""
        reference, log_priors = self.reference, self.log_priors(priors)
        scores, shells = np.empty((2, len(self.names), len(points)))
        for part in chunks(len(points), 4096, "Placing the artefacts"):
            at = reference.standard(points[part])
            with within("Placing the artefacts", part.start / len(points)):
                for j, kernels in enumerate(reference.kernels):
                    scores[j, part] = self._blend @ kernels.log_estimates(at) + log_priors[j]
                    shells[j, part] = reference.shells[j].percent(kernels.depths(at)[0])
        normalise(scores)
        return scores.T, shells.T

    @cached_property
    def _tested_scores(self) -> Floats:
        """(k, n). The smoothing too is tuned afresh, on other rows than those it is tried on."""
        trial = self._trial
        scores = np.empty(trial.shells.shape)
        for turn in range(_TUNINGS):
            held = trial.folds % _TUNINGS == turn
            blend = tuned(trial.logs[..., ~held], trial.truth[~held], trial.weights[~held])
            scores[:, held] = np.tensordot(blend, trial.logs[..., held], 1)
        return scores

    def confusion(self, priors: str) -> Integers:
        """(k, k) how many held-out rows of source i were most probably from source j."""
        k = len(self.names)
        chosen = (self._tested_scores + self.log_priors(priors)[:, None]).argmax(axis=0)
        return frozen(np.bincount(self._trial.truth * k + chosen, minlength=k * k).reshape(k, k))

    @cached_property
    def overlap(self) -> Floats:
        """(k, k) the share of source i's held-out rows inside source j's 90 % shell."""
        trial = self._trial
        members = (trial.truth == np.arange(len(self.names))[:, None]) * trial.weights
        inside = members @ (trial.shells <= OVERLAP_SHELL).T
        return frozen(inside / members.sum(axis=1, keepdims=True))

    @cached_property
    def overlapping(self) -> np.ndarray:
        """(k, k) whether a quarter or more of either source lies inside the other's 90 % shell."""
        either = np.maximum(self.overlap, self.overlap.T) >= _OVERLAPPING
        return frozen(either & ~np.eye(len(either), dtype=bool))

    @cached_property
    def widest(self) -> tuple[int, ...]:
        """The sources whose 90 % shell holds most rows of the others, the widest first."""
        others = self.sizes.sum() - self.sizes
        held = self.sizes @ self.overlap - self.sizes * self.overlap.diagonal()
        wide = np.flatnonzero(held > _SWALLOWED * others).tolist() * (len(self.names) > 2)
        return tuple(sorted(wide, key=lambda j: -held[j] / others[j]))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        names, notes, samples = self.names, [], self.reference.samples
        if self._left_out:
            notes.append(
                f"Not used as sources, having fewer than {FEWEST_ROWS} different rows: "
                f"{listed(self._left_out, 5)}."
            )
        if small := [f"{s} ({n})" for s, n in zip(names, self.sizes, strict=True) if n < SMALL]:
            notes.append(
                f"With fewer than {SMALL} rows, a source's shells are rough: {listed(small, 5)}."
            )
        first, second = np.nonzero(np.triu(self.overlapping))
        if len(first):
            order = np.argsort(-(self.overlap * self.overlap.T)[first, second], kind="stable")
            pairs = (f"{names[first[i]]} with {names[second[i]]}" for i in order)
            notes.append(f"Some sources overlap, and may be mistaken: {listed(pairs, 3)}.")
        if self.widest:
            widest = (names[j] for j in self.widest)
            notes.append(
                f"A match to {listed(widest, 5, 'or')} means little, as its shell also holds most "
                "rows of the other sources."
            )
        lost = [s.rows[at] + 1 for s, at in zip(samples, self.reference.strays, strict=True)]
        if rows := sorted(np.concatenate(lost).tolist()):
            lie = "Row {} lies far from its" if len(rows) == 1 else "Rows {} lie far from their"
            notes.append(
                f"{lie.format(listed(rows, 6))} source, and did not widen its shells. Check the "
                "numbers and the label."
            )
        used, tested = sum(sample.n for sample in samples), len(self._trial.truth)
        if used < self.sizes.sum():
            notes.append(f"Large sources were thinned at random, to {counted(used, 'row')} in all.")
        if tested < used:
            notes.append(f"The confusion and overlap tables count {counted(tested, 'row')}.")
        return tuple(notes)


def _trial(reference: Reference) -> _Trial:
    sizes = [sample.n for sample in reference.samples]
    most = max(quota(sizes, _MOST_TESTED), 2 * FOLDS)
    chosen = [scattered(n, most) for n in sizes]
    truth = np.repeat(np.arange(len(sizes)), [len(rows) for rows in chosen])
    points = np.concatenate([p[rows] for p, rows in zip(reference.points, chosen, strict=True)])
    folds = np.concatenate([f[rows] for f, rows in zip(reference.folds, chosen, strict=True)])
    weights = [shares(s, rows) for s, rows in zip(reference.samples, chosen, strict=True)]
    logs = np.empty((ESTIMATES, len(sizes), len(truth)), np.float32)
    shells = np.empty(logs.shape[1:])
    for fold, fitted in enumerate(reference.without_fold):
        held = folds == fold
        with within("Testing the sources against each other", fold / FOLDS):
            found = np.stack([kernels.log_estimates(points[held]) for kernels in fitted], axis=1)
            logs[..., held] = found - found.max(axis=1, keepdims=True)
            for j, kernels in enumerate(fitted):
                shells[j, held] = reference.shells[j].percent(kernels.depths(points[held])[0])
    return _Trial(truth, folds, np.concatenate([w / w.mean() for w in weights]), logs, shells)
