"""How often the tests of groups err, by simulation, and the sample-size experiment with its time.

python -m benchmarks.modes [modes] [trees] [splits] [experiment] [times]
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from time import process_time

import numpy as np

from kdestudio import kde, mode_test, mode_tree, normality_test, sample_size, split_test
from kdestudio.stats.arrays import Floats
from kdestudio.stats.modes.clusters import cluster_tree
from kdestudio.stats.modes.experiment import SIZES, TABLE_2
from kdestudio.stats.modes.slopes import sizer
from kdestudio.stats.sample import prepare

Draw = Callable[[np.random.Generator, int], Floats]
Rejects = Callable[[Floats, int], bool]


def mixed(apart: float, share: float = 0.5, d: int = 1) -> Draw:
    """Two unit normals, that far apart along the first axis."""

    def draw(random: np.random.Generator, n: int) -> Floats:
        points = random.normal(size=(n, d))
        points[:, 0] += apart * (random.random(n) < share)
        return points

    return draw


def rounded(step: float) -> Draw:
    return lambda random, n: np.round(random.normal(size=n) / step)


def rates(
    title: str, rejects: Rejects, draws: Mapping[str, Draw], sizes: Sequence[int], samples: int
) -> None:
    print(f"\n{title}: per cent of {samples} samples\n")
    print("| population | " + " | ".join(f"n = {n}" for n in sizes) + " |")
    print("|---" * (len(sizes) + 1) + "|")
    for name, draw in draws.items():
        found = []
        for n in sizes:
            random = np.random.default_rng([2, n])
            found.append(100 * np.mean([rejects(draw(random, n), i) for i in range(samples)]))
        print(f"| {name} | " + " | ".join(f"{rate:.1f}" for rate in found) + " |", flush=True)


def modes() -> None:
    def rejects(x: Floats, seed: int) -> bool:
        return mode_test(x, seed=seed, repeats=99).p_value <= 0.05

    title, sizes = "One mode rejected at 5 %", (20, 50, 200, 1000)
    rates(title, rejects, {"normal": mixed(0)}, sizes, 1000)
    others: dict[str, Draw] = {
        "normal, rounded to 1/4 SD": rounded(0.25),
        "normal, rounded to 1 SD": rounded(1),
        "skewed (gamma, shape 3)": lambda random, n: random.gamma(3, size=n),
        "flat (uniform)": lambda random, n: random.random(n),
        "equal halves 3 SDs apart": mixed(3),
        "equal halves 4 SDs apart": mixed(4),
        "a fifth 4 SDs from the rest": mixed(4, 0.2),
    }
    rates(title, rejects, others, sizes, 100)


def trees() -> None:
    def by_minnotte(x: Floats, seed: int) -> bool:
        return len(mode_tree(x, seed=seed, repeats=39).supported()) > 1

    def as_the_window_does(x: Floats, seed: int) -> bool:
        return mode_test(x, seed=seed).p_value <= 0.05 and by_minnotte(x, seed)

    def by_sizer(x: Floats, _: int) -> bool:
        found = sizer(prepare(x))
        return any(len(found.modes(row)) > 1 for row in range(len(found.bandwidths)))

    draws = {"normal": mixed(0), "equal halves 4 SDs apart": mixed(4)}
    rates("Two or more modes by Minnotte's test at 5 %", by_minnotte, draws, (50, 200), 50)
    rates("The same, if Silverman's test agrees", as_the_window_does, draws, (50, 200), 50)
    rates("Two or more modes by SiZer at 5 %", by_sizer, draws, (50, 200), 50)


def splits() -> None:
    def split(x: Floats, seed: int) -> bool:
        return split_test(x, "normal", seed=seed, repeats=19).p_value <= 0.05

    def not_normal(x: Floats, seed: int) -> bool:
        return normality_test(x, seed=seed, repeats=39).p_value <= 0.05

    draws = {"normal": mixed(0, d=3), "equal halves 4 SDs apart": mixed(4, d=3)}
    rates("A split called real at 5 %, in 3-D", split, draws, (60,), 100)
    rates("Normality rejected at 5 %, in 3-D", not_normal, draws, (60,), 2000)


def experiment() -> None:
    print("\n3-D standard normal: one / two / more groups in 100 samples\n")
    print("| counted | " + " | ".join(f"n = {n}" for n in SIZES) + " | seconds |")
    print("|---" * (len(SIZES) + 2) + "|")
    by_eye = (" / ".join(map(str, TABLE_2[n])) for n in SIZES)
    print(f"| Beardah and Baxter, by eye | {' | '.join(by_eye)} | |")
    for rows in (1, 2, 3):
        start = process_time()
        result = sample_size([[0, 0, 0]], fewest_rows=rows, least_percent=0)
        cells = (" / ".join(f"{100 * share:.0f}" for share in row) for row in result.shares)
        print(f"| {rows} or more rows | {' | '.join(cells)} | {process_time() - start:.1f} |")
    print(
        "\n| population | least share | n = 60 | n = 120 | n = 240 | n = 480 |\n" + "|---" * 6 + "|"
    )
    for apart, least in ((0, 0), (0, 5), (4, 5), (5, 5)):
        means = [[0, 0, 0], [apart, 0, 0]] if apart else [[0, 0, 0]]
        right = sample_size(means, sizes=(60, 120, 240, 480), least_percent=least).right
        name = f"equal halves {apart} SDs apart" if apart else "one normal"
        print(f"| {name} | {least} % | {' | '.join(f'{100 * share:.0f}' for share in right)} |")


def times() -> None:
    print("\n| processor seconds, default repeats | n = 200 | n = 100,000 |\n|---|---|---|")
    work: dict[str, tuple[int, Callable[[Floats], object]]] = {
        "mode_test": (1, mode_test),
        "mode_tree": (1, mode_tree),
        "sizer": (1, lambda x: sizer(prepare(x))),
        "kde, cluster_tree and ranges, 3-D": (3, lambda x: cluster_tree(kde(x)).ranges()),
        "split_test, 3-D": (3, split_test),
        "normality_test, 3-D": (3, normality_test),
    }
    for name, (d, run) in work.items():
        taken = []
        for n in (20, 200, 100_000):  # The first pays for imports.
            x, start = mixed(4, d=d)(np.random.default_rng(0), n), process_time()
            run(x)
            taken.append(process_time() - start)
        print(f"| {name} | {taken[1]:.2f} | {taken[2]:.2f} |", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (modes, trees, splits, experiment, times)}
    for name in sys.argv[1:] or parts:
        parts[name]()
