"""Reads the epidemic model's input: cases by day and region, the regions, and optional national series."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.baseline.ages import ALL, parse_band
from sterbefall.epidemiology.model.observations import (
    ALL_AGES,
    TOTAL,
    CaseRows,
    Observations,
    Regions,
    Series,
)
from sterbefall.errors import InputError
from sterbefall.files.columns.vocabulary import TRUE, hints_at_total, is_total
from sterbefall.files.options import Data, FileOptions
from sterbefall.files.register.columns import SIMULATED
from sterbefall.files.table.header import Column
from sterbefall.files.table.typed import read_table
from sterbefall.notes import Note
from sterbefall.register import unexplained

STATE = Column("state", "text", ("bundesland", "land"), required=False)
# Each with the days that its period lasts, and the days from the date to the period's end.
_TIMES = {"week_start": (7, 6), "week_end": (7, 0), "date": (1, 0)}
_SHARED = (
    Column("week_start", "date", ("wochenbeginn",), required=False),
    Column("week_end", "date", ("wochenende",), required=False),
    Column("date", "date", ("datum", "day", "tag"), required=False),
    Column("age_group", "text", ("age", "altersgruppe"), required=False),
    STATE,
)

EXAMPLE = Path(__file__).resolve().parents[1] / "data" / "example_epidemic"

_REGION = Column(
    "region", "text", ("ags", "county", "district", "id", "idlandkreis", "kreis", "landkreis", "fips")
)
_CASES = (
    Column("date", "date", ("report_date", "meldedatum", "datum", "day")),
    _REGION,
    Column("cases", "number", ("new_cases", "fälle", "anzahlfall", "count")),
    Column("deaths", "number", ("todesfälle", "anzahltodesfall"), required=False, blank=True),
    SIMULATED,
)
_REGIONS = (
    _REGION,
    Column("population", "number", ("einwohner", "bevölkerung")),
    STATE,
    Column("lat", "number", ("latitude", "breite"), required=False),
    Column("lon", "number", ("longitude", "lng", "länge"), required=False),
    Column("density", "number", ("density_per_km2", "dichte", "bevölkerungsdichte"), required=False),
    Column("name", "text", required=False, blank=True),
    SIMULATED,
)
_RANGES = {"population": (1, 1e10), "lat": (-90, 90), "lon": (-180, 360), "density": (0, 1e7)}


@dataclass(frozen=True)
class Kind:
    option: str
    column: str
    aliases: tuple[str, ...]


AGES = Kind("ages", "cases", ("fälle", "anzahlfall"))
HOSPITAL = Kind("hospital", "admissions", ("hospitalised_cases", "hospitalised", "hospitalisierungen"))
ICU = Kind("icu", "icu_beds", ("icu_patients", "covid_icu_patients", "intensivpatienten"))
DEATHS = Kind("deaths", "deaths", ("todesfälle", "sterbefälle"))
_KINDS = {
    "ages": AGES,
    "hospital": HOSPITAL,
    "icu": ICU,
    "deaths": DEATHS,
}


def read_series(
    data: Data, kind: Kind, regions: Regions, **reading: Unpack[FileOptions]
) -> tuple[Series, list[Note]]:
    cumulative = f"cumulative_{kind.column}"
    values = [Column(kind.column, "number", kind.aliases, required=False, blank=True)]
    if kind is not ICU:
        values.append(Column(cumulative, "number", required=False, blank=True))
    table = read_table(data, [*_SHARED, *values], **reading)
    name = f"The {kind.option} series ({table.origin.name})"
    time = _first_of(list(_TIMES), table.frame, name)
    value = _first_of([column.name for column in values], table.frame, name)
    frame, notes = _own_states(table.frame, regions, name)
    if blank := int(frame[value].isna().sum()):
        notes.append(Note("series_blank", {"name": name, "count": blank}))
    wide = _by_age(frame[~frame[time].isin(frame.loc[frame[value].isna(), time])], time, value, name, notes)
    span, to_end = _TIMES[time]
    last_day = weeks.to_days(wide.index) + to_end
    series = Series(last_day, wide.to_numpy(float).T, span, tuple(wide.columns))
    series = _differences(series) if value == cumulative else series
    _check(series, kind, name)
    return series, [*table.notes, *notes]


def _first_of(names: list[str], frame: pd.DataFrame, name: str) -> str:
    for column in names:
        if column in frame:
            return column
    raise InputError(f"{name} has no column {' or '.join(names)}. Name it with --column {names[0]}=HEADER.")


def _own_states(frame: pd.DataFrame, regions: Regions, name: str) -> tuple[pd.DataFrame, list[Note]]:
    """A file by state may also hold the country's sum, or states that are not modelled."""
    if "state" not in frame:
        return frame, []
    if missing := sorted(set(regions.states) - set(frame["state"])):
        raise InputError(
            f"{name} is by state, but has no rows for {missing[0]!r} of the regions file. Use the same "
            "names in both files, or give the series for the whole country without a state column."
        )
    own = frame["state"].isin(regions.states)
    others = ", ".join(frame.loc[~own, "state"].unique()[:20])
    return frame[own], [Note("series_other_states", {"name": name, "states": others})] if others else []


