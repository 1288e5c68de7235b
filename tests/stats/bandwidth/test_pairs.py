"""The binned sums against the direct ones, and the direct ones against their definition."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from kdestudio.stats.bandwidth import pairs, select_bandwidth
from kdestudio.stats.bandwidth.derivatives import as_tensor, at_zero
from kdestudio.stats.bandwidth.pairs import Differences
from kdestudio.stats.sample import prepare


@pytest.mark.parametrize("d", [1, 2, 3, 5])
def test_direct_sums_follow_their_definition(d):
    random = np.random.default_rng(d)
    points, weights = random.normal(size=(12, d)), random.dirichlet(np.ones(12))
    shape = random.normal(size=(d, d))
    masses = np.outer(weights, weights) * (1 - np.eye(12))

    def total(covariance):
        return np.sum(masses * multivariate_normal(cov=covariance).pdf(points[:, None] - points))

    direct, bend, e = Differences(points, weights), shape @ shape.T / d, 1e-4
    value, gradient = direct.overlap(np.eye(d) + bend)
    assert value == pytest.approx(total(np.eye(d) + bend))
    slope = (total(np.eye(d) + (1 + e) * bend) - total(np.eye(d) + (1 - e) * bend)) / (2 * e)
    assert np.sum(gradient * bend) == pytest.approx(slope, rel=1e-5)
    # By the heat equation, two derivatives in the covariance are four in space.
    curve = (
        total(np.eye(d) + e * bend) - 2 * total(np.eye(d)) + total(np.eye(d) - e * bend)
    ) / e**2
    fourth = as_tensor(direct.derivatives(4, 1.0), d, 4)
    assert np.einsum("ab,cd,abcd", bend, bend, fourth) / 4 == pytest.approx(curve, rel=1e-4)


def test_derivatives_at_zero_match_the_hermite_polynomials():
    coincident = Differences(np.zeros((2, 3)), None)
    assert 2 * coincident.derivatives(6, 0.7) == pytest.approx(at_zero(0.49 * np.eye(3), 6))


SHAPES = {
    "normal": lambda random, size: random.normal(size=size),
    "heavy tails": lambda random, size: random.standard_t(1.5, size),
    "skewed": lambda random, size: random.lognormal(size=size),
    "tight groups": lambda random, size: (
        random.normal(size=size) + 40 * random.integers(3, size=(size[0], 1))
    ),
    "rounded": lambda random, size: np.rint(8 * random.normal(size=size)),
}
CASES = [
    *((name, 1, 300, 0.002) for name in ("dpi1", "dpi3", "ste", "stt", "lscv", "bcv", "scv")),
    *((name, 2, 450, 0.01) for name in ("plugin-matrix", "scv-matrix", "plugin-diagonal")),
    ("lscv-diagonal", 2, 450, 0.03),
    ("plugin-matrix", 3, 650, 0.02),
    ("scv-matrix", 3, 650, 0.02),
    ("plugin-matrix", 4, 1010, 0.03),
]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("name", "d", "n", "tolerance"), CASES)
def test_binning_barely_changes_the_answer(monkeypatch, shape, name, d, n, tolerance):
    random = np.random.default_rng(n)
    points, weights = SHAPES[shape](random, (n, d)), random.uniform(1, 3, n)
    assert n > pairs.MOST_DIRECT[d]
    binned = select_bandwidth(prepare(points, weights), name)
    monkeypatch.setitem(pairs.MOST_DIRECT, d, n)
    direct = select_bandwidth(prepare(points, weights), name)
    assert binned.method == direct.method
    ratios = np.linalg.eigvals(np.linalg.solve(direct.matrix, binned.matrix)).real
    assert np.sqrt(ratios) == pytest.approx(1, abs=tolerance)
