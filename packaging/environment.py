"""A private Python environment for the checkout, brought up to date when its needs change.

`python3 packaging/environment.py EXTRA...` prepares .venv with those extras, and prints its Python.
"""

import contextlib
import importlib.util
import json
import os
import re
import shutil
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from checkout import ROOT, SetUpError, requirements
from reporting import Reporter
from system_packages import install_if_allowed

_PIP = ("-m", "pip", "--disable-pip-version-check", "--no-input")
_NO_NETWORK = "Retrying|ConnectionError|ProxyError|SSLError|timed out|Connection broken"


class Environment:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self._record = folder / "installed.json"
        self._lock = folder / "lock"
        # While this exists, files may be half written; pip would take them for installed.
        self._unfinished = folder / "unfinished"

    def has(self, wanted: Sequence[str]) -> bool:
        """Reads one small file: this is all that a later start costs."""
        record = self._read_record()
        return record.get("checkout") == str(ROOT) and set(wanted) <= set(record["requirements"])

    def provide(self, wanted: Sequence[str], reporter: Reporter) -> None:
        if self.has(wanted):
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with self._alone(reporter):
                if not self.has(wanted):
                    self._update(wanted, reporter)
        except OSError as error:
            raise SetUpError(
                f"KDE Studio cannot write to {self.folder} ({error.strerror}). "
                "Copy it to a folder of your own, with 2 GB free, and run it there."
            ) from error

    def _read_record(self) -> dict[str, Any]:
        """Empty unless the environment is whole, and the Python that made it is still there."""
        with contextlib.suppress(OSError, ValueError, KeyError):
            record = json.loads(self._record.read_text(encoding="utf-8"))
            if self.python.exists() and Path(record["base"]).exists():
                return {} if self._unfinished.exists() else record
        return {}

    @contextlib.contextmanager
    def _alone(self, reporter: Reporter) -> Iterator[None]:
        """The system holds the lock, so it cannot outlive a run that is killed."""
        with self._lock.open("ab") as file:
            if not _try_lock(file.fileno()):
                reporter.say("Waiting for another KDE Studio that is setting up.")
                while not _try_lock(file.fileno()):
                    time.sleep(0.5)
            yield

    def _update(self, wanted: Sequence[str], reporter: Reporter) -> None:
        if record := self._read_record():
            reporter.say(f"Bringing {self.folder} up to date.")
        elif self.python.exists() and not (self._record.exists() or self._unfinished.exists()):
            reporter.say(f"Adding to the environment that you made in {self.folder}.")
            reporter.follow(
                [str(self.python), "-I", "-m", "ensurepip"]
            )  # Some tools leave pip out.
            record = {"base": os.path.realpath(self.python), "requirements": []}
        else:
            reporter.say(f"Setting up KDE Studio in {self.folder}. This takes a few minutes, once.")
            record = {"base": self._create(reporter), "requirements": []}
            self._write_record(record)
        self._install(wanted, reporter)
        # An earlier requirement is forgotten if a new one for the same package may have undone it.
        names = set(map(_name, wanted))
        kept = [line for line in record["requirements"] if _name(line) not in names]
        self._link_checkout()
        self._write_record(record | {"checkout": str(ROOT), "requirements": [*kept, *wanted]})
        reporter.say("Ready.")

    def _write_record(self, record: dict[str, Any]) -> None:
        self._record.write_text(json.dumps(record, indent=1), encoding="utf-8")
        self._unfinished.unlink(missing_ok=True)

    def _create(self, reporter: Reporter) -> str:
        """Returns the path of the Python that the environment rests on."""
        base = os.path.realpath(getattr(sys, "_base_executable", sys.executable))
        # Only what `venv` itself makes is cleared; the lock must stay.
        self._unfinished.touch()
        for name in ("bin", "Scripts", "lib", "Lib", "include", "Include", "share"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        make = [base, "-I", "-m", "venv", str(self.folder)]
        if importlib.util.find_spec("ensurepip"):
            self._run(make, reporter)
        elif importlib.util.find_spec("pip"):  # Debian leaves ensurepip to a package of its own.
            self._run([*make, "--without-pip"], reporter)
            self._run([base, *_PIP, "--python", str(self.python), "install", "pip"], reporter)
        else:
            command = ["apt-get", "install", "-y", f"python3.{sys.version_info.minor}-venv"]
            install_if_allowed(command, reporter)
            importlib.invalidate_caches()
            if not importlib.util.find_spec("ensurepip"):
                raise SetUpError(
                    f"A part of Python is missing. Install it with: sudo {' '.join(command)}"
                )
            self._run(make, reporter)
        return base

    def _install(self, wanted: Sequence[str], reporter: Reporter) -> None:
        command = [str(self.python), "-I", "-u", *_PIP, "install", "--prefer-binary", *wanted]
        self._run([*command, "--progress-bar", "off"], reporter)

    def _run(self, command: list[str], reporter: Reporter) -> None:
        def heed(line: str) -> None:
            if found := re.match(
                r"(Downloading|Using cached) \S*?([\w.]+)-\d\S*(whl|gz) (.*)", line
            ):
                reporter.say(f"  Fetching {found[2]} {found[4]}")
            elif line.startswith("Installing collected packages"):
                self._unfinished.touch()  # Until now, a failure has left everything as it was.
                reporter.say("  Installing")

        status, said = reporter.follow(command, heed, {"PIP_USER": "0"})
        if status:
            log = self.folder / "set-up.log"
            log.write_text(said, encoding="utf-8")
            raise SetUpError(f"{_diagnosis(said)} The details are in {log}")

    def _link_checkout(self) -> None:
        """Let the environment import kdestudio from here. ASCII is read alike in every locale."""
        for pattern in ("lib/python*/site-packages", "Lib/site-packages"):
            for folder in self.folder.glob(pattern):
                line = f"import sys; sys.path.append({str(ROOT)!a})\n"
                (folder / "kdestudio.pth").write_text(line, encoding="ascii")


def _name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower()


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _diagnosis(said: str) -> str:
    if "No space left" in said or "not enough space" in said:
        return "The disk is full. Free about 2 GB, and run this again."
    if re.search(_NO_NETWORK, said):
        return (
            "KDE Studio could not download what it needs. Connect to the internet and run this "
            "again; after that it works offline."
        )
    if found := re.search(r"No matching distribution found for (\S+)", said):
        return (
            f"No {found[1]} was found for Python {sys.version.split()[0]} on this computer. "
            "Check the internet connection, or try another version of Python."
        )
    last = said.strip().rpartition("\n")[2]
    return f"KDE Studio could not be set up ({last})."


def _can_hold_one(folder: Path) -> bool:
    """Not if it is read-only, on a memory stick with no links, or has a name that venv refuses."""
    try:
        folder.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as trial:
            if os.name != "nt":
                Path(trial, "link").symlink_to(folder)
    except OSError:
        return False
    return os.pathsep not in str(folder)


def _own_folder() -> Path:
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support"
    named = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_DATA_HOME")
    return Path(named) if named else Path.home() / ".local" / "share"


def environment_for(wanted: Sequence[str], name: str = ".venv") -> Environment:
    """Beside main.py, or among the user's own files where that cannot be."""
    beside = Environment(ROOT / name)
    if beside.has(wanted):
        return beside
    label = f"{name.lstrip('.')}-{zlib.crc32(os.fsencode(ROOT)):08x}"
    elsewhere = Environment(_own_folder() / "kdestudio" / label)
    return elsewhere if elsewhere.has(wanted) or not _can_hold_one(beside.folder) else beside


if __name__ == "__main__":
    needs = requirements(*sys.argv[1:])
    environment = environment_for(needs)
    try:
        environment.provide(needs, Reporter())
    except SetUpError as problem:
        sys.exit(str(problem))
    print(environment.python)
