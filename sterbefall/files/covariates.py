"""The files of `--temperature` and `--indicator`: a column of dates and a column of values."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import clean
from sterbefall.files.columns.vocabulary import ZERO
from sterbefall.files.formats.opening import MissingColumnError, first_table
from sterbefall.files.official.cross import is_time
from sterbefall.files.options import Data, ParsedOptions, without_options
from sterbefall.files.sources.sources import Inputs, Source, gather
from sterbefall.files.table.header import Column, Request
from sterbefall.files.table.reshape import is_count
from sterbefall.files.table.typed import read_table
from sterbefall.notes import Note, listed
from sterbefall.nowcasting.covariates.given import Covariates, Dated

_Read = TypeVar("_Read")
_MISSING = (-999, -9999)  # the marks of the German weather service and of ECA&D
_TIME_AS_NUMBER = re.compile(r"(19|20)\d{4}(\d\d)?|[345]\d{4}")  # 202401, 20240101, or a day of Excel
_ID = r"(^|[\W_])(id|nr|code)$"
# Headers that are not taken by their content alone: for temperatures, those of other weather.
_UNLIKELY = {"temperature": rf"{_ID}|rain|precip|nieder|regen|wind|humid|feucht|max|min|^(t[xn]k?|rsk)$"}
_DATE = Column(
    "date",
    "date",
    ("mess_datum", "datum", "day", "tag", "time", "week", "woche", "iso_week", "kalenderwoche", "kw"),
    pieces=(
        Column("year", "text", ("jahr", "iso_year"), required=False),
        Column("month", "text", ("monat",), required=False),
    ),
)
_TEMPERATURE = Column(
    "temperature",
    "number",
    ("tmk", "temperatur", "tagesmittel", "tg", "tavg", "tmean", "value"),
    blank=True,
    unknown=tuple(ZERO),  # a dash means 0 in a table of counts, but not of degrees
)
_VALUE = Column("value", "number", ("wert", "inzidenz", "incidence"), blank=True)


def read_covariates(temperature: Data | None, indicator: Data | None) -> Covariates:
    """A list of temperature files is one series. A list of indicators is one series for each."""
    given = [] if indicator is None else indicator if isinstance(indicator, list | tuple) else [indicator]
    notes: list[Note] = []
    degrees = None if temperature is None else _read(temperature, _TEMPERATURE, "--temperature", notes)
    indicators = [_read(data, _VALUE, "--indicator", notes) for data in given]
    return Covariates(degrees, _named_apart(indicators), notes=tuple(notes))


def read_named(
    read: Callable[[dict[str, str]], _Read], inputs: Inputs, request: Request, value: str
) -> _Read:
    """Calls `read` with the headers of a series, as `--column` would give them. `value` names its values.

    Those are the picked column, or have a known header. Failing that, times and values go by their content.
    """
    picked = list(dict.fromkeys(inputs.picks.get("", [])))  # each file of a list may name it
    if picked[1:]:
        raise InputError(f"{inputs.names[0]} picks several columns. Pick one, and rows as #HEADER=VALUE.")
    named = {value: picked[0]} if picked else {}
    with suppress(MissingColumnError):
        return read(named)
    table = first_table(inputs, ParsedOptions(), request)
    places = request.locate(table.header, table.page.name)
    for is_dated in (is_time, _TIME_AS_NUMBER.fullmatch):
        if not {"date", "week"} & set(places) and (times := table.holding(is_dated, places)):
            named["date"], places["date"] = f"#{times[0] + 1}", times[0]
    columns = table.holding(lambda text: is_count(text) and not is_time(text), places)
    headers = [clean(table.header[place]) for place in columns]
    numbers = [name for name in headers if not re.search(_UNLIKELY.get(value, _ID), name, re.I)]
    if value not in named and request.columns[-1].name not in places and numbers:
        if len(numbers) > 1:
            raise InputError(
                f"{table.page.name} has several columns of numbers: {listed(numbers, 20)}. "
                "Name one behind the name of the file, as FILE#COLUMN."
            )
        named[value] = numbers[0]
    return read(named)


def _read(data: Data, value: Column, option: str, notes: list[Note]) -> Dated:
    advice = (
        f"{option} needs the columns date and {value.name}, and takes no options for reading. "
        "Pick its column as FILE#COLUMN, or mend the file."
    )
    with without_options(advice):
        inputs = gather(data, with_picks=True)
        # The weather service's archive has descriptions of the station beside the values.
        values = [
            item for item in inputs.items if not (isinstance(item, Source) and "/Metadaten_" in item.name)
        ]
        inputs, columns = replace(inputs, items=values or inputs.items), (_DATE, *_DATE.pieces, value)
        table = read_named(
            lambda column: read_table(inputs, columns, column=column),
            inputs,
            Request(columns, {}),
            value.name,
        )
    notes += [
        Note("covariate-file", {"option": option, "note": note.without_advice().text}, lags=())
        for note in table.notes
    ]
    table = table.only(table.frame[value.name].notna() & ~table.frame[value.name].isin(_MISSING), "empty")
    table = table.only(~table.frame.duplicated(), "repeated")
    rows = table.frame.sort_values("date", kind="stable")
    if rows.empty:
        raise InputError(f"{table.origin.name} has no values. Give another file for {option}.")
    if (twice := rows["date"].duplicated()).any():
        raise InputError(
            f"{table.origin.name}, line {rows.index[twice][0]}: {rows['date'][twice].iloc[0].date()} has a "
            f"second value. {option} takes one value a day at most, of one station or region. "
            f"Pick the rows behind the file's name, as in {table.origin.name}{_example(inputs, columns)}."
        )
    return Dated(weeks.to_days(rows["date"]), rows[value.name].to_numpy(np.float64), table.origin)


def _example(inputs: Inputs, columns: tuple[Column, ...]) -> str:
    """Words a pick of the labels of the first row. Seasons such as 2020/21 only repeat its time."""
    table = first_table(inputs, ParsedOptions(), Request(columns, {}))
    labels = table.holding(
        lambda text: not (is_count(text) or is_time(text) or re.match(r"\d{4}\W", text)), {}
    )
    picks = {clean(table.header[place]): table.column(place)[0] for place in labels}
    return (
        "".join(f"#{name}={text}" for name, text in picks.items() if name not in inputs.picks)
        or "#HEADER=VALUE"
    )


def _named_apart(indicators: list[Dated]) -> tuple[Dated, ...]:
    """Notes tell the indicators by their names, and data frames all have the same."""
    names = [indicator.origin.name for indicator in indicators]
    count = Counter(names)
    return tuple(
        replace(one, origin=replace(one.origin, name=f"{name} {number}")) if count[name] > 1 else one
        for number, (one, name) in enumerate(zip(indicators, names, strict=True), start=1)
    )
