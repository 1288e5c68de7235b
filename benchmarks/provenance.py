"""How often the right source is named, and how well the predictive shells keep their promise.

    python -m benchmarks.provenance accuracy ORES.csv [--group Field] [--columns A,B,C] [--least 20]
    python -m benchmarks.provenance coverage

Accuracy: rows are taken in file order, less incomplete ones and repeats within a source, from the
sources with at least --least rows. Row i is in fold i mod 5, and is assigned from the other folds.
"""

import argparse
import shutil
import subprocess
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

import numpy as np

from kdestudio.stats.arrays import Floats, Integers
from kdestudio.stats.provenance import provenance
from kdestudio.tables import read_table

RATIOS = "208Pb/206Pb,207Pb/206Pb,206Pb/204Pb"
FOLDS = 5


def known_rows(
    path: Path, group: str, columns: Sequence[str], least: int
) -> tuple[Floats, Integers]:
    table = read_table(path)
    values = np.column_stack([table.numbers(name) for name in columns])
    codes = table.column(group).labels()[0]
    complete = np.isfinite(values).all(axis=1) & (codes >= 0)
    rows = dict.fromkeys(map(tuple, np.column_stack([codes, values])[complete]))
    sizes = Counter(row[0] for row in rows)
    kept = np.array([row for row in rows if sizes[row[0]] >= least])
    return kept[:, 1:], kept[:, 0].astype(int)


def studio(x: Floats, truth: Integers, priors: str) -> tuple[Integers, Floats, np.ndarray]:
    """Each row's most probable source, that probability, and whether it had no match."""
    folds = np.arange(len(x)) % FOLDS
    chosen, sure, unmatched = np.empty_like(truth), np.empty(len(x)), np.empty(len(x), bool)
    for held in (folds == fold for fold in range(FOLDS)):
        found = provenance(x[~held], truth[~held], x[held], priors)
        chosen[held] = np.array(found.sources)[found.probability.argmax(axis=1)]
        sure[held] = found.probability.max(axis=1)
        unmatched[held] = [name is None for name in found.best]
    return chosen, sure, unmatched


def nearest_neighbour(x: Floats, truth: Integers) -> Integers:
    folds, chosen = np.arange(len(x)) % FOLDS, np.empty_like(truth)
    for held in (folds == fold for fold in range(FOLDS)):
        z = x / x[~held].std(axis=0)
        chosen[held] = truth[~held][np.square(z[held, None] - z[~held]).sum(axis=2).argmin(axis=1)]
    return chosen


def ks(x: Floats, truth: Integers) -> Integers | None:
    """(n, 2) with priors by size and equal priors, or None without R and ks, or if ks fails."""
    if x.shape[1] > 3 or not shutil.which("Rscript"):
        return None
    table = np.column_stack([np.arange(len(x)) % FOLDS, truth, x])
    text = "\n".join(" ".join(map(repr, row)) for row in table.tolist()) + "\n"
    command = ["Rscript", str(Path(__file__).with_suffix(".R"))]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    return None if done.returncode else np.array(done.stdout.split(), int).reshape(-1, 2)


def accuracy(x: Floats, truth: Integers) -> None:
    print(f"{len(x)} rows, {x.shape[1]} columns, {len(set(truth))} sources")
    for priors in ("size", "equal"):
        start = perf_counter()
        chosen, sure, unmatched = studio(x, truth, priors)
        print(
            f"KDE Studio, priors {priors}: {np.mean(chosen == truth):.1%} right; mean probability "
            f"claimed {sure.mean():.1%}; no match {unmatched.mean():.1%}; "
            f"{(perf_counter() - start) / FOLDS:.2f} s a fold"
        )
    print(f"nearest neighbour: {np.mean(nearest_neighbour(x, truth) == truth):.1%} right")
    if (rival := ks(x, truth)) is None:
        print("ks: no answer")
    else:
        by_size, equal = (rival == truth[:, None]).mean(axis=0)
        print(f"ks: priors size {by_size:.1%} right; priors equal {equal:.1%} right")


def simulated(kind: str, n: int, d: int, random: np.random.Generator) -> Floats:
    x = random.normal(size=(n, d))
    if kind == "two clusters":
        x[:, 0] += 5 * (random.random(n) < 0.4)
    elif kind == "skewed":
        x = np.exp(x / 2)
    elif kind == "heavy tails":
        x /= np.sqrt(random.chisquare(4, (n, 1)) / 4)
    return x @ np.triu(np.ones((d, d)))


def coverage(repeats: int = 100, fresh: int = 500) -> None:
    print("source, columns, rows: fresh points inside the 90 % shell (SD over samples); the 99 %")
    cases = [("normal", d, n) for d, n in ((3, 10), (3, 20), (3, 50), (3, 200), (1, 50), (12, 50))]
    cases += [(kind, 3, 50) for kind in ("two clusters", "skewed", "heavy tails")]
    for kind, d, n in cases:
        random, held = np.random.default_rng(0), []
        for _ in range(repeats):
            x = simulated(kind, n + fresh, d, random)
            shell = provenance(x[:n], ["source"] * n, x[n:]).shell
            held.append([np.mean(shell <= 90), np.mean(shell <= 99)])
        (usual, outer), spread = np.mean(held, axis=0), np.std(held, axis=0)[0]
        print(f"{kind}, {d}, {n}: {usual:.1%} ({spread:.1%}); {outer:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("coverage")
    add = commands.add_parser("accuracy").add_argument
    add("file", type=Path)
    add("--group", default="Field")
    add("--columns", default=RATIOS)
    add("--least", type=int, default=20)
    add("--shuffle", type=int, metavar="SEED", help="deal the rows into folds at random")
    given = parser.parse_args()
    if given.command == "coverage":
        coverage()
    else:
        x, truth = known_rows(given.file, given.group, given.columns.split(","), given.least)
        if given.shuffle is not None:
            order = np.random.default_rng(given.shuffle).permutation(len(x))
            x, truth = x[order], truth[order]
        accuracy(x, truth)


if __name__ == "__main__":
    main()
