"""Times `sterbefall epidemic` from start to written file: six scenarios, four weeks, all 1,247 days.

Usage: python benchmarks/epidemic_speed.py REFERENCE_DATA

The 4,000 counties are ten copies of the 400 German ones, side by side. Needs Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd


def multiply(source, copies, folder):
    regions = pd.read_csv(source / "counties.csv", dtype={"ags": str})
    cases = pd.read_csv(source / "county_daily.csv.gz", dtype={"ags": str})
    for copy in range(copies):
        moved = regions.assign(ags=f"{copy}-" + regions["ags"], lon=regions["lon"] + 10 * copy)
        moved.to_csv(folder / "regions.csv", index=False, mode="a", header=not copy)
        renamed = cases.assign(ags=f"{copy}-" + cases["ags"])
        renamed.to_csv(folder / "cases.csv", index=False, mode="a", header=not copy)


def measure(folder, out):
    command = [sys.executable, "-m", "sterbefall", "epidemic", "cases.csv", "--regions", "regions.csv"]
    start = time.perf_counter()
    process = subprocess.Popen([*command, "--out", out], cwd=folder, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The command failed.")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    cpu = usage.ru_utime + usage.ru_stime
    return f"{time.perf_counter() - start:.1f} s, {cpu:.1f} s of CPU, {megabytes:,.0f} MB"


if __name__ == "__main__":
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as name:
            multiply(Path(sys.argv[1]) / "epidemic", copies, Path(name))
            for out in ("out.csv", "out.parquet"):
                print(f"{400 * copies:,} counties, {out}: {measure(name, out)}", flush=True)
