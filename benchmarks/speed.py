"""Time grids against KDEpy and scipy, and live redraws: ``python -m benchmarks.speed``.

All sides get the same simulated normal data, bandwidth and grid size, and each is timed from the
raw array to the finished grid. Errors are against the direct sum at each side's own grid points, as
a share of the peak. The floor is one pass over the input plus writing the output.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
from KDEpy import FFTKDE
from scipy.stats import gaussian_kde

import kdestudio
from benchmarks.timing import interleaved
from kdestudio.stats.arrays import Floats
from kdestudio.stats.bandwidth import select_bandwidth
from kdestudio.stats.kernel import Density, estimate, kde
from kdestudio.stats.sample import Sample, prepare


@dataclass(frozen=True)
class Case:
    rows: int
    d: int
    size: int
    target: float
    """How many times faster than KDEpy."""
    again: bool = False
    """Whether our side smooths rows that it has seen before, as when a slider moves."""

    def __str__(self) -> str:
        again = ", smoothed again" if self.again else ""
        return f"{self.d}-D, {self.rows:,} rows, {self.size}^{self.d}{again}"


CASES = (
    Case(10**6, 1, 1024, 1.5),
    Case(10**6, 2, 256, 6),
    Case(300, 3, 96, 20),
    Case(10**6, 3, 128, 20),
    Case(10**6, 3, 128, 100, again=True),
    Case(10**5, 4, 40, 15),
)


def error(data: Floats, h: float, points: Floats, values: Floats) -> float:
    """The worst error at the highest grid point and 60 others above a tenth of it."""
    d, values = data.shape[1], values.ravel()
    high = np.flatnonzero(values > 0.1 * values.max())
    picks = [values.argmax(), *np.random.default_rng(0).choice(high, 60)]
    squares = (np.square((data - point) / h).sum(axis=1) for point in points.reshape(-1, d)[picks])
    exact = np.array([np.exp(-s / 2).mean() for s in squares]) / (2 * np.pi * h**2) ** (d / 2)
    return float(np.abs(values[picks] - exact).max() / exact.max())


def measure(case: Case, rounds: int) -> str:
    data = np.random.default_rng(0).normal(size=(case.rows, case.d))
    h = (4 / ((case.d + 2) * case.rows)) ** (1 / (case.d + 4))
    sample, factors = prepare(data), cycle([1.1, 0.9, 1.2, 1.0])
    bandwidth = select_bandwidth(sample, h)

    def theirs() -> tuple[Floats, Floats]:
        size = case.size if case.d == 1 else (case.size,) * case.d
        return FFTKDE(bw=h).fit(data).evaluate(size)

    rivals: dict[str, Callable[[], object]] = {
        "ours": lambda: kde(data, h).grid(case.size),
        "KDEpy": theirs,
        "floor": lambda: (case.again or data.sum(), np.ones(case.size**case.d)),
    }
    if case.again:
        rivals["ours"] = lambda: estimate(sample, bandwidth.scaled(next(factors))).grid(case.size)
    grid = (estimate(sample, bandwidth) if case.again else kde(data, h)).grid(case.size)
    if case.rows <= 1000:
        # scipy's kernel takes the data's own covariance, which is nearly the identity here.
        points = grid.points().reshape(-1, case.d).T
        rivals["scipy"] = lambda: gaussian_kde(data.T, h)(points)
    times = interleaved(rivals, rounds)
    cells = [
        str(case),
        *(f"{1000 * times[name]:,.1f}" for name in ("ours", "KDEpy", "floor")),
        f"{times['KDEpy'] / times['ours']:.1f} ({case.target:g})",
        f"{times['scipy'] / times['ours']:.0f}" if "scipy" in times else "",
        f"{100 * error(data, h, grid.points(), grid.values):.4f}",
        f"{100 * error(data, h, *theirs()):.4f}",
    ]
    return f"| {' | '.join(cells)} |"


def redraws(rounds: int) -> None:
    """Print the time that three shells take after a slider has moved. Nothing is drawn."""

    def example(file: str, columns: int) -> Sample:
        path = Path(kdestudio.__file__).parent / "resources" / "examples" / file
        return prepare(np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(columns)))

    def smoothing(sample: Sample, factor: float = 1, adaptive: str | None = None) -> Callable:
        bandwidth = select_bandwidth(sample).scaled(factor)
        return lambda: estimate(sample, bandwidth, adaptive=adaptive)

    def shells(make: Callable[[], Density], draft: bool) -> int:
        density = make()
        return sum(len(density.shell(percent, draft=draft).faces) for percent in (30, 60, 90))

    fiji = kde(example("fiji_earthquakes.csv", 4).points)
    thousand = example("fiji_earthquakes.csv", 3)
    million = prepare(np.random.default_rng(0).normal(size=(10**6, 3)))
    moves = {
        "a new slice of Fiji, 4-D, 1,000 rows": lambda: fiji.slice({3: 4.5}),
        "Olduvai smoothed again, 4,745 rows": smoothing(example("olduvai_finds.csv", 3)),
        **{f"a million rows smoothed again, {f:g} × auto": smoothing(million, f) for f in (1, 4)},
        "the same, 0.25 × auto": smoothing(million, 0.25),
        **{
            f"{name}, Fiji, 3-D, 1,000 rows": smoothing(thousand, adaptive=name)
            for name in ("abramson", "breiman", "balloon")
        },
    }
    print("\n| three shells after | ms | triangles | draft, ms | draft, triangles |")
    print("|---" * 5 + "|")
    for name, make in moves.items():
        work = {"full": partial(shells, make, False), "draft": partial(shells, make, True)}
        times = interleaved(work, rounds)
        cells = (f"{1000 * times[kind]:.0f} | {work[kind]():,}" for kind in work)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, help="timed runs of each side")
    rounds = parser.parse_args().rounds
    print(
        "| work | ours, ms | KDEpy, ms | floor, ms | times faster than KDEpy (target) "
        "| than scipy | our error, % | KDEpy's, % |"
    )
    print("|---" * 8 + "|")
    for case in CASES:
        print(measure(case, rounds), flush=True)
    redraws(rounds)


if __name__ == "__main__":
    main()
