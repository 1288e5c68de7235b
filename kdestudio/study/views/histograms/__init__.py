"""Views of histograms."""

from kdestudio.study.views.histograms.histogram import HISTOGRAM
from kdestudio.study.views.histograms.lorenz import LORENZ
from kdestudio.study.views.histograms.shifted import SHIFTED
from kdestudio.study.views.histograms.stability import POLYGONS, STABILITY

VIEWS = (HISTOGRAM, STABILITY, SHIFTED, POLYGONS, LORENZ)
