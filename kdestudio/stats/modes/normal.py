"""One normal distribution fitted to a sample, and samples like it drawn from that."""

from dataclasses import dataclass

import numpy as np

from kdestudio.progress import checkpoint
from kdestudio.stats import spread
from kdestudio.stats.arrays import Floats
from kdestudio.stats.bandwidth.screening import correlation, deviations, has_spread, recording_steps
from kdestudio.stats.modes.checks import too_alike
from kdestudio.stats.sample import Sample

_MOST_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class FittedNormal:
    sample: Sample
    mean: Floats
    root: Floats
    """(d, d), of which the covariance is ``root @ root.T``. It may be singular."""
    steps: Floats
    """(d,) the columns' recording steps, or 0."""

    def lookalike(self, random: "np.random.Generator") -> Sample:
        """As many rows as the sample has, with its weights and rounded as it is."""
        like, rounded = self.sample, self.steps > 0
        origin, steps = like.points[0, rounded], self.steps[rounded]
        for _ in range(_MOST_DRAWS):
            points = np.asfortranarray(
                self.mean + random.normal(size=like.points.shape) @ self.root.T
            )
            points[:, rounded] = origin + steps * np.rint((points[:, rounded] - origin) / steps)
            drawn = Sample(points, like.weights, like.total, like.names, None)
            # Coarse rounding can leave a column constant, which the data's was not.
            if has_spread(drawn):
                return drawn
            checkpoint("Drawing a normal sample")
        raise too_alike(drawn)


def fitted_normal(sample: Sample) -> FittedNormal:
    steps, scale = np.array([step for _, step in recording_steps(sample)]), deviations(sample)
    # Sheppard's correction: rounding will add this variance back.
    matrix = correlation(sample) - np.diag(np.minimum((steps / scale) ** 2 / 12, 0.25))
    variances, directions = np.linalg.eigh(matrix)
    # The symmetric root does not depend on the signs that the eigenvectors happen to get.
    root = (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T
    return FittedNormal(
        sample, spread.mean(sample.points, sample.weights), scale[:, None] * root, steps
    )
