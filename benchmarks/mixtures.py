"""How often BIC splits a single normal, and its speed: ``python -m benchmarks.mixtures``."""

from time import process_time

import numpy as np

from kdestudio.stats.mixture import mixture


def main(repeats: int = 100) -> None:
    random = np.random.default_rng(0)
    print(f"columns, rows: normal samples of {repeats} given more than one component")
    for d in (1, 2, 3):
        for n in (15, 30, 60):
            split = sum(mixture(random.normal(size=(n, d))).components > 1 for _ in range(repeats))
            print(f"{d}, {n}: {split}")
    print("rows of two groups in three columns: components chosen, seconds")
    for n in (300, 100_000):
        x = random.normal(size=(n, 3))
        x[: n // 3] += 3
        start = process_time()
        print(f"{n}: {mixture(x).components}, {process_time() - start:.2f}")


if __name__ == "__main__":
    main()
