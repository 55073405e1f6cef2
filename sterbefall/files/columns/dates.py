"""A column of dates. The order of day and month is decided once, from all its rows."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import compress
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Floats
from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.coded_column import Cells, Parsed, clean, shown
from sterbefall.files.columns.date_forms import CUSTOM, Reading
from sterbefall.files.options import ParsedOptions
from sterbefall.notes import Note

# 1980 to 2099 in Excel. Smaller numbers are more likely those of SAS or R, and would be read decades off.
_EXCEL_DAYS = range(weeks.to_day(dt.date(1980, 1, 1)), weeks.to_day(dt.date(2100, 1, 1)))
_WORDS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_CALENDAR = range(weeks.to_day(dt.date(1700, 1, 1)), weeks.to_day(dt.date(2250, 1, 1)))
_COMPACT_WEEK = re.compile(r"((?:19|20)\d\d)[-/_]?([0-5]\d)(?:[.,]0+)?")
_ORDER_SAMPLE = 20_000  # rows
_CENTRAL_EUROPE = "Europe/Berlin"

Entry = tuple[str, Reading, int]  # a text, its reading, and the number of its rows


def spelled_weeks(cells: Cells, name: str) -> Cells:
    """Writes 202401 and 2024-01 as 2024-W01, if the header or a number that no month or day has says so."""
    found = [_COMPACT_WEEK.fullmatch(clean(text)) for text in cells.texts]
    is_late = sum(bool(match and 31 < int(match[2]) <= 53) for match in found)
    if not (date_forms.WEEK_WORD.search(name) or is_late > max(1, len(found) / 10)):
        return cells
    texts = [
        match.expand(r"\1-W\2") if match else text for match, text in zip(found, cells.texts, strict=True)
    ]
    return Cells(texts, cells.codes)


def parse_dates(cells: Cells, name: str, settings: ParsedOptions) -> Parsed:
    """Reads each distinct text as a day, and refuses a column that may be read in two ways."""
    readings = [date_forms.read(clean(text)) for text in spelled_weeks(cells, name).texts]
    by_form: dict[str, list[Entry]] = defaultdict(list)
    for text, reading, weight in zip(cells.texts, readings, cells.weights().tolist(), strict=True):
        if reading and weight:
            by_form[reading.form].append((text, reading, weight))
    orders = {
        form: _order(form, entries, name, settings.date_order)
        if form != date_forms.NUMBERED
        else settings.date_origin or _excel_origin(entries, len(cells.codes), name)
        for form, entries in by_form.items()
    }
    days = [_written_day(reading, orders, settings.date_origin) for reading in readings]
    _refuse_swapped(
        np.array(days, float), [reading.form if reading else "" for reading in readings], cells, name
    )
    zone, notes = (settings.timezone, ()) if settings.timezone else _zone(readings, days, name)
    if zone:
        days = [_local_day(reading, day, zone) for reading, day in zip(readings, days, strict=True)]
    return Parsed(
        np.array(days, dtype=float),
        "; ".join(
            f"{form} ({_WORDS.get(order, f'since {order}')})" if order else form
            for form, order in orders.items()
        ),
        notes=notes,
        is_week=[reading is not None and reading.form == date_forms.WEEK for reading in readings],
    )


def _refuse_swapped(days: Floats, forms: list[str], cells: Cells, name: str) -> None:
    """Refuses dates whose day and month a spreadsheet has swapped, which it does up to the 12th.

    The rows are then in far better order once these are swapped back. Where they are also written unlike
    all later days of the month, because those stayed text, it is enough that the order gets no worse.
    """
    dates = pd.Series(pd.to_datetime(days, unit="D")).dt
    swapped = pd.to_datetime({"year": dates.year, "month": dates.day, "day": dates.month}, errors="coerce")
    is_early, is_late = (dates.day <= 12).to_numpy(), (dates.day > 12).to_numpy()
    if (is_early & (dates.day != dates.month)).sum() < 5 or is_late.sum() < is_early.sum() / 2:
        return
    written, turned = (
        np.nansum(np.abs(np.diff(reading[cells.codes[:_ORDER_SAMPLE]])))
        for reading in (days, np.where(is_early, weeks.to_days(swapped.fillna(pd.Timestamp(0))), days))
    )
    is_split = not set(compress(forms, is_early)) & set(compress(forms, is_late))
    if turned < written * (1.5 if is_split else 0.25):
        raise InputError(
            f"In the column {name}, day and month seem to be swapped wherever the day is 12 or less. Excel "
            "does that to dates of another country. Give the file as it was before Excel opened it."
        )


def _written_day(reading: Reading | None, orders: dict[str, str], origin: str | None) -> int | None:
    day = reading.days.get(orders.get(reading.form, "")) if reading else None
    is_presumed = reading and reading.form == date_forms.NUMBERED and not origin
    return day if day is not None and day in (_EXCEL_DAYS if is_presumed else _CALENDAR) else None


def _excel_origin(entries: list[Entry], rows: int, name: str) -> str:
    small = [entry for entry in entries if (entry[1].days["1900"] or 0) < _EXCEL_DAYS.start]
    if sum(weight for *_, weight in small) > rows / 2:
        text, reading, _ = small[-1]
        sas, r = (weeks.to_date(reading.days[year] or 0).year for year in ("1960", "1970"))
        raise InputError(
            f"The column {name} holds day numbers such as {shown(text)}. Give --date-origin 1960 if they are "
            f"from SAS or Stata (that is a day in {sas}), or --date-origin 1970 if from R (in {r})."
        )
    return "1900"


def _order(form: str, entries: list[Entry], name: str, given: str | None) -> str:
    fits: Counter[str] = Counter()
    for _, reading, weight in entries:
        fits.update({order: weight * (day is not None) for order, day in reading.days.items()})
    # The option is meant for the open forms; it must not spoil a column of 20200623 beside them.
    if given and given in fits and (fits[given] or form not in CUSTOM):
        return given
    best, *others = sorted(fits, key=lambda order: (-fits[order], order != CUSTOM.get(form)))
    for other in others:
        _rule_out(other, best, entries, name, by_custom=best == CUSTOM.get(form))
    return best


def _rule_out(other: str, best: str, entries: list[Entry], name: str, by_custom: bool) -> None:
    """A few rows that fit only the other order are typos, and become bad rows. More are a second format."""
    support, example = _only(best, other, entries)
    against, counterexample = _only(other, best, entries)
    fix = f"--date-order {min(best, other)} or --date-order {max(best, other)}"
    if against > max(1, support / 50) or (against and support < 5 and not by_custom):
        raise InputError(
            f"The column {name} mixes two orders: {shown(example)} is {_WORDS[best]}, but "
            f"{shown(counterexample)} is {_WORDS[other]}. Write all dates alike, or choose with {fix}."
        )
    open_rows = {
        text: n for text, r, n in entries if len({r.days.get(best), r.days.get(other)} - {None}) == 2
    }
    # One odd row may be a typo, so it does not overturn the custom of a form, nor settle a long column.
    settled = by_custom or (
        support > sum(open_rows.values()) / 50 and (support > 1 or other != CUSTOM.get(entries[0][1].form))
    )
    if open_rows and not settled:
        raise InputError(
            f"The dates in the column {name} are ambiguous: {shown(min(open_rows))} may be {_WORDS[best]} "
            f"or {_WORDS[other]}, and the other rows do not settle it. Say which with {fix}."
        )


def _only(order: str, rival: str, entries: list[Entry]) -> tuple[int, str]:
    """How many rows fit `order` but not `rival`, and one of them."""
    found = [
        (n, text) for text, r, n in entries if r.days.get(order) is not None and r.days.get(rival) is None
    ]
    return sum(n for n, _ in found), found[0][1] if found else ""


def _local(day: int, utc_minute: int, zone: str) -> dt.datetime:
    midnight = dt.datetime.combine(weeks.to_date(day), dt.time(), dt.UTC)
    return (midnight + dt.timedelta(minutes=utc_minute)).astimezone(ZoneInfo(zone))


def _local_day(reading: Reading | None, day: int | None, zone: str) -> int | None:
    if reading is None or day is None or reading.utc_minute is None:
        return day
    return weeks.to_day(_local(day, reading.utc_minute, zone).date())


def _zone(
    readings: Sequence[Reading | None], days: Sequence[int | None], name: str
) -> tuple[str | None, tuple[Note, ...]]:
    """A date counts as written. But R and databases write a local midnight as the evening before, in UTC."""
    pairs = zip(readings, days, strict=True)
    moments = [(day, r.utc_minute or 0) for r, day in pairs if r and r.in_utc and day is not None]
    if not any(minute >= 22 * 60 for _, minute in moments):
        return None, ()
    if all(_local(day, minute, _CENTRAL_EUROPE).time() == dt.time() for day, minute in moments):
        return _CENTRAL_EUROPE, (Note("local-midnights", {"column": name}),)
    return None, (Note("time-zone", {"column": name, "zone": _CENTRAL_EUROPE}),)
