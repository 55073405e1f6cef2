"""Back-tests the epidemic model on Germany's weekly cases and deaths, as the RKI published them.

Usage: python benchmarks/epidemic_skill.py REFERENCE_DATA [hub] [tuning] [held-out]

Forecasts are made on Mondays, for weeks that end on Saturday. `hub` takes the German forecast hub's dates,
`tuning` April 2021 to March 2022, and `held-out` the year after it, on which nothing may be tuned.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.epidemiology.config import read_config
from sterbefall.epidemiology.inputs import read_epidemic
from sterbefall.epidemiology.model import chain
from sterbefall.epidemiology.model.projection import QUANTITIES, project

NOT_MADE = pd.to_datetime(["2020-12-21", "2020-12-28", "2021-01-04"])
NOT_SCORED = pd.to_datetime(["2020-12-26", "2021-01-02", "2021-01-09"])
PERIODS = {
    "hub": pd.date_range("2020-10-12", "2021-03-29", freq="7D").difference(NOT_MADE),
    "tuning": pd.date_range("2021-04-05", "2022-03-28", freq="7D"),
    "held-out": pd.date_range("2022-04-04", "2023-03-27", freq="7D"),
}
SERIES = {
    "ages": "national_daily_cases_by_age.csv.gz",
    "hospital": "national_weekly_hospitalised_by_age.csv",
    "icu": "icu_daily.csv.gz",
    "deaths": "national_cumulative_as_reported.csv",
}


def variants(folder):
    """Name, observations and settings. The files are read once, and each run cuts them at its as-of day."""
    series = {option: folder / name for option, name in SERIES.items()}
    full = read_epidemic(folder / "county_daily.csv.gz", folder / "counties.csv", series)[0]
    bare = replace(full, ages=None, admissions=None, icu=None, deaths=None)
    return {"county file alone": (bare, read_config(None)), "with all series": (full, read_config(None))}


def truths(folder):
    """By the last day of the week."""
    totals = pd.read_csv(folder / SERIES["deaths"], index_col="date", parse_dates=True).asfreq("D").ffill()
    icu = pd.read_csv(folder / SERIES["icu"], index_col="date", parse_dates=True).query("state_id == 0")
    return {
        "cases": totals["cumulative_cases"].diff(7),
        "deaths": totals["cumulative_deaths"].diff(7),
        "icu_beds": icu["covid_icu_patients"],
    }


def forecasts(data, settings, monday, truth):
    as_of = weeks.to_day(monday.date())
    fit = chain.fit_model(data, replace(settings, scenarios=settings.scenarios[:1]), as_of, 4)
    adjusted, paper = project(fit, calibrate=True, adjust=True), project(fit, calibrate=False, adjust=False)
    for horizon in range(1, 5):
        saturday = monday + pd.Timedelta(days=7 * horizon - 2)
        if saturday in NOT_SCORED:
            continue
        last = as_of + 7 * horizon - 2
        for quantity, series in truth.items():
            days = np.isin(paper.days, range(last - (0 if quantity == "icu_beds" else 6), last + 1))
            ours, theirs = (
                p.values[:, :, 0, QUANTITIES.index(quantity)][..., days].sum(axis=-1)
                for p in (adjusted, paper)
            )
            observed = series[saturday]
            yield {
                "quantity": quantity,
                "horizon": horizon,
                "error": abs(ours[0, 0] - observed),
                "paper": abs(theirs[0, 0] - observed),
                "no change": abs(series[monday - pd.Timedelta(days=2)] - observed),
                "held %": 100 * (ours[1, 0] <= observed <= ours[2, 0]),
                "paper held %": 100 * (theirs[1, 0] <= observed <= theirs[2, 0]),
                "counties held %": counties_held(data, last, ours) if quantity == "cases" else np.nan,
            }


def counties_held(data, last, values):
    week = (data.rows.day > last - 7) & (data.rows.day <= last)
    observed = np.bincount(data.rows.region[week], data.rows.cases[week], len(data.regions.ids))
    return 100 * np.mean((values[1, 1:] <= observed) & (observed <= values[2, 1:]))


def main(folder, periods):
    truth, runs = truths(folder), variants(folder)
    for period in periods:
        for name, (data, settings) in runs.items():
            rows = [row for monday in PERIODS[period] for row in forecasts(data, settings, monday, truth)]
            scores = pd.DataFrame(rows).groupby(["quantity", "horizon"]).mean().round().unstack()
            print(f"\n{period}, {len(PERIODS[period])} Mondays: {name}")
            print(scores.to_string(na_rep="", float_format="{:,.0f}".format), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "epidemic", sys.argv[2:] or list(PERIODS))
