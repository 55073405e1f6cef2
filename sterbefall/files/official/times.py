"""When the rows of a table are: by day, week, month or year, in one column or in several."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.register.row_dates import stated_anchor, weeks_of
from sterbefall.notes import Note

_KEYS = ["part", "period", "region", "age", "sex"]


def is_no_leap_day(date: str) -> bool:
    return bool(
        re.fullmatch(r"29\.0?2\.\d{4}|\d{4}-2-(29|3.)|\d{4}-([469]|11)-31", date)
    ) and not date_forms.usual_day(date)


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
    ends = pd.DatetimeIndex(weeks.to_datetimes(rows["period"] + 6))
    turns = is_cut.any() & rows["unit"].isin(["cut", "week"]).to_numpy() & (ends.month == 1) & (ends.day < 7)
    is_odd = not is_cut.any() and "days" in weekly and 0.5 < weekly["days"].isin(["", "7"]).mean() < 1
    if is_odd or _are_stretched(sums.drop(rows["period"][turns]), usual, set(weekly["year"]) - {0}):
        raise InputError(
            f"The first and last weeks of the years in {name} are cut or stretched at New Year, so they "
            "cannot be compared with weeks of seven days. Give ISO weeks beside their ISO year, or days."
        )
    if not is_cut.any():
        return rows, []
    for line, row in rows[is_cut].drop_duplicates("period").iterrows():
        if not sums[row["period"]] < 1.4 * usual[row["period"]] + 2 * np.sqrt(usual[row["period"]]):
            raise InputError(
                f"{name}, line {line}: this week is no ISO week of {row['year']}, and no piece of one "
                "that is cut at New Year. Give ISO weeks, or days."
            )
    pieces = rows[turns].groupby(_KEYS)
    joined = rows[turns].assign(count=pieces["count"].transform(lambda counts: counts.sum(skipna=False)))
    joined["count"] = joined["count"].where(rows[turns].groupby("period")["year"].transform("nunique") == 2)
    rows = pd.concat([rows[~turns], joined.drop_duplicates(_KEYS)])
    return rows.assign(unit=rows["unit"].replace("cut", "week")), [Note("cut-weeks")]


def _are_stretched(sums: pd.Series, usual: pd.Series, years: set[int]) -> bool:
    """Tests by their counts whether the first and last weeks of the years are not seven days long.

    Some offices end the last week on 31 December. Others put the calendar year beside the ISO week, which
    adds the last days of December to the first week of the same year.
    """
    shares = {}  # days by Monday: if stretched to New Year, if cut there, and with the calendar year
    for year in years:
        own, start, end = (
            weeks.weeks_of_year(year),
            *(weeks.to_day(dt.date(year + step, 1, 1)) for step in (0, 1)),
        )
        first, last = weeks.monday_of(own[0]), weeks.monday_of(own[-1])
        head, tail = first + 7 - start, end - last
        shares[first] = head, min(head, 7), min(head, 7) + max(tail - 7, 0)
        shares[last] = (
            tail,
            min(tail, 7),
            min(tail, 7) + max(head - 7, 0) * (len(weeks.weeks_of_year(year - 1)) == len(own)),
        )
    fits = (
        (pd.DataFrame(shares, range(3), dtype=float).T / 7)
        .reindex(sums.index[usual[sums.index] > 0])
        .dropna()
    )
    whole, *others = (
        ((sums - usual * fit) ** 2 / usual)[fits.index].sum() for fit in (1, *(fits[at] for at in fits))
    )
    # The gain must be far beyond Poisson noise, and beyond the weeks' own scatter about the better fit.
    scatter = min(others) / max(len(fits), 6)
    return bool(len(fits) > 3 and usual.median() > 20 and whole - min(others) > 25 + 12 * scatter)
