"""Round tick positions and their labels."""

import math

from kdestudio.scene.scene import Axis
from kdestudio.scene.typeset import power_of_ten

Tick = tuple[float, str]


def round_step(span: float, most: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that cuts ``span`` into ``most`` or fewer."""
    rough = span / most
    power = 10.0 ** math.floor(math.log10(rough))
    return next(power * m for m in (1, 2, 5, 10) if power * m >= rough * (1 - 1e-9))


def ticks(axis: Axis, most: float) -> list[Tick]:
    """About ``most`` ticks or fewer. Labels give the whole value, never an offset from one."""
    if axis.ticks is not None:
        return [tick for tick in axis.ticks if axis.low <= tick[0] <= axis.high]
    if axis.log and axis.high / axis.low > 4:
        return _log_ticks(axis.low, axis.high, most)
    most = max(most, 2.0)
    while True:
        step = round_step(axis.high - axis.low, most)
        first, last = math.ceil(axis.low / step - 1e-9), math.floor(axis.high / step + 1e-9)
        if last > first:
            break
        most += 1
    size = max(abs(axis.low), abs(axis.high))
    return [(i * step, number(i * step, step, size)) for i in range(first, last + 1)]


def number(value: float, step: float, size: float | None = None) -> str:
    """``value`` with the digits needed to tell it from ``value + step``.

    Values of one axis pass the same ``size``, so that all or none use a power of ten.
    """
    size = abs(value) if size is None else size
    place = math.floor(math.log10(step) + 1e-9)
    if abs(value) < step * 1e-6:
        return "0"
    if size < 1e-4 or size >= 1e8 or place >= 5:
        exponent = math.floor(math.log10(max(size, step)))
        digits = max(exponent - place, 0)
        text = f"{value / 10.0**exponent:.{digits}f}×{power_of_ten(exponent)}"
    else:
        text = f"{value:.{max(-place, 0)}f}"
    return text.replace("-", "−")


def significant(value: float, digits: int = 3) -> str:
    """``value`` to ``digits`` significant figures, or to the unit if it has more than those."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    return number(value, 10.0 ** (math.floor(math.log10(abs(value))) - digits + 1))


def _log_ticks(low: float, high: float, most: float) -> list[Tick]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for multiples in ((1, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        found = [(m * 10.0**p, 10.0**p) for p in powers for m in multiples]
        found = [(value, step) for value, step in found if low <= value <= high]
        if len(found) <= max(most, 3):
            break
    stride = math.ceil(len(found) / max(most, 3))
    return [(value, number(value, step)) for value, step in found[::stride]]
