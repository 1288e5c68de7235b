"""Evidence on whether groups are real, and on whether a sample is big enough to show them.

docs/groups.md and docs/sample-size.md give the methods, their sources and their measured errors.
"""

from kdestudio.stats.modes.public import (
    mode_test,
    mode_tree,
    normality_test,
    sample_size,
    split_test,
)

__all__ = ["mode_test", "mode_tree", "normality_test", "sample_size", "split_test"]
