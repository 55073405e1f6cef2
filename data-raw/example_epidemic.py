"""Simulates the example epidemic: two waves in a country of 36 counties. No place or figure in it is real.

Usage: python data-raw/example_epidemic.py sterbefall/data/example_epidemic
"""

import gzip
import sys
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 7
DATES = pd.date_range("2024-03-04", "2024-11-17")
MEASURES = {"2024-03-25": 1.0, "2024-04-08": 0.1, "2024-05-13": 0.1, "2024-06-24": 0.4, "2024-09-09": 0.55}
STRICTER_STATE = "Nord"
STRICTER = {**MEASURES, "2024-10-14": 0.55, "2024-10-21": 0.45}
INFECTIONS_PER_CASE = 3
WEEKDAYS = np.array([0.9, 1.2, 1.25, 1.2, 1.15, 0.75, 0.55])
# The share of the cases, and the chance of hospital and of death per case.
AGES = {"0-59": (0.78, 0.03, 0.001), "60+": (0.22, 0.22, 0.06)}


def regions(rng):
    north, east = (axis.ravel() for axis in np.mgrid[:6, :6] - 2.5)
    density = np.exp(rng.normal(5.4, 0.8, len(north)))
    return pd.DataFrame(
        {
            "region": [f"Kreis {number:02d}" for number in range(1, len(north) + 1)],
            "state": np.where(north > 1, "Nord", np.where(north < -1, "Süd", "Mitte")),
            "population": (6000 * density**0.6).round(-2).astype(int),
            "lat": (51 + 0.35 * (north + rng.uniform(-0.3, 0.3, len(north)))).round(3),
            "lon": (10 + 0.55 * (east + rng.uniform(-0.3, 0.3, len(north)))).round(3),
            "density": density.round(1),
            "simulated": "true",
        }
    )


def index(points):
    return np.interp(DATES.day_of_year, pd.to_datetime(list(points)).day_of_year, list(points.values()))


def infections(places, rng):
    """(day, region), from a renewal process with generations of 4 to 10 days."""
    measures = np.where(places["state"] == STRICTER_STATE, index(STRICTER)[:, None], index(MEASURES)[:, None])
    drift = np.convolve(rng.normal(0, 0.02, len(DATES)), np.hanning(21), "same")
    log_r = -0.37 + 1.1 * measures + drift[:, None] + 0.03 * (places["lon"].to_numpy() - 10)
    people = places["population"].to_numpy()
    new = np.zeros(log_r.shape, dtype=int)
    new[:10] = rng.poisson(people * 3e-5, (10, len(people)))
    for day in range(10, len(DATES)):
        own = new[day - 10 : day - 3].mean(axis=0)
        pressure = 0.9 * own + 0.1 * own.sum() * people / people.sum()
        new[day] = rng.poisson(np.exp(log_r[day]) * pressure * (1 - new.sum(axis=0) / people))
    return new


def later(counts, days):
    return np.pad(counts, (days, 0))[: len(counts)]


def by_age(dates, name, counts):
    table = pd.DataFrame(np.transpose(counts), index=dates, columns=pd.Index(AGES, name="age_group"))
    return table.resample("W").sum().rename_axis("week_end").stack().reset_index(name=name)


def simulate():
    # Unlike a Generator, a RandomState promises the same numbers in every version of NumPy.
    rng = np.random.RandomState(SEED)
    places = regions(rng)
    dates = DATES[7:]
    cases = rng.binomial(
        infections(places, rng)[:-7], WEEKDAYS[dates.day_of_week, None] / INFECTIONS_PER_CASE
    )
    shares, to_hospital, to_death = np.transpose(list(AGES.values()))
    aged = np.transpose([rng.multinomial(count, shares) for count in cases.sum(axis=1)])
    admitted = rng.binomial(aged, to_hospital[:, None])
    dying = rng.binomial(aged, to_death[:, None])
    intensive = rng.binomial(admitted.sum(axis=0), 0.22)
    daily = pd.DataFrame(cases, index=dates.rename("date"), columns=places["region"])
    return {
        "regions.csv": places,
        "cases.csv.gz": daily.stack().reset_index(name="cases"),
        "ages.csv": by_age(dates, "cases", aged),
        "hospital.csv": by_age(dates, "admissions", admitted),
        "icu.csv": pd.DataFrame({"date": dates, "icu_beds": sum(later(intensive, day) for day in range(10))}),
        "deaths.csv": by_age(dates, "deaths", [later(row, 18) for row in dying]),
    }


def config():
    def lines(points):
        return "".join(f"{date} = {value}\n" for date, value in points.items())

    return (
        "# The assumptions of the simulated example.\nversion = 1\n\n"
        f"[under_reporting]\ninitial = {INFECTIONS_PER_CASE}\nfinal = {INFECTIONS_PER_CASE}\n\n"
        f"[measures.points]\n{lines(MEASURES)}\n[measures.states.{STRICTER_STATE}]\n{lines(STRICTER)}"
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    (folder / "config.toml").write_bytes(config().encode())
    for name, table in simulate().items():
        text = table.to_csv(index=False, lineterminator="\n").encode()
        (folder / name).write_bytes(gzip.compress(text, mtime=0) if name.endswith(".gz") else text)
