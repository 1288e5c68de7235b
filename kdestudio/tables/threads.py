"""Work on several blocks or columns at once; pyarrow and numpy release the GIL."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Event
from typing import TypeVar

from kdestudio.progress import Cancelled, checkpoint, watching

A = TypeVar("A")
B = TypeVar("B")

_WORKERS = min(4, os.cpu_count() or 1)


def mapped(
    work: Callable[[A], B], items: Iterable[A], count: int, task: str, threaded: bool
) -> Iterator[B]:
    """``map``, with progress through about ``count`` items reported on the calling thread.

    Only a few items are taken ahead. If the caller stops, workers stop at their next checkpoint.
    """
    if not threaded:
        for done, item in enumerate(items):
            checkpoint(task, min(1.0, done / max(1, count)))
            yield work(item)
        return

    abandoned = Event()

    def stop_if_abandoned(task: str, done: float | None) -> None:
        if abandoned.is_set():
            raise Cancelled

    def watched(item: A) -> B:
        with watching(stop_if_abandoned):
            return work(item)

    waiting = iter(items)
    running: deque[Future[B]] = deque()
    with ThreadPoolExecutor(_WORKERS, "reading") as pool:
        try:
            done = 0
            while True:
                for _, item in zip(range(_WORKERS + 1 - len(running)), waiting, strict=False):
                    running.append(pool.submit(watched, item))
                if not running:
                    return
                checkpoint(task, min(1.0, done / max(1, count)))
                if wait([running[0]], timeout=0.05).done:
                    done += 1
                    yield running.popleft().result()
        finally:
            abandoned.set()
