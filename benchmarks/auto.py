"""The method auto: its speed, and what groups gain from being estimated together.

    python benchmarks/auto.py speed REGISTERS
    python benchmarks/auto.py groups REGISTERS

REGISTERS is the folder of the reference registers. The registers that show the growth are simulated.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sterbefall as sf

GROUP_CASES = {
    "para": ("2019-08-05", "2019-12-30"),
    "roraima_2020": ("2020-05-25", "2020-12-28"),
    "de_hospitalisations": ("2021-10-11", "2022-09-19"),
    "berlin_replay": ("2020-06-01", "2021-06-01"),
}
MAX_DELAY = 26


def seconds(data, **options):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        sf.nowcast(data, **options)
        times.append(time.perf_counter() - start)
    return np.median(times)


def simulated(years, districts):
    week, delay, district = np.indices((52 * years, 12, districts)).reshape(3, -1)
    monday = pd.Timestamp("2005-01-03") + pd.to_timedelta(7 * week, "D")
    rows = {
        "death_date": monday,
        "report_date": monday + pd.to_timedelta(7 * delay + 4, "D"),
        "district": district.astype(str),
        "count": np.random.default_rng(1).poisson(15 * 0.7**delay),
    }
    return pd.DataFrame(rows)[week + delay < 52 * years]


def speed(folder):
    print(
        f"berlin_replay, from the file: {seconds(folder / 'berlin_replay.csv.gz', as_of='2022-06-27'):.2f} s"
    )
    for years, districts in ((5, 100), (10, 100), (20, 100), (5, 200), (5, 400)):
        register = simulated(years, districts)
        plain, grouped = seconds(register), seconds(register, by="district")
        print(f"{years:2} years, {districts} districts: {plain:.2f} s, by district {grouped:.2f} s")


def group_errors(rows, as_of):
    monday = rows.death_date.dt.to_period("W").dt.start_time
    in_time = (rows.report_date - monday).dt.days < 7 * (MAX_DELAY + 1)
    final = rows["count"][in_time].groupby([rows.district, monday]).sum()
    together = sf.nowcast(rows, as_of=as_of, max_delay=MAX_DELAY, by="district").table
    for district, own in rows.groupby("district"):
        try:
            alone = sf.nowcast(own, as_of=as_of, max_delay=MAX_DELAY).table
        except sf.InputError:
            continue  # too sparse to stand alone, so there is nothing to compare with
        truth = final[district].reindex(alone.week, fill_value=0).to_numpy()
        for way, table in (("together", together[together.district == district]), ("alone", alone)):
            covered = (table.lower <= truth) & (truth <= table.upper)
            yield pd.DataFrame({"way": way, "mae": (table.estimate - truth).abs(), "coverage": covered})


def groups(folder):
    for name, span in GROUP_CASES.items():
        rows = pd.read_csv(folder / f"{name}.csv.gz", parse_dates=["death_date", "report_date"])
        errors = pd.concat(
            part for as_of in pd.date_range(*span, freq="28D") for part in group_errors(rows, as_of)
        )
        print(name, errors.groupby("way").mean().round(2), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["speed", "groups"])
    parser.add_argument("registers", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore", sf.SterbefallWarning)
    {"speed": speed, "groups": groups}[options.what](options.registers)
