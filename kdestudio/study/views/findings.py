"""The Results dock's account of each group: its pieces, its size and its smoothing."""

from kdestudio.study.estimates import At, fits_of, outline_of, required_fit
from kdestudio.study.report import Finding
from kdestudio.study.settings.levels import RULE
from kdestudio.study.stages import Run, stage
from kdestudio.study.views.facets import Layout
from kdestudio.study.views.look import Look
from kdestudio.wording import counted


@stage
def share_inside(run: Run, group: int, percent: float) -> str:
    """The share of a group's rows, by weight, within a level."""
    density = required_fit(run, group).density
    share = 100 * density._share_inside(percent, run[RULE])
    return f"{'' if density._exact_levels else 'about '}{share:.0f} % of rows"


def _pieces(run: Run, group: int, at: At, percent: float) -> str:
    count = outline_of(run, group, at, percent).pieces
    return counted(count, "piece") if count else "No piece"


def group_findings(run: Run, look: Look, layout: Layout) -> list[Finding]:
    findings, fits = [], fits_of(run)
    for index, group in enumerate(look.cloud.groups):
        facets = [facet for facet in layout.facets if index in facet.groups]
        levels = sorted({lv for f in facets for lv in f.levels}, key=lambda lv: lv.percent)
        at, rows = facets[0].at, counted(group.sample.n, "row")
        lines = []
        headline = rows if index in fits else f"{rows}, not estimated"
        if index in fits:
            lines += [("Rows (n)", f"{group.sample.n:,}"), *fits[index].lines]
        # A series of slices has no one count of pieces.
        for level in levels if index in fits and len({f.at for f in facets}) == 1 else ():
            text = _pieces(run, index, at, level.percent)
            if level.main:
                headline = f"{text} at {level.label}"
            if not at:
                text += f", {share_inside(run, index, level.percent)}"
            lines.append((f"At {level.label}", text))
        if look.cloud.grouped:
            findings.append(
                Finding(f"{look.label(index)}: {headline}", tuple(lines), look.colour(index))
            )
        else:
            findings.append(Finding(headline, tuple(lines)))
    return findings
