"""A known mixture of normals to draw samples from."""

import re
from typing import Any

import numpy as np

from kdestudio.errors import DataError
from kdestudio.stats.arrays import Floats
from kdestudio.stats.density import Density
from kdestudio.stats.frame import Frame
from kdestudio.stats.lattice import Accuracy
from kdestudio.stats.mixture.normals import Normals
from kdestudio.stats.modes.checks import generator, whole
from kdestudio.stats.sample import prepare
from kdestudio.wording import counted

_FORM = (
    "Type each group as “share: centre / spreads”, with semicolons between: 2: 0 0; 1: 4 0 / 1 2."
)
_STANDING_IN = 20_000


class Population(Density):
    """The true density. A large sample from it sets its levels."""

    def __init__(self, normals: Normals) -> None:
        self.normals = normals
        precision = (normals.whiteners.mT @ normals.whiteners).mean(axis=0)
        frame = Frame.whitening(normals.weights @ normals.means, np.linalg.inv(precision))
        d = len(frame.origin)
        self._within = normals.moved(Frame(np.zeros(d), np.eye(d)), frame)
        spreads = np.sqrt(np.linalg.eigvalsh(self._within.covariances))
        self._detail, self._reach = float(spreads.min()) / 1.5, 2 * float(spreads.max())
        super().__init__(prepare(self.draw(_STANDING_IN, generator(0))), frame)

    def draw(self, n: int, random: np.random.Generator) -> Floats:
        """(n, d) independent rows."""
        normals = self.normals
        which = random.choice(len(normals.weights), n, p=normals.weights)
        noise = random.normal(size=(n, normals.means.shape[1]))
        return normals.means[which] + np.einsum("mij,mj->mi", normals.roots[which], noise)

    def _at(self, z: Floats, accuracy: Accuracy) -> Floats:
        return np.exp(np.maximum(self._within.log_parts(z), -700)).sum(axis=0)


def population_of(given: Any) -> Population:
    """From a number of variables (the standard normal), text, or a fitted mixture."""
    if isinstance(given, Population):
        return given
    if isinstance(given, str):
        normals = _typed(given)
    elif all(hasattr(given, name) for name in ("weights", "means", "covariances")):
        normals = Normals(given.weights, given.means, given.covariances)
    else:
        d = whole(given, "number of variables", 1, 3)
        normals = Normals(np.ones(1), np.zeros((1, d)), np.eye(d)[None])
    if normals.means.shape[1] > 3:
        raise DataError(f"The mixture has {normals.means.shape[1]} variables. Use one to three.")
    return Population(normals)


def _typed(text: str) -> Normals:
    groups = [_group(part) for part in text.split(";") if part.strip()]
    if not groups:
        raise DataError(f"No mixture is typed. {_FORM}")
    if len({len(mean) for _, mean, _ in groups}) > 1:
        raise DataError(
            "The groups' centres differ in length. Give each a number for every variable."
        )
    weights, means, covariances = map(np.array, zip(*groups, strict=True))
    return Normals(weights / weights.sum(), means, covariances)


def _group(text: str) -> tuple[float, Floats, Floats]:
    quoted = f"“{text.strip()}”"
    share, _, rest = text.rpartition(":")
    centre, _, spreads = rest.partition("/")
    try:
        (weight,), mean, spread = (
            np.array(re.findall(r"[^\s,%]+", part.replace("−", "-")), float)
            for part in (share.strip() or "1", centre, spreads.strip() or "1")
        )
    except ValueError:
        raise DataError(f"{quoted} cannot be read. {_FORM}") from None
    d = len(mean)
    if d == 0 or not weight > 0 or not (np.abs([weight, *mean, *spread]) < 1e100).all():
        raise DataError(f"{quoted} needs a share above zero, a centre and finite numbers. {_FORM}")
    if len(spread) not in (1, d, d * d):
        raise DataError(
            f"{quoted} has {len(spread)} spreads for {counted(d, 'variable')}. Give one standard "
            "deviation, one for each variable, or a covariance matrix row by row."
        )
    matrix = spread.reshape(d, d) if len(spread) > d else np.eye(d) * spread * np.abs(spread)
    scale = np.sqrt(np.outer(*[matrix.diagonal().clip(1e-150)] * 2))
    if (
        not np.allclose(matrix / scale, matrix.T / scale)
        or np.linalg.eigvalsh(matrix / scale)[0] < 1e-10
    ):
        raise DataError(
            f"The spreads in {quoted} cannot be used. Give standard deviations above zero, or a "
            "symmetric, positive definite covariance matrix."
        )
    return float(weight), mean, matrix
