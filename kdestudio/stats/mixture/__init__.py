"""Mixtures of normal distributions, fitted by maximum likelihood or by L2E."""

from kdestudio.stats.mixture.choice import MOST_COMPONENTS, Search, mixture
from kdestudio.stats.mixture.density import Mixture

__all__ = ["MOST_COMPONENTS", "Mixture", "Search", "mixture"]
