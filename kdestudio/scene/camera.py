"""Where the picture is seen from. Moving the camera computes nothing."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kdestudio.scene.marks import Array

WHOLE = (0.0, 1.0, 0.0, 1.0)


@dataclass(frozen=True)
class Camera:
    azimuth: float = 32.0
    """Degrees round the upright axis. At 0 the first axis runs to the right."""
    elevation: float = 20.0
    """Degrees above the floor."""
    zoom: float = 1.0
    pan: tuple[float, float] = (0.0, 0.0)
    """The box's shift to the right and up, as a share of the panel's shorter side."""
    window: tuple[float, float, float, float] = WHOLE
    """The part of a flat plot in view: left, right, bottom, top, as shares of its axes."""

    def turned(self, azimuth: float, elevation: float = 0.0) -> "Camera":
        tilt = min(max(self.elevation + elevation, -90.0), 90.0)
        return replace(self, azimuth=self.azimuth + azimuth, elevation=tilt)

    def rotation(self) -> Array:
        """(3, 3); its rows are the screen's right, the screen's up, and toward the viewer."""
        turn, tilt = math.radians(self.azimuth), math.radians(self.elevation)
        right = np.array([math.cos(turn), math.sin(turn), 0.0])
        level = np.array([math.sin(turn), -math.cos(turn), 0.0])
        toward = level * math.cos(tilt) + np.array([0.0, 0.0, math.sin(tilt)])
        return np.array([right, np.cross(toward, right), toward])

    def toward(self, other: "Camera", share: float) -> "Camera":
        """The camera ``share`` of the way to ``other``, turning the shorter way round."""

        def mix(a: float, b: float) -> float:
            return a + (b - a) * share

        turn = (other.azimuth - self.azimuth + 180) % 360 - 180
        left, right, bottom, top = map(mix, self.window, other.window)
        return Camera(
            self.azimuth + turn * share,
            mix(self.elevation, other.elevation),
            self.zoom * (other.zoom / self.zoom) ** share,
            (mix(self.pan[0], other.pan[0]), mix(self.pan[1], other.pan[1])),
            (left, right, bottom, top),
        )


VIEWPOINTS = {
    "Corner": Camera(),
    "Front": Camera(0.0, 0.0),
    "Side": Camera(90.0, 0.0),
    "Top": Camera(0.0, 90.0),
}
