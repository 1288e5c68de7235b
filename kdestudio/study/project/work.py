"""What a project holds."""

from dataclasses import dataclass, field
from pathlib import Path

from kdestudio.study.animation import Animation
from kdestudio.study.setting import DECLARED, OtherTable
from kdestudio.study.slides import Slide
from kdestudio.study.study import Study
from kdestudio.tables import Table


@dataclass(frozen=True)
class Origin:
    """The data file as it was when it was read: enough to notice that it has changed."""

    size: int
    modified: float

    @classmethod
    def of(cls, path: Path | None) -> "Origin | None":
        try:
            status = None if path is None else path.stat()
        except (OSError, ValueError):
            return None
        return None if status is None else cls(status.st_size, status.st_mtime)


@dataclass(frozen=True)
class Project:
    table: Table
    study: Study
    animation: Animation = field(default_factory=Animation)
    slides: tuple[Slide, ...] = ()
    origin: Origin | None = None

    def tables(self) -> list[Table]:
        """Its own table, and then any others that its Studies refer to."""
        animations = [self.animation, *(slide.animation for slide in self.slides)]
        studies = [self.study, *(slide.study for slide in self.slides)]
        studies += [key for animation in animations for key in animation.keyframes]
        settings = [setting for setting in DECLARED.values() if isinstance(setting, OtherTable)]
        others = (study[setting] for study in studies for setting in settings)
        return list(dict.fromkeys([self.table, *(table for table in others if table is not None)]))
