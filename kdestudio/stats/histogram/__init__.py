"""Histograms, how far they depend on the anchor, and the estimators that improve on them."""

from kdestudio.stats.histogram.averaged import ash
from kdestudio.stats.histogram.public import histogram, stability_index

__all__ = ["ash", "histogram", "stability_index"]