def _by_age(frame: pd.DataFrame, time: str, value: str, name: str, notes: list[Note]) -> pd.DataFrame:
    """Periods by age groups. Rows of totals give way to the groups, and a group without a row has none."""
    frame = frame.assign(age_group=frame.get("age_group", ALL_AGES), state=frame.get("state", ""))
    repeated = frame.duplicated([time, "age_group", "state"])
    if repeated.any():
        raise InputError(
            f"{name} repeats {frame.loc[repeated, time].iloc[0]:%Y-%m-%d}. "
            "Give one row per date, or per date and age_group or state."
        )
    total = (
        frame["age_group"]
        .map(lambda group: hints_at_total(group) or parse_band(group) == ALL or group == ALL_AGES)
        .astype(bool)
    )
    stated = frame[total].groupby([time, "state"])[value].max().groupby(time).sum()
    frame = frame.assign(age_group=ALL_AGES) if total.all() else frame[~total]
    wide = frame.groupby([time, "age_group"])[value].sum().unstack(fill_value=0)
    notes += unexplained(stated.sub(wide.sum(axis=1), fill_value=0).clip(lower=0).sum())
    return wide[sorted(wide, key=lambda group: [int(age) for age in re.findall(r"\d+", group)])]


def _differences(series: Series) -> Series:
    follows = np.diff(series.last_day) == series.span
    return Series(
        series.last_day[1:][follows], np.diff(series.values)[:, follows], series.span, series.groups
    )


def _check(series: Series, kind: Kind, name: str) -> None:
    steps = np.diff(series.last_day)
    if not len(steps):
        raise InputError(f"{name} has values for fewer than two days or weeks. Give a longer series.")
    if series.span == 7 and (steps % 7).any():
        raise InputError(f"{name} has weeks that start on different weekdays. Give dates seven days apart.")
    if kind is ICU and series.span == 7:
        raise InputError(f"{name} is by week, but beds are counted on a day. Call the column date.")
    if kind is not ICU and series.span == 1 and not (steps % 7).any():
        raise InputError(f"{name} has one date a week. Call that column week_start or week_end.")
    if kind is AGES and series.groups == (ALL_AGES,):
        raise InputError(f"{name} has no age groups. Add a column age_group.")


def read_epidemic(
    cases: Data, regions: Data, series: Mapping[str, "Data | None"], **reading: Unpack[FileOptions]
) -> tuple[Observations, list[Note]]:
    """`series` holds what was given for ages, hospital, icu and deaths."""
    region_table, case_table = read_table(regions, _REGIONS, **reading), read_table(cases, _CASES, **reading)
    places = _regions(region_table.frame, region_table.origin.name)
    rows = _case_rows(case_table.frame, places, case_table.origin.name)
    notes = [*region_table.notes, *case_table.notes, *_absent_terms(region_table.frame)]
    notes += _blank_deaths(case_table.frame)
    found = {}
    for option, data in series.items():
        if data is not None:
            found[option], remarks = read_series(data, _KINDS[option], places, **reading)
            notes += remarks
    for option in sorted(found.keys() - {"ages"}):
        found[option], remarks = _match_ages(found[option], found.get("ages"), option)
        notes += remarks
    observations = Observations(
        places,
        rows,
        ages=found.get("ages"),
        admissions=found.get("hospital"),
        icu=found.get("icu"),
        deaths=found.get("deaths"),
        case_deaths=_case_deaths(case_table.frame, rows),
        simulated=_is_simulated(region_table.frame) or _is_simulated(case_table.frame),
    )
    return observations, notes


