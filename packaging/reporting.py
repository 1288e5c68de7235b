"""Showing how the set-up is going: in the terminal, or in a small window if nobody reads that."""

import contextlib
import ctypes
import os
import queue
import shutil
import stat
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence

TITLE = "KDE Studio"

# A process of its own keeps answering while this one waits, and ends when its input does.
_TK_WINDOW = """
import sys, threading, tkinter
from tkinter import ttk
window = tkinter.Tk(); window.title(sys.argv[1])
label = ttk.Label(window, width=64, padding=20, wraplength=460); label.pack()
bar = ttk.Progressbar(window, mode="indeterminate"); bar.pack(fill="x"); bar.start()
lines = [""]
reader = threading.Thread(target=lambda: lines.extend(sys.stdin), daemon=True); reader.start()
def show():
    label["text"] = lines[-1].strip("# \\n")
    window.after(100, show) if reader.is_alive() else window.destroy()
show(); window.mainloop()
"""
_TK_MESSAGE = """
import sys, tkinter, tkinter.messagebox
tkinter.Tk().withdraw(); tkinter.messagebox.showerror(*sys.argv[1:])
"""


def opens_window(arguments: Sequence[str]) -> bool:
    """As the desktop starts the app: with nothing, or with a file."""
    return not arguments or os.path.isfile(arguments[0])  # noqa: PTH113 (Path raises on long names)


def unwatched() -> bool:
    """Whether there is neither a terminal nor a pipe to write to."""
    if sys.stderr is None:
        return True
    if os.environ.get("CI") or any(map(os.isatty, range(3))):
        return False
    return not stat.S_ISFIFO(os.fstat(2).st_mode)


def _available(tk_program: str, text: str, *others: list[str]) -> list[str]:
    """The first of these ways to show a window that this desktop has."""
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
        return []
    python = [sys.executable, "-c"]
    check = [*python, "import tkinter"]
    if not hasattr(sys, "frozen") and subprocess.run(check, capture_output=True).returncode == 0:
        return [*python, tk_program, TITLE, text]
    return next((command for command in others if shutil.which(command[0])), [])


def _progress_window(text: str) -> list[str]:
    return _available(
        _TK_WINDOW,
        text,
        ["zenity", "--progress", "--pulsate", "--auto-close", "--no-cancel", "--title", TITLE],
        ["notify-send", TITLE, text],
        ["xmessage", "-center", text],
    )


def show_error(text: str) -> None:
    """Without Qt, which may be what is missing."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, TITLE, 0x10)
    elif command := _available(
        _TK_MESSAGE,
        text,
        ["zenity", "--error", "--no-markup", "--title", TITLE, "--text", text],
        ["kdialog", "--title", TITLE, "--error", text],
        [
            "osascript",
            "-e",
            "on run said",
            "-e",
            "display alert (item 1 of said)",
            "-e",
            "end",
            text,
        ],
        ["xmessage", "-center", text],
    ):
        with contextlib.suppress(subprocess.TimeoutExpired):
            subprocess.run(command, stderr=subprocess.DEVNULL, timeout=120)


class Reporter:
    """Writes to standard error, as standard output belongs to the command that follows."""

    def __init__(self, *, windowed: bool = False) -> None:
        self._windowed = windowed
        self._window: subprocess.Popen[bytes] | None = None
        self._ticking = False

    def say(self, text: str) -> None:
        self._write("\n" * self._ticking + text + "\n")
        self._ticking = False
        if self._windowed and not self._window and (command := _progress_window(text)):
            self._window = subprocess.Popen(
                command, bufsize=0, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        if self._window and self._window.stdin:
            with contextlib.suppress(OSError):  # Closing the window does not stop the set-up.
                self._window.stdin.write(f"# {text.strip()}\n".encode(errors="replace"))

    def fail(self, text: str) -> None:
        self.close()
        self._write(text + "\n")
        if self._windowed:
            show_error(text)

    def close(self) -> None:
        self._write("\n" * self._ticking)
        self._ticking = False
        if self._window:
            self._window.terminate()
            self._window.communicate()
            self._window = None

    def follow(
        self,
        command: Sequence[str],
        heed: Callable[[str], None] = lambda _: None,
        variables: Mapping[str, str] | None = None,
    ) -> tuple[int, str]:
        """Run a command, giving each line to ``heed``, with dots while it is at work unseen.

        Returns its exit status and all that it printed.
        """
        lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        said: list[str] = []
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, **(variables or {})},
            text=True,
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

        def read() -> None:
            for line in child.stdout or ():
                lines.put(line)
            lines.put("")

        threading.Thread(target=read, daemon=True).start()
        ticked = time.monotonic()
        try:
            while True:
                with contextlib.suppress(queue.Empty):
                    if not (line := lines.get(timeout=0.5)):
                        return child.wait(), "".join(said)
                    said.append(line)
                    heed(line.strip())
                if time.monotonic() > ticked + 2:
                    self._write(".")
                    ticked, self._ticking = time.monotonic(), True
        finally:
            if child.poll() is None:
                with contextlib.suppress(OSError):  # One started with sudo is not ours to end.
                    child.terminate()
                child.wait()

    @staticmethod
    def _write(text: str) -> None:
        if sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)
