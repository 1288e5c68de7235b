import numpy as np
import pytest

from kdestudio import DataError
from kdestudio.stats.modes import mode_test
from kdestudio.stats.modes.silverman import hall_york_factor


def direct_modes(x, h, weights=None):
    at = np.linspace(x.min() - h, x.max() + h, 6001)
    u = (at[:, None] - x) / h
    slope = (-u * np.exp(-u * u / 2)) @ (np.ones(len(x)) if weights is None else weights)
    return int((np.diff(np.sign(slope[slope != 0])) < 0).sum())


def two_groups(n, apart, seed=0):
    random = np.random.default_rng(seed)
    return random.normal(size=n) + apart * (random.random(n) < 0.5)


@pytest.mark.parametrize("modes", [1, 2, 3, 6])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_critical_bandwidth_is_where_the_direct_sum_loses_a_mode(modes, weighted):
    x = two_groups(80, 3, modes)
    weights = np.random.default_rng(1).uniform(0.2, 2, 80) if weighted else None
    h = mode_test(x, modes, weights=weights, repeats=19).critical_bandwidth
    assert direct_modes(x, 1.001 * h, weights) <= modes < direct_modes(x, 0.999 * h, weights)


def test_critical_bandwidths_of_the_hidalgo_stamps(published):
    x = published("hidalgo_stamps.csv", "thickness_mm")[:, 0]
    for modes in (1, 2, 5, 7):
        h = mode_test(x, modes, repeats=19).critical_bandwidth
        assert direct_modes(x, 1.002 * h) <= modes < direct_modes(x, 0.998 * h)


def test_old_faithful_has_two_modes(example):
    x = example("old_faithful.csv", "waiting")
    assert mode_test(x).p_value < 0.01
    assert mode_test(x, 2).p_value > 0.2


def test_the_calibration_enlarges_the_bandwidth_by_about_an_eighth():
    assert hall_york_factor(np.array(0.05)) == pytest.approx(1.13, abs=0.005)


def test_it_rejects_about_one_normal_sample_in_twenty():
    random = np.random.default_rng(0)
    p = [mode_test(random.normal(size=50), seed=i, repeats=39).p_value for i in range(200)]
    assert 0.02 <= np.mean(np.array(p) <= 0.05) <= 0.08


@pytest.mark.parametrize(
    "recorded",
    [
        np.round,
        lambda x: np.round(x / 2),
        lambda x: np.clip(np.round(2 * x + 5.5), -9, 20) * 0.1 + 9_445_000,
        lambda x: np.log(np.round(np.exp(0.4 * x + 1.5)).clip(1)),
    ],
)
def test_rounding_makes_no_false_modes(recorded):
    random = np.random.default_rng(0)
    tests = [mode_test(recorded(random.normal(size=400)), seed=i, repeats=39) for i in range(25)]
    assert sum(test.p_value <= 0.05 for test in tests) <= 2
    assert any("explain the extra modes" in note for test in tests for note in test.notes)


def test_rounding_hides_no_real_ones():
    assert mode_test(np.round(two_groups(200, 5))).p_value < 0.01
    assert mode_test(np.repeat([1, 2, 3], [45, 10, 45])).p_value < 0.01
    counts = np.round(np.exp(0.3 * two_groups(300, 6) + 1)).clip(1)
    assert mode_test(np.log(counts)).p_value < 0.01


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 9_445_000)])
def test_units_and_offset_do_not_matter(scale, shift):
    x = two_groups(60, 2.5)
    plain, moved = mode_test(x), mode_test(x * scale + shift)
    assert moved.critical_bandwidth == pytest.approx(plain.critical_bandwidth * scale, rel=1e-6)
    assert moved.p_value == pytest.approx(plain.p_value, abs=0.03)


def test_the_seed_fixes_the_result():
    x = two_groups(60, 2.5)
    first, again, other = (mode_test(x, seed=seed, repeats=50) for seed in (1, 1, 2))
    assert np.array_equal(first.resampled, again.resampled)
    assert not np.array_equal(first.resampled, other.resampled)


def test_a_misplaced_decimal_point_and_missing_values_are_left_out_with_notes():
    x = two_groups(100, 5)
    test = mode_test(np.append(x, [np.nan, 30_000]))
    assert test.critical_bandwidth == mode_test(x).critical_bandwidth
    assert "missing" in test.notes[0] and "row 102" in test.notes[1]


def test_a_stray_row_that_decides_the_result_is_pointed_out():
    x = np.random.default_rng(0).normal(size=100)
    assert any("outlying" in note for note in mode_test(np.append(x, 12)).notes)
    assert mode_test(two_groups(100, 5)).notes == ()


def test_groups_very_far_apart_and_many_rows():
    x = two_groups(100, 1e7)
    assert mode_test(x).p_value < 0.01
    assert mode_test(x, 2).critical_bandwidth < 1
    assert mode_test(two_groups(100_000, 3)).p_value < 0.01


@pytest.mark.parametrize(
    ("x", "options", "words"),
    [
        ([], {}, "No row"),
        ([1.0], {}, "only 1 row"),
        ([2.0] * 9, {}, "is the same"),
        (np.eye(6), {}, "6 columns"),
        (range(9), {"modes": 0}, "number of modes"),
        (range(9), {"modes": 1.5}, "number of modes"),
        (range(9), {"modes": 9}, "Test for fewer"),
        (range(9), {"seed": -1}, "seed"),
        (range(9), {"weights": [-1] + [1] * 8}, "negative"),
    ],
)
def test_bad_input(x, options, words):
    with pytest.raises(DataError, match=words):
        mode_test(x, **options)


def test_a_long_tail_is_seldom_taken_for_a_second_mode():
    samples = np.random.default_rng(0).gamma(3, size=(100, 50))
    assert sum(mode_test(x, seed=i, repeats=39).p_value <= 0.05 for i, x in enumerate(samples)) <= 8
