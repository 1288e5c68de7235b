"""Evidence on whether groups are real, and on whether a sample is big enough to show them.

docs/groups.md and docs/sample-size.md give the methods, their sources and their measured errors.
"""

from kdestudio.stats.modes.clusters import ClusterTree, cluster_tree
from kdestudio.stats.modes.experiment import SampleSize, sample_size
from kdestudio.stats.modes.normality import NormalityTest, normality_test
from kdestudio.stats.modes.silverman import ModeTest, mode_test
from kdestudio.stats.modes.slopes import Sizer, sizer
from kdestudio.stats.modes.splits import SplitTest, split_test
from kdestudio.stats.modes.tree import ModeTree, mode_tree

__all__ = [
    "ClusterTree",
    "ModeTest",
    "ModeTree",
    "NormalityTest",
    "SampleSize",
    "Sizer",
    "SplitTest",
    "cluster_tree",
    "mode_test",
    "mode_tree",
    "normality_test",
    "sample_size",
    "sizer",
    "split_test",
]
