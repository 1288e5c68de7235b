"""The other programs that `benchmarks.speed` times, each called as its own manual shows."""

import shutil
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import Timed
from kdestudio.stats.arrays import Floats
from kdestudio.stats.lattice import nodes

Gridded = tuple[Floats, Floats]
"""(m, d) points and the (m,) density at them."""


def kdepy(data: Floats, h: float, size: int) -> Gridded:
    from KDEpy import FFTKDE

    d = data.shape[1]
    return FFTKDE(bw=h).fit(data).evaluate(size if d == 1 else (size,) * d)


def scipy(data: Floats, h: float, points: Floats) -> Gridded:
    """Its kernel has the data's own covariance, so they must have the identity."""
    from scipy.stats import gaussian_kde

    return points, gaussian_kde(data.T, h)(points.T)


class Ks:
    """R's package, in a process that times itself, so that starting R and files do not count."""

    def __init__(self, process: subprocess.Popen[str], file: Path) -> None:
        self._process, self._file = process, file

    def _ask(self, what: str, data: Floats, *words: object) -> Timed:
        assert self._process.stdin and self._process.stdout
        data.tofile(self._file)
        print(what, self._file, *words, sep="\t", file=self._process.stdin, flush=True)
        return Timed(float(self._process.stdout.readline()), np.fromfile(f"{self._file}.out"))

    def kde(self, data: Floats, h: float, size: int) -> Timed:
        seconds, numbers = self._ask("kde", data, h, size)
        axes, values = numbers[: 3 * size].reshape(3, size), numbers[3 * size :]
        return Timed(seconds, (nodes(axes).T, values.reshape((size,) * 3).T.ravel()))

    def plugin_matrix(self, data: Floats) -> Timed:
        seconds, numbers = self._ask("Hpi", data)
        return Timed(seconds, numbers.reshape(3, 3))


@contextmanager
def running_ks() -> Iterator[Ks]:
    if not shutil.which("Rscript"):
        raise SystemExit("R's ks is one of the peers. On Debian: apt-get install r-cran-ks")
    command, pipe = ["Rscript", str(Path(__file__).with_name("ks.R"))], subprocess.PIPE
    with (
        TemporaryDirectory() as folder,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as process,
    ):
        yield Ks(process, Path(folder) / "rows")


def pyqtgraph(values: Floats, width: int, height: int) -> Callable[[float], Floats]:
    """A function that meshes a level, draws it, and returns its vertices as array indices."""
    from pyqtgraph import isosurface, opengl

    view = opengl.GLViewWidget()
    item = opengl.GLMeshItem(smooth=True, shader="shaded", glOptions="translucent")
    item.setColor((0.2, 0.5, 0.8, 0.4))
    item.translate(*(-np.array(values.shape) / 2))
    view.addItem(item)
    view.setCameraPosition(distance=1.5 * len(values))
    view.resize(width, height)

    def draw(level: float) -> Floats:
        vertices, faces = isosurface(values, level)
        item.setMeshData(vertexes=vertices, faces=faces)
        view.show()
        if view.grabFramebuffer().pixelColor(width // 2, height // 2).name() == "#000000":
            raise SystemExit("pyqtgraph drew nothing.")
        return vertices

    return draw
