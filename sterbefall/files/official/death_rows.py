"""Rows of deaths from a tidy table, a published cross table or a register."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from sterbefall import weeks
from sterbefall.baseline.settled import settled_deaths
from sterbefall.errors import InputError
from sterbefall.files.formats.opening import MissingColumnError, find_header, open_pages
from sterbefall.files.official import districts, labels, tables, times
from sterbefall.files.options import ParsedOptions
from sterbefall.files.register.columns import AGE, COUNT, DATA_DATES, REPORT
from sterbefall.files.register.layouts import is_triangle
from sterbefall.files.register.reader import inspect_register
from sterbefall.files.sources.sources import Inputs
from sterbefall.files.table.header import Column, Request, Row
from sterbefall.files.table.typed import Table
from sterbefall.notes import Note
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.register import Register

_COUNTS = (
    "count F-ANZ-1 Sterbefallzahl NoDeaths_EP AnzTF_HR Anzahl_Todesfälle Anzahl_Todesfalle observed n "
    "OBS_VALUE value values wert"
)
DEATHS = Column("deaths", "integer", (*COUNT.synonyms, *_COUNTS.split()), blank=True)
# A plain table may state its as-of date too, and that makes it no register.
_REPORT = Column(
    REPORT.name, "date", tuple(name for name in (*REPORT.synonyms, *REPORT.aliases) if name not in DATA_DATES)
)
_MOST_SHEETS = 4  # that are opened to tell a register from a published workbook


def read_rows(inputs: Inputs, as_of: int | None, wanted: districts.Wanted, settings: ParsedOptions) -> Table:
    """A register is cut at `as_of`, if that is given, and to the wanted regions. A table comes whole."""
    named = settings.column
    if (header := _register_header(inputs, settings)) is None:
        return _from_table(
            inputs, replace(settings, column={n: h for n, h in named.items() if n != REPORT.name})
        )
    ages = labels.among(header, ("age", *labels.AGE_HEADERS, *AGE.aliases))
    by = (
        AGE.name
        if named.get(AGE.name) or "birth_date" in named
        else None
        if AGE.name in named
        else next(iter(ages), None)
    )
    register = inspect_register(inputs, by, settings).register
    return from_register(register, as_of, wanted, districts.unread_regions(header, named))


def _register_header(inputs: Inputs, settings: ParsedOptions) -> Row | None:
    request = Request((_REPORT, *tables.COLUMNS), settings.column)
    for page in open_pages(inputs.items[0], settings, request)[:_MOST_SHEETS]:
        header = find_header(page, request).header if page.head else []
        if (
            request.positions(_REPORT, header)
            or settings.column.get(REPORT.name)
            or settings.layout
            or is_triangle(header)
        ):
            return header
    return None


def _from_table(inputs: Inputs, settings: ParsedOptions) -> Table:
    request = partial(tables.request_for, named=settings.column, subject="a table of deaths")
    try:
        table = tables.read_rows(inputs, request(DEATHS), settings)
    except MissingColumnError:  # it may list single deaths
        table = tables.read_rows(inputs, request(replace(DEATHS, required=False)), settings)
    rows, name, notes = table.frame, table.origin.name, table.notes
    if "count" not in rows or (rows["count"] == 1).all():
        rows = _count_records(rows.assign(count=1, part=0), name, "count" in rows)
        notes = (*notes, Note("one-row-a-death"))
    rows, more = times.with_units(rows, table.heading, settings.week_dated, name)
    if (rows["unit"] == "year").all() and rows.duplicated(["period", "region", "age", "sex"]).any():
        raise InputError(f"{name} has years, but no weeks. Name their column with --column iso_week=HEADER.")
    if rows["unit"].isin(["month", "year"]).any():
        raise InputError(f"{name} has deaths by month or year. Give them by day or week, or use `trend`.")
    for weekday in weeks.weekday_of(rows["period"][rows["unit"] == "week"].unique()):
        _require_iso(int(weekday), name)
    return replace(table, frame=rows, notes=(*notes, *more))


def _require_iso(first_weekday: int, name: str) -> None:
    if first_weekday:
        raise InputError(
            f"{name} has weeks from {weeks.WEEKDAYS[first_weekday]} to {weeks.WEEKDAYS[first_weekday - 1]}, "
            "but expected deaths are those of ISO weeks, from Monday to Sunday. Give these, or days. "
            "If each date lies in the ISO week that it stands for, give --week-dated iso."
        )


def _count_records(rows: pd.DataFrame, name: str, has_counts: bool) -> pd.DataFrame:
    keys = ["period", "unit", "region", "age", "sex"]
    # Without two deaths alike, this is far likelier a table whose counts have an unknown header.
    if not has_counts and not rows.duplicated(keys).any():
        raise MissingColumnError(f"{name} has no column deaths. Name yours with --column deaths=HEADER.")
    return rows.assign(count=rows.groupby(keys)["count"].transform("sum")).drop_duplicates(keys)


def from_register(
    register: Register, as_of: int | None, wanted: districts.Wanted, unread: Sequence[str]
) -> Table:
    _require_iso(register.death_periods.first_weekday, register.origin.name)
    day = choose_as_of(register, None)[0]
    if as_of is not None:
        register, day = register.reported_before(weeks.monday_of(weeks.week_of(as_of))), min(day, as_of)
    rows, notes = (
        [],
        [
            replace(note, facts={**note.facts, "takes_as_of": False}) if note.kind == "lone-reports" else note
            for note in register.notes
        ],
    )
    for region, keep in districts.select(register, wanted, unread).items():
        settled, note = settled_deaths(register, keep, day, region)
        totals = {"age": labels.TOTAL, "sex": labels.TOTAL, "part": 0}
        rows.append(
            settled.assign(
                region=region, unit="week", **{n: v for n, v in totals.items() if n not in settled}
            )
        )
        notes.append(note)
    return Table(pd.concat(rows, ignore_index=True), register.origin, tuple(notes))
