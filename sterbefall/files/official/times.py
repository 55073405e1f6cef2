"""When the rows of a table are: by day, week, month or year, in one column or in several."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.vocabulary import hints_at_total
from sterbefall.files.official.cross import DAY_AND_MONTH
from sterbefall.files.register.row_dates import stated_anchor, weeks_of
from sterbefall.notes import Note

_KEYS = ["part", "period", "region", "age", "sex"]


class When(NamedTuple):
    """`unit` is day, week, month or year; or cut (a piece of a New Year's week), none, unknown or sum."""

    unit: str
    date: str  # for the parser of dates
    year: int = 0  # of a week, as stated
    week: int = 0  # the number stated beside a date


def when(date: str, week: str, month: str, year: str) -> When:
    if any(map(hints_at_total, (date, week, month, year))):
        return When("sum", "")
    if date_forms.year_label(date):
        date, year = "", date
    stated = date_forms.year_label(year) or ""
    label = date_forms.week_label(week, year)
    if "w" in date.lower() or not date:
        label = date_forms.week_label(date, year) if date else label
        if (label and label[1] == 99) or week.upper() == "UNK":
            return When("unknown", "")
        if label:
            return _week(*label)
    if named := date_forms.month_label(month, year) if date.isdecimal() and len(date) < 3 else None:
        return When("day", f"{named[0]}-{named[1]}-{date}")
    if stated and DAY_AND_MONTH.fullmatch(date):
        return When("day", f"{date.rstrip('.')}.{stated}")
    if not (week and not date) and (
        named := date_forms.month_label(date or month, "" if date.isdecimal() else year)
    ):
        return When("month", f"{named[0]}-{named[1]}-1")
    if stated and not (date or week or month):
        return When("year", f"{stated}-1-1")
    return When("day", date or week or month or year, week=label[1] if label else 0)


def _week(year: int, number: int) -> When:
    """Where weeks are cut at New Year, week 0 or 53 is the piece whose ISO week has the other year's name."""
    own = weeks.weeks_of_year(year)
    first, last = weeks.week_of(_new_year(year)), weeks.week_of(_new_year(year + 1) - 1)
    pieces = {0: [first], 53: [last, first]}.get(number, [])
    if 1 <= number <= len(own):
        return When("week", weeks.iso_label(own[number - 1]), year)
    piece = next((week for week in pieces if week not in own), None)
    return When("none", f"{number}/{year}") if piece is None else When("cut", weeks.iso_label(piece), year)


def is_no_leap_day(date: str) -> bool:
    return bool(
        re.fullmatch(r"29\.0?2\.\d{4}|\d{4}-2-(29|3.)|\d{4}-([469]|11)-31", date)
    ) and not date_forms.usual_day(date)


def _new_year(year: int) -> int:
    return int(weeks.to_days(np.datetime64(f"{year:04d}-01-01")))


def with_units(
    rows: pd.DataFrame, heading: str, anchor: str | None, name: str
) -> tuple[pd.DataFrame, list[Note]]:
    """Dates a week, a month or a year apart stand for these. A week's period is its first day."""
    dated = (rows["unit"] == "day").to_numpy()
    days, notes = np.unique(rows["period"][dated]), list[Note]()
    apart, weekdays = np.diff(days), np.bincount(weeks.weekday_of(days), minlength=7)
    if len(apart) and apart.min() >= 28:
        rows = rows.assign(unit=rows["unit"].mask(dated, "year" if apart.min() >= 365 else "month"))
    elif len(days) and weekdays.max() == len(days):
        weekday, stated = int(weekdays.argmax()), rows[dated & (rows["week"] > 0)]
        numbers = pd.DatetimeIndex(weeks.to_datetimes(stated["period"])).isocalendar().week.to_numpy()
        is_other = (numbers != stated["week"]).sum() > len(stated) / 2  # Sunday then opens the next number
        anchor = (
            anchor
            or stated_anchor(heading)
            or ("first" if weekday < 3 or (is_other and weekday == 6) else None)
        )
        periods, notes = weeks_of(weekday, anchor or ("last" if weekday > 3 else None), 0, heading)
        first = periods.start(periods.of(rows["period"].to_numpy()))
        rows = rows.assign(unit=rows["unit"].mask(dated, "week"), period=rows["period"].mask(dated, first))
    elif weekdays.max() > max(0.8 * len(days), 20):
        odd = weeks.to_date(days[weeks.weekday_of(days) != weekdays.argmax()][0])
        raise InputError(
            f"{name} has weekly counts, but {odd} is no {weeks.WEEKDAYS[weekdays.argmax()]} like the other "
            "dates. Date each ISO week by its Monday or its Sunday, or as 2020-W01."
        )
    rows, more = _whole_weeks(rows, name)
    return rows, notes + more


def _whole_weeks(rows: pd.DataFrame, name: str) -> tuple[pd.DataFrame, list[Note]]:
    """Joins the two pieces of each week that is cut at New Year."""
    is_cut = rows["unit"] == "cut"
    weekly = rows[is_cut | (rows["unit"] == "week")]
    sums = weekly.groupby("period")["count"].mean() * weekly.groupby("period")["year"].nunique()
    usual = pd.concat([sums.set_axis(sums.index + 7 * step) for step in (-3, -2, 2, 3)], axis=1)
    usual = usual.median(axis=1).reindex(sums.index)
    if not is_cut.any():
        _refuse_stretched(weekly, sums, usual, name)
        return rows, []
    for line, row in rows[is_cut].drop_duplicates("period").iterrows():
        if not sums[row["period"]] < 1.4 * usual[row["period"]] + 2 * np.sqrt(usual[row["period"]]):
            raise InputError(
                f"{name}, line {line}: this week is no ISO week of {row['year']}, and no piece of one "
                "that is cut at New Year. Give ISO weeks, or days."
            )
    ends = pd.DatetimeIndex(weeks.to_datetimes(rows["period"] + 6))
    turns = rows["unit"].isin(["cut", "week"]).to_numpy() & (ends.month == 1) & (ends.day < 7)
    pieces = rows[turns].groupby(_KEYS)
    joined = rows[turns].assign(count=pieces["count"].transform(lambda counts: counts.sum(skipna=False)))
    joined["count"] = joined["count"].where(rows[turns].groupby("period")["year"].transform("nunique") == 2)
    rows = pd.concat([rows[~turns], joined.drop_duplicates(_KEYS)])
    return rows.assign(unit=rows["unit"].replace("cut", "week")), [Note("cut-weeks")]


def _refuse_stretched(weekly: pd.DataFrame, sums: pd.Series, usual: pd.Series, name: str) -> None:
    """Some offices end each year's last week on 31 December. Its length then shows in its count."""
    odd = weekly[~weekly["days"].isin(["", "7"])] if "days" in weekly else weekly[:0]
    lengths: dict[int, int] = {}
    for year in weekly["year"][weekly["year"] > 0].unique().tolist():
        first, *_, last = (weeks.monday_of(week) for week in weeks.weeks_of_year(year))
        lengths |= {first: first + 7 - _new_year(year), last: _new_year(year + 1) - last}
    share = (pd.Series(lengths, dtype=float) / 7).reindex(sums.index[usual > 0]).dropna()
    whole, *others = (
        ((sums - usual * fit) ** 2 / usual)[share.index].sum() for fit in (1, share, share.clip(upper=1))
    )
    if len(odd) or (len(share) > 3 and usual.median() > 20 and whole > 3 * min(others) + 25):
        raise InputError(
            f"The first and last weeks of the years in {name} are cut or stretched at New Year, so they "
            "cannot be compared with weeks of seven days. Give ISO weeks, or days."
        )
