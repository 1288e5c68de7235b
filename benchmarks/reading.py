"""Time and peak memory of read_table against pandas.read_csv, on simulated tables.

    python -m benchmarks.reading [ROWS]

Each reading runs in a process of its own, after the imports. Needs Linux for the memory.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

REPEATS = 5
CASES: dict[str, dict[str, Any]] = {
    "numbers, 4 decimals": {},
    "numbers, 17 digits": {},
    "IDs, labels, blanks": {},
    "semicolons, decimal commas": {"sep": ";", "decimal": ","},
    "5 % <LOD": {},
}
"""What pandas must be told; read_table is told nothing."""


def write(case: str, rows: int, path: Path) -> None:
    random = np.random.default_rng(0)
    values = random.normal(50, 20, (rows, 10))
    frame = pd.DataFrame(values if "17" in case else values.round(4), columns=list("ABCDEFGHIJ"))
    if "IDs" in case:
        frame = frame.mask(random.random((rows, 10)) < 0.02)
        frame["A"] = [f"S{row}" for row in range(rows)]
        frame["B"] = random.choice(["Lavrion", "Siphnos", "Kythnos, north"], rows)
    if "LOD" in case:
        frame = frame.astype(object).mask(random.random((rows, 10)) < 0.05, "<LOD")
    frame.to_csv(path, index=False, **CASES[case])


def peak_megabytes() -> float:
    # getrusage would report the parent's peak too.
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def measure(reader: str, case: str, path: str) -> list[float]:
    """Seconds to open and to have every number, megabytes added, the last column's mean, and
    the processor's seconds to open, which other work on the machine disturbs less."""
    import kdestudio.tables.assemble
    import kdestudio.tables.delimited

    before, start, worked = peak_megabytes(), time.perf_counter(), time.process_time()
    if reader == "pandas":
        last = pd.read_csv(path, na_values=["<LOD"], **CASES[case])["J"].to_numpy()
        opened, worked = time.perf_counter(), time.process_time() - worked
    else:
        table = kdestudio.tables.read_table(path)
        opened, worked = time.perf_counter(), time.process_time() - worked
        columns = map(table.column, table.columns)
        *_, last = [column.numbers() for column in columns if column.kind == "number"]
    seconds = [opened - start, time.perf_counter() - start]
    return [*seconds, peak_megabytes() - before, float(np.nanmean(last)), worked]


def in_child(*arguments: object) -> str:
    command = [sys.executable, __file__, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def main(rows: int) -> None:
    print(f"{rows:,} rows by 10 columns, best of {REPEATS}\n")
    print("| table | file | read_table | pandas | ratio | by CPU | all numbers | memory | pandas |")
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for case in CASES:
            in_child("--write", case, rows, path)
            runs = [
                [json.loads(in_child("--measure", who, case, path)) for who in ("ours", "pandas")]
                for _ in range(REPEATS)
            ]
            ours, theirs = np.min(runs, axis=0)
            if not np.isclose(ours[3], theirs[3], rtol=1e-12):
                raise SystemExit(f"{case}: the readers disagree ({ours[3]} and {theirs[3]})")
            print(
                f"| {case} | {path.stat().st_size / 1e6:.0f} MB | {ours[0]:.2f} s "
                f"| {theirs[0]:.2f} s | {ours[0] / theirs[0]:.2f} | {ours[4] / theirs[4]:.2f} "
                f"| {ours[1]:.2f} s | {ours[2]:.0f} MB | {theirs[2]:.0f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--write", case, rows, path]:
            write(case, int(rows), Path(path))
        case ["--measure", reader, case, path]:
            print(json.dumps(measure(reader, case, path)))
        case other:
            main(int(other[0]) if other else 1_000_000)
