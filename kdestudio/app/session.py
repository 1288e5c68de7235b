"""The open table, the Study and the latest picture: the state that every widget shows."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from kdestudio.app.history import History
from kdestudio.app.worker import Worker
from kdestudio.errors import DataError
from kdestudio.scene.marks import Array
from kdestudio.study.overview import Overview, overview_of
from kdestudio.study.pipeline import Pipeline, Result
from kdestudio.study.report import Report
from kdestudio.study.setting import Changes
from kdestudio.study.settings.data import AXES
from kdestudio.study.settings.passing import DRAFT, STEP
from kdestudio.study.settings.picture import CAMERA, VIEW
from kdestudio.study.slides import Slide, glides
from kdestudio.study.study import Study
from kdestudio.tables import ReadOptions, Table, read_pasted, read_table

_QUICK = 0.04
"""A drag whose pictures take more seconds than this goes on with drafts."""
_MANY_ROWS = 20_000

Source = Path | str
"""A file, or pasted text."""


@dataclass(frozen=True, eq=False)
class Frame:
    """A moment of an animation, shown in place of the Study's own picture."""

    study: Study
    result: Result


def read(source: Source, options: ReadOptions) -> Table:
    if isinstance(source, Path):
        return read_table(source, **options.keywords())
    return read_pasted(source, **options.keywords())


