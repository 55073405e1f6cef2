"""Error, coverage and speed of the baselines.

python benchmarks/expected.py DATA, where DATA is the folder of reference data that holds `expected/`.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd

import sterbefall as sf
from sterbefall.baseline import comparison
from sterbefall.baseline.ages import ALL, parse_groups
from sterbefall.baseline.stratum import BaselineOptions
from sterbefall.files.official.deaths import read_deaths
from sterbefall.files.official.population import read_population
from sterbefall.weeks import weeks_of_year

YEARS = range(2007, 2020)
VARIANTS = [("robust", "poisson"), ("vienna", "poisson"), ("vienna", "overdispersed")]
VARIANTS += [("median", "poisson"), ("regression", "poisson")]
CALM = [*range(15, 27), *range(36, 46)]  # the weeks of spring and autumn, as a rule free of flu and heat


def areas(folder):
    """A name, an age group, and each region's deaths and population. Germany has none for these years."""

    def austria(region):
        deaths = read_deaths(folder / "at_weekly_deaths.csv.gz", region)[0]
        people = read_population(folder / "at_population.csv.gz", [one.region for one in deaths])[0]
        return list(zip(deaths, people, strict=True))

    states, (young, old) = austria(None), parse_groups("0-64,65+")
    germany = {one.region: (one, None) for one in read_deaths(folder / "de_daily_deaths.csv.gz")[0]}
    whole = germany.pop("Deutschland")
    yield "Austrian states, 0-64", young, states
    yield "Austrian states, 65+", old, states
    yield "Austria, 65+", old, austria("Österreich")
    yield "Berlin", ALL, [germany["Berlin"]]
    yield "German states", ALL, list(germany.values())
    yield "Germany", ALL, [whole]


def measure(group, regions, method, bounds):
    settings = BaselineOptions(method, bounds=bounds)
    found = [comparison.compare(deaths, group, YEARS, settings, people) for deaths, people in regions]
    weeks = pd.concat(map(comparison.weekly_table, found))
    spans = [(span[0], span[-1]) for span in map(weeks_of_year, YEARS)]
    sums = pd.DataFrame(
        comparison.summed(
            replace(one, years=one.years[i : i + 1], observed=one.observed[i : i + 1]), *span, settings
        )
        for one in found
        for i, span in enumerate(spans)
    )
    calm = weeks[weeks["week"].dt.isocalendar().week.isin(CALM).to_numpy(bool)]
    return {
        "deaths a week": weeks["observed"].mean(),
        "calm error %": 100 * calm["excess"].abs().sum() / calm["observed"].sum(),
        "calm within %": 100 * (calm["status"] == "within").mean(),
        "weekly error %": 100 * weeks["excess"].abs().sum() / weeks["observed"].sum(),
        "yearly error %": 100 * sums["excess"].abs().sum() / sums["observed"].sum(),
        "bias %": -100 * weeks["excess"].sum() / weeks["observed"].sum(),
        **{
            f"{status} %": 100 * (weeks["status"] == status).mean() for status in ("below", "within", "above")
        },
        "years within %": 100 * ((sums["excess_lower"] <= 0) & (sums["excess_upper"] >= 0)).mean(),
    }


def accuracy(folder):
    rows = {
        (name, *variant): measure(group, regions, *variant)
        for name, group, regions in areas(folder)
        for variant in VARIANTS
    }
    print(pd.DataFrame(rows).T.round(2).to_string())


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
    command = [sys.executable, "-m", "sterbefall", "expected", *inputs, "--year", "2020"]
    with tempfile.TemporaryDirectory() as scratch:
        for method in ("vienna", "robust"):
            run = [*command, "--method", method, "--out", Path(scratch) / "out.csv"]
            seconds = sorted(cpu_seconds(run) for _ in range(3))[1]
            print(f"{method}, nine states and two age groups, start-up included: {seconds:.1f} CPU seconds")


def cpu_seconds(command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--quick", action="store_true", help="only speed and the agreement with Vienna")
    arguments = parser.parse_args()
    # The notes say what is measured here: that Poisson bounds are too narrow.
    warnings.simplefilter("ignore", sf.SterbefallWarning)
    for part in (speed, agreement) if arguments.quick else (speed, agreement, accuracy):
        part(arguments.data / "expected")
