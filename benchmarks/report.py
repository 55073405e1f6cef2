"""Times the embedded report of the example as a whole process, tuning and back-test included.

Usage: python benchmarks/report.py [REGISTER [OPTIONS OF sterbefall report]]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

RUNS = 3


def run(arguments):
    """Wall and CPU seconds."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "sterbefall", "report", "--engine", "embedded", "--out", out]
        start, before = time.perf_counter(), os.times()
        subprocess.run([*command, *arguments], check=True, capture_output=True)
        return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


if __name__ == "__main__":
    walls, cpus = zip(*(run(sys.argv[1:] or ["--example"]) for _ in range(RUNS)), strict=True)
    print(f"median of {RUNS}: {statistics.median(walls):.1f} s wall, {statistics.median(cpus):.1f} s CPU")
