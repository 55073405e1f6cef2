"""How often the publication's verdicts and probabilities hold, and how soon it flags a wave.

python benchmarks/alarm.py DATA, where DATA is the folder of reference data that holds `expected/` and
`registers/`. Each Tuesday from 2018 to 2022 is replayed with the reports that were in by then, on real daily
deaths with simulated reporting delays. Exits 1 where a target is missed.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.baseline.ages import ALL
from sterbefall.edition.excess import assess
from sterbefall.edition.verdict import NOT_RAISED, RAISED, TOO_EARLY, averaged_weeks
from sterbefall.files.official.deaths import read_history
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.methods import DEFAULT, METHODS
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster

TUESDAYS = range(weeks.parse_day("2018-01-09", "from"), weeks.parse_day("2022-12-21", "to"), 7)
# The holidays, and the median delay in days. Berlin's delays are those of `berlin_replay`.
STATES = {"Berlin": ("DE-BE", None), "Bayern": ("DE-BY", 5), "Sachsen": ("DE-SN", 14), "Bremen": ("DE-HB", 8)}
OFFICES = 4
PROBABILITIES = [0, 0.01, 0.05, 0.2, 0.5, 0.8, 0.99, 1]


def simulate(daily, median_delay, seed):
    """Offices differ in speed, each has slow and fast months, and none reports at the weekend."""
    rng = np.random.default_rng(seed)
    daily = daily[daily["date"].between("2016-01-04", "2022-12-31")]
    day = np.repeat(daily["date"].to_numpy("datetime64[D]"), daily["deaths"])
    office, month = rng.integers(OFFICES, size=len(day)), (day - day.min()).astype(int) // 30
    slowness = np.linspace(-0.4, 0.4, OFFICES)[:, None] + rng.normal(0, 0.15, (OFFICES, month.max() + 1))
    delay = np.ceil(median_delay * rng.lognormal(slowness[office, month], 0.8)).astype(int)
    report = np.busday_offset(day + delay, 0, roll="forward")
    rows = pd.DataFrame({"death_date": day, "report_date": report, "district": office})
    return rows.value_counts().sort_index().reset_index().astype({"district": str})


def replay(folder, state, method):
    """A row for each Tuesday and estimated week."""
    holidays, median_delay = STATES[state]
    daily = pd.read_csv(folder / "expected" / "de_daily_deaths.csv.gz", parse_dates=["date"])
    daily = daily[daily["region"] == state]
    berlin = folder / "registers" / "berlin_replay.csv.gz"
    register = read_register(simulate(daily, median_delay, median_delay) if median_delay else berlin)
    nowcaster = Nowcaster(register, NowcastOptions(holidays=holidays))
    # The history only serves for the years before the register.
    history = read_history(daily, TUESDAYS[-1] + 60)
    for tuesday in TUESDAYS:
        found = nowcaster.estimate(tuesday, method)
        averaged = averaged_weeks(found)
        table = assess(found.triangle, found.weeks, found.sample(), averaged=averaged, history=history).table
        week = weeks.week_of(weeks.to_days(table["week"]))
        lag = found.triangle.last_week - week
        final, reported = history.deaths.weekly(ALL, week), found.triangle.reported_at(lag)
        yield table.assign(state=state, number=week, lag=lag, reported=reported, final=final)


def verdicts(rows):
    """Of all printed verdicts, and of those with which an edition opens."""
    judged = rows[rows["verdict"] != TOO_EARLY]
    leading = judged.groupby(["state", judged["number"] + judged["lag"]]).tail(1)
    parts = {**dict(list(rows.groupby("state", sort=False))), "All": rows, "Opening": leading}
    shares = {name: part.groupby("verdict")["above"].agg(["size", "mean"]) for name, part in parts.items()}
    print("Weeks, and the share that ended above the band", pd.concat(shares).unstack().round(3), sep="\n")
    print("Lag of the opening's week", pd.crosstab(leading["state"], leading["lag"]), sep="\n")
    return all(one["mean"][NOT_RAISED] <= 0.02 and one["mean"][RAISED] >= 0.8 for one in shares.values())


def probabilities(rows):
    classes = pd.cut(rows["probability_above"], PROBABILITIES, include_lowest=True)
    columns = {
        "weeks": ("above", "size"),
        "printed": ("probability_above", "mean"),
        "above": ("above", "mean"),
    }
    print(rows.groupby(classes, observed=True).agg(**columns).round(3))


def waves(rows):
    """A wave is a run of two or more weeks that ended above the band. The last ones cannot be followed."""
    found, last = [], rows["number"].max() - 10
    for state, own in rows.groupby("state", sort=False):
        above = own.groupby("number")["above"].last()
        for _, run in above[above].groupby((~above).cumsum()):
            if len(run) < 2 or run.index[0] > last:
                continue
            part = own[own["number"].isin(run.index)]
            since_first = part["number"] + part["lag"] - run.index[0]
            flagged = since_first[part["verdict"] == RAISED].min()
            counted = since_first[part["reported"] > part["band_upper"]].min()
            found.append((state, weeks.iso_label(run.index[0]), len(run), flagged, counted))
    table = pd.DataFrame(found, columns=["state", "first", "weeks", "verdict", "count"])
    print("Weeks from the end of a wave's first week until one of its weeks is flagged", table, sep="\n")
    summary = {"waves": ("weeks", "size"), "flagged": ("verdict", "count")}
    print(table.groupby("state").agg(**summary, verdict=("verdict", "median"), count=("count", "median")))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--method", choices=METHODS, default=DEFAULT)
    parser.add_argument("--state", choices=STATES, action="append")
    parser.add_argument("--out", type=Path, help="a CSV file for the replayed rows")
    arguments = parser.parse_args()
    tables = [
        one for state in arguments.state or STATES for one in replay(arguments.data, state, arguments.method)
    ]
    replayed = pd.concat(tables, ignore_index=True).eval("above = final > band_upper")
    if arguments.out:
        replayed.to_csv(arguments.out, index=False)
    met = verdicts(replayed)
    probabilities(replayed)
    waves(replayed)
    sys.exit(0 if met else 1)
