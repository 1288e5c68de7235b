"""How good "auto" is, and how closely the selectors agree with R. Needs R's ks, and KDEpy.

    python benchmarks/accuracy.py [--repeats 32]     integrated squared error on normal mixtures
    python benchmarks/accuracy.py --agreement DIR    against R, on the CSV files in a folder

Both print Markdown tables. All samples are seeded.
"""

import argparse
import subprocess
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from KDEpy.bw_selection import improved_sheather_jones
from numpy.typing import ArrayLike
from scipy.linalg import eigh
from scipy.stats import gaussian_kde

from kdestudio.stats.arrays import Floats
from kdestudio.stats.bandwidth import select_bandwidth
from kdestudio.stats.sample import prepare

SIZES = (60, 200, 1000)
MATRIX_RULES = (
    "plugin-matrix",
    "plugin-matrix/mended",
    "plugin-diagonal",
    "plugin-diagonal/mended",
    "scv-matrix",
)


@dataclass(frozen=True)
class Mixture:
    """A normal mixture: (k,) shares, (k, d) means and (k, d, d) covariances."""

    shares: Floats
    means: Floats
    covariances: Floats

    def draw(self, n: int, random: np.random.Generator) -> Floats:
        which = random.choice(len(self.shares), n, p=self.shares)
        noise = random.standard_normal((n, self.means.shape[1], 1))
        return self.means[which] + (np.linalg.cholesky(self.covariances)[which] @ noise)[..., 0]

    def error(self, points: Floats, matrix: Floats) -> float:
        """The exact integrated squared error of the Gaussian estimate from these points."""
        own = _normal(points[:, None] - points, 2 * matrix).mean()
        cross = _normal(points[:, None] - self.means, self.covariances + matrix).mean(axis=0)
        sums = self.covariances[:, None] + self.covariances
        truth = self.shares @ _normal(self.means[:, None] - self.means, sums) @ self.shares
        return float(own - 2 * cross @ self.shares + truth)


def _normal(offsets: Floats, covariances: Floats) -> Floats:
    precisions = np.linalg.inv(covariances)
    scaled = (
        offsets @ precisions if precisions.ndim == 2 else (precisions @ offsets[..., None])[..., 0]
    )
    squares = np.minimum(np.einsum("...i,...i->...", scaled, offsets), 400)
    return np.exp(-squares / 2) / np.sqrt(np.linalg.det(2 * np.pi * covariances))


def _mixture(*parts: tuple[float, ArrayLike, ArrayLike, float], d: int = 1) -> Mixture:
    """From each part's share, mean, SDs and the correlation between neighbouring axes."""
    shares = np.array([part[0] for part in parts])
    lags = np.abs(np.subtract.outer(range(d), range(d)))
    means = np.array([np.resize(part[1], d) for part in parts], dtype=float)
    deviations = [np.resize(part[2], d) for part in parts]
    covariances = [np.outer(s, s) * p[3] ** lags for s, p in zip(deviations, parts, strict=True)]
    return Mixture(shares / shares.sum(), means, np.array(covariances, dtype=float))


def mixtures(d: int) -> dict[str, Mixture]:
    """In 1-D, those of Simonoff and Udina's Table 1 that have a density."""
    if d == 1:
        return {
            "Gaussian": _mixture((1, 0, 1, 0)),
            "kurtotic": _mixture((2, 0, 1, 0), (1, 0, 0.1, 0)),
            "shoulders": _mixture((8, 0, 1, 0), (1, -1.8, 0.4, 0), (1, 1.8, 0.4, 0)),
            "trimodal": _mixture((1, 0, 1, 0), (1, -2, 1 / 3, 0), (1, 2, 1 / 3, 0)),
            "claw": _mixture((5, 0, 1, 0), *((1, i / 2 - 1, 0.1, 0) for i in range(5))),
            "skewed": _mixture(*((1, 3 * ((2 / 3) ** i - 1), (2 / 3) ** i, 0) for i in range(8))),
        }
    return {
        "round": _mixture((1, 0, 1, 0), d=d),
        "tilted": _mixture((1, 0, (1, 2, 0.5), 0.9), d=d),
        "two groups": _mixture((1, (-1.5, 0, 0), 0.7, 0), (1, (1.5, 1, 0.5), 0.7, 0.6), d=d),
        "three groups": _mixture(
            (3, (-2, 0, 0), 0.6, 0.7), (3, (2, 0, 1), 0.6, -0.5), (2, (0, 2.5, -1), 0.4, 0), d=d
        ),
    }


