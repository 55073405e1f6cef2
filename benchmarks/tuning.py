"""Times `sterbefall tune` against vectorised NumPy and a statsmodels loop, and compares the winners.

    python benchmarks/tuning.py REGISTER --as-of 2022-06-27 [--lags 1 4 8]

NumPy runs the whole brute force for the lags given, all ten by default. statsmodels runs 2,000 fits.
Both are scaled to the full number of R² values.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

ESTIMATORS = ("regression", "moving-average", "combination")


def run_tune(register, as_of, out):
    command = [sys.executable, "-m", "sterbefall", "tune", register, "--as-of", as_of, "--out", out]
    start = time.perf_counter()
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("tune failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def read_triangle(register, as_of):
    """Cumulative counts [week, delay, district], without the package."""
    rows = pd.read_csv(register, parse_dates=["death_date", "report_date"])
    monday = rows.death_date.min().to_period("W").start_time
    died, reported = ((rows[name] - monday).dt.days // 7 for name in ("death_date", "report_date"))
    length = (pd.Timestamp(as_of) - monday).days // 7
    keep = (reported < length) & (reported - died <= 52)
    district, names = pd.factorize(rows.district[keep], sort=True)
    counts = np.zeros((length, 53, len(names)))
    np.add.at(counts, (died[keep], (reported - died)[keep], district), rows["count"][keep])
    return counts.cumsum(axis=1)


def all_sets(districts):
    """[district, set], the smaller sets first."""
    sets = [members for size in range(districts) for members in combinations(range(districts), size + 1)]
    return np.array([[district in members for members in sets] for district in range(districts)], float)


def estimates(z, y, target):
    """[estimator, window]; z [week, set] and y [week] run backwards from the window's last week."""
    n = np.arange(1, len(y) + 1)[:, None]
    sz, sy = z.cumsum(axis=0), y.cumsum()[:, None]
    cov = n * (z * y[:, None]).cumsum(axis=0) - sz * sy
    spread = n * (z * z).cumsum(axis=0) - sz**2
    scale = spread * (n * (y * y).cumsum()[:, None] - sy**2)
    r2 = np.divide(cov**2, scale, out=np.full_like(cov, -1), where=scale > 0)
    top = r2.max(axis=1, keepdims=True)
    best = np.arange(len(y)), (r2 >= top - 1e-12).argmax(axis=1)
    average = (sy / n)[:, 0]
    line = average + cov[best] / spread[best].clip(1) * (target[best[1]] - sz[best] / n[:, 0])
    regression = np.where((top[:, 0] >= 0) & (target[-1] > 0), line, average)
    regression[:2] = np.nan
    return np.array([regression, average, (regression + average) / 2])


def brute_force(cumulative, lag):
    """For a history that is long enough for the whole grid, and has no downward revisions."""
    length, totals = len(cumulative), cumulative.sum(axis=2)
    z = cumulative[:, lag] @ all_sets(cumulative.shape[2])
    times, offsets = range(max(length - 156, 77), length - 10 + lag), range(lag, 27)
    squares = np.zeros((3, 52, len(offsets)))
    for now in times:
        for column, offset in enumerate(offsets):
            window = now - offset - np.arange(52)
            found = estimates(z[window], totals[window, (now - window).clip(max=52)], z[now - lag])
            squares[..., column] += (found.clip(totals[now - lag, lag]) - totals[now - lag, -1]) ** 2
    best = np.unravel_index(np.nanargmin(squares), squares.shape)
    return ESTIMATORS[best[0]], int(best[1]) + 1, offsets[best[2]], squares[best] / len(times)


def statsmodels_rate(cumulative, fits=2000):
    import statsmodels.api as sm

    z, y = cumulative[-60:-34, 4] @ all_sets(cumulative.shape[2]), cumulative[-60:-34, -1].sum(axis=1)
    start = time.perf_counter()
    r2 = [sm.OLS(y, sm.add_constant(z[:, fit % z.shape[1]])).fit().rsquared for fit in range(fits)]
    return len(r2) / (time.perf_counter() - start)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("register")
    parser.add_argument("--as-of", required=True)
    parser.add_argument("--lags", type=int, nargs="+", default=range(1, 11))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "parameters.json")
        # The first run may have to compile, and is not counted.
        runs = [run_tune(options.register, options.as_of, out) for _ in range(6)][1:]
        tuned = json.loads(out.read_text("utf-8"))
    seconds, megabytes = np.median(runs, axis=0)
    sets = 2 ** len(tuned["districts"]) - 1
    values = {rule["lag"]: rule["weeks"] * 50 * (27 - rule["lag"]) * sets for rule in tuned["lags"]}
    cumulative, start = read_triangle(options.register, options.as_of), time.perf_counter()
    winners = {lag: brute_force(cumulative, lag) for lag in options.lags}
    total = sum(values.values())
    numpy = (time.perf_counter() - start) * total / sum(values[lag] for lag in winners)
    same = [
        winner[:3] == (rule["estimator"], rule["window"], rule["offset"])
        and np.isclose(winner[3], rule["mse"])
        for rule in tuned["lags"]
        if (winner := winners.get(rule["lag"]))
    ]
    print(f"{total / 1e9:.1f} billion R² values")
    print(f"sterbefall tune  {seconds:.1f} s, {megabytes:.0f} MB (whole process, median of five)")
    print(f"NumPy            {numpy:.0f} s, {numpy / seconds:.0f} times as long")
    print(f"statsmodels      {total / statsmodels_rate(cumulative) / 86400:.0f} days")
    print(f"same winner and MSE at {sum(same)} of {len(same)} lags")
    sys.exit(not all(same))


if __name__ == "__main__":
    main()
