"""The ranges of levels with one, two or more pieces: under the level slider, and in words."""

from dataclasses import dataclass

import numpy as np

from kdestudio.errors import DataError
from kdestudio.scene.marks import Array
from kdestudio.scene.ticks import number, round_step
from kdestudio.stats.modes.clusters import PERCENTS, REAL_ROWS, ClusterTree, cluster_tree, runs_of
from kdestudio.study.cloud import MOST_GROUPS, cloud_of
from kdestudio.study.columns import full_table, unused_name
from kdestudio.study.estimates import fits_of, required_fit
from kdestudio.study.report import Finding, Hint, Offer, Report
from kdestudio.study.settings.data import DERIVED, GROUP, Grouping, RowSet
from kdestudio.study.settings.levels import LEVEL, RULE
from kdestudio.study.settings.picture import VIEW
from kdestudio.study.stages import Run, stage
from kdestudio.study.views.evidence.common import spelt
from kdestudio.study.views.facets import Layout
from kdestudio.study.views.levels import per_cent
from kdestudio.wording import listed

_MOST_DESCRIBED = 8


@dataclass(frozen=True, eq=False)
class Ranges:
    table: Array
    """(per cents, modes) the rows in each mode's piece; -1 where it has none of its own."""
    runs: tuple[tuple[int, int, int], ...]
    """(first, last, pieces), specks apart."""

    @property
    def widest_split(self) -> tuple[int, int, int] | None:
        split = (run for run in self.runs if run[2] > 1)
        return max(split, key=lambda run: run[1] - run[0], default=None)

    @property
    def sentence(self) -> str:
        if self.widest_split is None:
            return "No split at any level"
        first, last, pieces = self.widest_split
        where = f"from {first} to {last}" if last > first else f"at {first}"
        return f"{spelt(pieces, 'piece').capitalize()} {where}\N{NO-BREAK SPACE}%"


@stage
def tree_of(run: Run, group: int) -> ClusterTree:
    return cluster_tree(required_fit(run, group).density)


@stage
def ranges_of(run: Run, group: int) -> Ranges:
    table = tree_of(run, group)._table(PERCENTS, run[RULE])
    return Ranges(table, runs_of((table >= REAL_ROWS).sum(axis=1)))


def piece_numbers(table: Array) -> dict[int, int]:
    """A number from 0 for each mode that ever has more than a speck: it names and colours it."""
    real = np.flatnonzero(table.max(axis=0) >= REAL_ROWS)
    return {int(mode): index for index, mode in enumerate(real)}


def parts_of(run: Run, group: int) -> list[Array]:
    """By each piece's number, its positions among the group's rows at the present level."""
    tree = tree_of(run, group)
    owners = tree._owners(tree._height(run[LEVEL], run[RULE]))
    parts = (np.flatnonzero(owners == mode) for mode in piece_numbers(ranges_of(run, group).table))
    return [part if len(part) >= REAL_ROWS else part[:0] for part in parts]


def positions_text(run: Run, group: int, values: Array) -> list[str]:
    """Values of the first variable, to a tenth or so of the smoothing."""
    step = round_step(float(required_fit(run, group).reach[0]), 30)
    return [number(value, step) for value in values.tolist()]


def describe_pieces(run: Run, report: Report, group: int) -> None:
    ranges = ranges_of(run, group)
    lines = []
    for count in sorted({pieces for *_, pieces in ranges.runs if pieces})[:5]:
        spans = (f"{a}–{b}" if b > a else f"{a}" for a, b, pieces in ranges.runs if pieces == count)
        lines.append((spelt(count, "piece").capitalize(), f"{listed(spans, most=4)} %"))
    if ranges.widest_split is None:
        lines = []
    if ((ranges.table >= 0) & (ranges.table < REAL_ROWS))[:, 1:].any():
        lines.append(("Specks", "of one or two rows are drawn, but not counted in these ranges"))
    report.findings.append(Finding(ranges.sentence, tuple(lines)))
    bands = tuple((a - 0.5, b + 0.5, str(pieces)) for a, b, pieces in ranges.runs if pieces)
    report.hints[LEVEL] = Hint(span=(1, 99), bands=bands)

    pieces = {number: rows for number, rows in enumerate(parts_of(run, group)) if len(rows)}
    if 1 < len(pieces) < MOST_GROUPS:
        report.offers.append(_as_column(run, cloud_of(run).groups[group].sample.rows, pieces))
    elif split := ranges.widest_split:
        middle = float((split[0] + split[1]) // 2)
        report.offers.append(Offer(f"Show the {spelt(split[2], 'piece')}", {LEVEL: middle}))


def _as_column(run: Run, rows: Array, pieces: dict[int, Array]) -> Offer:
    table, members = full_table(run), []
    for index, part in pieces.items():
        mask = np.zeros(len(table), bool)
        mask[rows[part]] = True
        members.append((f"Piece {index + 1}", RowSet.of(mask)))
    column = Grouping(unused_name(table, f"Pieces at {per_cent(run[LEVEL])}"), tuple(members))
    changes = {DERIVED: (*run[DERIVED], column), GROUP: column.name, VIEW: VIEW.default}
    return Offer(f"Make the {spelt(len(pieces), 'piece')} a group column", changes)


def add_to_density(run: Run, report: Report, layout: Layout) -> None:
    """Ask for the ranges once the picture is at rest. Slices have none."""
    if not layout.facets[0].at:
        levelled = bool(layout.facets[0].levels)
        report.later.append(
            lambda: _extras(run if levelled else run.fixing({RULE: "data"}), levelled)
        )


def _extras(run: Run, levelled: bool) -> Report:
    report, cloud = Report(hints={LEVEL: Hint(bands=())}), cloud_of(run)
    try:
        if len(cloud.groups) == 1:
            if cloud.d == 1:
                report.findings.append(Finding(_peaks(run, 0)))
            if levelled:
                describe_pieces(run, report, 0)
        elif len(cloud.groups) <= _MOST_DESCRIBED:
            lines = tuple(
                (
                    cloud.groups[g].label,
                    _peaks(run, g) if cloud.d == 1 else ranges_of(run, g).sentence,
                )
                for g in fits_of(run)
            )
            report.findings.append(Finding("Within each group", lines))
    except DataError as error:
        report.note([str(error)], "Ranges of levels")
    return report


def _peaks(run: Run, group: int) -> str:
    modes = np.sort(tree_of(run, group).modes[list(piece_numbers(ranges_of(run, group).table)), 0])
    if len(modes) == 0:
        return "No mode of more than two rows"
    places = listed(positions_text(run, group, modes), most=6)
    return f"{spelt(len(modes), 'mode').capitalize()}, at {places}"
