"""Each region's deaths by day and age."""

from collections.abc import Iterator, Sequence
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
from sterbefall.files.options import (
    Data,
    ParsedOptions,
    ReadOptions,
    as_texts,
    parse_options,
    without_options,
)
from sterbefall.files.sources.sources import gather
from sterbefall.files.table.header import Request
from sterbefall.files.table.typed import Table
from sterbefall.notes import Note, listed
from sterbefall.register import Register, unexplained

_STRETCH = 12  # days or weeks that must run up, where the others do not


def read_deaths(
    data: Data,
    region: str | Sequence[str] | None = None,
    *,
    for_population: bool = False,
    **reading: Unpack[ReadOptions],
) -> tuple[list[Deaths], tuple[Note, ...]]:
    """One series for each region asked for, or for each in a table, or for a whole register."""
    names = None if region is None else as_texts(region)
    source = read_rows(gather(data), None, Wanted(names, for_population), parse_options(reading))
    return _by_region(source, names)


@without_options(
    "A history takes no reading options. Pick its column and rows as FILE#COLUMN#HEADER=VALUE, "
    "or save it in a form that needs none."
)
def read_history(data: Data, as_of: int, region: str | None = None) -> History:
    """One region, without anything that the file dates in the week of `as_of` or later."""
    names = None if region is None else as_texts(region)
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
    (deaths, *_), found = _by_region(source, names)
    own = labels.find_region(deaths.region, source.frame["region"].unique().tolist(), name)[1]
    origin = source.only(source.frame["region"].isin(own), "other-regions").origin
    notes = [Note("history", {"note": note.without_advice().text}, lags=()) for note in found]
    return History(deaths, origin, tuple(notes))


def deaths_by_age(register: Register, as_of: int) -> Deaths:
    """What `read_history` gives, from a register whose groups, if any, are its ages."""
    return _by_region(from_register(register, as_of, Wanted(), ()), None)[0][0]


def _by_region(table: Table, names: Sequence[str] | None) -> tuple[list[Deaths], tuple[Note, ...]]:
    rows, source, notes = dict(list(table.frame.groupby("region"))), table.origin.name, list(table.notes)
    wanted = list(rows) if names is None else names
    found = dict(labels.find_region(str(name), list(rows), source) for name in wanted)
    if not found or (len(found) > 1 and list(rows) == [NO_REGION]):
        raise InputError(f"Give one region for {source}, or several of those in a column region.")
    if list(rows) == [NO_REGION] != list(found):
        notes.insert(0, Note("region-assumed", {"file": source, "region": next(iter(found))}))
    series = [_series(name, [rows[part] for part in parts], source, notes) for name, parts in found.items()]
    return series, (*notes, *(note for deaths in series for note in _doubts(deaths)))


def _series(region: str, parts: list[pd.DataFrame], source: str, notes: list[Note]) -> Deaths:
    lengths = {7 if unit == "week" else 1 for rows in parts for unit in rows["unit"].unique()}
    if len(lengths) > 1:
        raise InputError(f"{source} has the deaths of {region} partly by day and partly by week. Give one.")
    length = lengths.pop()
    first, last = min(rows["period"].min() for rows in parts), max(rows["period"].max() for rows in parts)
    counts = tally(parts, np.arange(first, last + 1, length), source)
    if _runs_up(counts.total[~np.isnan(counts.total)]):
        raise InputError(
            f"The deaths in {source} look like running totals: for a long time, they rise from one day or "
            "week to the next. Give the deaths of each day or week alone."
        )
    notes += unexplained(counts.lost)
    total, by_age = (np.repeat(array / length, length, axis=0) for array in (counts.total, counts.by_age))
    return Deaths(region, int(first), total, by_age, counts.bands)


def _runs_up(counts: Floats) -> bool:
    """Tests for running totals, throughout or in a stretch. Unlike a trend or a wave, they start from zero.

    In a stretch, each step is then about as large as its first count.
    """
    steps = np.diff(counts)
    rises, falls = steps[steps > 0], steps[steps < 0]
    if len(rises) > max(2.5 * len(falls), 25):
        return bool(counts.min() < 2 * rises.mean() or (steps.min() > 0 and len(np.unique(steps)) > 10))
    ahead = pd.Series(steps).rolling(pd.api.indexers.FixedForwardWindowIndexer(window_size=_STRETCH))
    return bool(((ahead.min() > counts[:-1] / 2) & (ahead.max() < 2 * counts[:-1])).any())


def _doubts(deaths: Deaths) -> Iterator[Note]:
    known = np.flatnonzero(~np.isnan(deaths.total))
    unknown = np.flatnonzero(np.isnan(deaths.total) | np.isnan(deaths.by_age).any(axis=1))
    gaps = unknown[(unknown > known[0]) & (unknown < known[-1])] if len(known) else known
    if len(gaps):
        first = str(weeks.to_date(deaths.first_day + gaps[0]))
        yield Note("missing-counts", {"of_region": deaths.of_region, "days": len(gaps), "first": first})
    if deaths.bands and (apart := round(np.nansum(np.abs(deaths.total - deaths.by_age.sum(axis=1))))):
        yield Note("ages-and-total", {"of_region": deaths.of_region, "count": apart})
