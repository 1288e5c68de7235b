"""The render command: its flags, and saving by the output's ending."""

import argparse
import math
import re
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

from kdestudio.cli.choices import opened
from kdestudio.errors import DataError
from kdestudio.export.catalogue import EXPORTS
from kdestudio.export.models import UNITS
from kdestudio.export.page import DPI, FIGURES, MOVIES, PRESETS, Page, check_ending, check_pixels
from kdestudio.export.subject import Choices, Subject, data_files
from kdestudio.study.animation import Animation, playable
from kdestudio.study.pipeline import Pipeline
from kdestudio.study.settings.picture import CAMERA, VIEW
from kdestudio.study.slides import Slide
from kdestudio.study.study import Study
from kdestudio.study.tracks import TRACKS
from kdestudio.wording import listed

_FOR_FIGURES = ("size", "mm", "dpi", "preset")
_FOR_EXPORTS = tuple(field.name for field in fields(Choices))
_FIGURE, _MOVIE = "figure", "movie"


def _size(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"(\d{1,9})[xX×](\d{1,9})", text)):
        raise argparse.ArgumentTypeError(f"“{text}” is not a size such as 1920x1080")
    return int(found[1]), int(found[2])


def _millimetres(text: str) -> tuple[float, float]:
    if not (found := re.fullmatch(r"(\d+\.?\d*)[xX×](\d+\.?\d*)", text)):
        raise argparse.ArgumentTypeError(f"“{text}” is not a size such as 90x70")
    return float(found[1]), float(found[2])


def add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    endings = dict.fromkeys(ending for export in EXPORTS.values() for ending in export.endings)
    formats = f"its ending picks the format: .png .svg .pdf .mp4 .gif {' '.join(endings)}"
    add("-o", "--output", type=Path, required=True, help=formats)
    add("--export", choices=[_FIGURE, *EXPORTS], help="what to save, for .csv and .tif")
    add("--size", type=_size, metavar="WxH", help="pixels: 1920x1200, or 1280x720 for a movie")
    add("--mm", type=_millimetres, metavar="WxH", help="a figure's size in millimetres")
    add("--preset", choices=list(PRESETS), help="a figure's size for a journal or a slide")
    add("--dpi", type=float, help="a figure's dots to the inch (300, or the preset's)")
    add("--table", metavar="TITLE", help="which result table, by its title or number (the first)")
    add("--decimal-comma", action="store_true", default=None, help="CSV as 1,5;2,5")
    add("--grid-size", type=int, metavar="N", help="a grid's cells along each axis")
    add("--cell-size", type=float, metavar="SIZE", help="or their size, in the data's units")
    add("--epsg", type=int, metavar="CODE", help="the coordinate system, for GIS")
    add("--units", choices=list(UNITS), help="a 3-D model's: box for .glb, otherwise data")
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


def _on_its_view(pipeline: Pipeline, study: Study, options: argparse.Namespace) -> Study:
    """With no --view, a track that only another view can play brings that view up."""
    for key in _animation(options).tracks:
        view = TRACKS[key].view
        if view and options.view is None and key not in playable(pipeline.run(study)):
            study = study.changed({VIEW: view})
    return study


def _given(options: argparse.Namespace, names: Sequence[str]) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name in names if getattr(options, name) is not None]


def _candidates(options: argparse.Namespace) -> list[str]:
    """What the output's ending and the flags can mean, the likeliest first."""
    path, ending = options.output, options.output.suffix.lower()
    if options.animate is not None:
        kinds = [_MOVIE]
    elif options.export is not None:
        kinds = [options.export]
    elif ending in MOVIES and ending not in FIGURES:
        raise DataError(f"“{path.name}” is a movie. Say what moves, as with --animate levels.")
    else:
        kinds = [key for key, export in EXPORTS.items() if ending in export.endings]
        if ending in FIGURES:
            kinds.insert(len(kinds) if ending == ".tif" else 0, _FIGURE)
    if not kinds:
        endings = [*FIGURES, *MOVIES, *(e for export in EXPORTS.values() for e in export.endings)]
        offered = listed(dict.fromkeys(endings), 30, "or")
        raise DataError(f"“{path.name}” has no ending that can be written. Use {offered}.")
    if kinds in ([_MOVIE], [_FIGURE]):
        check_ending(path, MOVIES if kinds == [_MOVIE] else FIGURES)

    def unused(kind: str) -> list[str]:
        own = {_FIGURE: _FOR_FIGURES, _MOVIE: ("size",)}.get(kind) or EXPORTS[kind].options
        flags = (*_FOR_FIGURES, *_FOR_EXPORTS, *["export"] * (kind == _MOVIE))
        return _given(options, [name for name in flags if name not in own])

    if all(map(unused, kinds)):
        raise DataError(f"“{path.name}” has no use for {listed(unused(kinds[0]))}. Leave that out.")
    return [kind for kind in kinds if not unused(kind)]


def _page(options: argparse.Namespace) -> Page:
    if len(sizes := _given(options, ("size", "mm", "preset"))) > 1:
        raise DataError(f"{listed(sizes)} each set the size. Give one of them.")
    dpi = DPI if options.dpi is None else options.dpi
    if options.preset:
        page = PRESETS[options.preset][1]
        return page if options.dpi is None else replace(page, dpi=dpi)
    if options.mm:
        return Page.in_millimetres(*options.mm, dpi)
    check_pixels(*(size := options.size or (1920, 1200)))
    return Page.in_pixels(*size, dpi)


def _draw(subject: Subject, options: argparse.Namespace) -> None:
    from kdestudio.cli.system import require_qt

    require_qt(window=False)
    from kdestudio.render import saving
    from kdestudio.render.figure import Sheet
    from kdestudio.render.renderer import standalone_renderer

    path, study, pipeline = options.output, subject.study, subject.pipeline
    rasterised = path.suffix.lower() not in saving.VECTORS
    renderer = standalone_renderer(needs_space=subject.scene.has_space and rasterised)
    try:
        if options.animate is None:
            sources = *data_files(pipeline, study), options.file
            saving.save_figure(
                renderer, subject.scene, study[CAMERA], _page(options), path, *sources
            )
        else:
            slides = [Slide(study, animation=_animation(options))]
            sheet = Sheet.standalone(*(options.size or (1280, 720)))
            saving.save_movie(renderer, pipeline, slides, sheet, options.fps, path, options.file)
    finally:
        renderer.close()


def render(options: argparse.Namespace) -> int:
    kinds = _candidates(options)
    table, study = opened(options)
    pipeline = Pipeline(table)
    if kinds == [_MOVIE]:
        study = _on_its_view(pipeline, study, options)
    subject = Subject(pipeline, _aimed(study, options))
    fitting = (k for k in kinds if k not in EXPORTS or EXPORTS[k].applies(subject.result))
    kind = next(fitting, kinds[-1])
    if kind in EXPORTS:
        choices = Choices(**{name: getattr(options, name) for name in _FOR_EXPORTS})
        EXPORTS[kind].save(subject, choices, options.output, options.file)
        if _FIGURE in kinds:
            subject.notes.append("This is a GeoTIFF for GIS. For a picture, end the name in .tiff.")
    else:
        _draw(subject, options)
    for note in (*table.notes, *subject.result.report.notes, *subject.notes):
        print(f"Note: {note}")
    return 0
