"""Inhabitants by region and age, from a tidy table or a cross table of GENESIS."""

import re
from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sterbefall.baseline.ages import ALL, OPEN, Band
from sterbefall.baseline.deaths import NO_REGION, Population
from sterbefall.errors import InputError
from sterbefall.files.official import labels, tables
from sterbefall.files.official.age_counts import tally
from sterbefall.files.options import Data, ReadOptions, parse_options
from sterbefall.files.sources.sources import gather
from sterbefall.files.table.header import Column
from sterbefall.notes import Note, listed

_HEADERS = ("bevölkerung", "bevölkerungsstand", "einwohner", "count", "anzahl", "OBS_VALUE", "value", "wert")
_POPULATION = Column("population", "integer", _HEADERS, blank=True)


def split_options(reading: Any) -> tuple[Any, Any]:
    """Those for the deaths, and those for the population, whose columns are population_date and so on."""
    named = parse_options(reading).column
    theirs = {
        name.removeprefix("population_"): text
        for name, text in named.items()
        if name.startswith("population")
    }
    ours = {name: header for name, header in named.items() if not name.startswith("population")}
    return {**reading, "column": ours}, {**reading, "column": theirs, "sheet": None}


def read_population(
    data: Data, regions: Sequence[str], **reading: Unpack[ReadOptions]
) -> tuple[list[Population], tuple[Note, ...]]:
    """One population for each of the regions."""
    settings = parse_options(reading)
    request = tables.request_for(_POPULATION, settings.column, "a population", "population_")
    try:
        table = tables.read_rows(gather(data), request, settings)
    except InputError as error:
        raise InputError(re.sub(r"(--column '?)(?!population|NAME)", r"\1population_", str(error))) from None
    name, notes = table.origin.name, tuple(note.without_advice() for note in table.notes)
    dated, more = _with_years(table.frame, name)
    rows = dict(list(dated.groupby("region")))
    if list(regions) == [NO_REGION] and NO_REGION not in rows:
        if len(rows) > 1:
            raise InputError(
                f"The deaths name no region, and {name} has several. "
                f"Choose with --region: {listed(sorted(rows), 20)}."
            )
        regions = list(rows)
    if len(regions) > 1 and list(rows) == [NO_REGION]:
        raise InputError(f"The deaths have several regions, and {name} names none. Choose one with --region.")
    found = [labels.find_region(region, list(rows), name) for region in regions]
    return [
        _population(region, [rows[part] for part in parts], name) for region, parts in found
    ], notes + more


def _with_years(frame: pd.DataFrame, name: str) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """The period is the year at whose start the people were counted."""
    if (frame["unit"] == "year").all():
        return frame.assign(period=frame["date"].dt.year), (Note("population-date"),)
    dates = frame["date"].dt
    usable = dates.is_year_start | dates.is_year_end
    if not usable.any():
        raise InputError(
            f"{name} has no population at 1 January or 31 December. Give it for one of these days."
        )
    notes = () if usable.all() else (Note("population-dates", {"rows": int((~usable).sum())}),)
    return frame.assign(period=dates.year + dates.is_year_end)[usable].astype({"period": np.int64}), notes


def _population(region: str, parts: list[pd.DataFrame], name: str) -> Population:
    years = np.unique(np.concatenate([rows["period"] for rows in parts]))
    counts = tally(parts, years, name)
    if not counts.bands:
        return Population(region, tuple(years.tolist()), (ALL,), counts.total[:, None])
    *younger, oldest = counts.bands
    # Tidy tables write "90 and over" as 90.
    bands = (*younger, Band(oldest.start, OPEN) if oldest.is_single else oldest)
    return Population(region, tuple(years.tolist()), bands, counts.by_age)
