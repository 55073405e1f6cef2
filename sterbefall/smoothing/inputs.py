"""A yearly, monthly or weekly series: a column of times and a column of values."""

import re
from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from sterbefall.arrays import Ints
from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.coded_column import clean
from sterbefall.files.columns.vocabulary import hints_at_total
from sterbefall.files.formats.opening import Found, first_table
from sterbefall.files.formats.page import LAYOUT
from sterbefall.files.official import labels, tables, times
from sterbefall.files.official.age_counts import tally
from sterbefall.files.official.cross import TIMES
from sterbefall.files.official.death_rows import DEATHS
from sterbefall.files.options import Data, FileOptions, ParsedOptions, parse_options
from sterbefall.files.sources.sources import Inputs, gather
from sterbefall.files.table.header import Column, Request, Row
from sterbefall.files.table.scan import scan
from sterbefall.files.table.typed import Table
from sterbefall.notes import Note, listed
from sterbefall.register import unexplained
from sterbefall.smoothing.time_series import Series, Unit, label, to_steps

_TIMES = tables.COLUMNS[: len(TIMES)]
_VALUE = Column("value", "number", ("wert", DEATHS.name, *DEATHS.aliases), required=False, blank=True)
# A year, a date or a week, also with the X that R puts before a name that begins with a digit.
_WRITTEN_TIME = re.compile(r"(X|KALW-|KW[ .]?)?\d[\d\W_KWMT]{3,}", re.IGNORECASE)


def read_series(
    data: Data, time: str | None, value: str | None, **reading: Unpack[FileOptions]
) -> tuple[Series, tuple[Note, ...]]:
    """`value` names a column, or one of the regions, ages or sexes of a table that has several."""
    inputs, settings = gather(data), parse_options(reading, FileOptions)
    named = dict(settings.column)
    time = time or named.get("time")
    named.pop("time", None)
    given = {**named, **{name: text for name, text in (("value", value), ("date", time)) if text}}
    found = first_table(inputs, settings, tables.request_for(_VALUE, given, "a series"))
    heading = _name_columns(found, named, time, value)
    request = tables.request_for(replace(_VALUE, required=True), named, "a series")
    table = _read_values(inputs, request, settings)
    source = table.origin.name
    rows, notes = times.with_units(table.frame, table.heading, settings.week_dated, source)
    if rows["count"].count() < 2:
        raise InputError(f"{source} has fewer than two values of {heading}, which is no series. Add values.")
    unit = rows["unit"].iloc[0]
    if len(odd := rows.index[rows["unit"] != unit]):
        raise InputError(f"{source}, line {odd[0]}: this time is no {unit} like the first. Write all alike.")
    if unit == "day":
        raise InputError(f"{source} is no weekly, monthly or yearly series. Sum it up to one of these.")
    rows = _one_series(rows, value if value != named.get("value") else None, source, notes)
    # A week that is no ISO week goes by the one that has most of its days.
    steps = to_steps(rows["period"].to_numpy() + 3 * (unit == "week"), unit)
    series, more = _in_order(rows["count"], steps, unit, value or heading, source)
    return series, (*table.notes, *notes, *more)


def _name_times(header: Row, named: dict[str, str], time: str | None) -> list[int]:
    """Adds the column of times to `named` if no header tells it, and returns the places of all."""
    if not any(header):
        raise InputError(
            "The file has no header. Give a column of times and one of values, each with a name."
        )
    if time:
        named[next((c.name for c in _TIMES[1:3] if Request((), {}).positions(c, [time])), "date")] = time
    elif not any(Request((), named).positions(column, header) for column in _TIMES):
        named["date"] = f"#{header.index(next(filter(None, header))) + 1}"
    request = tables.request_for(_VALUE, named, "a series")
    timed = [place for column in _TIMES for place in request.positions(column, header)]
    for name in (header[place] for place in timed):
        if _WRITTEN_TIME.fullmatch(name) or date_forms.month_label(name):  # its value would be lost
            raise InputError(
                f"The series has no header row: it begins with the time {name!r}. "
                "Add a first row that names the columns, such as time and value."
            )
    return timed


