"""Reshapes what is no plain list, for every reader: counts across the top, and dates in pieces."""

import datetime as dt
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.coded_column import Cells, clean
from sterbefall.files.columns.date_forms import DAY_AND_MONTH, WEEK_WORD
from sterbefall.files.columns.vocabulary import FLAGGED, UNKNOWN, ZERO, hints_at_total
from sterbefall.files.formats.frames import FramePage
from sterbefall.files.formats.opening import Found
from sterbefall.files.formats.page import LAYOUT, Page
from sterbefall.files.table.header import Column, Row
from sterbefall.files.table.scan import Scan
from sterbefall.notes import Note

_LAST_DAY = weeks.to_day(dt.date(2100, 1, 1))
NO_YEAR = "no year"  # in the place of a date
BESIDE = " beside its week"  # ends the name of the column of dates that `dates_beside` finds


def rectangle(rows: Sequence[Row]) -> list[Row]:
    """Cleans the cells, and pads all rows to one width."""
    width = max(map(len, rows), default=0)
    return [
        [*(unicodedata.normalize("NFC", clean(cell)) for cell in row), *[""] * (width - len(row))]
        for row in rows
    ]


def is_count(cell: str) -> bool:
    """Tests whether a cell is a number, or a sign that stands in the place of one."""
    return cell != "" and bool(
        cell in ZERO | UNKNOWN
        or re.fullmatch(r"-?\d[\d.,\s]*([eE][+-]?\d+)?|#.+", cell)
        or FLAGGED.fullmatch(cell)
    )


def melt(
    stubs: pd.DataFrame, across: Mapping[str, Sequence[str] | np.ndarray], counts: np.ndarray, name: str
) -> pd.DataFrame:
    """Makes a row of each of the `counts` [row, column], with its row's stubs and its column's headings."""
    headings = {kind: np.tile(np.array(texts, object), len(stubs)) for kind, texts in across.items()}
    return stubs.iloc[np.arange(len(stubs)).repeat(counts.shape[1])].assign(
        **headings, **{name: counts.ravel()}
    )


def long_page(rows: pd.DataFrame, page: Page, layout: str, unread: Sequence[str], *notes: Note) -> Page:
    """Returns melted rows as a page. `unread` are the headings of numbers that were not melted."""
    long = FramePage(rows, page.name, {**page.facts(), LAYOUT: layout})
    left = [heading for heading in dict.fromkeys(unread) if not hints_at_total(heading)]
    told = [Note("unread-numbers", {"file": page.name, "columns": left})] if left else []
    long.unit, long.decimal, long.notes = page.unit, page.decimal, (*notes, *told)
    return long


class When(NamedTuple):
    """`unit` is day, week, month or year; or cut (a piece of a New Year's week), none, unknown or sum."""

    unit: str
    date: str  # for the parser of dates
    year: int = 0  # of a week, as stated
    week: int = 0  # the number stated beside a date


def when(date: str, week: str, month: str, year: str) -> When:
    """Joins the cells that tell a row's time. Any of them may be empty."""
    found = _when(date, week, month, year)
    in_any_year = _when(date, week, month, "2020")
    lacks_year = found.date == (date or week or month) != in_any_year.date and not date_forms.year_label(year)
    return When(in_any_year.unit, NO_YEAR) if found.unit == "day" and lacks_year else found


def _when(date: str, week: str, month: str, year: str) -> When:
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
    number = date_forms.week_label(week, "2020")
    return When("day", date or week or month or year, week=number[1] if number else 0)


def _week(year: int, number: int) -> When:
    """Where weeks are cut at New Year, week 0 or 53 is the piece whose ISO week has the other year's name."""
    own = weeks.weeks_of_year(year)
    first, last = (weeks.week_of(weeks.to_day(day)) for day in (dt.date(year, 1, 1), dt.date(year, 12, 31)))
    pieces = {0: [first], 53: [last, first]}.get(number, [])
    if 1 <= number <= len(own):
        return When("week", weeks.iso_label(own[number - 1]), year)
    piece = next((week for week in pieces if week not in own), None)
    return When("none", f"{number}/{year}") if piece is None else When("cut", weeks.iso_label(piece), year)


def dates_beside(week: str, name: str, table: Found, places: dict[str, int]) -> dict[str, int]:
    """Finds the dates, whatever their header, that lie in the weeks which the column `week` numbers.

    Returns the places with theirs under `name`, unless that has one.
    """
    numbers = table.column(places[week]) if week in places and name not in places else []
    for place in table.holding(date_forms.read, places) if any(map(_is_piece, numbers)) else ():
        if np.mean([bool(found) for found in map(_week_at, numbers, table.column(place))]) > 0.8:
            return {**places, name: place}
    return places


def _week_at(number: str, date: str) -> str:
    """Returns the week of this number that holds the date, or else nothing. A Sunday may open it."""
    day, label = date_forms.usual_day(date), date_forms.week_label(number, "2020")
    names = (
        [weeks.iso_label(weeks.week_of(day + step)) for step in (0, 1)] if day and 0 < day < _LAST_DAY else []
    )
    return next((name for name in names if label and int(name[-2:]) == label[1]), "")


def with_whole_dates(rows: Scan, columns: Sequence[Column]) -> Scan:
    """Joins each column of dates that holds numbers of weeks or days with the columns of its pieces."""
    cells = dict(rows.cells)
    for column in (column for column in columns if column.pieces):
        names = [*(piece.name for piece in column.pieces), column.name + BESIDE]
        pieces = [cells.pop(name, Cells.empty(len(rows.lines))) for name in names]
        if column.name not in cells or not any(map(_is_piece, cells[column.name].texts)):
            continue
        heading = rows.heading(column.name)
        is_week = bool(WEEK_WORD.search(heading))
        cells[column.name] = Cells.combined([cells[column.name], *pieces], partial(_joined, is_week))
        lacking = [name for name in names[: 2 - is_week] if name not in rows.cells]
        if lacking and cells[column.name].where(_is_piece).mean() > 0.5:
            raise InputError(
                f"The column {heading} holds numbers of {'weeks' if is_week else 'days'}, but no dates. Name "
                f"the column that completes them with --column {lacking[0]}=HEADER."
            )
    return replace(rows, cells=cells)


def _is_piece(text: str) -> bool:
    return not date_forms.week_label(text) and date_forms.week_label(clean(text), "2000") is not None


def _joined(is_week: bool, text: str, year: str, month: str, beside: str) -> str:
    """A date beside a week counts before its year, which may be the calendar year."""
    if not _is_piece(text):
        return text
    found = when("", text, "", year) if is_week else when(re.sub(r"\.0?$", "", text), "", month, year)
    is_whole = found.unit == ("week" if is_week else "day") and found.date != NO_YEAR
    return (is_week and _week_at(text, beside)) or (found.date if is_whole else text)