def in_r(jobs: Sequence[tuple[str, Floats]]) -> list[Floats]:
    """The (d, d) answer of each of accuracy.R's methods on its (n, d) points; NaN if R fails."""
    lines = [" ".join(map(str, [name, x.shape[1], *x.T.ravel().tolist()])) for name, x in jobs]
    script = str(Path(__file__).with_suffix(".R"))
    done = subprocess.run(
        ["Rscript", script],
        input="\n".join(lines) + "\n",
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    answers = [
        np.array(line.replace("NA", "nan").split(), float) for line in done.stdout.splitlines()
    ]
    return [np.resize(a, (x.shape[1],) * 2) for a, (_, x) in zip(answers, jobs, strict=True)]


def _errors(truth: Mixture, points: Floats, from_ks: Floats) -> list[float]:
    """Of ks, "auto", scipy and, in 1-D where it converges, KDEpy's ISJ."""
    matrices = [
        from_ks,
        select_bandwidth(prepare(points)).matrix,
        gaussian_kde(points.T).covariance,
    ]
    errors = [truth.error(points, matrix) for matrix in matrices]
    if points.shape[1] > 1:
        return [*errors, np.nan]
    try:
        return [*errors, truth.error(points, np.array([[improved_sheather_jones(points) ** 2]]))]
    except ValueError:
        return [*errors, np.nan]


def _log_ratios(errors: Floats) -> tuple[Floats, Floats]:
    """From (repeats, methods): the log of each MISE over ks's, and its variance (delta method).

    A method that failed on a sample is compared on the other samples.
    """
    others = np.ma.masked_invalid(errors[:, 1:])
    base = np.ma.array(np.broadcast_to(errors[:, :1], others.shape), mask=others.mask)
    changes = others / others.mean(axis=0) - base / base.mean(axis=0)
    logs = np.ma.log(others.mean(axis=0) / base.mean(axis=0))
    return logs.filled(np.nan), (changes.var(axis=0, ddof=1) / others.count(axis=0)).filled(np.nan)


def _print_row(label: str, cases: Sequence[tuple[Floats, Floats]]) -> None:
    """The geometric mean of the cases' ratios, with its standard error."""
    logs, variances = np.array(cases).transpose(1, 0, 2)
    ratios = np.exp(logs.mean(axis=0))
    spreads = ratios * np.sqrt(variances.sum(axis=0)) / len(cases)
    cells = [f"{r:.3f} ± {s:.3f}" if r > 0 else "" for r, s in zip(ratios, spreads, strict=True)]
    print(f"| {label} | {' | '.join(cells)} |", flush=True)


def accuracy(repeats: int) -> None:
    """Print each method's mean integrated squared error as a multiple of ks's default's."""
    print("| MISE over ks's | auto | scipy | KDEpy ISJ |\n|---|---|---|---|")
    for d in (1, 2, 3):
        truths, cases = mixtures(d), {}
        for n in SIZES:
            random = np.random.default_rng([d, n])
            count = max(2, repeats // 4) if d > 1 and n > 500 else repeats  # ks takes seconds
            draws = [(t, t.draw(n, random)) for t in truths.values() for _ in range(count)]
            answers = in_r([("default", points) for _, points in draws])
            errors = [_errors(*draw, answer) for draw, answer in zip(draws, answers, strict=True)]
            for name, block in zip(truths, np.split(np.array(errors), len(truths)), strict=True):
                cases[name, n] = _log_ratios(block)
        _print_row(f"**{d}-D, all**", list(cases.values()))
        for n in SIZES:
            _print_row(f"n = {n:,}", [cases[name, n] for name in truths])
        for name in truths:
            _print_row(name, [cases[name, n] for n in SIZES])


def _numeric_tables(folder: Path) -> Iterator[pd.DataFrame]:
    for path in sorted(folder.glob("*.csv")):
        table = pd.read_csv(path).select_dtypes("number")
        yield table.loc[:, (table.nunique() > 8) & (table.notna().mean() > 0.7)]


def agreement(folder: Path, most_columns: int) -> None:
    """Print how far each selector's SD lies from R's, along the direction where it is furthest.

    1-D rules get the first 12 columns of each file. Matrix rules get its first columns, and only
    300 rows, since ks is slow.
    """
    jobs: list[tuple[str, Floats]] = []
    for table in _numeric_tables(folder):
        for column in table.columns[:12]:
            values = table[[column]].dropna().to_numpy(float)
            names = ("normal", "silverman", "dpi1", "dpi2", "dpi3", "ste", "scv")
            jobs += [(name, values) for name in names]
        for d in range(2, min(most_columns, table.shape[1]) + 1):
            points = table.iloc[:, :d].dropna().to_numpy(float)[:300]
            jobs += [(name, points) for name in MATRIX_RULES]
    differences = defaultdict(list)
    for (name, points), answer in zip(jobs, in_r(jobs), strict=True):
        ours = select_bandwidth(prepare(points), rule := name.removesuffix("/mended"))
        if np.isfinite(answer).all() and ours.method == rule:
            ratios = np.sqrt(eigh(ours.matrix, answer, eigvals_only=True))
            differences[name, points.shape[1]].append(100 * np.abs(ratios - 1).max())
    print("| selector | columns | cases | median | worst | over 20 % |\n" + "|---" * 6 + "|")
    for (name, d), found in differences.items():
        cells = " | ".join(f"{q:.2f} %" for q in np.quantile(found, (0.5, 1)))
        print(f"| {name} | {d} | {len(found)} | {cells} | {sum(f > 20 for f in found)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description="Accuracy of the bandwidth selectors.")
    parser.add_argument("--repeats", type=int, default=32, help="samples for each case")
    parser.add_argument("--agreement", type=Path, metavar="DIR", help="compare with R on these")
    parser.add_argument("--columns", type=int, default=2, help="most columns to compare jointly")
    arguments = parser.parse_args()
    if arguments.agreement:
        agreement(arguments.agreement, arguments.columns)
    else:
        accuracy(arguments.repeats)


if __name__ == "__main__":
    main()
