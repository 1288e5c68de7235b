"""Views of histograms."""

from kdestudio.study.views.view import View

VIEWS: tuple[View, ...] = ()
