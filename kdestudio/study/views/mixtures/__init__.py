"""Views of mixtures."""

from kdestudio.study.views.view import View

VIEWS: tuple[View, ...] = ()
