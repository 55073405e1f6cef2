"""Error, coverage and speed of the baselines.

python benchmarks/expected.py DATA, where DATA is the folder of reference data that holds `expected/`.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import pandas as pd

import sterbefall as sf

YEARS = range(2007, 2020)
METHODS = ("vienna", "median", "regression")


def areas(folder):
    """Name, deaths and options. Germany's states have no population for these years."""
    austria = pd.read_csv(folder / "at_weekly_deaths.csv.gz")
    germany = pd.read_csv(folder / "de_daily_deaths.csv.gz")
    people = {"population": pd.read_csv(folder / "at_population.csv.gz")}
    yield "Austrian states, 0-64", austria, {**people, "age_groups": "0-64"}
    yield "Austrian states, 65+", austria, {**people, "age_groups": "65+"}
    yield "Austria, 65+", austria, {**people, "age_groups": "65+", "region": "Österreich"}
    yield "Berlin", germany[germany["region"] == "Berlin"], {}
    yield "German states", germany[germany["region"] != "Deutschland"], {}
    yield "Germany", germany[germany["region"] == "Deutschland"], {}


def measure(deaths, options, method, bounds):
    results = [sf.expected(deaths, year=year, method=method, bounds=bounds, **options) for year in YEARS]
    weeks, sums = (pd.concat([getattr(result, name) for result in results]) for name in ("table", "sums"))
    return {
        "deaths a week": weeks["observed"].mean(),
        "weekly error %": 100 * weeks["excess"].abs().sum() / weeks["observed"].sum(),
        "yearly error %": 100 * sums["excess"].abs().sum() / sums["observed"].sum(),
        "bias %": -100 * weeks["excess"].sum() / weeks["observed"].sum(),
        **{
            f"{status} %": 100 * (weeks["status"] == status).mean() for status in ("below", "within", "above")
        },
        "years within %": 100 * ((sums["excess_lower"] <= 0) & (sums["excess_upper"] >= 0)).mean(),
    }


def accuracy(folder):
    variants = [(method, bounds) for method in METHODS for bounds in ("poisson", "overdispersed")]
    rows = {
        (name, *variant): measure(deaths, options, *variant)
        for name, deaths, options in areas(folder)
        for variant in variants
    }
    print(pd.DataFrame(rows).T.round(1).to_string())


def agreement(folder):
    ours = sf.expected(
        folder / "at_weekly_deaths.csv.gz",
        population=folder / "at_population.csv.gz",
        year="2018-2020",
        age_groups="65+",
    ).table
    theirs = pd.read_csv(folder / "at_published_expected.csv.gz", parse_dates=["week_start"])
    both = ours.merge(theirs.rename(columns={"week_start": "week"}), on=["week", "region", "age_group"])
    error = (
        (both["expected_x"] / both["expected_y"] - 1).abs().groupby([both["region"], both["iso_year"]]).mean()
    )
    print(f"From Vienna's published expectations: {error.mean():.1%}; worst state and year {error.max():.1%}")


def speed(folder):
    inputs = [folder / "at_weekly_deaths.csv.gz", "--population", folder / "at_population.csv.gz"]
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "sterbefall", "expected", *inputs, "--year", "2020"]
        times = []
        for _ in range(3):
            start = time.perf_counter()
            subprocess.run([*command, "--out", Path(scratch) / "out.csv"], check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    print(f"Nine states and two age groups, start-up included: {sorted(times)[1]:.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--quick", action="store_true", help="only speed and the agreement with Vienna")
    arguments = parser.parse_args()
    # The notes say what is measured here: that Poisson bounds are too narrow.
    warnings.simplefilter("ignore", sf.SterbefallWarning)
    for part in (speed, agreement) if arguments.quick else (speed, agreement, accuracy):
        part(arguments.data / "expected")