class Session(QObject):
    opened = Signal()
    unreadable = Signal(object, str)
    """A source, and why it could not be opened."""
    overview_changed = Signal()
    study_changed = Signal()
    result_changed = Signal()
    extras_changed = Signal()
    frame_changed = Signal()
    selection_changed = Signal()
    slides_changed = Signal()
    trouble = Signal(str)
    said = Signal(str)
    """For the status bar."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.source: Source | None = None
        self.pipeline: Pipeline | None = None
        """Only `compute` may run it."""
        self.overview: Overview | None = None
        self.study = Study()
        self.result: Result | None = None
        self.extras: list[Report] = []
        self.frame: Frame | None = None
        self.selection: Array | None = None
        """A mask over the table's rows; None when no row is selected."""
        self.slides: tuple[Slide, ...] = ()
        self.history = History()
        self.dragging = False
        self.always_draft = False
        self._asked: Study | None = None
        self._slow = False

        self.compute, self.jobs = Worker("compute", self), Worker("files", self)
        self.lookups = Worker("lookups", self)
        self.workers = [self.compute, self.jobs, self.lookups]
        for worker in self.workers:
            worker.failed.connect(self.complain)

    @property
    def shown(self) -> tuple[Study, Result | None]:
        return (self.frame.study, self.frame.result) if self.frame else (self.study, self.result)

    @property
    def settled(self) -> bool:
        """Whether `result` is that of the Study."""
        return self.result is not None and self.result.study.differences(self.study) <= {
            CAMERA,
            STEP,
        }

    def complain(self, error: BaseException) -> None:
        self.trouble.emit(explained(error))

    def open(
        self,
        source: Source,
        options: ReadOptions | None = None,
        study_for: Callable[[Table], Study] = lambda _: Study(),
        then: Callable[[], None] = lambda: None,
    ) -> None:
        """Read on a worker, where ``study_for`` runs too. On failure the present table stays."""

        def load() -> tuple[Pipeline, Study, Overview]:
            pipeline = Pipeline(read(source, options or ReadOptions()))
            study = study_for(pipeline.table)
            return pipeline, study, overview_of(pipeline.start(study))

        def loaded(found: tuple[Pipeline, Study, Overview]) -> None:
            self.compute.cancel()
            self.lookups.cancel()
            self.source, (self.pipeline, self.study, self.overview) = source, found
            self.result = self.frame = self.selection = self._asked = None
            self.history, self.extras, self.slides, self.dragging = History(), [], (), False
            self.opened.emit()
            for signal in (self.overview_changed, self.result_changed, self.selection_changed):
                signal.emit()
            self.slides_changed.emit()
            self._show_study()
            then()

        self.jobs.submit("open", load, loaded, lambda e: self.unreadable.emit(source, explained(e)))

    def change(self, changes: Changes, *, live: bool = False, name: str = "") -> None:
        """Edit the Study. The ``live`` edits of a drag, and the edit that ends it, undo as one."""
        try:
            study = self.study.changed(changes)
        except DataError as error:
            self.complain(error)
            return
        if edited := study.differences(self.study) - {CAMERA}:
            if not self.dragging:
                label = next((setting.label for setting in changes if setting in edited), "Change")
                self.history.record(name or label, self.study)
                self._slow = False
            self.dragging = live
        elif not live:
            self.dragging = False
        self.study = study
        self._show_study()

    def restore(self, study: Study, name: str = "") -> None:
        """Go to a whole Study; with a ``name``, as an edit that can be undone."""
        if name and study != self.study:
            self.history.record(name, self.study)
        self.study, self.dragging = study, False
        self._show_study()

    def undo(self) -> None:
        self._travel(self.history.undo(self.study))

    def redo(self) -> None:
        self._travel(self.history.redo(self.study))

    def cancel(self) -> None:
        """Stop what the progress bar shows. An edit is taken back, to match the picture."""
        if self.jobs.progress() or self.lookups.progress():
            self.jobs.cancel()
            self.lookups.cancel()
        elif self.result is not None and not self.settled:
            self.restore(self.result.study.changed({DRAFT: False, STEP: 0}), "Cancel")
        else:
            self.compute.cancel()
            self._asked = None
        self.said.emit("Cancelled.")

    def select(self, rows: Sequence[int] | Array, *, add: bool = False) -> None:
        assert self.overview is not None
        kept = self.selection if add else None
        mask = np.zeros(len(self.overview.table), bool) if kept is None else kept.copy()
        mask[rows] = True
        self.selection = mask if mask.any() else None
        self.selection_changed.emit()

    def show_frame(self, frame: Frame | None) -> None:
        self.frame = frame
        self.frame_changed.emit()

    def set_slides(self, slides: Sequence[Slide]) -> None:
        self.slides = tuple(slides)
        self.slides_changed.emit()

    def _travel(self, study: Study) -> None:
        # Turning the picture is not an edit, so undo leaves the viewpoint alone where it can.
        same_axes = glides(study, self.study) and study[VIEW] == self.study[VIEW]
        self.restore(study.changed({CAMERA: self.study[CAMERA]}) if same_axes else study)

    def _show_study(self) -> None:
        self.study_changed.emit()
        if self.pipeline is None:
            return
        slow = self._slow or self.always_draft or len(self.pipeline.table) > _MANY_ROWS
        study = self.study.changed({DRAFT: self.dragging and slow})
        if self._asked is None or not study.differences(self._asked) <= {CAMERA, STEP}:
            self._request(study)
        elif self.settled and not self.compute.busy:
            self._continue()

    def _request(self, study: Study) -> None:
        pipeline, self._asked = self.pipeline, study
        assert pipeline is not None

        def run() -> tuple[Result, Overview, float]:
            start = time.perf_counter()
            overview = overview_of(pipeline.start(study))
            return pipeline.run(study), overview, time.perf_counter() - start

        self.compute.submit("picture", run, self._arrive, interrupt=not self.dragging)

    def _arrive(self, found: tuple[Result, Overview, float]) -> None:
        before, (result, overview, seconds) = self.result, found
        self._slow |= seconds > _QUICK
        if overview is not self.overview:
            self.overview = overview
            self.overview_changed.emit()
        # Ticking a column that the present view cannot show goes back to the main view.
        unsuited = result.cloud and result.study[VIEW] not in [view.key for view in result.views]
        reticked = before and not before.study.differences(result.study).isdisjoint(AXES)
        if unsuited and reticked and self.study[VIEW] != VIEW.default:
            self.restore(self.study.changed({VIEW: VIEW.default}))
            return
        self.result, self.extras = result, []
        self.result_changed.emit()
        if self.settled:
            self._continue()

    def _continue(self) -> None:
        """With the picture up: its next step if it has one, or else its next slow extra."""
        result = self.result
        if result is None or self.dragging or self.frame:
            return
        if result.report.unfinished is not None:
            self._request(result.study.changed({STEP: result.study[STEP] + 1}))
        elif len(self.extras) < len(result.report.later):

            def add(extra: Report) -> None:
                if self.result is result:
                    self.extras.append(extra)
                    self.extras_changed.emit()
                    self._continue()

            self.compute.submit(
                "extra", result.report.later[len(self.extras)], add, background=True
            )


def explained(error: BaseException) -> str:
    if isinstance(error, DataError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer rows or columns."
    logging.getLogger("kdestudio").error("Unexpected error", exc_info=error)
    return f"KDE Studio met a fault of its own ({type(error).__name__}: {error}). Nothing is lost."
