"""Drawing solids with OpenGL 2.1, off screen.

The result is laid into the picture as an image. So the screen, figures and movies share one way
of drawing, which runs off the GUI thread, and no widget holds a context that docking could break.
"""

import ctypes
import math
from types import SimpleNamespace

import numpy as np
from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QImage, QOffscreenSurface, QOpenGLContext, QPainter
from PySide6.QtOpenGL import QOpenGLFramebufferObject as Framebuffer
from PySide6.QtOpenGL import QOpenGLFramebufferObjectFormat, QOpenGLShader, QOpenGLShaderProgram

from kdestudio.render import solids as look
from kdestudio.render.frames import SpaceFrame
from kdestudio.render.solids import Solids

_VERTEX = """#version 120
attribute vec3 position, normal;
attribute vec4 colour;
attribute float kind;
uniform mat3 rotation;
uniform vec4 place;  // the box's scale and origin, in the framebuffer's units
uniform vec3 lens;   // one pixel in those units, and the strength of the perspective
varying vec4 tint, facing;
void main() {
    vec3 seen = rotation * position;
    float w = 1.0 - seen.z * lens.z;
    vec2 at = seen.xy * place.xy + place.zw * w;
    facing = vec4(rotation * normal, kind);
    if (kind > 1.5) {
        facing.xyz = vec3(normal.xy * (normal.z + 0.6), normal.z);
        at += facing.xy * lens.xy * w;
    }
    tint = colour;
    gl_Position = vec4(at, 0.0, w);
}
"""
_FRAGMENT = f"""#version 120
varying vec4 tint, facing;
void main() {{
    vec3 n = normalize(facing.xyz);
    float near = step(0.0, n.z);
    n *= 2.0 * near - 1.0;
    float edge = 1.0 - n.z;
    float gloss = max(dot(n, vec3{look.HALFWAY}), 0.0);
    gloss *= gloss; gloss *= gloss; gloss *= gloss; gloss *= gloss; gloss *= gloss;
    gloss *= {look.SHINE} * near;
    float light = {look.AMBIENT} + {look.DIFFUSE} * max(dot(n, vec3{look.LIGHT}), 0.0);
    float alpha = tint.a + (1.0 - tint.a) * {look.RIM} * edge * edge * edge;
    alpha *= mix(mix({look.FAR_SIDE}, 1.0, edge * edge), 1.0, max(near, step(0.99, tint.a)));
    vec4 lit = vec4(min(tint.rgb * mix(1.0, light, 0.55 + 0.45 * tint.a), 1.0), 1.0) * alpha;
    lit = mix(lit, vec4(1.0), gloss);
    float disc = clamp((facing.z - length(facing.xy)) * 1.4 + 0.5, 0.0, 1.0);
    float cover = facing.w > 1.5 ? disc : 1.0;
    // Blue first, as Qt keeps its pixels: neither it nor the driver then has to convert them.
    gl_FragColor = (facing.w > 0.5 ? vec4(tint.rgb, 1.0) * (tint.a * cover) : lit).bgra;
}}
"""
# Each attribute's name, its first column in `Solids.vertices`, and its number of columns.
_ATTRIBUTES = (("position", 0, 3), ("normal", 3, 3), ("colour", 6, 4), ("kind", 10, 1))
_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "swiftshader", "software")
_TILE = 2048


class NoOpenGL(RuntimeError):
    pass


def _functions() -> SimpleNamespace:
    """PyOpenGL's bare functions. Its usual wrappers take longer to load than all of numpy."""
    import OpenGL

    OpenGL.ERROR_CHECKING = False  # One check for each picture is enough, and far cheaper.
    from OpenGL.raw.GL.VERSION import GL_1_0, GL_1_1, GL_1_5, GL_2_0

    return SimpleNamespace(**vars(GL_1_0) | vars(GL_1_1) | vars(GL_1_5) | vars(GL_2_0))


