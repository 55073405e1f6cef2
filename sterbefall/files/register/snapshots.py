"""Snapshots of cumulative counts. What a snapshot adds to the one before counts as reported on its date."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.register.tally import retally, run_starts
from sterbefall.files.table.scan import Part
from sterbefall.notes import Note

_CELL = ["district", "group", "death"]
_LONGEST_START = 8  # weeks of death in the first snapshot; more are a backlog, whose delays nobody knows
_DATE = re.compile(
    r"(?<!\d)(\d{4}[-_.]\d\d[-_.]\d\d|\d\d?\.\d\d?\.\d{4}|20\d{6}|"
    r"\d{4}[-_]?k?w\d\d?|kw ?\d\d?[-_/ ]\d{4}|\d\d?\. \w+ \d{4})(?!\d)",
    re.I,
)
CUMULATIVE = (
    "The counts in {} look cumulative: {}. "
    "Give --layout snapshots if they are, or --layout reports if each row holds new deaths."
)
_STAND = re.compile(r"\b(?:(?:daten)?stand|as of|data date)\b(.*)", re.I)


def data_date(part: Part) -> int | None:
    """The one date in a title such as "Stand: 23.06.2020", or else in the name of the sheet or the file."""
    titles = [match[1] for match in map(_STAND.search, part.titles) if match]
    for text in [*titles, *reversed(re.split(r", sheet |/", part.name))]:
        days = {_day(found) for found in _DATE.findall(text)} - {None}
        if days:
            return days.pop() if len(days) == 1 else None
    return None


def _day(text: str) -> int | None:
    day = date_forms.usual_day(text.replace("_", "-"))
    return day + 6 if day is not None and "w" in text.lower() else day


def to_reports(rows: pd.DataFrame, name: str, layout: str, declared: bool) -> tuple[pd.DataFrame, list[Note]]:
    dates = rows["report"].nunique()
    if dates < 2:
        raise InputError(
            f"{name} holds the counts of one data date only, which shows no delays. Give the snapshots of "
            "many data dates, or name the date of report with --column report_date=HEADER."
        )
    reports = _differences(rows) if layout == "snapshots" else rows[rows["count"] != 0]
    _check_growth(reports["count"], name, declared)
    reports, notes = _without_backlog(reports, name)
    return retally(reports), [Note("snapshots", {"count": dates, "layout": layout}), *notes]


def _differences(rows: pd.DataFrame) -> pd.DataFrame:
    snapshots = [(int(day), snapshot.set_index(_CELL)["count"]) for day, snapshot in rows.groupby("report")]
    known, changes = snapshots[0][1].iloc[:0], []
    for day, snapshot in snapshots:
        change = snapshot.sub(known[_covered(known, snapshot)], fill_value=0).astype(np.int64)
        change = change[change != 0]
        known = known.add(change, fill_value=0).astype(np.int64)
        changes.append(change.rename("count").reset_index().assign(report=day))
    return pd.concat(changes, ignore_index=True)


def _covered(known: pd.Series, snapshot: pd.Series) -> np.ndarray:
    """A cell without a row is zero, unless the snapshot starts after it or lacks its whole district."""
    old, new = known.index.to_frame(), snapshot.index.to_frame()
    return ((old["death"] >= new["death"].min()) & old["district"].isin(new["district"])).to_numpy()


def _check_growth(changes: pd.Series, name: str, declared: bool) -> None:
    if not changes.any():
        raise InputError(f"All counts in {name} are zero.")
    if not declared and -changes[changes < 0].sum() > 0.3 * changes[changes > 0].sum():
        raise InputError(
            f"{name} has data dates, but its counts often fall from one to the next. Give --layout reports "
            "if each holds only the newly reported deaths, or --layout snapshots if they add up."
        )


def _without_backlog(reports: pd.DataFrame, name: str) -> tuple[pd.DataFrame, list[Note]]:
    first_day = reports["report"].min()
    week = weeks.week_of(reports["death"].to_numpy())
    start = weeks.week_of(int(first_day)) - 1
    if len(np.unique(week[reports["report"] == first_day])) <= _LONGEST_START:
        return reports, []
    label = weeks.iso_label(start)
    if (week < start).all():
        raise InputError(
            f"The snapshots of {name} hold no deaths from {label} on, so they show no delays. Add more."
        )
    deaths = int(reports["count"][week < start].sum())
    return reports[week >= start], [
        Note("early-deaths", {"count": deaths, "first_week": label, "layout": "snapshots"}, lags=())
    ]


def refuse_if_cumulative(rows: pd.DataFrame, name: str) -> None:
    """Reports of a day of death die away. In snapshots it comes again each time, and hardly ever falls."""
    days = rows["report"].to_numpy()
    starts = run_starts(days)
    if len(starts) < 4 or (len(rows) - starts[-1]) < (starts[-1] - starts[-2]):
        return
    last = [_counts_by_cell(rows.iloc[start:end]) for start, end in pairwise([*starts[-4:], len(rows)])]
    growth = np.array(  # a zero cannot fall, so it is no evidence
        [new.get(cell, np.nan) - old[cell] for old, new in pairwise(last) for cell in old if old[cell]]
    )
    if (
        len(growth) >= 10
        and np.mean(growth >= 0) > 0.95
        and (growth > 0).any()
        and np.mean(growth == 0) > 0.2
    ):
        raise InputError(CUMULATIVE.format(name, "each date of death comes again with every report date"))


def _counts_by_cell(rows: pd.DataFrame) -> dict[tuple[int, ...], int]:
    cells = zip(*(rows[name].tolist() for name in _CELL), strict=True)
    return dict(zip(cells, rows["count"].tolist(), strict=True))
