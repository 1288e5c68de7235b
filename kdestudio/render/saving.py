"""Saving pictures and movies. The window and the command line both come through here."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from PySide6.QtGui import QImage

from kdestudio.errors import DataError
from kdestudio.export.files import staged
from kdestudio.export.video import write_video
from kdestudio.progress import checkpoint, within
from kdestudio.render.figure import Sheet
from kdestudio.render.renderer import Renderer
from kdestudio.scene.camera import Camera
from kdestudio.scene.scene import Scene
from kdestudio.study.pipeline import Pipeline
from kdestudio.study.settings.picture import CAMERA
from kdestudio.study.slides import Slide, frame_count, frames
from kdestudio.wording import listed

PICTURES = (".png",)
MOVIES = (".mp4", ".gif", ".png")
SMALLEST, LARGEST = 64, 10_000
"""Pixels along a side."""


def check_output(path: Path, endings: Sequence[str], sheet: Sheet) -> None:
    if path.suffix.lower() not in endings:
        what = "A movie" if endings is MOVIES else "A still picture"
        raise DataError(f"{what} is saved as {listed(endings, last='or')}, not as “{path.name}”.")
    if not SMALLEST <= min(sheet.width, sheet.height) <= max(sheet.width, sheet.height) <= LARGEST:
        raise DataError(
            f"The size {sheet.width}x{sheet.height} cannot be used. Give sides from {SMALLEST} to "
            f"{LARGEST:,} pixels."
        )


def save_picture(
    renderer: Renderer, scene: Scene, camera: Camera, sheet: Sheet, path: Path, source: Path | None
) -> None:
    """``source`` is the data file, which is never replaced."""
    check_output(path, PICTURES, sheet)
    with staged(path, source) as folder:
        checkpoint("Saving the picture")
        _write_png(renderer.draw(scene, camera, sheet).image, folder / path.name)


def save_movie(
    renderer: Renderer,
    pipeline: Pipeline,
    slides: Sequence[Slide],
    sheet: Sheet,
    fps: float,
    path: Path,
) -> None:
    """For ``name.png`` the frames are ``name_0001.png`` and so on. One is in memory at a time."""
    check_output(path, MOVIES, sheet)
    if not 1 <= fps <= 120:
        raise DataError(f"A movie has 1 to 120 frames a second, not {fps:g}.")
    total = sum(frame_count(slide, fps) for slide in slides)
    images = _images(renderer, pipeline, slides, sheet, fps, total)
    with staged(path, pipeline.table.path) as folder:
        if path.suffix.lower() == ".png":
            digits = max(4, len(str(total)))
            for number, image in enumerate(images, 1):
                _write_png(image, folder / f"{path.stem}_{number:0{digits}}{path.suffix}")
        else:
            write_video(folder / path.name, map(_rgb, images), (sheet.width, sheet.height), fps)


def _images(
    renderer: Renderer,
    pipeline: Pipeline,
    slides: Sequence[Slide],
    sheet: Sheet,
    fps: float,
    total: int,
) -> Iterator[QImage]:
    result, image, camera = None, QImage(), None
    for index, study in enumerate(frames(pipeline, slides, fps)):
        with within(f"Frame {index + 1:,} of {total:,}", index / total):
            if result is None or not result.serves(study):
                result, camera = pipeline.finish(study), None
            if study[CAMERA] != camera:
                camera = study[CAMERA]
                image = renderer.draw(result.required_scene(), camera, sheet).image
        yield image


def _rgb(image: QImage) -> bytes:
    packed = image.convertToFormat(QImage.Format.Format_RGB888)
    rows = np.frombuffer(packed.constBits(), np.uint8).reshape(packed.height(), -1)
    return rows[:, : 3 * packed.width()].tobytes()  # Qt pads each row to four bytes.


def _write_png(image: QImage, path: Path) -> None:
    if not image.save(str(path)):
        raise OSError("the drive may be full")
