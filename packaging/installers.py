"""Packing the built app as each system's users expect it."""

import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from checkout import (
    BUILD,
    DIST,
    ICONS,
    NAME,
    PACKAGING,
    PROJECT,
    SetUpError,
    system_check,
    version,
)

_FOLDER = DIST / "kdestudio"
_APP = DIST / f"{NAME}.app"
PROGRAM = {
    "win32": _FOLDER / "kdestudio.exe",
    "darwin": _APP / "Contents" / "MacOS" / "kdestudio",
}.get(sys.platform, _FOLDER / "kdestudio")
_XZ_LEVEL = 3  # Higher levels take minutes longer, for a few per cent.


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def _named(system: str, ending: str) -> Path:
    return DIST / f"kdestudio-{version()}-{system}-{platform.machine().lower()}{ending}"


def _empty_folder(name: str) -> Path:
    shutil.rmtree(BUILD / name, ignore_errors=True)
    (BUILD / name).mkdir(parents=True)
    return BUILD / name


def _lay_out_desktop_files(share: Path) -> None:
    """The menu entry, the file type and the icons, where freedesktop.org puts them."""
    places = {
        "applications/kdestudio.desktop": PACKAGING / "linux" / "kdestudio.desktop",
        "mime/packages/kdestudio.xml": PACKAGING / "linux" / "kdestudio.xml",
        "icons/hicolor/48x48/apps/kdestudio.png": ICONS / "48.png",
        "icons/hicolor/256x256/apps/kdestudio.png": ICONS / "256.png",
    }
    for place, source in places.items():
        (share / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, share / place)


def _debian_package() -> Path:
    tree = _empty_folder("deb")
    shutil.copytree(_FOLDER, tree / "usr/lib/kdestudio", symlinks=True, copy_function=os.link)
    _lay_out_desktop_files(tree / "usr/share")
    for folder in ("DEBIAN", "usr/bin", "usr/share/doc/kdestudio"):
        (tree / folder).mkdir(parents=True)
    (tree / "usr/bin/kdestudio").symlink_to("../lib/kdestudio/kdestudio")
    (tree / "usr/share/doc/kdestudio/licences").symlink_to("../../../lib/kdestudio/licences")
    shutil.copyfile(_FOLDER / "licences/README.txt", tree / "usr/share/doc/kdestudio/copyright")
    processor = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    needs = [f"libc6 (>= {platform.libc_ver()[1]})", "libstdc++6", "zlib1g"]
    fields = {
        "Package": "kdestudio",
        "Version": version(),
        "Architecture": processor,
        "Maintainer": f"The {NAME} authors",
        "Installed-Size": sum(path.lstat().st_size for path in tree.rglob("*")) // 1024,
        "Depends": ", ".join(needs + system_check().debian_packages()),
        "Recommends": "libgl1-mesa-dri, fonts-dejavu-core",
        "Section": "science",
        "Priority": "optional",
        "Description": f"{NAME}\n {PROJECT['description']}.",
    }
    control = "".join(f"{field}: {text}\n" for field, text in fields.items())
    (tree / "DEBIAN/control").write_text(control, encoding="utf-8")
    _run("chmod", "-R", "u=rwX,go=rX", tree)
    package = DIST / f"kdestudio_{version()}_{processor}.deb"
    _run("dpkg-deb", "--root-owner-group", "-Zxz", f"-z{_XZ_LEVEL}", "--build", tree, package)
    return package


def _linux() -> Iterator[Path]:
    if shutil.which("dpkg-deb"):
        yield _debian_package()
    else:
        print("No .deb is made, as this system has no dpkg-deb.")
    _lay_out_desktop_files(_FOLDER / "share")
    shutil.copy(PACKAGING / "linux" / "add-to-menu", _FOLDER)
    archive = _named("linux", ".tar.xz")
    anyones = ("--owner=0", "--group=0", "--mode=u=rwX,go=rX")
    _run("tar", "-cf", archive, "-I", f"xz -T0 -{_XZ_LEVEL}", *anyones, "-C", DIST, _FOLDER.name)
    yield archive


def _windows() -> Iterator[Path]:
    yield Path(shutil.make_archive(str(_named("windows", "")), "zip", DIST, _FOLDER.name))
    homes = (os.environ.get("PROGRAMFILES(X86)"), os.environ.get("LOCALAPPDATA", "") + "/Programs")
    folders = os.pathsep.join(f"{home}/Inno Setup 6" for home in homes if home)
    if not (compiler := shutil.which("iscc") or shutil.which("iscc", path=folders)):
        raise SetUpError("The installer needs Inno Setup 6, from https://jrsoftware.org/isinfo.php")
    installer = _named("windows", "-setup.exe")
    values = {"Version": version(), "Folder": _FOLDER, "Icon": ICONS / "icon.ico"}
    defined = (f"/D{name}={value}" for name, value in values.items())
    script = PACKAGING / "windows" / "kdestudio.iss"
    _run(compiler, "/Q", f"/O{DIST}", f"/F{installer.stem}", *defined, script)
    yield installer


def _macos() -> Iterator[Path]:
    disk = _empty_folder("dmg")
    _run("ditto", _APP, disk / _APP.name)  # It keeps the links and the signature.
    (disk / "Applications").symlink_to("/Applications")
    image = _named("macos", ".dmg")
    _run("hdiutil", "create", "-volname", NAME, "-srcfolder", disk, "-format", "ULMO", "-ov", image)
    yield image


def downloads() -> Iterator[Path]:
    return {"win32": _windows, "darwin": _macos}.get(sys.platform, _linux)()
