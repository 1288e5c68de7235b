import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage, QPainter

from kdestudio.render.symbols import draw_symbols


def darkness(batches, symbol, scale):
    image = QImage(int(240 * scale), int(240 * scale), QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(scale, scale)
        painter.translate(7.3, 11.6)
        for batch in batches:
            draw_symbols(painter, batch, QColor(0, 0, 0, 200), 5, symbol)
    return 255 - np.frombuffer(image.constBits(), np.uint8)[::4].astype(int)


@pytest.mark.parametrize("scale", [1, 1.5, 3])
@pytest.mark.parametrize("symbol", range(6))
def test_many_symbols_look_as_they_do_one_at_a_time(qapp, symbol, scale):
    places = 20 * np.indices((10, 10)).reshape(2, -1).T + np.random.default_rng(0).random((100, 2))
    together, singly = darkness([places], symbol, scale), darkness(places[:, None], symbol, scale)
    assert singly.max() == 200
    assert together.sum() == pytest.approx(singly.sum(), rel=0.02)
    # A stamp is up to an eighth of a pixel out along each axis.
    assert np.abs(together - singly).max() < 0.3 * 200
