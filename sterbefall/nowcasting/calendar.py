"""Finds public holidays, and the working days that they and the Christmas closure take from a week."""

import datetime as dt
import re
from collections.abc import Container
from typing import Any

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Floats
from sterbefall.errors import InputError
from sterbefall.notes import Note

WORKING_DAYS = 5


def public_holidays(region: str | None) -> Container[dt.date]:
    """Returns the calendar of public holidays for a country or one of its subdivisions."""
    if region is None:
        return ()
    import holidays

    country, *state = re.split("[-_]", str(region).strip(), maxsplit=1)
    states = holidays.list_supported_countries().get(country.upper())
    if states is None:
        raise InputError(
            f"--holidays is {region!r}. Give a country code, with or without a state: DE, DE-BE."
        )
    subdivision = next((name for name in states if [name.upper()] == [part.upper() for part in state]), None)
    if state and subdivision is None:
        raise InputError(
            f"--holidays is {region!r}. The states of {country} are: {', '.join(states) or 'none'}."
        )
    return holidays.country_holidays(country.upper(), subdiv=subdivision)


def easter_days(year: int) -> list[dt.date]:
    """Returns the days from Maundy Thursday to Easter Monday."""
    monday = pd.Timestamp(year, 1, 1) + pd.offsets.Easter() + pd.Timedelta(days=1)
    return list(pd.date_range(end=monday, periods=5).date)


def days_lost(periods: weeks.Periods, span: range, holidays: Container[dt.date]) -> Floats:
    """Counts the lost weekdays as [week, cause]."""
    return closed_days(periods, span, holidays).sum(axis=1)


def closed_days(periods: weeks.Periods, span: range, holidays: Container[dt.date]) -> Floats:
    """Marks lost weekdays as [week, day, cause]: 24 December to 1 January, and other public holidays."""
    days = np.arange(periods.start(span.start), periods.start(span.stop))
    dates = days.astype("datetime64[D]")
    closed = (dates + 8).astype("datetime64[Y]") != (dates - 1).astype("datetime64[Y]")
    public = np.array([date in holidays for date in dates.tolist()])
    lost = np.array([closed, public & ~closed], float) * (weeks.weekday_of(days) < WORKING_DAYS)
    return lost.T.reshape(len(span), -1, 2)


def calendar_notes(region: str | None) -> list[Note]:
    """Returns a note on which holiday calendar was understood, where one is needed."""
    if region is None:
        return []
    from babel import Locale

    calendar: Any = public_holidays(region)
    name = Locale("en").territories.get(calendar.country, calendar.country)
    if calendar.subdiv:
        name = f"{_states(calendar).get(calendar.subdiv, calendar.subdiv)}, {name}"
    # A code such as BE names both a country and a German state.
    state = "" if calendar.subdiv else _states(public_holidays("DE")).get(calendar.country, "")
    facts = {"region": region, "name": name, "country": calendar.country, "german_state": state}
    return [Note("holiday-calendar", facts, lags=())]


def _states(calendar: Any) -> dict[str, str]:
    """By code, the first name that the calendar has for each."""
    return {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
