"""The light on a surface, for drawing without OpenGL. The same sums as the OpenGL shader's."""

import numpy as np

from kdestudio.render import solids as look
from kdestudio.scene.marks import Array


def shade(normals: Array, opacity: Array | float, near: Array | bool) -> tuple[Array, Array, Array]:
    """The opacity, the factor on the colour, and the opacity of the white highlight over both.

    ``normals`` are (3, m), as the viewer sees them. ``near`` says which are on the near side.
    """
    x, y, z = normals
    unit = np.where(near, np.float32(1), np.float32(-1))
    unit = unit / np.maximum(np.sqrt(x * x + y * y + z * z), 1e-9)
    x, y, z = x * unit, y * unit, np.maximum(z * unit, 0)
    edge = 1 - z
    gloss = np.maximum(x * look.HALFWAY[0] + y * look.HALFWAY[1] + z * look.HALFWAY[2], 0.5)
    for _ in range(5):
        gloss *= gloss
    light = np.maximum(x * look.LIGHT[0] + y * look.LIGHT[1] + z * look.LIGHT[2], 0)
    light = 1 + (look.AMBIENT + look.DIFFUSE * light - 1) * (0.55 + 0.45 * opacity)
    alpha = opacity + (1 - opacity) * look.RIM * edge * edge * edge
    faded = look.FAR_SIDE + (1 - look.FAR_SIDE) * edge * edge
    return alpha * np.where(near | (opacity >= 0.99), 1, faded), light, look.SHINE * gloss * near
