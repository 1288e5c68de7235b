"""Painting many triangles and discs, each in its own colour, with no loop in Python.

QPainter has no call for that, but it replays a QPicture in C++, and numpy can write one. This is
version 7 of that format, which Qt keeps reading: big-endian records of a code, a length and data.
"""

import struct
from binascii import crc_hqx

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPicture

from kdestudio.progress import chunks
from kdestudio.scene.marks import Array

_BRUSH = bytes([47, 12, 1, 1]) + bytes(10)
_TRIANGLE = _BRUSH + bytes([13, 53, 0, 0, 0, 3]) + bytes(49)
_SMOOTH, _SHARP = bytes([63, 4, 0, 0, 0, 1]), bytes([63, 4, 0, 0, 0, 0])
_DISC = _BRUSH + _SMOOTH + bytes([7, 32]) + bytes(32) + _SHARP
_BEGIN, _END = struct.pack(">HHBB4i", 7, 0, 30, 4, 0, 0, 1, 1), bytes([31, 0])
_COLOUR, _CORNERS, _BOUNDS = slice(4, 12), slice(20, 68), slice(22, 54)
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def paint_batch(painter: QPainter, corners: Array, colours: Array, radii: Array) -> None:
    """``corners`` are (f, 3, 2), and ``colours`` (f, 4) bytes of alpha, red, green and blue.

    Where a radius is above 0, a disc is drawn round the first corner instead.
    """
    painter.setPen(Qt.PenStyle.NoPen)
    for part in chunks(len(corners), 4000, "Drawing"):
        records = _records(corners[part], colours[part], radii[part])
        count = 2 * (len(radii[part]) + np.count_nonzero(radii[part])) + 1
        body = b"".join([_BEGIN, struct.pack(">I", count), records, _END])
        picture = QPicture()
        picture.setData(b"QPIC" + _checksum(body) + body)
        painter.drawPicture(0, 0, picture)


def _records(corners: Array, colours: Array, radii: Array) -> bytes:
    rows = np.tile(np.frombuffer(_TRIANGLE, np.uint8), (len(corners), 1))
    rows[:, _CORNERS] = corners.reshape(-1, 6).astype(">f8").view(np.uint8)
    discs = np.flatnonzero(radii)
    rows[discs, : len(_DISC)] = np.frombuffer(_DISC, np.uint8)
    radius = radii[discs, None]
    bounds = np.hstack([corners[discs, 0] - radius, 2 * radius, 2 * radius])
    rows[discs, _BOUNDS] = bounds.astype(">f8").view(np.uint8)
    rows[:, _COLOUR] = np.repeat(colours, 2, axis=1)  # Sixteen bits for each channel.
    if not len(discs):
        return rows.tobytes()
    used = np.ones(rows.shape, bool)
    used[discs, len(_DISC) :] = False
    return rows[used].tobytes()


def _checksum(body: bytes) -> bytes:
    """ISO 3309's, which is the standard library's with every bit order reversed."""
    mirrored = crc_hqx(body.translate(_MIRRORED), 0xFFFF) ^ 0xFFFF
    return mirrored.to_bytes(2, "little").translate(_MIRRORED)
