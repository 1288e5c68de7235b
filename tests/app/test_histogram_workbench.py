"""From a histogram that cannot be trusted to one that can, in the real window."""

import gzip

import numpy as np
import pytest

from kdestudio.scene.marks import Bars, Mesh, Spans
from kdestudio.stats.transform import transform


def bars(panel):
    return next(mark for mark in panel.marks if isinstance(mark, Bars))


def pixel(user, x, y):
    return user.frame.pixels(np.array([(x, y)], float))[0]


def test_the_guards_ages_are_unstable_until_one_click(user, shared):
    user.open(shared / "data/clean/nba_guard_ages.csv")
    if not user.session.frame or not user.session.frame.result.scene:
        user.tick("age")
    user.show("histogram")
    user.type("bin-width", "1.38")
    assert "Unstable" in user.results and "0.67" in user.results

    timeline, peaks = user.window.timeline, set()
    user.session.frame_changed.connect(
        lambda: peaks.add(user.session.frame.result.scene.caption.split(",")[-1].strip())
    )
    user.press(timeline.play, rest=False)
    user.wait(lambda: {"3 peaks", "4 peaks", "5 peaks"} <= peaks, seconds=30)
    user.press(timeline.play)

    user.take_offer("width 1 ")
    assert "Stable" in user.results and "1.00" in user.results
    assert bars(user.panel).edges.tolist() == np.arange(21.5, 38).tolist()


def test_bars_and_edges_are_dragged_and_the_stability_plot_is_clicked(user, examples):
    user.open(examples / "old_faithful.csv")
    user.tick("waiting")
    user.show("histogram")
    user.type("bin-width", "5")
    user.drag(user.window.canvas, [pixel(user, x, 10) for x in (80, 81, 82)])
    assert bars(user.panel).edges[0] == pytest.approx(39.5, abs=0.15)
    edges = bars(user.panel).edges
    user.drag(user.window.canvas, [pixel(user, edges[8] + dx, 10) for dx in (0, 4, 8)])
    assert np.diff(bars(user.panel).edges) == pytest.approx(6)

    user.show("stability")
    assert len(next(mark for mark in user.panel.marks if isinstance(mark, Spans)).intervals)
    user.click_picture(pixel(user, 4, 0.9))
    assert user.window.canvas.picture.scene.caption.startswith("Width 4,")


def test_three_digits_as_scott_and_sain_drew_them(user, shared, tmp_path):
    with gzip.open(shared / "data/clean/usps_zip_1378.csv.gz", "rt") as file:
        table = np.loadtxt(file, delimiter=",", skiprows=1, usecols=range(1, 258))
    digits, names = table[:, 0], [str(pixel) for pixel in range(256)]
    codes = np.unique(digits, return_inverse=True)[1]
    scores = transform(table[:, 1:], names, "none", "discriminant", 3, codes, None).values
    path = tmp_path / "digits.csv"
    np.savetxt(path, scores[digits != 1], "%.5f", ",", header="v1,v2,v3", comments="")

    user.open(path)
    user.tick("v1", "v2", "v3")
    for key, value in {"estimator": "ash", "ash-kernel": "triweight", "rule": "peak"}.items():
        user.choose(key, value)
    for key, text in {"shifts": "7", "level": "20", "other-levels": "2 10 35 50 70 90"}.items():
        user.type(key, text)
    assert len([mark for mark in user.panel.marks if isinstance(mark, Mesh)]) == 7
    assert user.results.startswith("3 pieces at 20 %")
    assert "ASH, 7 shifts" in user.results


def test_the_rule_does_not_claim_a_typed_width(user, examples):
    user.open(examples / "old_faithful.csv")
    user.tick("waiting")
    user.show("histogram")
    user.type("bin-width", "3")
    assert user.control("bin-rule").menu.currentText() == "Your own width"
    user.press(user.control("bin-width").automatic)
    assert user.control("bin-rule").menu.currentText() == "Automatic"
