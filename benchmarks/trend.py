"""Back-tests the band of `trend` on real deaths: how often does it hold values that it has not seen?

python benchmarks/trend.py REFERENCE/data
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sterbefall as sf

# By unit: the steps to forecast, the steps between two forecasts, and the lengths of the history.
PLANS = {"month": (6, 7, (48, 96)), "week": (13, 23, (208,)), "year": (3, 1, (12,))}
RULES = {"month": "MS", "week": "W-SUN", "year": "YS"}
METHODS = {"default": {}, "alpha 0.3": {"alpha": 0.3}, "moving-average": {"method": "moving-average"}}


def daily_deaths(data):
    """Three German states, and two registers without their incomplete last year."""
    german = pd.read_csv(data / "expected/de_daily_deaths.csv.gz", parse_dates=["date"])
    for state in ("Berlin", "Bremen", "Sachsen"):
        yield german[german["region"] == state].set_index("date")["deaths"]
    for name in ("denmark", "acre"):
        rows = pd.read_csv(data / f"registers/{name}.csv.gz", parse_dates=["death_date"])
        yield rows.groupby("death_date")["count"].sum()[:-365]


def outcomes(series, ahead, apart, length, options):
    for end in range(length, len(series) - ahead + 1, apart):
        known = series.iloc[end - length : end]
        result = sf.trend(pd.DataFrame({"time": known.index, "value": known}), forecast=ahead, **options)
        truth = series.to_numpy()[end : end + ahead]
        lower, upper = (result.forecast[bound].to_numpy().reshape(2, -1) for bound in ("lower", "upper"))
        yield {
            "each band": np.mean((lower <= truth) & (truth <= upper)),
            "either band": np.mean((lower[1] <= truth) & (truth <= upper[0])),
            "half width": np.mean(upper - lower) / 2 / truth.mean(),
            "roughness": result.table["trend"].diff().std() / known.diff().std(),
        }


def main(data):
    rows = []
    for days in daily_deaths(data):
        for unit, (ahead, apart, lengths) in PLANS.items():
            series = days.resample(RULES[unit]).sum().iloc[1:-1]
            for name, options in METHODS.items():
                for length in lengths:
                    found = outcomes(series, ahead, apart, length, options)
                    rows += [{"unit": unit, "method": name, **outcome} for outcome in found]
    groups = pd.DataFrame(rows).groupby(["unit", "method"], sort=False)
    print(groups.mean().assign(forecasts=groups.size()).round(2).to_string())


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.SterbefallWarning)
    main(Path(sys.argv[1]))
