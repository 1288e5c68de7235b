"""The same data under each bandwidth selector, tiled or overlaid."""

from dataclasses import replace

from kdestudio.errors import DataError
from kdestudio.progress import checkpoint
from kdestudio.scene.marks import Line
from kdestudio.scene.scene import Key, Legend, Plot, Scene, Space
from kdestudio.scene.ticks import significant
from kdestudio.stats.bandwidth import SELECTORS
from kdestudio.study.estimates import ESTIMATOR, fits_of
from kdestudio.study.estimators.estimator import SMOOTHING
from kdestudio.study.estimators.kernel import selectors_for
from kdestudio.study.estimators.kernel_settings import BANDWIDTH
from kdestudio.study.report import Finding, Press, Report
from kdestudio.study.setting import Changes, Choice, options
from kdestudio.study.settings.picture import PANELS, VIEW
from kdestudio.study.stages import Run
from kdestudio.study.views import curves, density
from kdestudio.study.views.facets import shared_axes
from kdestudio.study.views.look import Look, columns_for, outer_labels
from kdestudio.study.views.view import View

ARRANGEMENT = Choice(
    "compare",
    "tiled",
    "Arrange",
    "Give each rule its own panel, or draw their curves together.",
    "Picture",
    options=options({"tiled": "Side by side", "overlaid": "Overlaid"}),
)
RULES = Choice(
    "compare-rules",
    "main",
    "Rules",
    "Which ways of choosing the bandwidth to compare.",
    "Smoothing",
    options=options({"main": "The main six", "all": "All of them"}),
)
_MAIN_FOR_ONE = ("normal", "dpi1", "dpi2", "dpi3", "ste", "lscv")
_MAIN = ("normal", "dpi2", "normal-matrix", "plugin-matrix", "scv-matrix", "plugin-diagonal")


def _alternatives(run: Run, report: Report, d: int) -> dict[str, Run]:
    names = selectors_for(d)[1:] if run[RULES] == "all" else _MAIN if d > 1 else _MAIN_FOR_ONE
    runs, problem = {}, ""
    for index, name in enumerate(names):
        checkpoint("Comparing the rules", index / len(names))
        fixed = run.fixing({ESTIMATOR: "kernel", BANDWIDTH: name, SMOOTHING: 1.0, PANELS: "none"})
        try:
            for fit in fits_of(fixed).values():
                report.note(fit.density.bandwidth.notes, name)
            runs[name] = fixed
        except DataError as error:
            report.note([problem := str(error)], f"{name} is not shown")
    if not runs:
        raise DataError(problem)
    return runs


def _bandwidths(run: Run) -> str:
    fits = fits_of(run).values()
    return "; ".join(dict.fromkeys(", ".join(map(significant, fit.reach)) for fit in fits))


def _build(run: Run, report: Report) -> Scene:
    look = Look(run, report)
    runs = _alternatives(run, report, look.cloud.d)
    widths = {name: _bandwidths(each) for name, each in runs.items()}
    lines = tuple((SELECTORS[name].label, h) for name, h in widths.items())
    report.findings.append(Finding("Bandwidth h by each rule for the smoothing", lines))
    rules = (f"{SELECTORS[n].phrase} ({SELECTORS[n].citation}), {h}" for n, h in widths.items())
    report.methods.append(f"Kernel standard deviations were compared: {'; '.join(rules)}.")
    if look.cloud.d == 1 and not look.cloud.grouped and run[ARRANGEMENT] == "overlaid":
        return _overlaid(look, runs, widths)

    panels: list[Plot | Space] = []
    for name, each in runs.items():
        (panel,), legends = density.drawn(each, report, look, density.planned(each, report, look))
        short = len(widths[name]) <= 16
        panels.append(replace(panel, title=f"{name}:  h = {widths[name]}" if short else name))
    chosen = list(runs)

    def adopt(press: Press) -> Changes:
        return {ESTIMATOR: "kernel", BANDWIDTH: chosen[press.panel], SMOOTHING: 1, VIEW: "density"}

    report.click, report.tip = adopt, "Click a panel to use its rule."
    return look.scene(outer_labels(_on_one_scale(panels), columns_for(len(panels))), legends)


def _on_one_scale(panels: list[Plot | Space]) -> list[Plot | Space]:
    every = [(p.x, p.y) if isinstance(p, Plot) else p.axes for p in panels]
    axes = [
        replace(same[0], low=min(a.low for a in same), high=max(a.high for a in same))
        for same in zip(*every, strict=True)
    ]
    return [
        replace(p, x=axes[0], y=axes[1])
        if isinstance(p, Plot)
        else replace(p, axes=(axes[0], axes[1], axes[2]))
        for p in panels
    ]


def _overlaid(look: Look, runs: dict[str, Run], widths: dict[str, str]) -> Scene:
    lines, keys = [], []
    for index, (name, run) in enumerate(runs.items()):
        label, colour = look.edited(f"{name}:  h = {widths[name]}", look.theme.group(index))
        dash = look.theme.group_style(index)
        lines.append(Line((curves.curve_of(run, 0),), colour, 1.8, dash=dash))
        keys.append(Key(label, colour, "line", style=dash))
    first = next(iter(runs.values()))
    rugs = [replace(rug, colour=look.theme.faint) for rug in curves.rugs(first, look, (0,), (0,))]
    y = curves.density_axis(max(map(curves.tallest, runs.values())), len(rugs))
    plot = Plot(shared_axes(first, look, (0,))[0], y, (*lines, *rugs), rows=look.rows((0,), (0,)))
    return look.scene([plot], [Legend("Bandwidth rule", tuple(keys))])


COMPARE = View(
    "compare",
    ("Compare rules",),
    "The same data under each rule for the smoothing.",
    range(1, 4),
    _build,
    topic="How much smoothing?",
)
