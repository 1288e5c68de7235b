"""The answers in words, and as tables."""

from typing import Any

import numpy as np

from kdestudio.scene.marks import Array
from kdestudio.stats.provenance import NO_MATCH, OVERLAP_SHELL, SMALL, Provenance, Sources
from kdestudio.study.report import Finding, ResultTable
from kdestudio.study.stages import Run, stage
from kdestudio.study.views.provenance.evidence import artefacts_of, provenance_of, sources_of
from kdestudio.study.views.provenance.settings import PRIORS
from kdestudio.wording import counted, listed

UNMATCHED, UNPLACED = "No match", "Not placed"
RANKED = 3
_CLEAR = 0.9
"""Below this probability the runner-up is named too, if the artefact is inside its shells."""


def chance(probability: float) -> str:
    """Never 0 or 100 %, which no estimate can promise."""
    percent = round(100 * probability)
    return "over 99 %" if percent > 99 else "under 1 %" if percent < 1 else f"{percent} %"


def artefact_finding(found: Provenance, artefact: int, name: str, colour: str | None) -> Finding:
    chances, shells = found.probability[artefact], found.shell[artefact]
    if np.isnan(chances[0]):
        return Finding(f"{name}: not placed, as a value is missing or unusable")
    if found.best[artefact] is None:
        return Finding(f"{name}: no match. It is outside every source's {NO_MATCH:g} % shell")
    order = np.argsort(-chances, kind="stable").tolist()
    holding = [j for j in order if shells[j] <= NO_MATCH]
    first = found.sources[holding[0]]
    if holding[0] != order[0]:
        headline = f"doubtful. Most like {found.sources[order[0]]}, but outside its shells"
    elif chances[order[0]] < _CLEAR and len(holding) > 1:
        headline = f"consistent with {first} or {found.sources[holding[1]]}"
        headline += ", among others" * bool(chances[holding[:2]].sum() < _CLEAR and holding[2:])
    else:
        headline = f"consistent with {first}"
    lines = []
    for j in dict.fromkeys([*order[:RANKED], *holding[:2]]):
        if j in holding or chances[j] >= 0.005:
            where = f"in its {np.ceil(shells[j]):.0f} % shell" if j in holding else "outside it"
            said = f"{chance(chances[j])}, {where}" if len(chances) > 1 else where
            lines.append((str(found.sources[j]), said))
    return Finding(f"{name}: {headline}", tuple(lines), colour)


def summary(found: Provenance) -> Finding:
    placed = int(np.isfinite(found.probability[:, 0]).sum())
    counts = [(found.best.count(name), str(name)) for name in found.sources]
    matched = sum(count for count, _ in counts)
    lines = [(name, f"{n:,}") for n, name in sorted(counts, key=lambda pair: -pair[0]) if n]
    lines += [(UNMATCHED, f"{placed - matched:,}")] * (placed > matched)
    lines += [(UNPLACED, f"{len(found.best) - placed:,}")] * (len(found.best) > placed)
    verb = "is" if matched == 1 else "are"
    headline = (
        f"{matched:,} of {counted(len(found.best), 'artefact')} {verb} consistent with a source"
    )
    return Finding(headline, tuple(lines) if len(found.best) > 8 else ())


def separation(found: Provenance) -> Finding:
    confusion = found.confusion
    right = confusion.diagonal() / confusion.sum(axis=1)
    lines = [(str(found.sources[j]), f"{100 * right[j]:.0f} %") for j in np.argsort(-right)]
    headline = (
        f"Tried on the sources' own rows, it names the right source for "
        f"{100 * confusion.trace() / confusion.sum():.0f} %"
    )
    if len(lines) > 8:
        lines = [*lines[:3], ("…", "see Confusion"), *lines[-3:]]
    return Finding(headline, tuple(lines))


@stage
def tables_of(run: Run) -> tuple[ResultTable, ...]:
    found, sources, artefacts = provenance_of(run), sources_of(run), artefacts_of(run)
    names, tables = [str(name) for name in found.sources], []

    def across(title: str, first: dict[str, Any], values: Array) -> ResultTable:
        # A source may itself be called "Artefact".
        heads = [f"{name} (source)" if name in first else name for name in names]
        return ResultTable(title, first | dict(zip(heads, values.T, strict=True)))

    if artefacts.names:
        ranked: dict[str, Any] = {"Artefact": artefacts.names, "Row": artefacts.rows + 1}
        ranked |= _ranked(found, sources)
        lead = {key: ranked[key] for key in ("Artefact", "Best source")}
        tables += [
            ResultTable("Artefacts", ranked),
            across("Probabilities (%)", lead, (100 * found.probability).round(2)),
            across("Smallest shells (%)", lead, _shells(found.shell)),
        ]
    if len(names) > 1:
        confusion = sources.confusion(run[PRIORS])
        right = (100 * confusion.diagonal() / confusion.sum(axis=1)).round(1)
        tables += [
            across("Confusion", {"True source": names, "Right (%)": right}, confusion),
            across(
                f"Overlap (% in the {OVERLAP_SHELL:g} % shell)",
                {"Rows of": names, "Rows": sources.sizes},
                (100 * sources.overlap).round(1),
            ),
        ]
    return tuple(tables)


def _shells(percent: Array) -> Array:
    """Rounded up, so that the shell named does hold the artefact."""
    return np.ceil(10 * percent - 1e-9) / 10


def _ranked(found: Provenance, sources: Sources) -> dict[str, Any]:
    """An artefact with no match is given no source, however it ranks."""
    names = np.array([str(name) for name in found.sources], dtype=object)
    matched = np.array([best is not None for best in found.best])
    verdicts = np.where(np.isnan(found.probability[:, 0]), UNPLACED, UNMATCHED)
    order, every = np.argsort(-found.probability, axis=1, kind="stable"), np.arange(len(matched))
    columns: dict[str, Any] = {}
    for title, at in zip(("Best", "Second", "Third"), order.T, strict=False):
        first = title == "Best"
        prefix = "" if first else f"{title}: "
        columns[f"{title} source"] = np.where(
            matched, names[at], verdicts if first else ""
        ).tolist()
        for what, values in (
            ("Probability", (100 * found.probability[every, at]).round(1)),
            ("Shell", _shells(found.shell[every, at])),
        ):
            columns[f"{prefix}{what} (%)"] = np.where(matched, values, np.nan)
        if first:
            columns["Caution"] = _cautions(found, sources, at, matched)
    return columns


def _cautions(found: Provenance, sources: Sources, best: Array, matched: Array) -> list[str]:
    usual = []
    for size, overlapping in zip(sources.sizes, sources.overlapping, strict=True):
        others = [found.sources[j] for j in np.flatnonzero(overlapping)]
        flags = [f"small source ({size} rows)"] * int(size < SMALL)
        usual.append(flags + [f"overlaps {listed(others, 3)}"] * bool(others))
    outside = (found.shell[np.arange(len(best)), best] > NO_MATCH).tolist()
    doubt = [f"outside this source's {NO_MATCH:g} % shell"]
    return [
        "; ".join(doubt * out + usual[j]) if placed else ""
        for j, out, placed in zip(best.tolist(), outside, matched.tolist(), strict=True)
    ]
