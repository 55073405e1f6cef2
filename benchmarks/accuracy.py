"""Back-tests the default method beside other packages' nowcasts, for docs/validation.md.

    python benchmarks/accuracy.py REFERENCE [CASE ...]

The folder REFERENCE holds:

    bench/cases.csv               case, first, last (as-of dates), step, max_delay (both in weeks)
    bench/peers/CASE.PEER.csv.gz  as_of, week, lag, estimate, and any quantiles q0.025 to q0.975
    data/registers/CASE.csv.gz    death_date, report_date, count, and optionally district

The peer named "article" is the Berlin method. Without CASE, all cases run.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sterbefall as sf

BERLIN = "article"
INTERVALS = {0.5: ("q0.25", "q0.75"), 0.2: ("q0.1", "q0.9"), 0.05: ("q0.025", "q0.975")}  # by alpha
FEWEST_PAIRS = 30  # a ratio over fewer nowcasts is not given
RATIOS, COVERAGES = ["MAE / Berlin", "WIS / best peer"], ["In 50%", "In 95%"]


def eventual_deaths(register, max_delay):
    """By Monday, counted from the file itself, so that a fault in the package cannot move the target."""
    reports = pd.read_csv(register, parse_dates=["death_date", "report_date"])
    mondays = reports["death_date"].dt.to_period("W").dt.start_time
    deadline = mondays + pd.Timedelta(weeks=max_delay + 1)
    return (reports["count"] * (reports["report_date"] < deadline)).groupby(mondays).sum()


def weighted_interval_score(nowcasts, deaths):
    """Half the median's error, plus alpha / 2 times each interval's score, over 3.5."""
    total = (nowcasts["q0.5"] - deaths).abs() / 2
    for alpha, (lower, upper) in INTERVALS.items():
        outside = (nowcasts[lower] - deaths).clip(lower=0) + (deaths - nowcasts[upper]).clip(lower=0)
        total += alpha / 2 * (nowcasts[upper] - nowcasts[lower]) + outside
    return total / (len(INTERVALS) + 0.5)


def losses(nowcasts, eventual):
    """By as-of date and week, at lags 1 to 10. A peer without quantiles has only the absolute error."""
    nowcasts = nowcasts.query("1 <= lag <= 10").set_index(["as_of", "week"])
    deaths = pd.Series(nowcasts.index.get_level_values("week").map(eventual), nowcasts.index, dtype=float)
    table = pd.DataFrame({"error": (nowcasts["estimate"] - deaths).abs(), "wis": np.nan})
    if "q0.5" in nowcasts:
        table["wis"] = weighted_interval_score(nowcasts, deaths)
        for name, alpha in zip(COVERAGES, (0.5, 0.05), strict=True):
            table[name] = deaths.between(*(nowcasts[bound] for bound in INTERVALS[alpha]))
    return table[np.isfinite(table["error"])]


def relative(own, peer):
    """Our loss over the peer's, where both gave a nowcast."""
    pairs = own.dropna().index.intersection(peer.dropna().index)
    return own[pairs].sum() / peer[pairs].sum() if len(pairs) >= FEWEST_PAIRS else np.nan


def without_blow_ups(peer, eventual):
    """Leaves out the dates on which a peer's score exceeds the count itself, as its user would."""
    deaths = peer.index.get_level_values("week").map(eventual).to_numpy(float).clip(10)
    return peer[~(peer["wis"] > deaths).groupby("as_of").transform("any")]


def measure(reference, name, case):
    register = reference / "data" / "registers" / f"{name}.csv.gz"
    step, max_delay = int(case["step"]), int(case["max_delay"])
    eventual = eventual_deaths(register, max_delay)
    replay = sf.backtest(register, from_=case["first"], to=case["last"], step=step, max_delay=max_delay)
    own = losses(replay.table, eventual)
    peers = {
        path.name.split(".")[1]: losses(pd.read_csv(path, parse_dates=["as_of", "week"]), eventual)
        for path in (reference / "bench" / "peers").glob(f"{name}.*.csv.gz")
    }
    berlin = peers.pop(BERLIN)
    peers = {name: without_blow_ups(table, eventual) for name, table in peers.items()}
    against = pd.Series({peer: relative(own["wis"], table["wis"]) for peer, table in peers.items()})
    dates = len(pd.date_range(case["first"], case["last"], freq=pd.Timedelta(weeks=step)))
    return {
        "As-of dates": dates,
        "Refused": dates - replay.table["as_of"].nunique(),
        "MAE": own["error"].mean(),
        "MAE / Berlin": relative(own["error"], berlin["error"]),
        "WIS / best peer": against.max(),
        "Best peer": against.idxmax(),
        **own[COVERAGES].mean(),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("reference", type=Path, metavar="REFERENCE")
    parser.add_argument("names", nargs="*", metavar="CASE")
    options = parser.parse_args()
    if not (listing := options.reference / "bench" / "cases.csv").is_file():
        parser.error(f"There is no {listing}. See --help for what the folder holds.")
    cases = pd.read_csv(listing, index_col="case")
    if unknown := set(options.names) - set(cases.index):
        parser.error(f"There is no case {min(unknown)}. Choose from: {', '.join(cases.index)}.")

    warnings.simplefilter("ignore", sf.SterbefallWarning)
    names = options.names or list(cases.index)
    table = pd.DataFrame([measure(options.reference, name, cases.loc[name]) for name in names], names)
    print(table.to_string(float_format="{:.3f}".format))
    means = pd.concat([np.exp(np.log(table[RATIOS]).mean()), table[COVERAGES].mean()])
    print("\nMean (geometric for ratios)", means.to_string(float_format="{:.3f}".format), sep="\n")


if __name__ == "__main__":
    main()
