"""Converts between dates, days and ISO weeks. Days and weeks are numbered from 1970-01-01.

Week 0 holds day 0, so weeks run on across New Year and week 53, and their difference is a delay.
"""

import datetime as dt
import re
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sterbefall.arrays import Ints
from sterbefall.errors import InputError

Days = TypeVar("Days", int, Ints)
DateLike = str | dt.date | np.datetime64

_EPOCH = dt.date(1970, 1, 1)
_EPOCH_WEEKDAY = 3  # a Thursday


def week_of(day: Days) -> Days:
    """Returns the number of the ISO week that holds a day."""
    return (day + _EPOCH_WEEKDAY) // 7


def weekday_of(day: Days) -> Days:
    """Returns the weekday of a day, from 0 for Monday to 6 for Sunday."""
    return (day + _EPOCH_WEEKDAY) % 7


def monday_of(week: Days) -> Days:
    """Returns the first day of an ISO week."""
    return week * 7 - _EPOCH_WEEKDAY


def last_full_week(as_of: int) -> int:
    """Returns the newest finished week, which is the one before that of the as-of day."""
    return week_of(as_of) - 1


@dataclass(frozen=True)
class Periods:
    """Defines a triangle's rows as numbered runs of `days` days. The default is ISO weeks."""

    days: int = 7
    first_weekday: int = 0

    def of(self, day: Days) -> Days:
        """Returns the number of the period that holds a day."""
        return (day + _EPOCH_WEEKDAY - self.first_weekday) // self.days

    def start(self, period: Days) -> Days:
        """Returns the first day of a period."""
        return period * self.days - _EPOCH_WEEKDAY + self.first_weekday

    def label(self, period: int) -> str:
        """Names a period: an ISO week by its number, and any other by its days."""
        if self == ISO_WEEKS:
            return iso_label(period)
        first, last = to_date(self.start(period)), to_date(self.start(period + 1) - 1)
        return str(first) if first == last else f"{first}/{last}"

    def later_by(self, days: int) -> "Periods":
        """Returns periods that keep their numbers, and begin that many days later."""
        return Periods(self.days, self.first_weekday + days)

    @property
    def unit(self) -> str:
        """Returns the word for one period, "day" or "week"."""
        return "day" if self.days == 1 else "week"

    @property
    def column(self) -> str:
        """Names the result column that holds a period's first day."""
        return "date" if self.days == 1 else "week"

    def columns(self, periods: Ints) -> dict[str, object]:
        """Returns the result columns that name these periods. Only ISO weeks get `iso_week`."""
        named: dict[str, object] = {self.column: to_datetimes(self.start(periods))}
        if self.days > 1:
            named["iso_week" if self == ISO_WEEKS else "period"] = [self.label(each) for each in periods]
        return named


ISO_WEEKS = Periods()
DAYS = Periods(1)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def parse_weekday(value: object, option: str) -> int:
    """Reads a weekday from its English name, or its first three letters or more.

    Numbers are refused, since they could count from Sunday or Monday.
    """
    text = str(value).strip().capitalize()
    for weekday, name in enumerate(WEEKDAYS):
        if len(text) >= 3 and name.startswith(text):
            return weekday
    raise InputError(f"{option} is {value!r}. Give the name of a weekday, such as sunday.")


def to_date(day: int) -> dt.date:
    """Converts a day's number to a date."""
    return _EPOCH + dt.timedelta(days=int(day))


def to_day(date: dt.date) -> int:
    """Converts a date to a day's number."""
    return date.toordinal() - _EPOCH.toordinal()


def to_datetimes(days: ArrayLike) -> NDArray[np.datetime64]:
    """Converts days' numbers to the values of a date column."""
    return np.asarray(days, dtype=np.int64).astype("datetime64[D]").astype("datetime64[ns]")


def to_days(dates: ArrayLike) -> Ints:
    """Converts dates to days' numbers."""
    return np.asarray(dates).astype("datetime64[D]").astype(np.int64)


def iso_label(week: int) -> str:
    """Names an ISO week, such as 2020-W53."""
    year, number, _ = to_date(monday_of(week)).isocalendar()
    return f"{year}-W{number:02d}"


def iso_week(year: int, number: int) -> int:
    """Returns the number of a year's ISO week. Raises ValueError if the year has no such week."""
    return week_of(to_day(dt.date.fromisocalendar(year, number, 1)))


def weeks_of_year(year: int) -> range:
    """Returns the numbers of all ISO weeks of a year."""
    return range(iso_week(year, 1), iso_week(year + 1, 1))


def parse_day(value: DateLike, option: str) -> int:
    """Reads a date that was given as an option. Only forms with one meaning are taken."""
    try:
        return to_day(_parse_date(value))
    except (ValueError, TypeError):
        raise InputError(f"{option} is {value!r}, which is no date. Write it as 2020-06-23.") from None


def _parse_date(value: DateLike) -> dt.date:
    if isinstance(value, dt.date | np.datetime64) and not pd.isna(value):
        return pd.Timestamp(value).date()
    text = str(value).strip()
    if re.fullmatch(r"\d{1,2}\.\d{1,2}\.\d{4}", text):
        return dt.datetime.strptime(text, "%d.%m.%Y").date()
    return dt.datetime.fromisoformat(text).date()
