import numpy as np
import pytest

from kdestudio.stats import spread


@pytest.fixture
def random():
    return np.random.default_rng(1)


def test_weighted_moments_match_numpy(random):
    points, weights = random.normal(size=(40, 3)), random.dirichlet(np.ones(40))
    assert spread.mean(points, weights) == pytest.approx(np.average(points, 0, weights))
    assert spread.covariance(points, weights) == pytest.approx(np.cov(points.T, aweights=weights))
    assert spread.covariance(points + 9_445_000) == pytest.approx(np.cov(points.T), abs=1e-8)


@pytest.mark.parametrize("n", [1, 2, 7, 100])
def test_equal_weights_give_type_7_quantiles(random, n):
    values, shares = random.normal(size=n), np.linspace(0, 1, 21)
    found = spread.quantiles(values, shares, np.full(n, 1 / n))
    assert found == pytest.approx(np.quantile(values, shares))


def test_a_row_with_next_to_no_weight_leaves_the_quantiles_alone(random):
    values = random.normal(size=20)
    weights = np.append(np.full(20, 1 / 20), 1e-13)
    found = spread.quantiles(np.append(values, 0.1), [0.25, 0.5], weights / weights.sum())
    assert found == pytest.approx(np.quantile(values, [0.25, 0.5]))


def test_robust_scale_is_the_sd_where_the_iqr_is_zero(random):
    values = np.array([3.0] * 20 + [8.0])
    for weights in (None, random.dirichlet(np.full(21, 50))):
        assert spread.robust_scale(values, weights) == spread.standard_deviation(values, weights)
    assert spread.robust_scale(np.array([1.0, 2, 3, 4, 100])) == pytest.approx(2 / 1.349)


@pytest.mark.parametrize("step", [1, 0.1, 0.25, 1 / 3, 2.54, 0.001])
@pytest.mark.parametrize(("factor", "offset"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 9_445_000.03)])
def test_recording_step_in_any_units(random, step, factor, offset):
    values = np.rint(random.normal(0, 40, 200)) * step * factor + offset
    assert spread.recording_step(values) == pytest.approx(step * factor, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("values", "step"),
    [
        (np.arange(10) * 0.1, 0.1),
        ([0, 0.6, 1.5, 2.5], 0.1),
        ([0.1 + 0.2, 0.3, 0.5, 0.6], 0.1),
        ([5, 5, 5 - 1e-15, 5 - 1e-15, 4], 1),
        ([1, 2, 3, 5, 1e15], 1),
        ([0.1, 0.2, 0.3, 0.5, 1e15], 0.1),
        (np.float32([12.3, 12.4, 15.1, 19.9, 13.0]), 0.1),
        (np.array([0.01, 0.02, 0.05, 0.11]) + 9_445_000 - 9_445_000, 0.01),
        ([5, 5, 5], None),
        ([5, 5 - 1e-15], None),
    ],
)
def test_recording_step_sees_through_noise(values, step):
    assert spread.recording_step(np.array(values, dtype=float)) == step


@pytest.mark.parametrize("n", [5, 100, 100_000])
@pytest.mark.parametrize("offset", [0, 9_445_000])
def test_continuous_values_have_no_step(random, n, offset):
    assert spread.recording_step(random.normal(size=n) + offset) is None
