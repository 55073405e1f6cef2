"""The files of `--temperature` and `--indicator`: a column of dates and a column of values."""

from collections import Counter
from dataclasses import replace

import numpy as np

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.files.options import Data
from sterbefall.files.sources.sources import Inputs, Source, gather
from sterbefall.files.table.typed import Column, Table, read_table
from sterbefall.notes import Note
from sterbefall.nowcasting.covariates.given import Covariates, Dated

_MISSING = (-999, -9999)  # the marks of the German weather service and of ECA&D
_DATE = Column("date", "date", ("mess_datum", "datum", "day", "tag", "time", "week", "woche", "iso_week"))
_TEMPERATURE = Column(
    "temperature", "number", ("tmk", "temperatur", "tagesmittel", "tg", "tavg", "tmean", "value"), blank=True
)
_VALUE = Column("value", "number", ("wert",), blank=True)


def read_covariates(temperature: Data | None, indicator: Data | None) -> Covariates:
    """A list of temperature files is one series. A list of indicators is one series for each."""
    given = [] if indicator is None else indicator if isinstance(indicator, list | tuple) else [indicator]
    notes: list[Note] = []
    degrees = None if temperature is None else _read(temperature, _TEMPERATURE, "--temperature", notes)
    indicators = [_read(data, _VALUE, "--indicator", notes) for data in given]
    return Covariates(degrees, _named_apart(indicators), notes=tuple(notes))


def _read(data: Data, value: Column, option: str, notes: list[Note]) -> Dated:
    written = Column("as written", "text", (value.name, *value.aliases), required=False, blank=True)
    try:
        table = read_table(_without_metadata(gather(data)), [_DATE, value, written])
    except InputError as error:
        raise InputError(
            f"{option} needs the columns date and {value.name}. Options for reading apply to the register "
            f"alone, so mend this in the file itself: {error}"
        ) from None
    notes += [Note("covariate-file", {"option": option, "note": note.text}, lags=()) for note in table.notes]
    if value is _TEMPERATURE:  # a dash means 0 in a table of counts, but not of degrees
        table.frame.loc[~table.frame[written.name].str.contains(r"\d"), value.name] = np.nan
    return _dated(table, value.name, option)


def _without_metadata(inputs: Inputs) -> Inputs:
    """The weather service's archive has descriptions of the station beside the values."""
    values = [item for item in inputs.items if not (isinstance(item, Source) and "/Metadaten_" in item.name)]
    return replace(inputs, items=values or inputs.items)


def _dated(table: Table, column: str, option: str) -> Dated:
    rows = table.frame[table.frame[column].notna() & ~table.frame[column].isin(_MISSING)].drop_duplicates()
    if rows.empty:
        raise InputError(f"{table.origin.name} has no values. Give another file for {option}.")
    if (twice := rows["date"].duplicated()).any():
        raise InputError(
            f"{table.origin.name}, line {rows.index[twice][0]}: {rows['date'][twice].iloc[0].date()} has a "
            f"second value. {option} takes one value a day at most, of one station or region."
        )
    rows = rows.sort_values("date")
    return Dated(weeks.to_days(rows["date"]), rows[column].to_numpy(np.float64), table.origin)


def _named_apart(indicators: list[Dated]) -> tuple[Dated, ...]:
    """Notes tell the indicators by their names, and data frames all have the same."""
    names = [indicator.origin.name for indicator in indicators]
    count = Counter(names)
    return tuple(
        replace(one, origin=replace(one.origin, name=f"{name} {number}")) if count[name] > 1 else one
        for number, (one, name) in enumerate(zip(indicators, names, strict=True), start=1)
    )
