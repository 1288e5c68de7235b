"""Views of provenance."""

from kdestudio.study.views.view import View

VIEWS: tuple[View, ...] = ()
