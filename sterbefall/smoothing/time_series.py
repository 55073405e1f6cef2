"""A series without gaps, with its calendar and its seasonal cycle."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints

Unit = Literal["year", "month", "week", "step"]

PER_YEAR = {"year": 1, "month": 12, "week": 52, "step": 1}

_SIGNIFICANCE = 0.001  # strict, since neighbouring values are related and the test takes them as independent


@dataclass(frozen=True, eq=False)
class Series:
    """A step is a year, a count of months since January 1970, a count of ISO weeks, or a mere number."""

    name: str
    unit: Unit
    first: int
    values: Floats

    @property
    def steps(self) -> Ints:
        return self.first + np.arange(len(self.values))


def to_steps(days: Ints, unit: Unit) -> Ints:
    if unit == "week":
        return weeks.week_of(days)
    months = weeks.to_datetimes(days).astype("datetime64[M]").astype(np.int64)
    return months if unit == "month" else 1970 + months // 12


def to_times(steps: Ints, unit: Unit) -> NDArray:
    """For a result table: the year as a number, or the first day of the month or week."""
    if unit in ("year", "step"):
        return steps
    if unit == "month":
        return steps.astype("datetime64[M]").astype("datetime64[ns]")
    return weeks.to_datetimes(weeks.monday_of(steps))


def label(step: int, unit: Unit) -> str:
    if unit == "month":
        return str(np.datetime64(int(step), "M"))
    return weeks.iso_label(step) if unit == "week" else str(step)


def phases(steps: Ints, unit: Unit, period: int) -> Ints:
    """Each step's place in the cycle. Weeks keep their number, so week 53 does not shift the season."""
    if unit == "week" and period == PER_YEAR["week"]:
        return np.array([min(int(weeks.iso_label(step)[-2:]), period) - 1 for step in steps])
    return steps % period


def cycle_of(distance: Floats, phase: Ints, period: int) -> Floats:
    """[phase]: the mean distance from the trend, which may be NaN in places. It sums to zero."""
    known = ~np.isnan(distance)
    means = np.bincount(phase[known], distance[known], period) / rounds(distance, phase, period)
    return means - means.mean()


def rounds(distance: Floats, phase: Ints, period: int) -> Ints:
    """[phase]: how often it has been seen."""
    return np.bincount(phase[~np.isnan(distance)], minlength=period)


def cycle_of_others(distance: Floats, phase: Ints, period: int) -> Floats:
    """[step]: its cycle without its own value, as a forecast of that step would have had it."""
    if period == 1:
        return np.zeros(len(distance))
    cycle, seen = cycle_of(distance, phase, period)[phase], rounds(distance, phase, period)[phase]
    own = np.nan_to_num(distance - cycle - np.nanmean(distance - cycle))
    return cycle - own / (seen - 1)


def is_seasonal(distance: Floats, phase: Ints, period: int) -> bool:
    """The F test of a one-way analysis of variance: do the phases differ in their distance from the trend?"""
    from scipy.special import fdtri

    if period == 1 or rounds(distance, phase, period).min() < 2:
        return False
    fitted = cycle_of(distance, phase, period)[phase]
    freedom = period - 1, len(distance) - period
    between, within = np.var(fitted) / freedom[0], np.var(distance - fitted) / freedom[1]
    return bool(between > fdtri(*freedom, 1 - _SIGNIFICANCE) * within)
