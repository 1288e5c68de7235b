from kdestudio.study.estimators.estimator import Estimator

ESTIMATORS: tuple[Estimator, ...] = ()
