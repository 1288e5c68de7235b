"""KDE Studio: histograms and kernel density estimates in one to five dimensions.

The names in ``__all__`` are the public interface. Everything else is private and may change.
Importing this package loads no Qt.
"""

from kdestudio.errors import DataError

__version__ = "0.1.0"

__all__ = ["DataError"]