def _is_simulated(frame: pd.DataFrame) -> bool:
    return "simulated" in frame and any(v.lower() in TRUE for v in frame["simulated"].unique())


def _key(region: str) -> str:
    """Spreadsheets and R turn the code 01001 into 1001."""
    return region.lstrip("0") if region.isdecimal() else region.casefold()


def _regions(frame: pd.DataFrame, name: str) -> Regions:
    _check_regions(frame, name)
    state, states = pd.factorize(frame.get("state", pd.Series(TOTAL, frame.index)), sort=True)
    return Regions(
        ids=tuple(frame["region"]),
        population=frame["population"].to_numpy(float),
        state=state.astype(np.int64),
        states=tuple(states),
        centroid=frame[["lat", "lon"]].to_numpy(float) if {"lat", "lon"} <= set(frame) else None,
        density=frame["density"].to_numpy(float) if "density" in frame else None,
        names=tuple(frame["name"]) if "name" in frame else None,
    )


def _check_regions(frame: pd.DataFrame, name: str) -> None:
    def refuse(rows: pd.Series, column: str, problem: str) -> None:
        if rows.any():
            row = frame[rows].iloc[0]
            cell = "" if column == "region" else f" has the {column} {row[column]:g}, which"
            raise InputError(f"In {name}, the region {row['region']}{cell} {problem}")

    if frame.empty:
        raise InputError(f"{name} lists no regions. Give one row per region.")
    refuse(frame["region"].map(_key).duplicated(), "region", "is listed twice. Keep one of its rows.")
    refuse(frame["region"].map(is_total), "region", "would count everyone twice. Remove it.")
    for column, (low, high) in _RANGES.items():
        if column in frame:
            refuse(
                ~frame[column].between(low, high), column, f"is not from {low:,} to {high:,.0f}. Correct it."
            )


def _absent_terms(frame: pd.DataFrame) -> list[Note]:
    absent = [column for column in ("state", "lat", "lon", "density") if column not in frame]
    return [Note("absent_terms", {"columns": absent})] if absent else []


def _case_rows(frame: pd.DataFrame, regions: Regions, name: str) -> CaseRows:
    if frame.empty:
        raise InputError(f"{name} has no rows. Give the cases by date and region.")
    codes, names = pd.factorize(frame["region"])
    positions = {_key(region): position for position, region in enumerate(regions.ids)}
    if missing := [region for region in names if _key(region) not in positions]:
        raise InputError(
            f"{len(missing):,} region(s) of {name} are missing from the regions file: "
            f"{', '.join(missing[:10])}. Add them there, or remove their cases."
        )
    region = np.array([positions[_key(region)] for region in names], dtype=np.int64)[codes]
    return CaseRows(weeks.to_days(frame["date"]), region, frame["cases"].to_numpy(float))


def _blank_deaths(frame: pd.DataFrame) -> list[Note]:
    count = int(frame["deaths"].isna().sum()) if "deaths" in frame else 0
    return [Note("deaths_blank", {"count": count})] if count else []


def _case_deaths(frame: pd.DataFrame, rows: CaseRows) -> Series | None:
    """A day with an empty cell has no sum for the country, and is left out."""
    if "deaths" not in frame:
        return None
    first = rows.day.min()
    sums = np.bincount(rows.day - first, frame["deaths"].to_numpy(float)).astype(float)
    days = np.flatnonzero((np.bincount(rows.day - first) > 0) & np.isfinite(sums))
    return Series(first + days, sums[None, days]) if len(days) else None


def _match_ages(series: Series, ages: Series | None, option: str) -> tuple[Series, list[Note]]:
    if series.groups == (ALL_AGES,) or (ages and series.groups == ages.groups):
        return series, []
    if ages:
        raise InputError(
            f"The {option} series has the age groups {', '.join(series.groups)}, but the cases by age have "
            f"{', '.join(ages.groups)}. Use the same groups in both."
        )
    summed = replace(series, values=series.values.sum(axis=0, keepdims=True), groups=(ALL_AGES,))
    return summed, [Note("ages_added_up", {"series": option})]
