"""What each command does. Qt is imported only by those that draw."""

import argparse
import json
import math
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from kdestudio.cli.choices import percents_of, reading_of, study_of
from kdestudio.errors import DataError
from kdestudio.export.summaries import estimate_summary, table_summary
from kdestudio.study.animation import Animation
from kdestudio.study.pipeline import Pipeline
from kdestudio.study.settings.levels import LEVEL, OTHER_LEVELS
from kdestudio.study.settings.picture import CAMERA
from kdestudio.study.slides import Slide
from kdestudio.study.study import Study
from kdestudio.study.tracks import TRACKS
from kdestudio.tables import Table, read_table
from kdestudio.wording import counted, listed


def _read(options: argparse.Namespace) -> Table:
    return read_table(options.file, **reading_of(options).keywords())


def _show(options: argparse.Namespace, summary: dict[str, Any], lines: list[str]) -> int:
    notes = [f"Note: {note}" for note in summary["notes"]]
    print(json.dumps(summary, indent=2) if options.json else "\n".join(lines + notes))
    return 0


def _inspect(options: argparse.Namespace) -> int:
    summary = table_summary(_read(options))
    size = f"{counted(summary['rows'], 'row')}, {counted(len(summary['columns']), 'column')}"
    how = ", ".join(f"{name} {value!r}" for name, value in summary["reading"].items())
    lines = [f"{summary['file']}: {size}", f"Read with {how}"]
    if summary["sheets"]:
        lines.append(f"Sheets: {', '.join(summary['sheets'])}")
    width = min(max(len(column["name"]) for column in summary["columns"]), 32)
    for column in summary["columns"]:
        line = f"  {column['name']:<{width}}  {column['kind']:<6} {column['count']:>9,}"
        if "mean" in column:
            line += "  mean {mean:.10g}, from {min:.10g} to {max:.10g}".format(**column)
        others = (f"{count:,} {kind}" for kind, count in column.get("not_numbers", {}).items())
        lines.append("; ".join([line, *others]))
    return _show(options, summary, lines)


def _estimate(options: argparse.Namespace) -> int:
    table = _read(options)
    study = study_of(options, table)
    percents = sorted({study[LEVEL], *study[OTHER_LEVELS]})
    if options.levels is not None:
        percents = percents_of(options.levels)
    summary = estimate_summary(Pipeline(table).start(study), percents)
    lines = [f"{listed(summary['columns'])}: {counted(summary['n'], 'row')} used"]
    for group in summary["groups"]:
        if group["group"]:
            lines.append(f"{group['group']}: {counted(group['n'], 'row')}")
        if chosen := group.get("bandwidth"):
            h = ", ".join(f"{value:.6g}" for value in chosen["h"])
            lines.append(f"  bandwidth ({chosen['method']}): {h}")
        for level in group.get("levels", ()):
            pieces = "" if level["pieces"] is None else f", {counted(level['pieces'], 'piece')}"
            height = f"height {level['height']:.6g}"
            lines.append(f"  {level['percent']:g} % ({summary['rule']}): {height}{pieces}")
    return _show(options, summary, lines)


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


def _render(options: argparse.Namespace) -> int:
    from kdestudio.cli.system import require_qt

    require_qt(window=False)
    from kdestudio.render import saving
    from kdestudio.render.figure import Sheet
    from kdestudio.render.renderer import standalone_renderer

    animation = None if options.animate is None else _animation(options)
    sheet = Sheet.standalone(*(options.size or ((1280, 720) if animation else (1920, 1200))))
    saving.check_output(options.output, saving.MOVIES if animation else saving.PICTURES, sheet)
    table = _read(options)
    pipeline, study = Pipeline(table), _aimed(study_of(options, table), options)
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


def _open(options: argparse.Namespace) -> int:
    from kdestudio.cli.system import require_qt

    reading = reading_of(options)
    if options.file is None and options.columns is not None:
        raise DataError("--columns needs a file to choose them from.")
    if options.file is not None and not options.file.exists():
        raise DataError(f"There is no file {options.file}. See `kdestudio --help`.")
    require_qt(window=True)
    from kdestudio.app.launch import launch

    return launch(options.file, reading, lambda table: study_of(options, table), sys.argv[:1])


COMMANDS: dict[str, Callable[[argparse.Namespace], int]] = {
    "open": _open,
    "inspect": _inspect,
    "estimate": _estimate,
    "render": _render,
}
