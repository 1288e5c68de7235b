"""KDE Studio: histograms and kernel density estimates in one to five dimensions.

The names in ``__all__`` are the public interface. Everything else is private and may change.
Importing this package loads no Qt.
"""

from kdestudio.errors import DataError
from kdestudio.stats.histogram import ash, histogram, stability_index
from kdestudio.stats.kernel import kde
from kdestudio.stats.mixture import mixture
from kdestudio.stats.modes import mode_test, mode_tree, normality_test, sample_size, split_test
from kdestudio.stats.provenance import provenance
from kdestudio.tables import read_table

__version__ = "0.1.0"

__all__ = [
    "DataError",
    "ash",
    "histogram",
    "kde",
    "mixture",
    "mode_test",
    "mode_tree",
    "normality_test",
    "provenance",
    "read_table",
    "sample_size",
    "split_test",
    "stability_index",
]
