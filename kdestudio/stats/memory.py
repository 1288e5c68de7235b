"""How much memory a result holds, for caches that keep to a budget."""

from collections.abc import Iterable

import numpy as np

_PLAIN = (float, int, bool, str, type(None))


def held_bytes(value: object, apart_from: object = None, beside: Iterable[object] = ()) -> int:
    """The bytes of the arrays reachable through containers and this package's objects.

    Nothing counts that ``apart_from`` holds too, or that is reached only through those ``beside``.
    """
    seen = set(map(id, beside))

    def count(item: object) -> int:
        if type(item) in _PLAIN:
            return 0
        while isinstance(item, np.ndarray) and isinstance(item.base, np.ndarray):
            item = item.base
        if id(item) in seen:
            return 0
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            return item.nbytes
        if isinstance(item, dict):
            return sum(map(count, list(item.values())))
        if isinstance(item, list | tuple):
            return sum(map(count, item))
        ours = type(item).__module__.startswith("kdestudio.")
        return count(vars(item)) if ours and hasattr(item, "__dict__") else 0

    count(apart_from)
    return count(value)
