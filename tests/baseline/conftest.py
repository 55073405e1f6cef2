"""Simulated deaths with a known season."""

import numpy as np
import pandas as pd
import pytest


def season(dates):
    return 1 + 0.15 * np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 30) / 365.25)


@pytest.fixture
def daily():
    def make(first="2014-12-20", last="2021-01-10", rate=40, seed=1):
        dates = pd.date_range(first, last)
        return pd.DataFrame(
            {"date": dates, "deaths": np.random.default_rng(seed).poisson(rate * season(dates))}
        )

    return make


@pytest.fixture
def weekly():
    """Two regions, two age groups and two sexes, from 2015-W01 to 2020-W53."""
    mondays = pd.date_range("2014-12-29", "2020-12-28", freq="7D")
    levels = [mondays, ["Berlin", "Bremen"], ["0-64", "65+"], ["male", "female"]]
    frame = pd.MultiIndex.from_product(levels, names=["date", "region", "age", "sex"]).to_frame(index=False)
    rate = np.where(frame["age"] == "65+", 200, 40) * season(pd.DatetimeIndex(frame["date"]))
    return frame.assign(deaths=np.random.default_rng(2).poisson(rate))


@pytest.fixture
def population():
    levels = [pd.date_range("2015-01-01", "2021-01-01", freq="YS"), ["Berlin", "Bremen"], range(91)]
    frame = pd.MultiIndex.from_product(levels, names=["date", "region", "age"]).to_frame(index=False)
    return frame.assign(population=np.random.default_rng(3).integers(4000, 6000, len(frame)) * 2)