class GLSolids:
    """Make, use and close it on one thread. Only ``surface`` must come from the GUI thread."""

    def __init__(self, surface: QOffscreenSurface) -> None:
        self._surface = surface
        self._context = QOpenGLContext()
        if not (self._context.create() and self._context.makeCurrent(surface)):
            raise NoOpenGL("no OpenGL context could be made")
        gl = self._gl = _functions()
        self._program = QOpenGLShaderProgram()
        kinds = QOpenGLShader.ShaderTypeBit
        self._program.addShaderFromSourceCode(kinds.Vertex, _VERTEX)
        self._program.addShaderFromSourceCode(kinds.Fragment, _FRAGMENT)
        for index, (name, _, _) in enumerate(_ATTRIBUTES):
            self._program.bindAttributeLocation(name, index)
        if not self._program.link():
            raise NoOpenGL(f"the shaders do not compile: {self._program.log().strip()}")
        self._buffers = (ctypes.c_uint * 2)()
        gl.glGenBuffers(2, self._buffers)
        self._framebuffers: dict[int, Framebuffer] = {}
        self._uploaded: Solids | None = None
        self.name = ctypes.string_at(gl.glGetString(gl.GL_RENDERER)).decode(errors="replace")
        self._slow = any(word in self.name.lower() for word in _SOFTWARE)

    def close(self) -> None:
        self._context.makeCurrent(self._surface)
        self._framebuffers.clear()
        del self._program
        self._context.doneCurrent()
        del self._context

    def draw(self, painter: QPainter, frame: SpaceFrame, solids: Solids, *, quick: bool) -> None:
        gl = self._gl
        self._context.makeCurrent(self._surface)
        self._program.bind()
        self._upload(solids)
        faces = solids.back_to_front(frame)
        gl.glBindBuffer(gl.GL_ELEMENT_ARRAY_BUFFER, self._buffers[1])
        gl.glBufferData(gl.GL_ELEMENT_ARRAY_BUFFER, faces.nbytes, faces, gl.GL_STREAM_DRAW)
        gl.glEnable(gl.GL_BLEND)
        gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)

        transform = painter.deviceTransform()
        whole, back = (
            transform.mapRect(solids.outline(frame)).toAlignedRect(),
            transform.inverted()[0],
        )
        samples = 0 if quick and self._slow else 4
        for top in range(whole.top(), whole.bottom() + 1, _TILE):
            for left in range(whole.left(), whole.right() + 1, _TILE):
                width = min(_TILE, whole.right() + 1 - left)
                height = min(_TILE, whole.bottom() + 1 - top)
                part = back.mapRect(QRectF(left, top, width, height))
                self._aim(frame, part)
                painter.drawImage(part, self._render(faces.size, width, height, samples))
        if error := gl.glGetError():
            raise NoOpenGL(f"the driver reported error {error:#x}")

    def _upload(self, solids: Solids) -> None:
        if solids is self._uploaded:
            return
        gl, vertices = self._gl, solids.vertices
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._buffers[0])
        gl.glBufferData(gl.GL_ARRAY_BUFFER, vertices.nbytes, vertices, gl.GL_STREAM_DRAW)
        for index, (_, first, size) in enumerate(_ATTRIBUTES):
            self._program.enableAttributeArray(index)
            self._program.setAttributeBuffer(
                index, int(gl.GL_FLOAT), 4 * first, size, vertices.strides[0]
            )
        self._uploaded = solids

    def _aim(self, frame: SpaceFrame, part: QRectF) -> None:
        """Fill the framebuffer with ``part`` of the picture, top row first, as a QImage is."""
        gl, where = self._gl, self._program.uniformLocation
        x, y = 2 / part.width(), 2 / part.height()
        origin = (frame.origin - (part.center().x(), part.center().y())) * (x, y)
        gl.glUniformMatrix3fv(where("rotation"), 1, True, frame.rotation.astype(np.float32))
        gl.glUniform4f(where("place"), frame.scale * x, -frame.scale * y, *origin)
        gl.glUniform3f(where("lens"), x, y, frame.nearness)

    def _render(self, indices: int, width: int, height: int, samples: int) -> QImage:
        gl, target = self._gl, self._framebuffer(width, height, samples)
        target.bind()
        gl.glViewport(0, 0, width, height)
        gl.glClearColor(0, 0, 0, 0)
        gl.glClear(gl.GL_COLOR_BUFFER_BIT)
        gl.glDrawElements(gl.GL_TRIANGLES, indices, gl.GL_UNSIGNED_INT, None)
        if target.format().samples():
            plain = self._framebuffer(width, height, 0)
            # Through PyOpenGL, which unlike Qt lets other threads run while the driver works.
            gl.glFinish()
            Framebuffer.blitFramebuffer(plain, used := QRect(0, 0, width, height), target, used)
            plain.bind()
        image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
        pixels = np.frombuffer(image.bits(), np.uint8)
        gl.glReadPixels(0, 0, width, height, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels)
        return image

    def _framebuffer(self, width: int, height: int, samples: int) -> Framebuffer:
        """One at least this large. It is kept while that is not wastefully so."""
        size = (128 * math.ceil(width / 128), 128 * math.ceil(height / 128))
        kept = self._framebuffers.get(samples)
        if kept is None or not (
            0 <= kept.width() - width < 384 and 0 <= kept.height() - height < 384
        ):
            layout = QOpenGLFramebufferObjectFormat()
            layout.setSamples(samples)
            kept = self._framebuffers[samples] = Framebuffer(*size, layout)
            if not kept.isValid():
                raise NoOpenGL("the driver cannot draw off screen")
        return kept
