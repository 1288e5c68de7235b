"""The fits, against direct sums, scikit-learn and mclust."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from kdestudio.errors import DataError
from kdestudio.progress import Cancelled, watching
from kdestudio.stats.mixture import l2e, mixture
from kdestudio.stats.mixture.normals import Normals

IRIS = ("Sepal.Length", "Sepal.Width", "Petal.Length", "Petal.Width")


def two_groups(n, d, seed=0):
    x = np.random.default_rng(seed).normal(size=(n, d))
    x[: n // 3] = x[: n // 3] / 2 + 4
    return x @ np.triu(np.ones((d, d)))


def parts(fit, x):
    trio = zip(fit.weights, fit.means, fit.covariances, strict=True)
    return np.array([w * multivariate_normal(m, c).pdf(x) for w, m, c in trio])


def test_iris_has_two_components_and_the_known_likelihood(example):
    x = example("iris.csv", *IRIS)
    fit = mixture(x)
    assert fit.components == 2 and fit.notes == ()
    assert fit.log_likelihood == pytest.approx(-214.355, abs=1e-3)
    assert fit.bic == pytest.approx(-2 * fit.log_likelihood + 29 * np.log(150))
    assert fit.aic == pytest.approx(-2 * fit.log_likelihood + 58)
    direct = parts(fit, x)
    np.testing.assert_allclose(fit.pdf(x), direct.sum(axis=0), rtol=1e-9)
    np.testing.assert_allclose(fit.memberships(x), (direct / direct.sum(axis=0)).T, atol=1e-9)
    assert not fit.means.flags.writeable


def test_mclust_is_reached(r_answers, published):
    for case in r_answers["mixtures"]:
        fit = mixture(published(case["file"], *case["columns"]), case["components"])
        assert fit.log_likelihood >= case["log_likelihood"] - 1e-6


def test_a_small_tight_group_beside_a_broad_component_is_kept(published):
    fit = mixture(published("galaxies.csv", "velocity_km_s"), 4)
    assert fit.log_likelihood >= -765.694  # mclust 6.0


@pytest.mark.parametrize("k", [1, 2, 3])
def test_scikit_learn_is_reached(example, k):
    from sklearn.mixture import GaussianMixture

    x = example("old_faithful.csv", "eruptions", "waiting")
    rival = GaussianMixture(k, n_init=3, tol=1e-7, max_iter=2000, random_state=0).fit(x)
    assert mixture(x, k).log_likelihood >= rival.score(x) * len(x) - 1e-4


@pytest.mark.parametrize("method", ["likelihood", "l2e"])
def test_units_and_offsets_play_no_part(method):
    x, scale, shift = two_groups(120, 3), np.array([1e-9, 1e9, 1]), np.array([0, 0, 9_445_000])
    plain, moved = mixture(x, method=method), mixture(x * scale + shift, method=method)
    assert plain.components == moved.components == 2
    np.testing.assert_allclose((moved.means - shift) / scale, plain.means, atol=1e-4)
    assert moved.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-3)


def test_weights_act_as_repeats():
    x, counts = two_groups(90, 2), np.arange(90) % 3 + 1
    weighted, repeated = mixture(x, 2, weights=counts), mixture(np.repeat(x, counts, axis=0), 2)
    np.testing.assert_allclose(weighted.covariances, repeated.covariances, atol=1e-5)
    np.testing.assert_allclose(weighted.weights, repeated.weights, atol=1e-6)


def test_the_automatic_fit_is_the_one_of_that_size():
    x = two_groups(100, 1)
    np.testing.assert_array_equal(mixture(x, seed=3).means, mixture(x, 2, seed=3).means)


def test_normal_samples_seldom_split():
    random = np.random.default_rng(0)
    assert sum(mixture(random.normal(size=(40, 2))).components > 1 for _ in range(20)) <= 1


def test_many_rows_are_all_used_and_a_rare_group_is_found():
    x = np.random.default_rng(0).normal(size=(20_000, 2))
    x[:40] += 9
    fit = mixture(x, 2)
    assert fit.weights[1] == pytest.approx(0.002, rel=1e-3)
    np.testing.assert_allclose(fit.means[0], x[40:].mean(axis=0), atol=1e-6)


def test_l2e_ignores_outliers():
    x = np.random.default_rng(0).normal(size=300)
    x[:30] += 12
    robust = mixture(x, 1, method="l2e")
    assert robust.method == "l2e" and abs(robust.means.item()) < 0.2
    assert robust.covariances.item() < 1.6 < 10 < mixture(x, 1).covariances.item()


def test_the_l2e_criterion_and_its_slopes():
    x = two_groups(60, 2)
    fit, weights = mixture(x, 2), np.full(60, 1 / 60)
    start = Normals(fit.weights, fit.means, fit.covariances)
    value, by_share, by_mean, by_spread = l2e.criterion(start, x.T, weights)
    grid = fit.grid()
    assert value == pytest.approx((grid.values**2).sum() * grid.cell_volume - 2 * fit.pdf(x).mean())
    random, step = np.random.default_rng(1), 1e-7
    a, b, c = random.normal(size=2), random.normal(size=(2, 2)), random.normal(size=(2, 2, 2))
    c += c.mT
    moved = Normals(
        fit.weights * np.exp(step * a), fit.means + step * b, fit.covariances + step * c
    )
    slope = by_share @ a + (by_mean * b).sum() + (by_spread * c).sum()
    assert (l2e.criterion(moved, x.T, weights)[0] - value) / step == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize("d", [1, 2, 3, 4])
def test_it_is_a_density_like_any_other(d):
    x = two_groups(200, d)
    fit = mixture(x, 2)
    grid = fit.grid()
    assert grid.values.sum() * grid.cell_volume == pytest.approx(1, abs=2e-3)
    places, values = grid.points().reshape(-1, d)[::97], grid.values.ravel()[::97]
    np.testing.assert_allclose(values, parts(fit, places).sum(axis=0), rtol=1e-8, atol=1e-200)
    assert fit.peak == pytest.approx(fit.pdf(fit.means).max(), rel=1e-3)
    assert (fit.pdf(x) >= fit.level(75)).sum() == 150
    random = np.random.default_rng(2)
    trio = zip(fit.weights, fit.means, fit.covariances, strict=True)
    drawn = np.vstack([random.multivariate_normal(m, c, round(20_000 * w)) for w, m, c in trio])
    assert np.mean(fit.pdf(drawn) >= fit.level(80, "mass")) == pytest.approx(0.8, abs=0.012)
    if d < 4:
        assert (fit.region, fit.contour, fit.shell)[d - 1](80).pieces == 2


def test_slices_along_any_variable():
    x = two_groups(200, 4)
    fit = mixture(x, 2)
    at = np.column_stack([x[:, 0], np.full(200, 0.3), x[:, 2:]])
    np.testing.assert_allclose(fit.slice({1: 0.3}).pdf(np.delete(at, 1, axis=1)), fit.pdf(at))
    assert fit.slice({1: 0.3}).shell(80).pieces == 1
    grid = fit.slice({1: 0.3}, conditional=True).grid()
    assert grid.values.sum() * grid.cell_volume == pytest.approx(1, abs=2e-3)


def test_the_predictive_level_of_one_normal_leaves_each_row_out():
    x = two_groups(30, 2)
    rests = [np.delete(x, i, axis=0) for i in range(30)]
    heights = [
        multivariate_normal(rest.mean(axis=0), np.cov(rest.T, ddof=0)).pdf(row)
        for rest, row in zip(rests, x, strict=True)
    ]
    assert mixture(x, 1).level(90, "predictive") == pytest.approx(np.sort(heights)[-27])


@pytest.mark.parametrize(
    "choice",
    [{"components": 0}, {"components": 2.5}, {"components": 20}, {"seed": -1}, {"method": "x"}],
)
def test_bad_choices_are_refused(choice):
    with pytest.raises(DataError):
        mixture(two_groups(40, 2), **choice)


def test_fitting_can_be_cancelled():
    calls = []

    def watcher(*_):
        calls.append(1)
        if len(calls) == 30:
            raise Cancelled

    with watching(watcher), pytest.raises(Cancelled):
        mixture(two_groups(200, 2))
