"""Views of evidence."""

from kdestudio.study.views.view import View

VIEWS: tuple[View, ...] = ()


def add_to_density(run: object, report: object, layout: object) -> None:
    pass