def _name_columns(table: Found, named: dict[str, str], time: str | None, value: str | None) -> str:
    """Adds the columns of times and of values to `named`, and returns the name of the values."""
    if LAYOUT in table.page.facts():
        return "value"
    header = list(map(clean, table.header))
    timed = _name_times(header, named, time)
    known = Request((), named).positions(_VALUE, header)
    if value and (Request((), {"value": value}).positions(_VALUE, header) or not known):
        named["value"] = value
        return value
    if known:
        return header[known[0]]
    below = [row for _, row in table.page.head[table.at + 1 :] if len(row) >= len(header)]
    others = [place for place, name in enumerate(header) if name and place not in timed]
    numbers = [at for at in others if sum(date_forms.is_value(row[at]) for row in below) > len(below) / 2]
    if not others:
        raise InputError(
            f"{table.page.name} has no column of values with a name. Add a header to each column."
        )
    if len(others) != 1 and len(numbers) != 1:
        choices = ", ".join(header[place] for place in others)
        raise InputError(f"Which column holds the values? Choose with --value among: {choices}.")
    return named.setdefault("value", header[(numbers or others)[0]])


def _read_values(inputs: Inputs, request: Request, settings: ParsedOptions) -> Table:
    try:
        return tables.read_rows(inputs, request, settings)
    except InputError:
        # Only after a refusal, so that what the file or the user settles is never overruled.
        as_text = replace(request, columns=(*request.columns[:-1], replace(request.columns[-1], kind="text")))
        if settings.decimal or not _crosses_a_thousand(
            pd.Series(scan(inputs, as_text, settings).cells["value"].texts).str.strip()
        ):
            raise
    return tables.read_rows(inputs, request, replace(settings, decimal=","))


def _crosses_a_thousand(texts: pd.Series) -> bool:
    """As in 980, 1.020. Were the point a decimal mark, the series would fall to a fiftieth or less."""
    numbers = texts[texts.str.contains(r"\d")]
    hundreds = numbers.str.fullmatch(r"[1-9]\d\d")
    thousands = numbers.str.fullmatch(r"[1-9]\d{0,2}\.\d{3}")
    return bool((hundreds | thousands).all() and hundreds.any() and numbers.str.startswith("1.").any())


def _one_series(rows: pd.DataFrame, wanted: str | None, source: str, notes: list[Note]) -> pd.DataFrame:
    """That of the wanted label, or else the whole: of regions as stated, of ages and sexes as summed."""
    names = {name: column for column in ("sex", "age", "region") for name in rows[column].unique()}
    if wanted:
        if not (chosen := labels.among(list(names), [wanted])):
            raise InputError(
                f"{source} has nothing called {wanted!r}. Give --value one of: {listed(sorted(names), 20)}."
            )
        rows = rows[rows[names[chosen[0]]] == chosen[0]]
    if not rows["period"].duplicated().any():
        return rows
    if len(regions := rows["region"].unique()) > 1:
        total_regions = [name for name in regions if name in labels.STATES or hints_at_total(name)]
        if len(total_regions) != 1:
            raise InputError(
                f"{source} has several series. Choose with --value among: {listed(sorted(regions), 20)}."
            )
        notes.append(Note("series-chosen", {"region": total_regions[0]}))
        rows = rows[rows["region"] == total_regions[0]]
    if rows.duplicated(["part", "period", "age", "sex"]).any() or (rows["count"].dropna() % 1).any():
        return rows
    once = rows.drop_duplicates("period").sort_values("period")
    counts = tally([rows], once["period"].to_numpy(), source)
    notes += unexplained(counts.lost)
    return once.assign(count=counts.total)


def _in_order(
    values: pd.Series, steps: Ints, unit: Unit, name: str, source: str
) -> tuple[Series, list[Note]]:
    if (repeated := pd.Index(steps).duplicated()).any():
        raise InputError(
            f"{source}, line {values.index[repeated][0]}: {label(steps[repeated][0], unit)} occurs twice. "
            "Give one series with one value for each time, such as one region and one age group."
        )
    known = values.set_axis(steps).dropna().sort_index()
    gaps = np.setdiff1d(np.arange(known.index[0], known.index[-1]), known.index)
    if len(gaps):
        more = f" and {len(gaps) - 1} more" if len(gaps) > 1 else ""
        raise InputError(
            f"The series has a gap: {source} has no value for {label(gaps[0], unit)}{more}. "
            "Add what is missing (0 if there were none), or shorten the series."
        )
    empty = len(values) - len(known)
    notes = [Note("empty-ends", {"count": empty})] if empty else []
    return Series(name, unit, int(known.index[0]), known.to_numpy(float)), notes
