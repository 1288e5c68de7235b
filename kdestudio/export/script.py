"""A short script, on the public interface alone, that gives the picture's numbers."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import kdestudio
from kdestudio.export.script_data import data_lines, literal
from kdestudio.export.subject import Choices, Subject
from kdestudio.stats.histogram.bins import typed_bins
from kdestudio.study.estimates import ESTIMATOR, fits_of
from kdestudio.study.estimators import kernel, kernel_settings, mixture
from kdestudio.study.estimators.estimator import SMOOTHING
from kdestudio.study.pipeline import Result
from kdestudio.study.report import Report
from kdestudio.study.settings.data import GROUP, WEIGHT
from kdestudio.study.settings.levels import CONDITIONAL, RULE
from kdestudio.study.settings.picture import VIEW
from kdestudio.study.views.evidence import common, mode_test
from kdestudio.study.views.histograms import binning
from kdestudio.study.views.histograms.choices import CLOSED, EDGES

_OUTLINES = {1: "region", 2: "contour", 3: "shell"}


def function_for(result: Result) -> str | None:
    """The public function that gives this picture's numbers, if there is one."""
    view, name = result.study[VIEW], None
    if result.scene is None or result.cloud is None:
        return None
    if view == VIEW.default:
        name = {"kernel": "kde", "mixture": "mixture"}.get(result.study[ESTIMATOR])
    elif result.cloud.d == 1:
        name = {"histogram": "histogram", "mode-test": "mode_test"}.get(view)
    return name if name in kdestudio.__all__ else None


def script_of(subject: Subject) -> str:
    body = _BODIES[function_for(subject.result) or ""](subject)
    head = ["import numpy as np", "import kdestudio as kd", ""]
    return "\n".join([*head, *data_lines(subject), "", *body, ""])


def write_script(subject: Subject, choices: Choices, path: Path) -> None:
    path.write_text(script_of(subject), encoding="utf-8")


def _call(subject: Subject, function: str, group: int, **keywords: Any) -> str:
    """A call on one group's rows. Keywords that are None are left out."""
    label = subject.look.cloud.groups[group].label
    rows = f"[labels == {label!r}]" if subject.study[GROUP] else ""
    words = [f"x{rows}" + ("[:, 0]" if subject.look.cloud.d == 1 else "")]
    words += [f"{key}={literal(value)}" for key, value in keywords.items() if value is not None]
    words += [f"weights=weights{rows}"] * bool(subject.study[WEIGHT])
    return f"kd.{function}({', '.join(words)})"


def _each(subject: Subject, name: str, calls: dict[int, str]) -> list[str]:
    groups = subject.look.cloud.groups
    entries = (f"    {groups[g].label or 'All rows'!r}: {call}," for g, call in calls.items())
    return [f"{name} = {{", *entries, "}"]


def _kde(subject: Subject) -> list[str]:
    run, calls, methods = subject.run, {}, set()
    bounds, shape = kernel.bounds_of(run), kernel.kernel_name(run)
    adaptive = run[kernel_settings.ADAPTATION]
    for group, fit in fits_of(run).items():
        chosen = fit.density.bandwidth
        methods.add(chosen.method)
        calls[group] = _call(
            subject,
            "kde",
            group,
            bandwidth=chosen.h if chosen.is_diagonal else chosen.matrix,
            kernel=None if shape == "gaussian" else shape,
            bounds=bounds and list(bounds),
            boundary=bounds and run[kernel_settings.BOUNDARY],
            adaptive=None if adaptive == "none" else adaptive,
        )
    times = "" if run[SMOOTHING] == 1 else f", times {run[SMOOTHING]:g}"
    comment = f"# The bandwidth's method: {', '.join(sorted(methods))}{times}."
    return [comment, *_each(subject, "densities", calls), *_levels(subject)]


def _mixture(subject: Subject) -> list[str]:
    run = subject.run
    options = {"seed": round(run[mixture.SEED]), "method": run[mixture.FITTING]}
    count = None if run[mixture.COUNT] is None else round(run[mixture.COUNT] or 0)
    calls = {g: _call(subject, "mixture", g, components=count, **options) for g in fits_of(run)}
    return [*_each(subject, "densities", calls), *_levels(subject)]


def _levels(subject: Subject) -> list[str]:
    run, facets = subject.run, subject.layout.facets
    lines = ["for name, density in densities.items():", '    print(name, "peak", density.peak)']
    if not subject.levels:
        return lines
    shown, places = "density", [dict(at) for at in dict.fromkeys(facet.at for facet in facets)]
    inner = []
    if facets[0].at:
        lines.append(f"    for at in {places!r}:")
        shown, inner = "part", [f"part = density.slice(at, conditional={run[CONDITIONAL]})"]
    inner += [
        f"for percent in {sorted(level.percent for level in subject.levels)}:",
        f"    outline = {shown}.{_OUTLINES[len(facets[0].axes)]}(percent, rule={run[RULE]!r})",
        '    print(name, percent, "% height", outline.height, "pieces", outline.pieces)',
    ]
    return lines + [" " * (8 if facets[0].at else 4) + line for line in inner]


def _histogram(subject: Subject) -> list[str]:
    run, groups = subject.run, range(len(subject.look.cloud.groups))
    whole = binning.tallies_of(run).whole
    bins = typed_bins(whole, run[EDGES], run[CLOSED]) if run[EDGES] else binning.bins_of(run)
    calls = {g: _call(subject, "histogram", g, closed=run[CLOSED]) for g in groups}
    return [
        f"edges = {literal(bins.edges)}",
        *_each(subject, "histograms", {g: f"{c[:-1]}, edges=edges)" for g, c in calls.items()}),
        "for name, histogram in histograms.items():",
        "    print(name, histogram.counts)",
    ]


def _mode_test(subject: Subject) -> list[str]:
    run, hints = subject.run, subject.result.report.hints
    repeats = round(run[common.REPEATS] or hints[common.REPEATS].value)
    options = {"modes": round(run[mode_test.MODES]), "seed": round(run[common.SEED])}
    call = _call(subject, "mode_test", common.examined(run, Report()), **options, repeats=repeats)
    return [f"test = {call}", 'print("h", test.critical_bandwidth, "p", test.p_value)']


_BODIES: dict[str, Callable[[Subject], list[str]]] = {
    "kde": _kde,
    "mixture": _mixture,
    "histogram": _histogram,
    "mode_test": _mode_test,
}
