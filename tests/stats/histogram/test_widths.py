"""The rules for the bin width, and the advice."""

import numpy as np
import pytest

from kdestudio.stats.histogram import histogram, rules, stability_index
from kdestudio.stats.histogram.advice import nearest_stable
from kdestudio.stats.histogram.tally import tally_of
from kdestudio.stats.sample import prepare


def test_rules_of_thumb_follow_their_formulae(example):
    x = np.log10(example("lynx.csv", "trappings")[:, 0])
    n, s, iqr = len(x), x.std(ddof=1), np.subtract(*np.percentile(x, [75, 25]))
    expected = {
        "sturges": np.ptp(x) / (1 + np.log2(n)),
        "scott": 3.491 * s * n ** (-1 / 3),
        "fd": 2 * iqr * n ** (-1 / 3),
        "oversmoothed": 3.729 * s * n ** (-1 / 3),
        "polygon": 2.153 * s * n ** (-1 / 5),
    }
    assert {rule: histogram(x, rule).width for rule in expected} == pytest.approx(expected, 3e-4)


def test_plug_in_agrees_with_kernsmooth(example):
    """dpih(x, truncate = FALSE) in KernSmooth 2.23."""
    eruptions, waiting = example("old_faithful.csv", "eruptions", "waiting").T
    lynx = np.log10(example("lynx.csv", "trappings"))
    found = [rules.plug_in(tally_of(prepare(x))).value for x in (eruptions, waiting, lynx)]
    assert found == pytest.approx([0.255932, 4.425053, 0.340042], rel=0.002)


def test_ucv_is_the_leave_one_out_score():
    x, width = np.random.default_rng(0).normal(size=60), 0.5
    scores = []
    for shift in range(20):
        bins = np.ceil((x - x.min()) / width - shift / 20 - 1e-9)
        together = (bins[:, None] == bins).sum(axis=1)
        scores.append(together.mean() / (60 * width) - 2 * (together - 1).mean() / (59 * width))
    assert rules.criterion(tally_of(prepare(x)), width, "UCV", 60) == pytest.approx(np.mean(scores))


@pytest.mark.parametrize("rule", ["ucv", "bcv", "auto"])
def test_data_driven_rules_find_the_best_width_of_a_mixture(rule):
    random, n = np.random.default_rng(0), 5000
    x = random.normal(size=n) + 10 * random.integers(0, 2, n)
    best = (6 / (n / (8 * np.sqrt(np.pi)))) ** (1 / 3)
    assert histogram(x, rule).width == pytest.approx(best, rel=0.25)
    assert histogram(x, "scott").width > 3 * best


@pytest.mark.parametrize("rule", ["ucv", "bcv"])
@pytest.mark.parametrize("digits", [3, 15])
def test_repeated_rows_do_not_collapse_cross_validation(rule, digits):
    x = np.random.default_rng(0).normal(size=100).round(digits)
    repeated = histogram(np.tile(x, 5), rule)
    assert repeated.width > 0.4 * histogram(x, rule).width
    assert "repeated" in " ".join(repeated.notes)


@pytest.mark.parametrize("seed", range(25))
def test_automatic_width_is_stable_or_says_that_it_is_not(seed):
    x = np.random.default_rng(seed).gamma(3, size=40).round(1)
    result = histogram(x)
    assert result.width * 10 == pytest.approx(round(result.width * 10))
    assert 0.6 < result.width / rules.plug_in(tally_of(prepare(x))).value < 1.7
    assert (stability_index(x, result.width) < 0.85) == ("No width near" in " ".join(result.notes))


def test_guards_ages_lead_from_an_unstable_width_to_one(published):
    ages = published("nba_guard_ages.csv", "age")
    tally = tally_of(prepare(ages))
    assert nearest_stable([tally], 1.38, tally.step) == 1
    assert histogram(ages).width == 2
    assert "moved" in histogram(ages).notes[0]


def test_no_width_near_is_stable_for_the_pcb_data(published):
    x = published("pcb_concentrations.csv", "pcb")
    assert nearest_stable([tally_of(prepare(x))], 30, None) is None
    assert "No width near" in histogram(x).notes[-1]
