"""Encoding frames as MP4 or GIF, one at a time, in a separate ffmpeg process."""

import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from kdestudio.errors import DataError
from kdestudio.progress import checkpoint

# What PowerPoint and Keynote play, tagged so that they show the colours as they were drawn.
_H264 = (
    "-vf scale=out_color_matrix=bt709 -c:v libx264 -preset veryfast -crf 17 -pix_fmt yuv420p "
    "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -movflags +faststart -f mp4"
)
# Dithering would speckle the plain paper.
_PALETTE = "paletteuse=dither=none:diff_mode=rectangle"


def write_video(path: Path, frames: Iterable[bytes], size: tuple[int, int], fps: float) -> None:
    """``frames`` hold red, green and blue bytes, row by row. The path's ending picks the format."""
    source = f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {fps!r} -i -".split()
    if path.suffix.lower() == ".mp4":
        if size[0] % 2 or size[1] % 2:
            raise DataError(f"An MP4 needs an even width and height, not {size[0]}x{size[1]}.")
        _ffmpeg([*source, *_H264.split(), path], frames)
        return
    if fps > 50:
        raise DataError(f"A GIF plays 50 frames a second at most, not {fps:g}. Use MP4.")
    # One palette for the whole GIF stops it flickering. Finding it takes a pass of its own, so
    # the frames wait on disk and not in memory.
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        film, palette = Path(scratch, "film.nut"), Path(scratch, "palette.png")
        _ffmpeg([*source, "-c:v", "ffv1", film], frames)
        _ffmpeg(["-i", film, "-vf", "palettegen", palette])
        _ffmpeg(["-i", film, "-i", palette, "-lavfi", _PALETTE, "-f", "gif", path])


def _ffmpeg(arguments: list[str | Path], frames: Iterable[bytes] = ()) -> None:
    from imageio_ffmpeg import get_ffmpeg_exe

    try:
        encoder = get_ffmpeg_exe()
    except RuntimeError:
        raise DataError("The movie encoder is missing. Reinstall, or save PNG frames.") from None
    # "file:" keeps a name with a colon or a leading dash from being read as anything else.
    words = [f"file:{word}" if isinstance(word, Path) else word for word in arguments]
    with (
        tempfile.TemporaryFile() as complaints,
        subprocess.Popen(
            [encoder, "-y", "-loglevel", "error", *words],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=complaints,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as process,
    ):
        assert process.stdin is not None
        try:
            for frame in frames:
                rest = memoryview(frame)
                with suppress(OSError):  # It has stopped; its exit status and complaints say why.
                    while rest:
                        rest = rest[process.stdin.write(rest) :]
                if rest:
                    break
            process.stdin.close()
            while process.poll() is None:
                checkpoint("Encoding the movie")
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.05)
        except BaseException:
            process.kill()
            raise
        if process.returncode:
            complaints.seek(0)
            cause = " ".join(complaints.read().decode(errors="replace").split()[-30:])
            raise DataError(f"The movie could not be encoded: {cause or 'ffmpeg stopped'}.")
