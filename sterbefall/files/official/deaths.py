"""Each region's deaths by day and age."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Floats
from sterbefall.baseline.deaths import NO_REGION, Deaths, History
from sterbefall.errors import InputError
from sterbefall.files.covariates import read_named
from sterbefall.files.official import labels, tables
from sterbefall.files.official.age_counts import tally
from sterbefall.files.official.death_rows import DEATHS, from_register, read_rows
from sterbefall.files.official.districts import Wanted
from sterbefall.files.options import Data, ParsedOptions, ReadOptions, parse_options, without_options
from sterbefall.files.sources.sources import gather
from sterbefall.files.table.header import Request
from sterbefall.files.table.typed import Table
from sterbefall.notes import Note, listed
from sterbefall.register import Register


def read_deaths(
    data: Data,
    region: str | Sequence[str] | None = None,
    *,
    for_population: bool = False,
    **reading: Unpack[ReadOptions],
) -> tuple[list[Deaths], tuple[Note, ...]]:
    """One series for each region asked for, or for each in a table, or for a whole register."""
    names = _names(region)
    source = read_rows(gather(data), None, Wanted(names, for_population), parse_options(reading))
    found = _by_region(source.frame, names, source.origin.name)
    return found, _notes(source, found)


@without_options(
    "A history takes no reading options. Pick its column and rows as FILE#COLUMN#HEADER=VALUE, "
    "or save it in a form that needs none."
)
def read_history(data: Data, as_of: int, region: str | None = None) -> History:
    """One region, without anything that the file dates in the week of `as_of` or later."""
    names = _names(region)
    inputs = gather(data, with_picks=True)
    request = Request((*tables.COLUMNS[:4], DEATHS), {})
    source = read_named(
        lambda column: read_rows(inputs, as_of, Wanted(names), ParsedOptions(column)),
        inputs,
        request,
        "count",
    )
    name, regions = source.origin.name, source.frame["region"].unique()
    if region is None and len(regions) > 1:
        raise InputError(
            f"{name} has several regions. Choose with --history-region: {listed(sorted(regions), 20)}."
        )
    end = weeks.monday_of(weeks.week_of(as_of))
    source = source.only(source.frame["period"] < end, "later")
    if source.frame.empty:
        raise InputError(f"{name} has no deaths before {weeks.to_date(end)}. Give a file of earlier years.")
    deaths = _by_region(source.frame, names, name)[0]
    own = labels.find_region(deaths.region, source.frame["region"].unique().tolist(), name)[1]
    origin = source.only(source.frame["region"].isin(own), "other-regions").origin
    notes = [
        Note("history", {"note": note.without_advice().text}, lags=()) for note in _notes(source, [deaths])
    ]
    return History(deaths, origin, tuple(notes))


def deaths_by_age(register: Register, as_of: int) -> Deaths:
    """What `read_history` gives, from a register whose groups, if any, are its ages."""
    return _by_region(from_register(register, as_of, Wanted(), ()).frame, None, register.origin.name)[0]


def _names(region: str | Sequence[str] | None) -> tuple[str, ...] | None:
    if region is None:
        return None
    return tuple(map(str, region)) if isinstance(region, list | tuple) else (str(region),)


def _notes(source: Table, found: Sequence[Deaths]) -> tuple[Note, ...]:
    notes = [*source.notes, *(note for deaths in found for note in _doubts(deaths))]
    if (name := found[0].region) != NO_REGION and (source.frame["region"] == NO_REGION).all():
        notes.insert(0, Note("region-assumed", {"file": source.origin.name, "region": name}))
    return tuple(notes)


def _by_region(frame: pd.DataFrame, names: Sequence[str] | None, source: str) -> list[Deaths]:
    rows = dict(list(frame.groupby("region")))
    wanted = list(rows) if names is None else names
    found = dict(labels.find_region(str(name), list(rows), source) for name in wanted)
    if not found or (len(found) > 1 and list(rows) == [NO_REGION]):
        raise InputError(f"Give one region for {source}, or several of those in a column region.")
    return [_series(name, [rows[part] for part in parts], source) for name, parts in found.items()]


def _series(region: str, parts: list[pd.DataFrame], source: str) -> Deaths:
    lengths = {7 if unit == "week" else 1 for rows in parts for unit in rows["unit"].unique()}
    if len(lengths) > 1:
        raise InputError(f"{source} has the deaths of {region} partly by day and partly by week. Give one.")
    length = lengths.pop()
    first, last = min(rows["period"].min() for rows in parts), max(rows["period"].max() for rows in parts)
    counts = tally(parts, np.arange(first, last + 1, length), source)
    if _runs_up(counts.total[~np.isnan(counts.total)]):
        raise InputError(
            f"The deaths in {source} look like running totals: they rise from nearly every day or week "
            "to the next. Give the deaths of each day or week alone."
        )
    total, by_age = (np.repeat(array / length, length, axis=0) for array in (counts.total, counts.by_age))
    return Deaths(region, int(first), total, by_age, counts.bands)


def _runs_up(counts: Floats) -> bool:
    """Tests for running totals, also such as start again each year. A mere trend is smooth and slow."""
    steps = np.diff(counts)
    is_rising = (steps > 0).sum() > max(4 * (steps < 0).sum(), 25)
    return bool(is_rising and (counts.max() > 3 * counts.min() or len(np.unique(steps)) > 10))


def _doubts(deaths: Deaths) -> list[Note]:
    notes = []
    known = np.flatnonzero(~np.isnan(deaths.total))
    unknown = np.flatnonzero(np.isnan(deaths.total) | np.isnan(deaths.by_age).any(axis=1))
    gaps = unknown[(unknown > known[0]) & (unknown < known[-1])] if len(known) else known
    if len(gaps):
        first = str(weeks.to_date(deaths.first_day + gaps[0]))
        notes.append(
            Note("missing-counts", {"of_region": deaths.of_region, "days": len(gaps), "first": first})
        )
    if deaths.bands and (apart := round(np.nansum(np.abs(deaths.total - deaths.by_age.sum(axis=1))))):
        notes.append(Note("ages-and-total", {"of_region": deaths.of_region, "count": apart}))
    return notes
