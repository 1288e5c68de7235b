"""Undo and redo: the earlier Studies, each with the name of the edit that left it."""

from kdestudio.study.study import Study

_MOST = 200


class History:
    def __init__(self) -> None:
        self.past: list[tuple[str, Study]] = []
        self.future: list[tuple[str, Study]] = []

    def record(self, name: str, before: Study) -> None:
        self.past = [*self.past[-_MOST:], (name, before)]
        self.future = []

    def undo(self, present: Study) -> Study:
        return _move(self.past, self.future, present)

    def redo(self, present: Study) -> Study:
        return _move(self.future, self.past, present)


def _move(
    source: list[tuple[str, Study]], target: list[tuple[str, Study]], present: Study
) -> Study:
    if not source:
        return present
    name, study = source.pop()
    target.append((name, present))
    return study
