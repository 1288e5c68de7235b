"""Inputs on which a mixture's likelihood runs away."""

import numpy as np
import pytest

from kdestudio.errors import DataError
from kdestudio.stats.mixture import mixture


def normal(*shape):
    return np.random.default_rng(0).normal(size=shape)


def said(fit, words):
    return any(words in note for note in fit.notes)


@pytest.mark.parametrize("data", [[], [2.0], [4.0] * 9, [0.3, 0.1 + 0.2] * 5])
def test_nothing_to_fit_names_the_column(data):
    with pytest.raises(DataError, match="length"):
        mixture(data, names=["length"])


def test_ties_do_not_become_a_component():
    fit = mixture([3, 3, 3, 3, 3, 3, 8])
    assert fit.components == 1 and said(fit, "tied values")
    x = normal(200, 2)
    x[:160, 0] = 0
    assert mixture(x).covariances[:, 0, 0].min() > 0.01


def test_a_collapse_that_was_asked_for_is_finite_and_named():
    fit = mixture([0.0] * 40 + [*(5 + normal(20))], 2)
    assert np.isfinite(fit.log_likelihood) and said(fit, "Do not read it as a group")
    assert fit.region(90).pieces == 2


def test_l2e_falls_back_on_ties():
    fit = mixture([0.0] * 80 + [*normal(20)], 1, method="l2e")
    assert fit.method == "likelihood" and said(fit, "likelihood was used")


def test_whole_number_scores_stay_one_group():
    assert mixture(np.rint(5.5 + 1.6 * normal(400)).clip(1, 10)).components == 1


@pytest.mark.parametrize("wild", [1e4, 1e15])
def test_a_misplaced_decimal_point(wild):
    x = normal(100, 2)
    x[:50] += 6
    x[7, 0] = wild
    fit = mixture(x)
    assert fit.components == 2 and said(fit, "without row 8")
    assert fit.contour(70).pieces == 2
    assert fit.memberships(x).sum() == pytest.approx(100)


def test_tight_groups_far_apart():
    x = normal(60, 2)
    x[:10] = x[:10] / 20 + 300
    fit = mixture(x)
    assert fit.weights == pytest.approx([5 / 6, 1 / 6])
    assert fit.contour(90).pieces == 2


@pytest.mark.parametrize("decimals", [1, 12])
def test_parts_that_sum_to_100(decimals):
    x = normal(80, 4) * 3 + 30
    x[:, 2] = 100 - x[:, 0] - x[:, 1]
    fit = mixture(x.round(decimals), 1, names="ABCD")
    assert said(fit, "One of A, B and C follows")
    assert np.count_nonzero(fit.covariances) == 4


def test_fewer_rows_than_columns():
    fit = mixture(normal(3, 5))
    assert fit.components == 1 and said(fit, "too few rows") and np.isfinite(fit.bic)


def test_missing_values_are_counted():
    x = normal(50)
    x[:2] = np.nan, np.inf
    fit = mixture(x)
    assert fit.n == 48 and said(fit, "2 rows left out")
    assert np.isnan(fit.memberships(x)[:2]).all()


def test_a_large_tight_group_inside_a_broad_one_is_no_sliver():
    x = normal(300, 2)
    x[:100] = x[:100] / 100 + 1
    fit = mixture(x)
    assert fit.components == 2 and fit.weights[1] == pytest.approx(1 / 3, abs=0.01)
