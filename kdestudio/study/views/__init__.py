"""The pictures that can be made of the chosen columns. To add one, write it and list it here."""

from kdestudio.study.views import evidence, histograms, mixtures, provenance
from kdestudio.study.views.compare import COMPARE
from kdestudio.study.views.criterion import CRITERION
from kdestudio.study.views.density import DENSITY
from kdestudio.study.views.pairs import PAIRS

VIEWS = {
    view.key: view
    for view in (
        DENSITY,
        PAIRS,
        *histograms.VIEWS,
        COMPARE,
        CRITERION,
        *evidence.VIEWS,
        *mixtures.VIEWS,
        *provenance.VIEWS,
    )
}
