"""The things that can be played. The keys are the values of the command line's --animate."""

from dataclasses import dataclass
from typing import Any

from kdestudio.study.estimators.estimator import SMOOTHING
from kdestudio.study.setting import Setting
from kdestudio.study.settings.levels import LEVEL, SLICES
from kdestudio.study.settings.picture import CAMERA
from kdestudio.study.views.histograms.choices import ANCHOR
from kdestudio.study.views.planes import PLANE_AT


@dataclass(frozen=True)
class Track:
    """Something that can be played."""

    label: str
    setting: Setting[Any]
    span: tuple[float, float] | None = None
    """None takes the range of the setting's slider."""
    view: str | None = None
    """The key of the view to switch to when the present one has nothing of the kind to play."""


TRACKS = {
    "levels": Track("Level", LEVEL, (5, 95)),
    "orbit": Track("Orbit", CAMERA),
    "slices": Track("Slice", SLICES[0]),
    "slices2": Track("Second slice", SLICES[1]),
    "plane": Track("Cutting plane", PLANE_AT),
    "bandwidth": Track("Smoothing", SMOOTHING, (0.5, 2.5)),
    "anchor": Track("Anchor", ANCHOR, view="histogram"),
}
