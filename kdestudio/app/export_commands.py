"""The commands that get results out."""

from typing import TYPE_CHECKING

from kdestudio.app.actions import Command, Entry
from kdestudio.app.dialogs.files import choose_output
from kdestudio.app.dialogs.movie import MovieDialog

if TYPE_CHECKING:
    from kdestudio.app.window import MainWindow


def export_entries(window: "MainWindow") -> list[Entry]:
    session = window.session

    def save() -> None:
        if path := choose_output(window, session, "picture", {".png": "PNG picture"}):
            window.exporter.picture(path)

    def movie() -> None:
        window.player.stop()
        MovieDialog(session, window.player.animation, window.exporter, window).open()

    return [
        Command(
            "save",
            "&Save the picture…",
            save,
            "Ctrl+E",
            "Save the picture as PNG.",
            window.has_picture,
            "Save picture",
        ),
        Command("movie", "Export a &movie…", movie, "Ctrl+M", when=window.has_picture),
    ]
