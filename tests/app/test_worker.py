import threading

import pytest

from kdestudio.app.worker import Worker
from kdestudio.progress import checkpoint

PATIENCE = 60


class Held:
    """Work that starts, waits to be let go, and then passes a checkpoint."""

    def __init__(self, value):
        self.value, self.started, self.go = value, threading.Event(), threading.Event()
        self.finished = False

    def __call__(self):
        checkpoint("Holding on", 0.25)
        self.started.set()
        assert self.go.wait(PATIENCE)
        checkpoint("Going on")
        self.finished = True
        return self.value


@pytest.fixture
def worker(qapp):
    worker = Worker("test")
    yield worker
    worker.close()
    assert worker.join(PATIENCE)


@pytest.fixture
def drain(worker, qtbot):
    return lambda: qtbot.waitUntil(lambda: not worker.busy, timeout=1000 * PATIENCE)


def running(worker, kind, got, **options):
    held = Held("first")
    worker.submit(kind, held, got.append, **options)
    assert held.started.wait(PATIENCE)
    return held


def test_work_is_on_the_worker_and_its_result_on_the_gui_thread(worker, drain):
    got, here = [], threading.current_thread
    worker.submit("a", here, lambda there: got.append((there.name, here())))
    drain()
    assert got == [("kdestudio test", threading.main_thread())]


@pytest.mark.parametrize(("interrupt", "wanted"), [(True, ["third"]), (False, ["first", "third"])])
def test_the_newest_request_wins(worker, drain, interrupt, wanted):
    got, ran = [], []
    held = running(worker, "a", got)
    for name in ("second", "third"):
        worker.submit("a", lambda n=name: ran.append(n) or n, got.append, interrupt=interrupt)
    held.go.set()
    drain()
    assert (got, ran, held.finished) == (wanted, ["third"], not interrupt)


def test_other_kinds_wait_their_turn(worker, drain):
    got = []
    held = running(worker, "a", got)
    for kind in "bc":
        worker.submit(kind, lambda k=kind: k, got.append)
    assert worker.has("b") and worker.progress()[:2] == ("Holding on", 0.25)
    held.go.set()
    drain()
    assert got == ["first", "b", "c"] and worker.progress() is None


@pytest.mark.parametrize(("kind", "wanted"), [("a", ["b"]), ("b", ["first"]), (None, [])])
def test_cancelled_work_stops_and_delivers_nothing(worker, drain, kind, wanted):
    got = []
    held = running(worker, "a", got)
    worker.submit("b", lambda: "b", got.append)
    worker.cancel(kind)
    held.go.set()
    drain()
    assert got == wanted and held.finished == (kind == "b")


def test_a_result_on_its_way_can_still_be_cancelled(worker, drain):
    got = []
    worker.submit("a", lambda: "a", got.append)
    held = running(worker, "b", got)  # So "a" has ended, and waits in the event queue.
    worker.cancel("a")
    held.go.set()
    drain()
    assert got == ["first"]


def test_background_work_is_quiet_and_gives_way(worker, drain):
    got = []
    held = running(worker, "extra", got, background=True)
    assert worker.progress() is None
    worker.submit("a", lambda: "a", got.append)
    held.go.set()
    drain()
    assert got == ["a"] and not held.finished


def test_an_error_goes_to_its_handler_or_the_signal_and_work_goes_on(worker, drain):
    got, handled, signalled = [], [], []
    worker.failed.connect(signalled.append)
    worker.submit("a", lambda: 1 / 0, got.append, handled.append)
    worker.submit("b", lambda: [][0], got.append)
    worker.submit("c", lambda: "c", got.append)
    drain()
    assert got == ["c"]
    assert [type(error) for error in handled + signalled] == [ZeroDivisionError, IndexError]


def test_closing_cancels_and_tidies_up_on_the_worker(qapp):
    worker, got, last = Worker("closing"), [], []
    held = running(worker, "a", got)
    worker.close(lambda: last.append(threading.current_thread().name))
    worker.submit("b", lambda: got.append("b"), got.append)
    held.go.set()
    assert worker.join(PATIENCE)
    qapp.processEvents()
    assert (got, last, held.finished) == ([], ["kdestudio closing"], False)
