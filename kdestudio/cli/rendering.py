"""The render command: its flags, and saving by the output's ending."""

import argparse
import math
import re
from dataclasses import replace
from pathlib import Path

from kdestudio.cli.choices import opened
from kdestudio.errors import DataError
from kdestudio.study.animation import Animation
from kdestudio.study.pipeline import Pipeline
from kdestudio.study.settings.picture import CAMERA
from kdestudio.study.slides import Slide
from kdestudio.study.study import Study
from kdestudio.study.tracks import TRACKS
from kdestudio.wording import listed


def _size(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"(\d+)[xX×](\d+)", text)):
        raise argparse.ArgumentTypeError(f"“{text}” is not a size such as 1920x1080")
    return int(found[1]), int(found[2])


def add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", type=Path, required=True, help=".png; with --animate also .mp4 or .gif")
    add("--size", type=_size, metavar="WxH", help="pixels: 1920x1200, or 1280x720 for a movie")
    add("--azimuth", type=float, metavar="DEGREES", help="the viewpoint, round the upright axis")
    add("--elevation", type=float, metavar="DEGREES", help="the viewpoint, above the floor")
    add("--animate", metavar="WHAT", help=f"one or more, with commas, of {', '.join(TRACKS)}")
    add("--seconds", type=float, default=8.0, help="the movie's length (8)")
    add("--fps", type=float, default=30.0, help="its frames a second (30)")
    add("--bounce", action="store_true", help="play there and back")


def _aimed(study: Study, options: argparse.Namespace) -> Study:
    camera = study[CAMERA]
    azimuth = camera.azimuth if options.azimuth is None else options.azimuth
    elevation = camera.elevation if options.elevation is None else options.elevation
    if not (math.isfinite(azimuth) and abs(elevation) <= 90):
        raise DataError("--azimuth must be a number of degrees, and --elevation from -90 to 90.")
    return study.changed({CAMERA: replace(camera, azimuth=azimuth, elevation=elevation)})


def _animation(options: argparse.Namespace) -> Animation:
    tracks = tuple(word.strip() for word in options.animate.split(","))
    if unknown := [track for track in tracks if track not in TRACKS]:
        raise DataError(f"--animate cannot be “{unknown[0]}”. Choose {listed(TRACKS, last='or')}.")
    if not 0 < options.seconds <= 3600:
        raise DataError(f"--seconds must be above 0 and at most 3,600, not {options.seconds:g}.")
    return Animation(tracks, seconds=options.seconds, bounce=options.bounce)


def render(options: argparse.Namespace) -> int:
    from kdestudio.cli.system import require_qt

    require_qt(window=False)
    from kdestudio.render import saving
    from kdestudio.render.figure import Sheet
    from kdestudio.render.renderer import standalone_renderer

    animation = None if options.animate is None else _animation(options)
    sheet = Sheet.standalone(*(options.size or ((1280, 720) if animation else (1920, 1200))))
    saving.check_output(options.output, saving.MOVIES if animation else saving.PICTURES, sheet)
    table, study = opened(options)
    pipeline, study = Pipeline(table), _aimed(study, options)
    result = pipeline.finish(study)
    scene = result.required_scene()
    renderer = standalone_renderer(needs_space=scene.has_space)
    try:
        if animation:
            slides = [Slide(study, animation=animation)]
            saving.save_movie(renderer, pipeline, slides, sheet, options.fps, options.output)
        else:
            saving.save_picture(renderer, scene, study[CAMERA], sheet, options.output, table.path)
    finally:
        renderer.close()
    for note in (*table.notes, *result.report.notes):
        print(f"Note: {note}")
    return 0
