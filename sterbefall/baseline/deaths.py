"""Defines what the baselines start from: one region's deaths by day and age, and its population."""

from dataclasses import dataclass, replace

import numpy as np

from sterbefall.arrays import Floats, Ints
from sterbefall.baseline.ages import ALL, Band, tile
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.register import Origin
from sterbefall.weeks import monday_of

NO_REGION = "all"


@dataclass(frozen=True, eq=False)
class Deaths:
    """Holds one region's deaths by day and age band.

    NaN is a count that is not known. A weekly count is spread evenly over its days.
    """

    region: str
    first_day: int
    total: Floats  # [day]; it includes deaths at an unknown age
    by_age: Floats  # [day, band]
    bands: tuple[Band, ...]  # sorted and disjoint; empty where ages are not known

    @classmethod
    def from_weeks(cls, region: str, first_week: int, counts: Floats) -> "Deaths":
        """Builds daily deaths, without ages, from weekly counts."""
        daily = np.repeat(counts / 7, 7)
        return cls(region, monday_of(first_week), daily, np.empty((len(daily), 0)), ())

    def until(self, last_day: int) -> "Deaths":
        """Returns a copy that ends with `last_day`, so that later days are unknown."""
        keep = max(last_day + 1 - self.first_day, 0)
        return replace(self, total=self.total[:keep], by_age=self.by_age[:keep])

    def count(self, group: Band, days: Ints, weights: Floats | None = None) -> Floats:
        """Returns the group's deaths on each day, in the shape of `days`.

        A day outside the data is NaN. `weights` has one factor per age band.
        """
        inside = (days >= self.first_day) & (days < self.first_day + len(self.total))
        rows = days[inside] - self.first_day
        weights = np.ones(len(self.bands)) if weights is None else weights
        counts = np.full(days.shape, np.nan)
        if group == ALL:
            # A death whose age is unknown or withheld is in the total, with a weight of 1.
            counts[inside] = self.total[rows] + np.nan_to_num(self.by_age[rows]) @ (weights - 1)
        else:
            members = self._members(group)
            counts[inside] = self.by_age[rows][:, members] @ weights[members]
        return counts

    def weekly(self, group: Band, weeks: Ints) -> Floats:
        """Returns an age group's deaths by week, with NaN for a week that has an unknown day."""
        # Rounding undoes what spreading a week over its days did to the last bits.
        return self.count(group, days_of(weeks)).sum(axis=-1).round(6)

    def _members(self, group: Band) -> list[int]:
        """Returns the positions of the age bands that make up the group, or refuses if they do not."""
        touched = [i for i, band in enumerate(self.bands) if band.overlaps(group)]
        bands = [self.bands[i] for i in touched]
        # Among single years, an age at which nobody died has no rows. Among wider bands that is a hole.
        by_single_years = any(band.is_single for band in self.bands)
        if bands and all(map(group.holds, bands)) and (by_single_years or tile(group, bands)):
            return touched
        have = f"the ages {', '.join(map(str, self.bands))}" if self.bands else "no ages"
        raise InputError(
            f"The age group {group} cannot be made from the deaths{self.of_region}, which have {have}. "
            "Choose age groups that fit these, or all."
        )

    @property
    def of_region(self) -> str:
        """Returns " of REGION" for a message, or nothing if the region has no name."""
        return "" if self.region == NO_REGION else f" of {self.region}"


@dataclass(frozen=True, eq=False)
class Population:
    """Holds one region's inhabitants at 1 January. NaN is a count that is not known."""

    region: str
    years: tuple[int, ...]
    bands: tuple[Band, ...]  # sorted and disjoint; the last is open
    counts: Floats  # [year, band]


def days_of(weeks: Ints) -> Ints:
    """Returns the days of each week, along a new axis of length seven."""
    return monday_of(weeks)[..., None] + np.arange(7)


@dataclass(frozen=True, eq=False)
class History:
    """Holds the deaths of earlier years that a publication compares with."""

    deaths: Deaths
    origin: Origin
    notes: tuple[Note, ...]
