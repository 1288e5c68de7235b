"""Frequency polygons, as defined in section 5 of Simonoff and Udina (1997)."""

import numpy as np

from kdestudio.stats.arrays import Floats
from kdestudio.stats.histogram.bins import Bins
from kdestudio.stats.histogram.tally import Tally


def polygon_vertices(tally: Tally, bins: Bins, shape: str) -> Floats:
    """(m, 2) positions and counts, starting and ending at zero, for equal bins.

    "polygon" joins the tops of the bars. "average" joins, at each edge, the mean of the two bars
    that meet there. "linear" joins counts for which each row is shared between the two nearest
    bin centres. Wide end bins, which hold far values, are left out.
    """
    width, equal = bins.width, bins.equal
    counts = np.pad(bins.counts(tally)[equal], 2)
    centres = bins.edges[equal.start] + (np.arange(len(counts)) - 1.5) * width
    if shape == "average":
        return np.column_stack([centres[1:] - width / 2, (counts[1:] + counts[:-1]) / 2])
    if shape == "polygon":
        return np.column_stack([centres, counts])[1:-1]
    places = tally.places(centres, "left", 0.0)
    within = slice(places[0], places[-1])
    bin_of = np.repeat(np.arange(len(centres) - 1), np.diff(places))
    weights, onward = tally.counts[within], (tally.values[within] - centres[bin_of]) / width
    shared = np.bincount(bin_of, weights * (1 - onward), len(centres))
    shared += np.bincount(bin_of + 1, weights * onward, len(centres))
    return np.column_stack([centres, shared])
