"""Reads and writes lists of years, aligns earlier years with this one, and computes population weights."""

import re
from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from sterbefall.arrays import Floats, Ints
from sterbefall.baseline.ages import ALL, OPEN, Band
from sterbefall.baseline.deaths import NO_REGION, Population, days_of
from sterbefall.errors import InputError
from sterbefall.weeks import to_days, weeks_of_year

FEWEST_YEARS = 3  # a line through two years cannot be checked against a third
MOST_UNKNOWN_DAYS = 28
_NEIGHBOURS = 14

AGE_AT = ("death", "start-of-year")
_OLDEST = Band(100, OPEN)  # too few people for a weight per year of age


class TooFewYears(InputError):
    """Signals that the deaths cover too few reference years. `covered` has those that they do cover."""

    def __init__(self, message: str, covered: tuple[int, ...]) -> None:
        super().__init__(message)
        self.covered = covered


def parse_years(value: float | str | Iterable[float], option: str) -> tuple[int, ...]:
    """Parses years given as 2020, as "2015-2019,2022" or as a list."""
    items = value.split(",") if isinstance(value, str) else value if isinstance(value, Iterable) else [value]
    years: set[int] = set()
    for item in items:
        match = re.fullmatch(
            r"((?:1[6-9]|2[01])\d\d)(?:\.0)?(?: ?[-–:] ?((?:1[6-9]|2[01])\d\d))?", str(item).strip()
        )
        if not match or (match[2] or match[1]) < match[1]:
            raise InputError(f"{option} is {value!r}. Write a year as 2020, and several as 2015-2019,2022.")
        years.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    if not years:
        raise InputError(f"{option} is empty. Write a year as 2020, and several as 2015-2019,2022.")
    return tuple(sorted(years))


def name_years(years: Iterable[int], dash: str = "-") -> str:
    """Writes years as ranges, such as "2015-2019, 2022"."""
    ordered = np.array(sorted(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return ", ".join(f"{run[0]}{dash}{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs if len(run))


@cache
def same_dates(year: int, earlier: int) -> Ints:
    """Returns the days [week, day] of an earlier year that bear the dates of this year's ISO weeks."""
    days = days_of(np.array(weeks_of_year(year)))
    dates = pd.DatetimeIndex(days.ravel().astype("datetime64[D]"))
    # An offset in years takes 29 February to the 28th.
    return to_days(dates - pd.DateOffset(years=year - earlier)).reshape(days.shape)


def same_numbers(year: int, earlier: int) -> Ints:
    """Returns the days [week, day] of an earlier year's weeks by number.

    Week 52 stands in for a missing 53.
    """
    weeks = np.array(weeks_of_year(earlier))
    return days_of(weeks[np.minimum(np.arange(len(weeks_of_year(year))), len(weeks) - 1)])


def fill_unknown(counts: Floats) -> Floats:
    """Gives each unknown day of a year the mean of the nearest known days."""
    filled = counts.flatten()
    known = np.flatnonzero(~np.isnan(filled))
    for day in np.flatnonzero(np.isnan(filled)):
        filled[day] = filled[known[np.argsort(np.abs(known - day), kind="stable")[:_NEIGHBOURS]]].mean()
    return filled.reshape(counts.shape)


def age_weights(
    population: Population, bands: tuple[Band, ...], earlier: int, year: int, age_at: str
) -> Floats:
    """Returns a weight per age band that carries an earlier year's deaths over to this year's population."""
    counts = np.stack([_inhabitants(population, earlier), _inhabitants(population, year)])
    own = _ratios(population, counts, bands)
    if age_at == "start-of-year":
        return own
    following = tuple(Band(band.stop, band.stop + 1) if band.is_single else band for band in bands)
    return (own + _ratios(population, counts, following)) / 2


def overall_weight(population: Population, earlier: int, year: int) -> float:
    """Returns the ratio of all inhabitants at the start of `year` to those at the start of `earlier`."""
    return float(age_weights(population, (ALL,), earlier, year, "start-of-year")[0])


def _inhabitants(population: Population, year: int) -> Floats:
    """Returns the inhabitants by age band at the start of a year, or refuses if any are unknown."""
    where = "" if population.region == NO_REGION else f" of {population.region}"
    date = f"1 January {year} (or 31 December {year - 1})"
    if year not in population.years:
        raise InputError(
            f"The population{where} has no figures for {date}; it covers the start of "
            f"{population.years[0]} to {population.years[-1]}. Add that date, choose other years, "
            "or leave the population out."
        )
    counts = population.counts[population.years.index(year)]
    if np.isnan(counts).any():
        band = population.bands[int(np.argmax(np.isnan(counts)))]
        raise InputError(f"The population{where} lacks the age {band} for {date}. Add that figure.")
    return counts


def _ratios(population: Population, counts: Floats, bands: tuple[Band, ...]) -> Floats:
    """Returns, for each age band of the deaths, its inhabitants now over those in the earlier year.

    `counts` is [earlier or analysis year, band of the population].
    """
    pooled = [_OLDEST if _OLDEST.holds(band) else band for band in bands]
    starts, stops = np.array([(band.start, band.stop) for band in population.bands]).T
    touches = np.array([(starts < band.stop) & (band.start < stops) for band in pooled])
    for band, touched in zip(pooled, touches, strict=True):
        if not touched.any() or starts[touched][0] > band.start:
            raise InputError(f"The deaths include the age {band}, but the population does not. Add it there.")
    earlier, now = counts @ touches.T
    # Where nobody had that age, there is no ratio, and the death counts as it is.
    return np.divide(now, earlier, out=np.ones(len(bands)), where=earlier > 0)
