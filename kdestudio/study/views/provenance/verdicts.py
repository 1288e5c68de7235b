"""The answers in words, and as tables."""

from collections import Counter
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
MOST_TOLD = 8
"""With more artefacts than this, the findings count them and the table names them."""
_SLIGHT = 0.005
_CLEAR = 0.9
"""Below this probability the runner-up is named too, if the artefact is inside its shells."""


def chance(probability: float) -> str:
    """Never 0 or 100 %, which no estimate can promise."""
    percent = round(100 * probability)
    return "over 99 %" if percent > 99 else "under 1 %" if percent < 1 else f"{percent} %"


def artefact_finding(run: Run, artefact: int, colour: str | None) -> Finding:
    found, name = provenance_of(run), artefacts_of(run).names[artefact]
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
        if j in holding or chances[j] >= _SLIGHT:
            where = f"in its {np.ceil(shells[j]):.0f} % shell" if j in holding else "outside it"
            said = f"{chance(chances[j])}, {where}" if len(chances) > 1 else where
            lines.append((str(found.sources[j]), said))
    if (size := sources_of(run).sizes[order[0]]) < SMALL:
        lines.append(("Caution", f"{found.sources[order[0]]} has only {size} rows"))
    return Finding(f"{name}: {headline}", tuple(lines), colour)


def summary(found: Provenance) -> Finding:
    total, placed = len(found.best), int(np.isfinite(found.probability[:, 0]).sum())
    counts = Counter(name for name in found.best if name is not None)
    matched, commonest = counts.total(), counts.most_common(MOST_TOLD)
    lines = [(str(name), count) for name, count in commonest]
    lines.append(("Other sources", matched - sum(count for _, count in commonest)))
    lines += [(UNMATCHED, placed - matched), (UNPLACED, total - placed)]
    headline = f"{matched:,} of {counted(total, 'artefact')} "
    headline += f"{'is' if matched == 1 else 'are'} consistent with a source"
    headline += ", which is no proof of origin" * bool(matched)
    return Finding(headline, tuple((a, f"{n:,}") for a, n in lines if n and total > MOST_TOLD))


def separation(found: Provenance) -> Finding:
    confusion = found.confusion
    right = confusion.diagonal() / confusion.sum(axis=1)
    lines = [(str(found.sources[j]), f"{100 * right[j]:.0f} %") for j in np.argsort(-right)]
    headline = (
        f"In a blind trial, {100 * confusion.trace() / confusion.sum():.0f}\N{NO-BREAK SPACE}% of "
        "the sources' own rows went to the right source"
    )
    if len(lines) > MOST_TOLD:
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
        ranked: dict[str, Any] = {
            "Artefact": np.array(artefacts.names, object),
            "Row": artefacts.rows + 1,
        }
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
        if not first:  # A runner-up is named only if it has some claim.
            likely = found.probability[every, at] >= _SLIGHT
            matched = matched & (likely | (found.shell[every, at] <= NO_MATCH))
        prefix = "" if first else f"{title}: "
        columns[f"{title} source"] = np.where(matched, names[at], verdicts if first else "")
        for what, values in (
            ("Probability", (100 * found.probability[every, at]).round(1)),
            ("Shell", _shells(found.shell[every, at])),
        ):
            columns[f"{prefix}{what} (%)"] = np.where(matched, values, np.nan)
        if first:
            columns["Caution"] = np.array(_cautions(found, sources, at, matched), object)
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
