"""The simulated table that the benchmarks of speed share."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

NUMBERS = tuple("abcdefghi")
GROUP = "kind"


def write_table(folder: Path, rows: int) -> Path:
    """Ten columns: nine numbers from four overlapping, tilted normal clouds, and the cloud."""
    path = folder / f"simulated-{rows}.csv"
    if not path.exists():
        random, d = np.random.default_rng(0), len(NUMBERS)
        centres = random.normal(50, 1.6, (4, d))
        tilt = np.eye(d) + 0.2 * random.normal(size=(d, d))
        kinds = random.integers(4, size=rows)
        values = (random.normal(size=(rows, d)) @ tilt + centres[kinds]).round(4)
        labels = pa.array(["north", "east", "south", "west"]).take(kinds)
        table = pa.table({**dict(zip(NUMBERS, values.T, strict=True)), GROUP: labels})
        csv.write_csv(table, path, csv.WriteOptions(quoting_style="none"))
    return path
