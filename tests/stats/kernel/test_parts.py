import numpy as np
import pytest

from kdestudio import DataError
from kdestudio.stats.kernel import kde, single_bumps, variability_band

POINTS = np.linspace(0.2, 2, 7)


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"kernel": "triangular", "bounds": (0, None)},
        {"bounds": (0, None), "boundary": "corrected"},
        {"adaptive": "abramson"},
        {"adaptive": "binned"},
    ],
)
def test_bumps_sum_to_the_density_which_lies_in_its_band(simulated, choices):
    density = kde(simulated("skewed", 80, 1)[0], 0.3, **choices)
    bumps = single_bumps(density, POINTS)
    assert bumps.shape == (80, 7)
    np.testing.assert_allclose(bumps.sum(axis=0), density.pdf(POINTS), rtol=1e-9)
    low, high = variability_band(density, POINTS)
    assert np.all((low < density.pdf(POINTS)) & (density.pdf(POINTS) < high))


@pytest.mark.parametrize("kind", ["normal", "weighted"])
@pytest.mark.parametrize("n", [3000, 50_000])
def test_the_band_is_as_wide_as_the_sampling_error(simulated, kind, n):
    data, weights = simulated(kind, n, 1)
    density = kde(data, 0.3, weights=weights)
    shares = np.full(n, 1 / n) if weights is None else weights / weights.sum()
    error = np.linalg.norm(
        single_bumps(density, POINTS) - np.outer(shares, density.pdf(POINTS)), axis=0
    )
    low, high = variability_band(density, POINTS, resamples=1500)
    np.testing.assert_allclose(high - low, 2 * 1.96 * error, rtol=0.15)


def test_the_band_is_seeded():
    density = kde(POINTS, 0.3)
    first = variability_band(density, POINTS, seed=1)
    np.testing.assert_array_equal(first, variability_band(density, POINTS, seed=1))
    assert not np.array_equal(first, variability_band(density, POINTS, seed=2))


@pytest.mark.parametrize("choice", [{"percent": 100}, {"resamples": 1}, {"seed": -1}])
def test_bad_band_choices(choice):
    with pytest.raises(DataError):
        variability_band(kde(POINTS, 0.3), POINTS, **choice)
