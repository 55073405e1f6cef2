"""Estimates excess deaths by comparing the nowcast with the expected range."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sterbefall import weeks as calendar
from sterbefall.arrays import Floats, Ints
from sterbefall.baseline import ages as age
from sterbefall.baseline.comparison import percent
from sterbefall.baseline.deaths import Deaths, History, Population
from sterbefall.baseline.expectation import NoExpectation
from sterbefall.baseline.methods import METHODS
from sterbefall.baseline.reference import TooFewYears, parse_years
from sterbefall.baseline.stratum import BaselineOptions
from sterbefall.edition import band as excess_band
from sterbefall.edition import verdict
from sterbefall.edition.band import ExpectedRange
from sterbefall.edition.json_tables import by_week, from_rows, from_weeks, to_rows
from sterbefall.edition.verdict import NOT_RAISED, RAISED, TOO_EARLY
from sterbefall.errors import check_choice
from sterbefall.notes import Note
from sterbefall.nowcasting.estimate import tails
from sterbefall.triangle import Triangle

DEFAULT_BASELINE = "robust"
_WEEKS_SHOWN = 52
_SPAN = ("first_week", "last_week")
_SUMS = ("since_new_year", "wave")
_LULL = 2  # weeks within the usual range that do not yet end a wave


@dataclass(frozen=True)
class LeftOut:
    """Stands in for the section on excess deaths where it cannot be computed."""

    history: Mapping[str, str] | None  # the name and sha256 of its file
    notes: tuple[Note, ...]  # one, which says why there is no section


@dataclass(frozen=True, eq=False)
class Excess:
    """Holds the excess deaths and the verdicts of an edition.

    A record of the first release has no `course`, no verdicts and no sum.
    """

    table: pd.DataFrame  # a row per estimated week, oldest first
    course: pd.DataFrame  # by week: the band, `count`, the nowcast's `lower` and `upper`, and earlier years
    reference_years: dict[int, tuple[int, ...]]
    band: Mapping[str, Any]  # its method, bounds and level, and whether it uses a population
    history: Mapping[str, str] | None
    notes: tuple[Note, ...] = ()
    since_new_year: Mapping[str, Any] | None = None  # from `first_week` to `last_week`, the judged one
    wave: Mapping[str, Any] | None = None  # the same for a running wave, up to its newest raised week
    expected_range: ExpectedRange | None = None  # for sums over other weeks; a record does not have it

    @property
    def judged(self) -> pd.Series | None:
        """Returns the row of the newest week that has a verdict."""
        rows = self.table[self.table["verdict"] != TOO_EARLY] if "verdict" in self.table else self.table[:0]
        return rows.iloc[-1] if len(rows) else None


def assess(
    triangle: Triangle,
    weeks: Ints,
    draws: Floats,
    *,
    averaged: Sequence[int] = (),
    driven: Sequence[int] = (),
    level: float = 0.95,
    baseline: str = DEFAULT_BASELINE,
    history: History | None = None,
    population: Population | None = None,
    ages: age.Band = age.ALL,
    by_age: Deaths | None = None,
    reference_years: str | Sequence[int] | None = None,
) -> Excess | LeftOut:
    """Estimates the excess deaths of the nowcast's weeks, and gives each week a verdict.

    `draws` is [draw, week], for the total of `weeks`. Those of `averaged` ignore the week's own reports,
    and a covariate raises those of `driven`.

    The triangle holds the deaths at `ages`. `by_age` says how they divide, for the population's weights.
    """
    check_choice(baseline, "baseline", METHODS)
    chosen = None if reference_years is None else parse_years(reference_years, "reference_years")
    # In print, a band that is called 99% must not be left in one week of eight, as Poisson bounds are.
    options = BaselineOptions(baseline, chosen, bounds="overdispersed")
    drawn = pd.DataFrame(draws, columns=weeks).sort_index(axis=1)
    source = {"name": history.origin.name, "sha256": history.origin.sha256} if history else None
    counts = excess_band.completed_counts(triangle, drawn.median())
    if history is not None:
        earlier = excess_band.weekly_history(history.deaths, ages, triangle.last_week)
        ratio = excess_band.mismatch(counts, earlier, triangle.last_week - triangle.max_delay)
        if ratio is not None:
            return LeftOut(source, (Note("history-mismatch", {"ratio": round(float(ratio), 2)}),))
        # A history has no report dates and may know too much, so it only serves where the register cannot.
        counts = counts.combine_first(earlier)
    newest = int(drawn.columns[-1])
    aged = [by_age, history.deaths if history else None] if population else []
    deaths = excess_band.as_deaths(counts, ages, aged)
    try:
        band = excess_band.expected_band(deaths, ages, newest - _WEEKS_SHOWN + 1, newest, options, population)
    except TooFewYears as error:
        facts = {"covered": list(map(int, error.covered)), "chosen": list(chosen or ())}
        return LeftOut(source, (Note("too-few-years", facts | {"message": str(error)}),))
    except NoExpectation as error:
        return LeftOut(source, (Note("no-expectation", {"message": str(error)}),))
    drawn = drawn.loc[:, drawn.columns.isin(band.table.index)]
    interval = drawn.quantile(tails(level)).set_axis(["lower", "upper"]).T
    course = band.table.assign(count=counts).join(interval)
    course = course.join(excess_band.earlier_years(counts, course.index))
    verdicts = verdict.judge(triangle, drawn, band.table, averaged, driven)
    this_year, wave = (
        _summed(counts, drawn, span, band, level) if span else None
        for span in (_this_year(verdicts["verdict"]), _wave(course, verdicts["verdict"]))
    )
    kind = {name: getattr(options, name) for name in ("method", "bounds", "level")}
    return Excess(
        _table(course, verdicts, band, level),
        course,
        {year: one.reference_years for year, one in band.years.items()},
        {**kind, "population": population is not None and not METHODS[baseline].plain},
        source,
        (*(history.notes if history else ()), *band.years[max(band.years)].notes),
        this_year,
        wave,
        band,
    )


def _table(course: pd.DataFrame, verdicts: pd.DataFrame, band: ExpectedRange, level: float) -> pd.DataFrame:
    rows = course.loc[verdicts.index]
    excess = [
        excess_of(row[["count", "lower", "upper"]], band.summed(week, week, level))
        for week, row in rows.iterrows()
    ]
    columns = {
        "week": calendar.to_datetimes(calendar.monday_of(np.asarray(rows.index))),
        "iso_week": [calendar.iso_label(week) for week in rows.index],
        **pd.DataFrame(excess, rows.index),
        **rows[["band_lower", "band_upper"]],
        **verdicts,
        "median": rows["median"],
        "median_percent": percent(rows["count"] - rows["median"], rows["median"]),
    }
    return pd.DataFrame(columns, rows.index).assign(grade=verdict.grades).reset_index(drop=True)


def _this_year(verdicts: pd.Series) -> range:
    """Returns the weeks from New Year to the newest one with a verdict."""
    judged = verdicts.index[verdicts != TOO_EARLY]
    if judged.empty:
        return range(0)
    return range(calendar.iso_week(excess_band.year_of(judged[-1]), 1), judged[-1] + 1)


def _wave(course: pd.DataFrame, verdicts: pd.Series) -> range:
    """Returns the running wave: the newest run of weeks above the usual range, with its lulls."""
    is_above = (verdicts == RAISED).combine_first(course["count"] > course["band_upper"]).astype(bool)
    above = is_above.index[is_above].to_numpy()
    if not (verdicts == RAISED).any() or (verdicts.loc[above[-1] :] == NOT_RAISED).sum() > _LULL:
        return range(0)
    starts = above[np.diff(above, prepend=-np.inf) > _LULL + 1]
    return range(starts[-1], above[-1] + 1)


def _summed(
    counts: pd.Series, drawn: pd.DataFrame, weeks: range, band: ExpectedRange, level: float
) -> dict[str, Any] | None:
    """Draws that are not joint rise together from week to week, which gives the widest interval."""
    first, last = weeks[0], weeks[-1]
    estimated, span = drawn.loc[:, first:last], counts.reindex(weeks)
    if span.isna().any():
        return None
    totals = span.drop(estimated.columns).sum() + estimated.sum(axis=1)
    nowcast = np.quantile(totals, [0.5, *tails(level)])
    return {"first_week": first, "last_week": last, **excess_of(nowcast, band.summed(first, last, level))}


def excess_of(nowcast: Sequence[float] | Floats, baseline: Sequence[float]) -> dict[str, float]:
    """Returns the excess, with its interval, in deaths and in percent.

    Each argument is a value with its lower and upper bound. Their errors are independent, and add in squares.
    """
    (estimate, least, most), (expected, lower, upper) = map(float, nowcast), baseline
    excess = estimate - expected
    deaths = {
        "": excess,
        "_lower": excess - math.hypot(estimate - least, upper - expected),
        "_upper": excess + math.hypot(most - estimate, expected - lower),
    }
    return {
        "estimate": estimate,
        "expected": expected,
        **{f"excess{bound}": value for bound, value in deaths.items()},
        **{f"excess_percent{bound}": float(percent(value, expected)) for bound, value in deaths.items()},
    }


def to_record(excess: Excess | LeftOut) -> dict[str, Any]:
    """Converts the section on excess deaths to JSON values."""
    if isinstance(excess, LeftOut):
        return {"shown": False, "reason": excess.notes[0].published().text, "history": excess.history}
    entry = {
        "shown": True,
        "band": excess.band,
        "reference_years": {str(year): list(years) for year, years in excess.reference_years.items()},
        "weeks": to_rows(excess.table),
        "history": excess.history,
        "course": by_week(excess.course),
    }
    for name in _SUMS:
        if total := getattr(excess, name):
            mondays = {end: str(calendar.to_date(calendar.monday_of(total[end]))) for end in _SPAN}
            entry[name] = to_rows(pd.DataFrame([{**total, **mondays}]))[0]
    return entry


def from_record(entry: dict[str, Any], notes: tuple[Note, ...]) -> Excess | LeftOut:
    """Restores the section on excess deaths from its JSON values."""
    if not entry["shown"]:
        return LeftOut(entry["history"], tuple(note for note in notes if note.text == entry["reason"]))
    years = {int(year): tuple(earlier) for year, earlier in entry["reference_years"].items()}
    course = from_weeks(entry.get("course", {}))
    this_year, wave = (_read_sum(entry[name]) if entry.get(name) else None for name in _SUMS)
    table = from_rows(entry["weeks"])
    return Excess(table, course, years, entry["band"], entry["history"], (), this_year, wave)


def _read_sum(total: dict[str, Any]) -> dict[str, Any]:
    numbers = {name: math.nan if value is None else value for name, value in total.items()}
    return numbers | {end: calendar.week_of(calendar.parse_day(total[end], end)) for end in _SPAN}
