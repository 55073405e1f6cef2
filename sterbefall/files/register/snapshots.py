"""Snapshots of cumulative counts. What a snapshot adds to the one before counts as reported on its date."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.coded_column import Mask, combinations
from sterbefall.files.options import ParsedOptions
from sterbefall.files.register.tally import retally, run_starts
from sterbefall.files.table.scan import Part, Scan
from sterbefall.notes import Note

_CELL = ["district", "group", "death"]
_LONGEST_START = 8  # weeks of death in the first snapshot; more are a backlog, whose delays nobody knows
_RECENT = 200  # days of death, which are enough to tell reports from cumulative counts
_DATE = re.compile(
    r"(?<!\d)(\d{4}[-_.]\d\d[-_.]\d\d|\d\d?\.\d\d?\.\d{4}|20\d{6}|"
    r"\d{4}[-_]?k?w\d\d?|kw ?\d\d?[-_/ ]\d{4}|\d\d?\. \w+ \d{4})(?!\d)",
    re.I,
)
_CUMULATIVE = (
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
            f"{name} holds the counts of one as-of date only, which shows no delays. Give the snapshots of "
            "many as-of dates, or name the date of report with --column report_date=HEADER."
        )
    reports = _differences(rows) if layout == "snapshots" else rows[rows["count"] != 0]
    changes = reports["count"]
    if not changes.any():
        raise InputError(f"All counts in {name} are zero.")
    if not declared and -changes[changes < 0].sum() > 0.3 * changes[changes > 0].sum():
        raise InputError(
            f"{name} has as-of dates, but its counts often fall from one to the next. Give --layout reports "
            "if each holds only the newly reported deaths, or --layout snapshots if they add up."
        )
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
    last = [
        rows.iloc[start:end].set_index(_CELL)["count"] for start, end in pairwise([*starts[-4:], len(rows)])
    ]
    # A zero cannot fall, so it is no evidence.
    growth = np.concatenate([(new.reindex(old.index) - old)[old != 0] for old, new in pairwise(last)])
    if (
        len(growth) >= 10
        and np.mean(growth >= 0) > 0.95
        and (growth > 0).any()
        and np.mean(growth == 0) > 0.2
    ):
        raise InputError(_CUMULATIVE.format(name, "each date of death comes again with every report date"))


def follow_cells(
    rows: Scan,
    death: Ints,
    report: Ints,
    columns: tuple[list[Ints], list[Ints]],
    count: Ints,
    keep: Mask,
    layout: str,
    settings: ParsedOptions,
    notes: list[Note],
) -> tuple[Ints, Mask, str]:
    """Follows each cell from one date of report to the next, and returns the counts, rows and layout.

    That shows whether counts are cumulative, whether one row corrects another, and whether they are listed
    only when they change, in which case they become reports.
    `columns` are the known categories, and the others.
    """
    at = np.flatnonzero(keep & ((layout == "snapshots") | (death > death[keep].max() - _RECENT)))
    cell = _cells(death[at], report[at], *([codes[at] for codes in kind] for kind in columns))
    order = np.lexsort((report[at], cell))
    at, follows = at[order], np.diff(cell[order]) == 0
    twice = follows & (np.diff(report[at]) == 0)
    if layout == "reports":
        notes += (
            () if settings.layout else _if_rising(report[at], count[at], follows & ~twice, rows.origin.name)
        )
        return count, keep, layout
    if twice.any():
        keep = _without_corrected(rows, at[:-1][twice], at[1:][twice], count, keep, settings.repeated, notes)
        at, follows = at[keep[at]], np.diff(cell[order][keep[at]]) == 0
    if not _lists_changes(report[at], count[at], follows):
        return count, keep, layout
    changes = count.copy()
    changes[at[1:]] -= count[at[:-1]] * follows
    return changes, keep, "changes"


def _if_rising(report: Ints, count: Ints, follows: Mask, name: str) -> list[Note]:
    """Refuses counts that hardly ever fall, if they level off or skip report dates as cumulative ones do.

    Others fit both readings, and are new reports with a doubt.
    """
    step, is_last = np.diff(count), follows & ~np.append(follows[1:], False)
    rises, falls = (step[follows] > 0).sum(), (step[follows] < 0).sum()
    if (follows & ~is_last).sum() < 20 or rises <= max(10 * falls, 20):
        return []
    mean_step = count[1:][is_last].sum() / (follows.sum() + is_last.sum())  # from zero to a cell's last count
    if step[is_last].mean() < mean_step / 2 or np.mean(_pauses(report)[follows] > 1) >= 0.05:
        raise InputError(_CUMULATIVE.format(name, "those of a date of death hardly ever fall"))
    return [Note("rising-reports", {"file": name})]


def _pauses(report: Ints) -> Ints:
    """Counts the file's report dates from each row to the next."""
    return np.diff(np.unique(report, return_inverse=True)[1])


def _cells(death: Ints, report: Ints, known: list[Ints], others: list[Ints]) -> Ints:
    """A further column is part of a cell only if it tells many rows apart. A rate or a remark does not."""
    cell = combinations([death, *known])[0]
    for codes in sorted(others, key=np.ptp):
        if len(combinations([cell, report, codes])[1]) > 1.1 * len(combinations([cell, report])[1]):
            cell = combinations([cell, codes])[0]
    return cell


def _lists_changes(report: Ints, count: Ints, follows: Mask) -> bool:
    """Cells are missing from the next snapshot; and they rise whenever listed, or often come back."""
    step, pause = np.diff(count)[follows], _pauses(report)[follows]
    if len(step) < 10 or not pause.all():
        return False
    unlisted = (pause > 1).sum() + (report[np.append(~follows, True)] < report.max()).sum()
    rises = (step > 0).sum()
    is_sparse = rises >= 0.7 * len(step) or np.mean(pause > 1) >= 0.2
    return bool(unlisted >= 0.1 * len(count) and rises >= 0.7 * (step != 0).sum() and is_sparse)


def _without_corrected(
    rows: Scan, first: Ints, second: Ints, count: Ints, keep: Mask, action: str | None, notes: list[Note]
) -> Mask:
    """Within one table. Several tables may each hold a share of a snapshot, and single deaths add up too."""
    part = np.searchsorted(rows.starts, first, "right") - 1
    alike = second < rows.starts[part + 1]
    if action == "keep" or not alike.any() or count[keep].max() <= 1:
        return keep
    # Corrections are few. Where cells come twice throughout, the export has left out what divides them.
    if action is None and alike.sum() > keep.sum() / 4:
        notes.append(Note("cells-added", {"file": rows.origin.name, "rows": int(alike.sum())}))
        return keep
    if action is None:
        table, lines = rows.parts[part[alike][0]], rows.lines[[first[alike][0], second[alike][0]]]
        raise InputError(
            f"{table.name}, {table.unit}s {lines[0]} and {lines[1]}: one snapshot has the same cell twice "
            f"({alike.sum():,} such cases). Give --repeated drop if the later row corrects the earlier, or "
            "--repeated keep if they add up."
        )
    keep = keep.copy()
    keep[first[alike]] = False
    return keep
