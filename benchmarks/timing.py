"""Fair timing of rivals on a shared machine."""

from collections.abc import Callable, Mapping
from statistics import median
from time import perf_counter


def interleaved(rivals: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """Each rival's median seconds. They take turns, so a busy spell slows them alike.

    A first round, which pays for imports, is not counted.
    """
    times: dict[str, list[float]] = {name: [] for name in rivals}
    for _ in range(rounds + 1):
        for name, work in rivals.items():
            start = perf_counter()
            work()
            times[name].append(perf_counter() - start)
    return {name: median(taken[1:]) for name, taken in times.items()}
