"""Fair timing of rivals on a shared machine, and tables of the figures."""

from collections.abc import Callable, Mapping
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple


class Timed(NamedTuple):
    """What a rival returns if it keeps its own time."""

    seconds: float
    result: Any


def raced(rivals: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, Timed]:
    """Each rival's median seconds and last result. They take turns, so a busy spell slows them
    alike. A first round, which pays for imports, is not counted."""
    times: dict[str, list[float]] = {name: [] for name in rivals}
    results = {}
    for _ in range(rounds + 1):
        for name, work in rivals.items():
            start = perf_counter()
            result = work()
            timed = result if isinstance(result, Timed) else Timed(perf_counter() - start, result)
            times[name].append(timed.seconds)
            results[name] = timed.result
    return {name: Timed(median(taken[1:]), results[name]) for name, taken in times.items()}


def interleaved(rivals: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """The seconds of `raced`."""
    return {name: timed.seconds for name, timed in raced(rivals, rounds).items()}


def heading(*names: str) -> None:
    """Start a Markdown table."""
    print()
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def verdict(value: float, met: bool, decimals: int = 0) -> str:
    """The figure, marked if it misses its target."""
    return f"{value:,.{decimals}f}" if met else f"**{value:,.{decimals}f}, missed**"
