"""Which source? Kernel discriminant analysis that can also answer "none of these"."""

from kdestudio.stats.provenance.assignment import Provenance, assign, provenance
from kdestudio.stats.provenance.reference import FEWEST_ROWS, Reference, bulk
from kdestudio.stats.provenance.shells import NO_MATCH
from kdestudio.stats.provenance.sources import OVERLAP_SHELL, PRIORS, SMALL, Sources

__all__ = [
    "FEWEST_ROWS",
    "NO_MATCH",
    "OVERLAP_SHELL",
    "PRIORS",
    "SMALL",
    "Provenance",
    "Reference",
    "Sources",
    "assign",
    "bulk",
    "provenance",
]
