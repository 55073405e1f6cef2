"""Simulated registers, triangles and editions without noise, so that a case can lie right at a threshold."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.notes import Note
from sterbefall.register import Register
from sterbefall.triangle import Triangle
from tests.weekly.editions import LAGS, TUESDAY, simulated_edition

LENGTH = 60  # weeks of history
LAST = weeks.last_full_week(TUESDAY)
MONDAY, WEDNESDAY, FRIDAY = 0, 2, 4


def note(kind, **facts):
    """The one place where these tests make a note."""
    return Note(kind, facts, stored_text=f"A note of the kind {kind}.")


def kinds(notes):
    return [one.kind for one in notes]


def day(lag, weekday=MONDAY):
    return weeks.monday_of(LAST - lag) + weekday


def label(lag):
    return weeks.iso_label(LAST - lag)


def date(number):
    return str(weeks.to_date(number))


def deliveries(count, district="A", weekdays=range(5), silent=()):
    """Rows for `register`: `count` deaths on each weekday, reported at once, except at the `silent` lags."""
    days = [day(lag, weekday) for lag in range(LENGTH) if lag not in silent for weekday in weekdays]
    return [(one, one, count, district) for one in days]


def register(rows):
    """Each row is the day of death, the day of report, the count and the district."""
    died, reported, count, district = map(np.array, zip(*rows, strict=True))
    names, position = np.unique(district, return_inverse=True)
    return Register(died, reported, count, position, tuple(names.tolist()))


def totals(changed=None, usual=100, length=LENGTH, last=LAST):
    """Weekly totals: `usual`, except for those `changed`, which are given by lag."""
    counts = pd.Series(usual, range(last - length + 1, last + 1))
    for lag, count in (changed or {}).items():
        counts[last - lag] = count
    return counts


def triangle(by_delay, as_of=TUESDAY):
    """`by_delay` has a row for each week up to the newest, and a column for each delay."""
    counts = np.array(by_delay).reshape(len(by_delay), -1, 1)
    first = weeks.last_full_week(as_of) - len(counts) + 1
    return Triangle(counts, np.zeros((len(counts), 7), int), first, ("A",), as_of)


@cache
def full_edition():
    """An edition with all of its optional parts, and no small count."""
    return simulated_edition(1, usual=100, as_of=TUESDAY, groups=0, has_band=False)


def edition(counts=None, estimates=None, usual=100, as_of=TUESDAY, **parts):
    """An edition with only the optional `parts` given. `counts` and `estimates` are by lag.

    An entry of `estimates` is (lower bound, estimate, upper bound). By default all are the count.
    """
    last = weeks.last_full_week(as_of)
    reported = totals(counts, usual, last=last)
    newest = reported[last - LAGS].to_numpy()
    figures = [(estimates or {}).get(lag, [count] * 3) for lag, count in zip(LAGS, newest, strict=True)]
    table = pd.DataFrame(figures, columns=["lower", "estimate", "upper"], dtype=float).assign(
        as_of=weeks.to_datetimes(np.full(len(LAGS), as_of)),
        week=weeks.to_datetimes(weeks.monday_of(last - LAGS)),
        iso_week=[weeks.iso_label(week) for week in last - LAGS],
        lag=LAGS,
        reported=newest,
        note="",
    )
    absent = ("parameters", "accuracy", "illustration", "four_weeks", "change", "revisions", "next_release")
    fields = {**dict.fromkeys(absent), "as_of": as_of, "table": table, "reported": reported, **parts}
    return replace(full_edition(), **fields)


def groups(estimates):
    """Settled districts in the weeks at lags 1 and 0. `estimates` are those of lag 1."""
    rows = [
        {
            "by": "district",
            "group": name,
            "week": pd.Timestamp(date(day(lag))),
            "iso_week": label(lag),
            "lag": lag,
            **dict.fromkeys(("estimate", "lower", "upper"), float(estimate)),
            "masked": False,
            "weeks": 1,
        }
        for lag, week in ((1, estimates), (0, dict.fromkeys(estimates, 100)))
        for name, estimate in week.items()
    ]
    return pd.DataFrame(rows)


def masked_groups(published):
    """The names of the groups that have no estimate at lag 1."""
    week = published.groups.query("lag == 1")
    for column in ("estimate", "upper"):
        assert week[column].isna().tolist() == week["masked"].tolist()
    return "".join(week.loc[week["masked"], "group"])
