"""Keeping freed memory from piling up in the window's process."""

import ctypes
import os
import sys
from functools import cache

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


@cache
def tune_allocators() -> None:
    """Call it before threads start. Left alone, glibc gives each thread a heap of its own and keeps
    freed arrays of up to 32 MB in it, and Arrow keeps yet another heap."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    if sys.platform == "linux" and (option := getattr(ctypes.CDLL(None), "mallopt", None)):
        option(_MMAP_THRESHOLD, 4 * 2**20)
        option(_TRIM_THRESHOLD, 16 * 2**20)
        option(_ARENA_MAX, 2)
