"""A kernel estimate as a paper's methods section would state it."""

from collections.abc import Mapping, Sequence

from kdestudio.scene.ticks import significant
from kdestudio.stats.bandwidth import SELECTORS, Bandwidth
from kdestudio.study.cloud import cloud_of
from kdestudio.study.estimators import kernel_settings as choice
from kdestudio.study.estimators.estimator import SMOOTHING, Fit
from kdestudio.study.stages import Run
from kdestudio.wording import listed

_KERNELS = {"gaussian": "a Gaussian", "epanechnikov": "an Epanechnikov"}
_ADAPTIVE = {
    "abramson": "Each row's bandwidth was then varied by the square-root law (Abramson 1982).",
    "breiman": "Each row's bandwidth was then varied with the distance to its nearest neighbours "
    "(Breiman, Meisel and Purcell 1977).",
    "balloon": "The bandwidth was then varied with the distance from each estimation point to its "
    "nearest rows (a balloon estimator, Loftsgaarden and Quesenberry 1965), so the estimate does "
    "not integrate to 1.",
    "binned": "The bandwidth was then varied between bins of rows, by cross-validation of the "
    "binned sample-point estimator (Sain 2002).",
}
_BOUNDARIES = {"reflection": "by reflection", "corrected": "with a boundary correction"}


def method_sentences(
    run: Run,
    fits: Mapping[int, Fit],
    kernel: str,
    bounds: Sequence[tuple[float | None, float | None]] | None,
) -> list[str]:
    cloud = cloud_of(run)
    family, _, exponent = kernel.partition(":")
    shape = (
        f"a Beta-family (exponent {exponent})" if exponent else _KERNELS.get(family, f"a {family}")
    )
    product = " product" if cloud.d > 1 and family != "gaussian" else ""
    bandwidths = {cloud.groups[g].label: fit.density.bandwidth for g, fit in fits.items()}
    sentences = [
        f"Densities were estimated with {shape}{product} kernel.",
        _selection(run, bandwidths),
        _numbers(run, bandwidths),
    ]
    if run[choice.ADAPTATION] != "none":
        sentences.append(_ADAPTIVE[run[choice.ADAPTATION]])
    if bounds:
        limits = [
            f"{name} {side} {value:g}"
            for name, pair in zip(cloud.names, bounds, strict=True)
            for side, value in zip(("≥", "≤"), pair, strict=True)
            if value is not None
        ]
        how = _BOUNDARIES[run[choice.BOUNDARY]]
        sentences.append(f"The estimate was confined to {listed(limits, most=12)} {how}.")
    return sentences


def _selection(run: Run, bandwidths: Mapping[str, Bandwidth]) -> str:
    d, methods = cloud_of(run).d, list(dict.fromkeys(b.method for b in bandwidths.values()))

    def phrase(method: str) -> str:
        if method == "typed":
            return "set by hand"
        rule = f"the rule “{method}”"  # A later release may have saved it.
        if selector := SELECTORS.get(method):
            rule = f"{selector.phrase} ({selector.citation})"
            rule += " applied to each variable" * (d > 1 and selector.min_dimensions == 1)
        labels = [label for label, b in bandwidths.items() if b.method == method]
        whom = f" for {listed(labels, most=len(labels))}" if len(methods) > 1 else ""
        return f"chosen by {rule}{whom}"

    steps = [phrase(method) for method in methods]
    if len(bandwidths) > 1 and methods != ["typed"]:
        shared = run[choice.SHARED]
        steps[-1] += " in each group" * (len(methods) == 1)
        steps += ["averaged geometrically over the groups"] * shared
    if d > 1 and run[choice.EQUAL]:
        steps.append("made equal in every direction")
    if run[SMOOTHING] != 1:
        steps.append(f"multiplied by {run[SMOOTHING]:.3g}")
    return f"The bandwidth was {listed(steps)}."


def _numbers(run: Run, bandwidths: Mapping[str, Bandwidth]) -> str:
    def spelled(bandwidth: Bandwidth) -> str:
        text = listed(significant(h, 4) for h in bandwidth.h)
        if bandwidth.is_diagonal:
            return text
        rows = "; ".join(", ".join(significant(v, 4) for v in row) for row in bandwidth.matrix)
        return f"{text} (covariance matrix [{rows}])"

    texts = {label: spelled(bandwidth) for label, bandwidth in bandwidths.items()}
    values = "; ".join(f"{text} for {label}" for label, text in texts.items())
    if len(set(texts.values())) == 1:
        values = next(iter(texts.values()))
    subject = "deviation was" if cloud_of(run).d == 1 else "deviations were"
    return f"The kernel's standard {subject} {values}."
