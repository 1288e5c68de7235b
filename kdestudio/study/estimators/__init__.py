"""The ways of estimating a density. To add one, write its module and list it here."""

from kdestudio.study.estimators import ash, mixture
from kdestudio.study.estimators.kernel import KERNEL_ESTIMATE

ESTIMATORS = {
    estimator.option.value: estimator
    for estimator in (KERNEL_ESTIMATE, *ash.ESTIMATORS, *mixture.ESTIMATORS)
}
