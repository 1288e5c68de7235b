"""Time histograms and their stability: ``python -m benchmarks.histograms``.

Each case starts from a raw array of simulated values, so sorting is included. Times are the
processor's, which other work on the machine disturbs less than the clock's.
"""

from collections.abc import Callable
from functools import partial
from time import process_time

import numpy as np

from benchmarks.timing import Timed, interleaved
from kdestudio.stats.arrays import Floats
from kdestudio.stats.histogram import ash, histogram
from kdestudio.stats.histogram.evidence import evidence_levels
from kdestudio.stats.histogram.rules import oversmoothed
from kdestudio.stats.histogram.stability import stability_curve
from kdestudio.stats.histogram.tally import tally_of
from kdestudio.stats.sample import prepare


def curve(x: Floats, *, shaded: bool = False) -> Floats:
    tally = tally_of(prepare(x))
    widths = oversmoothed(tally).value * np.linspace(0.1, 1, 200)
    indices = stability_curve(tally, widths)
    return evidence_levels(tally, widths, indices) if shaded else indices


def busy(work: Callable[[], object]) -> Timed:
    start = process_time()
    result = work()
    return Timed(process_time() - start, result)


def main() -> None:
    random = np.random.default_rng(0)
    x, cloud = random.normal(size=1_000_000), random.normal(size=(1_000_000, 3))
    cases: dict[str, tuple[Callable[[], object], float | None]] = {
        "G at 200 widths, 1,000 rows": (partial(curve, x[:1000]), 0.05),
        "G at 200 widths, a million rows": (partial(curve, x), 1),
        "the same, lognormal": (partial(curve, np.exp(x)), 1),
        "G and its evidence, 222 rows": (partial(curve, x[:222], shaded=True), 3),
        "histogram of a million, automatic width": (partial(histogram, x), None),
        "histogram of a million, width 0.05": (partial(histogram, x, 0.05), None),
        "numpy.histogram of a million, fd": (partial(np.histogram, x, "fd"), None),
        "ASH of a million in 3-D, width 0.5, 7 shifts": (partial(ash, cloud, 0.5, 7), None),
    }
    seconds = interleaved({name: partial(busy, case[0]) for name, case in cases.items()}, 3)
    for name, (_, target) in cases.items():
        met = "" if target is None else "within" if seconds[name] < target else "OVER"
        aim = f"  {met} the target of {1000 * target:,.0f} ms" if target else ""
        print(f"{name:<46}{1000 * seconds[name]:>8,.0f} ms{aim}")


if __name__ == "__main__":
    main()
