"""Replaces small weekly counts by a fixed stand-in, before anything is computed from them.

All estimates, sums and means are then the same whether a week has 1 death or 2, so none can disclose which.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.baseline.ages import ALL
from sterbefall.baseline.deaths import History, days_of
from sterbefall.notes import Note
from sterbefall.nowcasting.estimate import MAX_LAG
from sterbefall.register import Register
from sterbefall.triangle import Triangle, is_in_time

YEAR = 52  # weeks
LARGE = 100  # deaths in a usual week


def is_small(counts: Any, below: int) -> Any:
    """Applies the minimum frequency rule to each count. A zero is about nobody, and so is not small."""
    return (counts != 0) & (abs(counts) < below)


def usual_size(weekly: ArrayLike) -> Any:
    """Returns the mean of the year before the newest weeks, for counts whose first axis is the week."""
    counts = np.nan_to_num(np.asarray(weekly, float))
    return counts[: len(counts) - min(MAX_LAG + 1, len(counts) // 2)][-YEAR:].mean(axis=0)


def stand_in(triangle: Triangle, below: int) -> int:
    """Returns the mean small count of a Poisson distribution with the register's usual size, rounded."""
    counts = np.arange(1, below)
    log_weights = np.cumsum(np.log(max(usual_size(triangle.reported), 1) / counts))
    return round(np.average(counts, weights=np.exp(log_weights - log_weights.max())))


def protect_register(register: Register, triangle: Triangle, below: int) -> Register:
    """Returns the register with the stand-in for every count of a week that is or was small.

    `triangle` is the register's own, as of the edition's date. Without a small count it is the same object.
    """
    small_now = is_small(triangle.reported, below) & (triangle.reported > 0)
    once_small = is_small(triangle.cumulative, below).any(axis=1)
    if usual_size(triangle.reported) >= LARGE:
        # So few first reports of so many hardly move an estimate, and it stays that of `nowcast`.
        small_now[-1] = False
        once_small = small_now
    if not once_small.any():
        return register
    rows, value = _known_rows(register, triangle), stand_in(triangle, below)
    is_counted = is_in_time(register, triangle.periods, triangle.max_delay)[rows.index]
    hidden = is_counted & rows["week"].isin(triangle.first_period + np.flatnonzero(small_now))
    early = is_counted & rows["week"].isin(triangle.first_period + np.flatnonzero(once_small))
    early &= ~hidden & (rows["count"] > 0)
    kept = pd.concat([rows[~hidden & ~early], _redated(rows[early], value, below)])
    first_reports = rows[hidden].groupby("week")["report_day"].min()
    made = pd.concat([kept, *(_made_up(kept, week, day, value) for week, day in first_reports.items())])
    columns = {name: made[name].to_numpy(np.int64) for name in made.columns.drop("week")}
    if register.group is None:
        del columns["group"]
    note = Note("stand-ins", {"below": below, "value": value}, lags=())
    return replace(register, **columns, notes=(*register.notes, note))


def _known_rows(register: Register, triangle: Triangle) -> pd.DataFrame:
    rows = pd.DataFrame(
        {
            **{name: getattr(register, name) for name in ("report_day", "death_day", "district", "count")},
            "group": 0 if register.group is None else register.group,
            "week": triangle.periods.of(register.death_day),
        }
    )
    return rows[rows["report_day"] < triangle.as_of]


def _redated(rows: pd.DataFrame, value: int, below: int) -> pd.DataFrame:
    """Moves the first reports of each week, so that its count goes from 0 to `value` and on to `below`."""
    deaths = rows.loc[rows.index.repeat(rows["count"])].assign(count=1)
    deaths = deaths.sort_values(list(deaths.columns), ignore_index=True)
    day, week = deaths["report_day"], deaths["week"]
    rank = day.groupby(week).cumcount() + 1
    first, enough = (day.where(rank == nth).groupby(week).transform("max") for nth in (1, below))
    moved = day.mask(rank < below, enough).mask(rank <= value, first).fillna(day)
    return deaths.assign(report_day=moved, death_day=np.minimum(deaths["death_day"], moved))


def _made_up(others: pd.DataFrame, week: int, report_day: int, value: int) -> pd.DataFrame:
    """Makes the stand-in deaths of one week. District and group are drawn from the year before (hot deck)."""
    monday = weeks.monday_of(week)
    is_donor = (others["week"] >= week - YEAR) & (others["report_day"] < monday) & (others["count"] > 0)
    shares = others[is_donor].groupby(["district", "group"])["count"].sum()
    if shares.empty:
        shares = pd.Series(1, pd.MultiIndex.from_tuples([(0, 0)], names=["district", "group"]))
    drawn = shares.sample(value, replace=True, weights=shares, random_state=abs(week))
    return drawn.index.to_frame(index=False).assign(
        week=week, death_day=monday, report_day=report_day, count=1
    )


def protect_history(history: History, triangle: Triangle, below: int) -> History:
    """Scales each week of a history whose total is small to the stand-in."""
    deaths = history.deaths
    span: Ints = np.arange(weeks.week_of(deaths.first_day), triangle.last_week + 1)
    totals = deaths.weekly(ALL, span)
    small, factor = is_small(totals, below), np.ones(len(deaths.total))
    factor[days_of(span[small]) - deaths.first_day] = stand_in(triangle, below) / totals[small, None]
    scaled = replace(deaths, total=deaths.total * factor, by_age=deaths.by_age * factor[:, None])
    return replace(history, deaths=scaled)
