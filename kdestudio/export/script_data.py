"""The first half of a script: Python that reads, filters and transforms the rows in use.

The user's text reaches it only through ``repr``, so it is never code.
"""

import re
from typing import Any

import numpy as np

from kdestudio.errors import DataError
from kdestudio.export.subject import Subject
from kdestudio.study.cloud import BLANK
from kdestudio.study.columns import full_table
from kdestudio.study.settings import data
from kdestudio.tables import Table, read_table

_MOST_VALUES = 200_000


def literal(value: Any) -> str:
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


class _Source:
    """Expressions for columns: read from the file if it still holds them, or else written out."""

    def __init__(self, subject: Subject) -> None:
        self.table, self.written = full_table(subject.run), list[str]()
        self.file: Table | None = None
        opened = subject.pipeline.table
        self._keywords = opened.options.keywords()
        try:
            self.file = read_table(opened.path, **self._keywords) if opened.path else None
        except DataError:
            self.file = None
        self._read = False

    def _holds(self, name: str, *, labels: bool) -> bool:
        same = False
        if self.file is not None and name in self.file.columns:
            old, new = self.table.column(name), self.file.column(name)
            if labels:
                same = all(map(np.array_equal, old.labels(), new.labels()))
            else:
                same = np.array_equal(old.numbers(), new.numbers(), equal_nan=True)
        self._read |= same
        self.written += [name] * (not same and name not in self.written)
        if len(self.written) * len(self.table) > _MOST_VALUES:
            raise DataError(
                f"{name} is not in a data file as it stands, and is too long to write into a "
                "script. Export the rows as CSV, and open that file."
            )
        return same

    def numbers(self, name: str) -> str:
        if self._holds(name, labels=False):
            return f"table.numbers({name!r})"
        values = re.sub("nan|inf", r"np.\g<0>", literal(self.table.numbers(name)))
        return f"np.array({values})"

    def labels(self, name: str, blank: str) -> list[str]:
        """Lines that set ``labels`` to each row's text."""
        codes, names = self.table.column(name).labels()
        found = f"table.column({name!r}).labels()"
        found = found if self._holds(name, labels=True) else f"{literal(codes)}, {tuple(names)!r}"
        return [f"codes, names = {found}", f"labels = np.array([*names, {blank!r}])[codes]"]

    def opening(self) -> list[str]:
        if not (self._read and self.file and self.file.path):
            return []
        keywords = "".join(f", {key}={value!r}" for key, value in self._keywords.items())
        return [f"table = kd.read_table({str(self.file.path.absolute())!r}{keywords})"]


def data_lines(subject: Subject) -> list[str]:
    """They set ``x`` (n, d), and ``weights`` and ``labels`` (n,) if the Study has those."""
    study, source = subject.study, _Source(subject)
    columns = ", ".join(map(source.numbers, study[data.COLUMNS]))
    lines = [f"x = np.column_stack([{columns}])", "used = np.isfinite(x).all(axis=1)"]
    if study[data.EXCLUDED]:
        rows = np.flatnonzero(study[data.EXCLUDED].mask(len(source.table)))
        lines.append(f"used[{literal(rows)}] = False  # The rows that you excluded, from 0.")
    for rule in study[data.FILTERS]:
        if isinstance(rule, data.LabelFilter):
            lines += [*source.labels(rule.column, ""), f"used &= np.isin(labels, {rule.kept!r})"]
            continue
        low, high = ("-np.inf" if rule.low is None else rule.low), rule.high
        lines.append(f"values = {source.numbers(rule.column)}")
        limits = f"(values >= {low}) & (values <= {'np.inf' if high is None else high})"
        lines.append(f"used &= {re.sub(r'(?<!np.)inf', 'np.inf', limits)}")
    if study[data.SCALING] in ("log", "clr"):
        lines.append("used &= (x > 0).all(axis=1)")
    names = ["x"]
    if study[data.WEIGHT]:
        lines += [f"weights = {source.numbers(study[data.WEIGHT])}", "used &= weights > 0"]
        names.append("weights")
    if study[data.GROUP]:
        lines += source.labels(study[data.GROUP], BLANK)
        names.append("labels")
    lines.append(f"{', '.join(names)} = {', '.join(f'{name}[used]' for name in names)}")
    if source.written:
        names_written = ", ".join(source.written)
        subject.notes.append(
            f"No data file holds {names_written}, so the values are in the script."
        )
    return [*source.opening(), *lines, *_transform_lines(subject)]


def _transform_lines(subject: Subject) -> list[str]:
    study, loadings = subject.study, subject.look.cloud.loadings
    scaling, projection = study[data.SCALING], study[data.PROJECTION]
    lines = {
        "log": ["x = np.log10(x)"],
        "clr": ["x = np.log(x) - np.log(x).mean(axis=1, keepdims=True)"],
    }.get(scaling, [])
    say = ["weights"] * bool(study[data.WEIGHT])
    say += [f"(labels != {BLANK!r})"] * (projection == "discriminant")
    average = f"axis=0, weights={' * '.join(say)})" if say else "axis=0)"
    if scaling == "standardise" or projection != "none":
        lines.append(f"x = x - np.average(x, {average}")
    if scaling == "standardise" or projection == "pca-correlation":
        lines.append(f"x = x / np.sqrt(np.average(x**2, {average}).clip(min=1e-300)")
    if loadings is not None:
        lines += [f"loadings = {literal(loadings)}", "x = x @ np.array(loadings)"]
    return lines
