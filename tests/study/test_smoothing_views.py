"""Seeing the choice of smoothing, and saying what it was."""

import numpy as np
import pytest

import kdestudio as kd
from kdestudio.scene import marks
from kdestudio.stats.bandwidth import SELECTORS
from kdestudio.study.estimators.estimator import SMOOTHING
from kdestudio.study.estimators.kernel_settings import BANDWIDTH, TYPED
from kdestudio.study.report import Press
from kdestudio.study.settings.data import RangeFilter

ERUPTIONS = ("old_faithful.csv", "eruptions")
GEYSER = (*ERUPTIONS, "waiting")


def lines(result):
    return [mark for mark in result.scene.panels[0].marks if isinstance(mark, marks.Line)]


def test_compare_gives_each_rules_h_and_a_click_adopts_it(pictured, example):
    result = pictured(*ERUPTIONS, view="compare", compare_rules="all")
    titles = [panel.title.split(":  h = ") for panel in result.scene.panels]
    assert {name for name, _ in titles} >= {"normal", "dpi2", "ste", "lscv", "bcv", "scv"}
    for name, h in titles:
        expected = kd.kde(example(*ERUPTIONS), bandwidth=name).bandwidth.h[0]
        assert float(h) == pytest.approx(expected, rel=0.005)
    assert result.report.click(Press(2, 0, 0, 1))[BANDWIDTH] == titles[2][0]
    assert len(lines(pictured(*ERUPTIONS, view="compare", compare="overlaid"))) == 6


def test_the_criterion_is_least_at_the_selectors_h_and_a_click_sets_h(pictured, example):
    result = pictured(*ERUPTIONS, view="criterion")
    curve = lines(result)[0].paths[0]
    h = kd.kde(example(*ERUPTIONS), bandwidth="lscv").bandwidth.h[0]
    near = curve[curve[:, 0] > h / 3]
    assert near[near[:, 1].argmin(), 0] == pytest.approx(h, rel=0.08)
    assert result.report.click(Press(0, 0.25, 0, 1))[TYPED] == (0.25,)


def test_the_slider_marks_where_the_selectors_fall(pictured, example):
    extras = [work() for work in pictured(*ERUPTIONS).report.later]
    found = next(extra.hints[SMOOTHING].marks for extra in extras if SMOOTHING in extra.hints)
    normal, auto = (kd.kde(example(*ERUPTIONS), bandwidth=b).bandwidth for b in ("normal", "auto"))
    assert {name: at for at, name in found}["normal"] == pytest.approx(normal.h[0] / auto.h[0])


def test_bumps_add_up_to_the_curve_and_ellipses_are_the_kernels(pictured, example):
    bumps = max(lines(pictured(*ERUPTIONS, bumps=True)), key=lambda line: len(line.paths)).paths
    assert len(bumps) == 272
    assert sum(np.trapezoid(b[:, 1], b[:, 0]) for b in bumps) == pytest.approx(1, abs=0.01)
    ellipse = lines(pictured(*GEYSER, ellipses=True))[-1].paths[0]
    assert np.ptp(ellipse, axis=0) / 2 == pytest.approx(kd.kde(example(*GEYSER)).bandwidth.h, 0.01)


def test_groups_share_a_bandwidth_or_have_their_own(pictured):
    def widths(shared):
        result = pictured("iris.csv", "Petal.Length", group="Species", shared_bandwidth=shared)
        return {dict(finding.lines)["Bandwidth"] for finding in result.report.findings}

    assert (len(widths(False)), len(widths(True))) == (3, 1)


def test_the_band_is_named_for_what_it_is(pictured):
    result = pictured(*ERUPTIONS, band=True)
    assert result.scene.legends[-1].title == "Bootstrap variability"
    assert "variability band (200 resamples, seed 0)" in result.methods


def test_a_spill_below_zero_offers_the_bound_and_the_bound_ends_it(pictured):
    result = pictured("lynx.csv", "trappings")
    (offer,) = (offer for offer in result.report.offers if "above zero" in offer.label)
    bounded = pictured.pipeline("lynx.csv").run(result.study.changed(offer.changes))
    x, y = lines(bounded)[0].paths[0].T
    assert not y[x < 0].any() and np.trapezoid(y, x) == pytest.approx(1, abs=0.005)


def test_the_methods_paragraph_tells_everything_that_was_done(pictured, example):
    result = pictured(
        *GEYSER,
        filters=(RangeFilter("waiting", 50, None),),
        transform="log",
        kernel="biweight",
        bandwidth="ste",
        rule="mass",
    )
    data = example(*GEYSER)
    kept = data[data[:, 1] >= 50]
    h = kd.kde(np.log10(kept), bandwidth="ste").bandwidth.h
    for words in (
        f"{len(kept)} of the 272 rows",
        "waiting ≥ 50",
        "logarithms",
        "biweight product kernel",
        SELECTORS["ste"].citation,
        f"{h[0]:.4g}",
        "estimated probability",
        kd.__version__,
    ):
        assert words in result.methods


def test_a_combination_that_is_not_offered_is_refused_by_name(pictured):
    result = pictured("fiji_earthquakes.csv", "lat", "long", "depth", adaptive="binned")
    assert result.scene is None and "binned" in result.error
