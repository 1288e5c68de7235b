"""Rescaling columns, and projecting many of them onto a few axes."""

from kdestudio.stats.transform.apply import PROJECTIONS, Transformed, transform
from kdestudio.stats.transform.scaling import SCALINGS

__all__ = ["PROJECTIONS", "SCALINGS", "Transformed", "transform"]
