"""Time and memory of `sterbefall nowcast` on one and ten million rows of German CSV.

    python benchmarks/reading.py [--districts 400] [--keep FOLDER]

The registers are simulated: one row for each death over ten years, in no order, with semicolons,
dates as 23.06.2020, Windows-1252 and Windows line ends. Each run is a process of its own.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SIZES = (1_000_000, 10_000_000)
DAYS = 3654
SECONDS, MEGABYTES = 15, 1500
READ = "import sys, sterbefall.files.register.reader as reader; reader.read_register(sys.argv[1])"


def write_register(path: Path, rows: int, districts: int) -> None:
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(1)
    dates = pd.date_range("2015-01-05", periods=DAYS).strftime("%d.%m.%Y").to_numpy(object)
    names = np.array([f"Kreis Süd {number:03d}" for number in range(districts)], object)
    speed = rng.uniform(3, 12, districts)
    with path.open("w", encoding="cp1252", newline="") as file:
        file.write("Sterbedatum;Meldedatum;Standesamt\r\n")
        while rows:
            death, district = rng.integers(DAYS, size=500_000), rng.integers(districts, size=500_000)
            report = death + 1 + rng.gamma(1.5, speed[district]).astype(int)
            known = np.flatnonzero(report < DAYS)[:rows]
            lines = dates[death[known]] + ";" + dates[report[known]] + ";" + names[district[known]]
            file.write("\r\n".join(lines) + "\r\n")
            rows -= len(known)


def measure(*arguments: str) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(arguments)} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak


def run(folder: Path, districts: int) -> bool:
    print(f"{'rows':>12} {'file MB':>8} {'step':>8} {'wall s':>7} {'CPU s':>7} {'peak MB':>8}")
    for rows in SIZES:
        path = folder / f"simulated_{rows}_{districts}.csv"
        if not path.exists():
            # In a process of its own, since a child's peak memory starts from its parent's.
            writer = multiprocessing.Process(target=write_register, args=(path, rows, districts))
            writer.start()
            writer.join()
        for step, arguments in (("reading", ("-c", READ)), ("nowcast", ("-m", "sterbefall", "nowcast"))):
            wall, cpu, peak = measure(*arguments, str(path))
            print(
                f"{rows:12,} {path.stat().st_size / 1e6:8.0f} {step:>8} {wall:7.1f} {cpu:7.1f} {peak:8.0f}",
                flush=True,
            )
    return wall < SECONDS and peak < MEGABYTES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--districts", type=int, default=400, help="Germany has 400 counties and 16 states")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the registers between runs")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        met = run(options.keep or Path(scratch), options.districts)
    print(f"Target of {SECONDS} s and {MEGABYTES} MB for the last nowcast: {'met' if met else 'MISSED'}")
    sys.exit(not met)


if __name__ == "__main__":
    main()
