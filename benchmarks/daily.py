"""The tables of docs/validation.md: the gain from the unfinished week, daily estimates, and the hub's task.

    python benchmarks/daily.py REFERENCE partial|days|hub [CASE ...]

REFERENCE is the folder of benchmarks/accuracy.py. For `hub` it also holds:

    data/hub/register.csv.gz   death_date, report_date, district, count
    data/hub/teams.csv.gz      model, forecast_date, target_end_date, truth, and q0.025 to q0.975
"""

import argparse
import warnings
from pathlib import Path

import pandas as pd
from accuracy import eventual_deaths, weighted_interval_score

import sterbefall as sf

FRIDAY = 4
DAY = pd.Timedelta(days=1)
DAILY_DATES = 20  # for each case


def register_of(reference, case):
    return reference / "data" / "registers" / f"{case.Index}.csv.gz"


def scores(rows, truth):
    return pd.DataFrame(
        {
            "WIS": weighted_interval_score(rows, truth),
            "In 50%": truth.between(rows["q0.25"], rows["q0.75"]),
            "In 95%": truth.between(rows["q0.025"], rows["q0.975"]),
        }
    )


def partial(reference, case):
    """On Fridays, at lags 0 to 3."""
    register = register_of(reference, case)
    span = {"from_": case.first + FRIDAY * DAY, "to": case.last + FRIDAY * DAY, "step": case.step}
    eventual, means = eventual_deaths(register, case.max_delay), []
    for used in (False, True):
        rows = sf.backtest(register, **span, max_delay=case.max_delay, lags=3, partial_week=used).table
        means.append(scores(rows, rows["week"].map(eventual)).mean())
    return {"WIS with / without": means[1]["WIS"] / means[0]["WIS"], "In 95%": means[1]["In 95%"]}


def days(reference, case):
    """On dates that go through the weekdays. The truth is counted from the file."""
    register = register_of(reference, case)
    step = (case.last - case.first).days // DAILY_DATES
    span = {"from_": case.first, "to": case.last, "step": step + (step % 7 == 0)}
    try:
        rows = sf.backtest(register, **span, max_delay=case.max_delay, per="day").table
    except sf.InputError:  # its dates are weekly
        return {}
    reports = pd.read_csv(register, parse_dates=["death_date", "report_date"])
    deadline = reports["death_date"].dt.to_period("W").dt.start_time + 7 * (case.max_delay + 1) * DAY
    eventual = (reports["count"] * (reports["report_date"] < deadline)).groupby(reports["death_date"]).sum()
    table = scores(rows, rows["date"].map(eventual).fillna(0))
    return {**table.mean(), **table[rows["lag"] < 7].mean().add_suffix(", lags 0-6")}


def hub(reference):
    """The hub's forecast date is the last day whose reports count."""
    folder, key = reference / "data" / "hub", ["forecast_date", "target_end_date"]
    teams = pd.read_csv(folder / "teams.csv.gz", parse_dates=key)
    span = {"from_": teams["forecast_date"].min() + DAY, "to": teams["forecast_date"].max() + DAY}
    ours = sf.backtest(folder / "register.csv.gz", **span, per="day", sum=7, lags=28, max_delay=26).table
    ours = ours.assign(forecast_date=ours["as_of"] - DAY, target_end_date=ours["date"], model="sterbefall")
    rows = pd.concat([teams, ours.merge(teams.drop_duplicates(key)[[*key, "truth"]])], ignore_index=True)
    return scores(rows, rows["truth"]).groupby(rows["model"]).mean().sort_values("WIS")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("reference", type=Path, metavar="REFERENCE")
    parser.add_argument("table", choices=["partial", "days", "hub"])
    parser.add_argument("names", nargs="*", metavar="CASE")
    options = parser.parse_args()
    warnings.simplefilter("ignore", sf.SterbefallWarning)
    if options.table == "hub":
        table = hub(options.reference)
    else:
        listing = options.reference / "bench" / "cases.csv"
        cases = pd.read_csv(listing, index_col="case", parse_dates=["first", "last"])
        cases, measure = (
            cases.loc[options.names or cases.index],
            partial if options.table == "partial" else days,
        )
        table = pd.DataFrame([measure(options.reference, case) for case in cases.itertuples()], cases.index)
    print(table.dropna().to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()
