"""Saving pictures and movies on a worker, with a renderer of its own."""

from collections.abc import Sequence
from pathlib import Path

from kdestudio.app.canvas import Canvas
from kdestudio.app.session import Session
from kdestudio.render import saving
from kdestudio.render.figure import Sheet
from kdestudio.render.probe import Probe
from kdestudio.render.renderer import Renderer
from kdestudio.study.pipeline import Pipeline
from kdestudio.study.settings.picture import CAMERA
from kdestudio.study.slides import Slide

_SHARPNESS = 3
"""A saved picture has this many pixels for each one of the Scene's: about 300 to the inch."""


class Exporter:
    def __init__(self, session: Session, canvas: Canvas, probe: Probe | None) -> None:
        self._session, self._canvas = session, canvas
        self.renderer = Renderer(probe)

    def picture(self, path: Path) -> None:
        """What is on the screen, in finer pixels."""
        session, canvas = self._session, self._canvas
        assert canvas.picture is not None and session.pipeline is not None
        scene, camera = canvas.picture.scene, session.shown[0][CAMERA]
        scale = min(_SHARPNESS, saving.LARGEST // max(canvas.width(), canvas.height()))
        sheet = Sheet(scale * canvas.width(), scale * canvas.height(), scale)
        source = session.pipeline.table.path
        session.jobs.submit(
            f"save {path}",
            lambda: saving.save_picture(self.renderer, scene, camera, sheet, path, source),
            lambda _: session.said.emit(f"Saved {path}"),
        )

    def movie(self, slides: Sequence[Slide], sheet: Sheet, fps: float, path: Path) -> None:
        """Through a pipeline of its own, so that the window stays live meanwhile."""
        session = self._session
        assert session.pipeline is not None
        pipeline = Pipeline(session.pipeline.table)
        session.jobs.submit(
            f"save {path}",
            lambda: saving.save_movie(self.renderer, pipeline, slides, sheet, fps, path),
            lambda _: session.said.emit(f"Saved {path}"),
        )
