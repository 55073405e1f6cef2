"""Computes the expected band as it could be known on the as-of day."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.baseline import ages
from sterbefall.baseline.ages import ALL
from sterbefall.baseline.comparison import expected_sum
from sterbefall.baseline.deaths import NO_REGION, Deaths, Population
from sterbefall.baseline.expectation import Expectation, expect
from sterbefall.baseline.methods import METHODS
from sterbefall.baseline.reference import same_numbers
from sterbefall.baseline.stratum import BaselineOptions
from sterbefall.errors import InputError
from sterbefall.nowcasting.delays import completeness
from sterbefall.triangle import Triangle

_LEAST_COMPLETE = 0.5  # below this share a week's count says too little to be scaled up
# The largest ratio of two sources' deaths: over the same weeks, and over different weeks.
_SAME_AREA, _SAME_AREA_ROUGHLY = 1.1, 1.5
_FEWEST_SHARED = 13
_NEAREST = 26  # weeks whose ages stand in for those of a week that has none


@dataclass(frozen=True, eq=False)
class ExpectedRange:
    """Holds the expected deaths by week, with the range in which an ordinary week's count lies."""

    table: pd.DataFrame  # expected, band_lower and band_upper by week, for the years that have a band
    years: dict[int, Expectation]
    options: BaselineOptions

    def summed(self, first: int, last: int, level: float) -> tuple[float, float, float]:
        """Returns the expected deaths of a span of weeks, with their lower and upper bound."""
        parts = [(year, (first <= year.weeks) & (year.weeks <= last)) for year in self.years.values()]
        return expected_sum([part for part in parts if part[1].any()], replace(self.options, level=level))


def completed_counts(triangle: Triangle, nowcast: pd.Series) -> pd.Series:
    """Returns weekly deaths: the nowcast where there is one, else the count plus the usual late reports."""
    share = completeness(triangle)
    scaled = triangle.reported / np.where(share >= _LEAST_COMPLETE, share, np.nan)
    counts = pd.Series(scaled.clip(0), triangle.first_period + np.arange(triangle.length))
    return nowcast.combine_first(counts)


def weekly_history(history: Deaths, group: ages.Band, last_week: int) -> pd.Series:
    """Returns an age group's weekly deaths in the history, without the incomplete weeks."""
    span = np.arange(weeks.week_of(history.first_day), last_week + 1)
    return pd.Series(history.weekly(group, span), span).dropna()


def mismatch(counts: pd.Series, history: pd.Series, open_from: int) -> float | None:
    """Returns the history's size relative to the register's, if it is too far off to be of the same area."""
    counts = counts.dropna()
    shared = counts.index.intersection(history.index[history.index < open_from])
    if len(shared) >= _FEWEST_SHARED:
        theirs, ours, limit = history[shared].mean(), counts[shared].mean(), _SAME_AREA
    else:
        # The lower quartile is little moved by a wave, which is what the band should show.
        theirs, ours, limit = history.tail(104).quantile(0.25), counts.quantile(0.25), _SAME_AREA_ROUGHLY
    if not ours > 0 or history.empty or abs(theirs - ours) <= np.sqrt(ours):
        return None
    return None if 1 / limit <= theirs / ours <= limit else float(theirs / ours)


def as_deaths(counts: pd.Series, group: ages.Band, sources: Sequence[Deaths | None]) -> Deaths:
    """Returns the weekly counts of an age group, divided by age as in the first source that has ages.

    A week that no source knows is divided like the nearest weeks that one does.
    """
    span = np.arange(counts.index.min(), counts.index.max() + 1)
    deaths = Deaths.from_weeks(NO_REGION, int(span[0]), counts.reindex(span).to_numpy(float))
    aged = [source for source in sources if source and any(map(group.holds, source.bands))]
    if not aged:
        return deaths if group == ALL else replace(deaths, by_age=deaths.total[:, None], bands=(group,))
    bands = tuple(filter(group.holds, aged[0].bands))
    alike = [source for source in aged if set(bands) <= set(source.bands)]
    shares = reduce(pd.DataFrame.combine_first, (_age_shares(one, group, bands, span) for one in alike))
    shares = shares.fillna(shares.rolling(_NEAREST, min_periods=1).mean().where(shares.notna()).ffill())
    shares = shares.fillna(shares.dropna().head(_NEAREST).mean())
    return replace(
        deaths, by_age=deaths.total[:, None] * np.repeat(shares.to_numpy(), 7, axis=0), bands=bands
    )


def _age_shares(source: Deaths, group: ages.Band, bands: tuple[ages.Band, ...], span: Ints) -> pd.DataFrame:
    """Returns each age band's share [week, band] of the group's deaths, and NaN where there are none."""
    total = pd.Series(source.weekly(group, span))
    return pd.DataFrame([source.weekly(band, span) for band in bands]).T.div(total.where(total > 0), axis=0)


def expected_band(
    deaths: Deaths,
    group: ages.Band,
    first_week: int,
    last_week: int,
    options: BaselineOptions,
    population: Population | None,
) -> ExpectedRange:
    """Computes the expected range for a span of weeks.

    Raises TooFewYears where the newest week has no band. An earlier year without one is passed over.
    """
    first_year, year = year_of(first_week), year_of(last_week)
    years = {year: expect(deaths, group, year, options, population)}
    if first_year < year:
        with suppress(InputError):  # the deaths or the population do not reach back far enough
            years = {
                first_year: expect(deaths, group, first_year, options.before(first_year), population),
                **years,
            }
    frames = [
        pd.DataFrame({"expected": one.expected, "band_lower": one.lower, "band_upper": one.upper}, one.weeks)
        for one in years.values()
    ]
    return ExpectedRange(pd.concat(frames).loc[first_week:last_week], years, options)


def earlier_years(counts: pd.Series, shown: Sequence[int]) -> pd.DataFrame:
    """Returns, by week, the counts of the same week number in earlier years, and their median."""
    distances, found = range(1, METHODS["median"].years + 1), []
    for year in sorted(set(map(year_of, shown))):
        same = {f"before_{back}": weeks.week_of(same_numbers(year, year - back)[:, 0]) for back in distances}
        columns = {name: counts.reindex(earlier).to_numpy(float) for name, earlier in same.items()}
        found.append(pd.DataFrame(columns, weeks.weeks_of_year(year)))
    table = pd.concat(found).loc[shown]
    return table.assign(median=table.median(axis=1, skipna=False))


def year_of(week: int) -> int:
    """Returns the ISO year of a week."""
    return int(weeks.iso_label(week)[:4])
