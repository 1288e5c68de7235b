"""Limits and refused combinations in the real window."""

from PySide6.QtGui import qGray


def test_a_limit_that_other_axes_clear_is_told_of_and_comes_back(user, examples):
    user.open(examples / "old_faithful.csv")
    user.tick("eruptions")
    user.type("lower-bound", "0")
    user.tick("waiting")
    assert "cleared Lower limit" in user.window.status.tip.text()
    user.command("undo")
    assert user.control("lower-bound").field.text() == "0"


def test_a_refusal_names_the_remedy_and_fades_the_old_picture(user, examples):
    def darkest():
        image = user.window.canvas.grab().toImage()
        return min(qGray(image.pixel(image.width() // 2, y)) for y in range(image.height()))

    user.open(examples / "old_faithful.csv")
    user.tick("eruptions")
    user.press(user.control("band").box)
    user.choose("adaptive", "balloon")
    assert "variability band. Turn that off" in user.message and darkest() > 170
    user.press(user.control("band").box)
    assert not user.message and darkest() < 140
