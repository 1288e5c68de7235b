"""An animation is a function from time to Study."""

import math
from dataclasses import dataclass
from typing import Any

from kdestudio.errors import DataError
from kdestudio.scene.camera import Camera
from kdestudio.study.pipeline import Result
from kdestudio.study.setting import DECLARED, Changes, Number, Setting
from kdestudio.study.settings.passing import SWEEPS, Sweep
from kdestudio.study.settings.picture import CAMERA
from kdestudio.study.study import Study
from kdestudio.study.tracks import TRACKS
from kdestudio.wording import listed


@dataclass(frozen=True)
class Animation:
    tracks: tuple[str, ...] = ()
    """Keys of `TRACKS`, played together."""
    keyframes: tuple[Study, ...] = ()
    """With two or more, the camera and every slider ease from each to the next."""
    seconds: float = 8.0
    bounce: bool = False
    """Go there and back within ``seconds``."""
    loop: bool = True
    """On the screen. A movie holds one pass."""

    @property
    def moves(self) -> bool:
        return bool(self.tracks) or len(self.keyframes) > 1


def playable(result: Result) -> list[str]:
    """The tracks that would change this picture."""
    if result.scene is None:
        return []
    return [
        key
        for key, track in TRACKS.items()
        if (result.scene.has_space if track.setting is CAMERA else track.setting in result.reads)
    ]


def ease(share: float) -> float:
    """From 0 to 1, starting and stopping gently."""
    return share * share * (3 - 2 * share)


class Film:
    """An animation of a finished picture, whose result gives the sliders' ranges."""

    def __init__(self, study: Study, result: Result, animation: Animation) -> None:
        result.required_scene()
        if missing := [key for key in animation.tracks if key not in playable(result)]:
            offered = listed(playable(result), last="or") or "another view"
            raise DataError(f"This picture has no {listed(missing)} to animate. Choose {offered}.")
        self.study, self.animation, self._hints = study, animation, result.report.hints
        self._spans: dict[Setting[Any], tuple[float, float]] = {}
        for track in (TRACKS[key] for key in animation.tracks):
            if track.setting is not CAMERA:
                span = track.span or self._hints[track.setting].span
                assert span is not None
                self._spans[track.setting] = span
        self._keys = animation.keyframes if len(animation.keyframes) > 1 else ()
        self._keyed = {
            setting: [self._value(key, setting) for key in self._keys]
            for setting in DECLARED.values()
            if isinstance(setting, Number)
            and setting.section
            and setting in result.reads
            and len({key[setting] for key in self._keys}) > 1
        }
        ranges = {s: (min(values), max(values)) for s, values in self._keyed.items()} | self._spans
        self._sweeps = tuple(Sweep(s, *span, self._value(study, s)) for s, span in ranges.items())

    def _value(self, study: Study, setting: Setting[Any]) -> float:
        value = study[setting]
        return self._hints[setting].value if value is None else value

    def at(self, time: float) -> Study:
        """The Study at a time from 0 to 1."""
        bounce = self.animation.bounce
        share = 1 - abs(1 - 2 * time) if bounce else time
        changes: dict[Any, Any] = {SWEEPS: self._sweeps, **self._between_keys(share)}
        for setting, (start, stop) in self._spans.items():
            changes[setting] = _between(setting, start, stop, share)
        if "orbit" in self.animation.tracks:
            # One whole turn, also while the rest bounces, so that a loop has no jump.
            changes[CAMERA] = changes.get(CAMERA, self.study[CAMERA]).turned(360 * time)
        return self.study.changed(changes)

    def _between_keys(self, share: float) -> Changes:
        if not self._keys:
            return {}
        first = min(math.floor(share * (len(self._keys) - 1)), len(self._keys) - 2)
        part = ease(share * (len(self._keys) - 1) - first)
        camera: Camera = self._keys[first][CAMERA].toward(self._keys[first + 1][CAMERA], part)
        values = {s: _between(s, v[first], v[first + 1], part) for s, v in self._keyed.items()}
        return {CAMERA: camera} | values


def _between(setting: Setting[Any], start: float, stop: float, share: float) -> float:
    """Rounded, so that the way back of a bounce finds the way out in the cache."""
    share = round(share, 9)
    if isinstance(setting, Number) and setting.log:
        return start * (stop / start) ** share
    return start + (stop - start) * share
