import numpy as np
import pandas as pd
import pytest

import sterbefall as sf

START = pd.Timestamp("2031-01-06")


def make_regions(count=12, population=2e7):
    position = np.arange(count)
    return pd.DataFrame(
        {
            "region": [f"{number + 1:05d}" for number in position],
            "state": np.where(position % 2, "East", "West"),
            "population": population,
            "lat": 40 + position // 4 + 0.1 * (position % 3),
            "lon": 5 + position % 4,
            "density": 100.0 + 30 * (position % 5),
        }
    )


def make_cases(r, regions, level=200, seed=1):
    """Each day has r times the expected cases of a week before. `r` is (day,) or (day, region)."""
    r = np.broadcast_to(np.reshape(r, (len(r), -1)), (len(r), len(regions)))
    mean = level * r[0] ** (np.arange(len(r))[:, None].clip(max=6) / 7)
    for day in range(7, len(r)):
        mean[day] = r[day] * mean[day - 7]
    dates = pd.date_range(START, periods=len(r), name="date")
    counts = pd.DataFrame(np.random.default_rng(seed).poisson(mean), dates, regions["region"])
    return counts.stack().reset_index(name="cases")


@pytest.fixture(scope="session")
def simulate():
    return make_cases


@pytest.fixture(scope="session")
def country():
    return make_regions


@pytest.fixture
def regions():
    return make_regions()


@pytest.fixture
def cases(regions):
    """Twenty weeks of a slow wave."""
    return make_cases(np.exp(0.05 + 0.1 * np.sin(np.arange(140) / 15)), regions)


@pytest.fixture
def config(tmp_path):
    def write(text):
        path = tmp_path / "config.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture(scope="session")
def example():
    return sf.epidemic(example=True)


@pytest.fixture(scope="session")
def pick():
    """One column of a result, by date."""

    def column(result, quantity, scenario="base", region="total", value="estimate"):
        table = result.table
        rows = (table["region"] == region) & (table["scenario"] == scenario) & (table["quantity"] == quantity)
        return table[rows].set_index("date")[value]

    return column
