"""Finds each row's day of death and day of report, and whether a date stands for a day, week or month."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Cells, Mask, Parsed
from sterbefall.files.register import snapshots
from sterbefall.files.register.columns import DEATH, DELAY, REPORT
from sterbefall.files.register.strays import DayCounts, flag_strays
from sterbefall.files.register.tally import run_starts
from sterbefall.files.table.faults import Faults
from sterbefall.files.table.scan import Scan
from sterbefall.files.table.typed import Field
from sterbefall.notes import Note
from sterbefall.weeks import DAYS, ISO_WEEKS, WEEKDAYS, Periods

_FEWEST_WEEKS = 4  # so many days share a weekday by chance once in 343 times
_THURSDAY, _SATURDAY = 3, 5

_OLDEST = 125


def stated_anchor(heading: str) -> str | None:
    """Whether a header says that its dates are the first or the last days of weeks."""
    if re.search(r"start|begin|anfang|commenc", heading, re.I):
        return "first"
    return "last" if re.search(r"end(e|ing|ed)?([\W_]|date|$)", heading, re.I) else None


def weeks_of(weekday: int, anchor: str | None, lead: int, heading: str) -> tuple[Periods, list[Note]]:
    """The weeks that dates on one weekday stand for. Reports come up to `lead` days before such a date.

    Where nothing tells, they are ISO weeks, and the note is a doubt.
    """
    is_open = not (anchor or lead or weekday in (0, _THURSDAY))  # an ISO week is known by its Thursday
    if not anchor and lead and (lead > weekday or weekday == _SATURDAY):
        anchor = "last"
    first = {"first": weekday, "last": (weekday + 1) % 7}.get(anchor or "", 0)
    facts = {
        "column": heading,
        "weekday": WEEKDAYS[weekday],
        "first": WEEKDAYS[first],
        "last": WEEKDAYS[first - 1],
        "settled": not is_open,
    }
    return Periods(7, first), [Note("weekly-dates", facts)] if weekday or first else []


@dataclass(frozen=True, eq=False)
class Days:
    death: np.ndarray
    report: np.ndarray
    periods: tuple[Periods, Periods]
    placeholders: Mask  # the zeros with which a table fills the days that it cannot know yet
    notes: list[Note]


def read_days(
    rows: Scan,
    fields: dict[str, Field],
    count: np.ndarray | None,
    faults: Faults,
    anchor: str | None,
    week_start: int | None,
    is_cumulative: bool,
) -> Days:
    """Dates each row, and flags those whose dates cannot be."""
    death, report, delay = (fields.get(column.name) for column in (DEATH, REPORT, DELAY))
    assert death is not None
    notes = flag_strays(death, report, faults)
    death_day = death.rows()
    if report:  # a week of report counts as its Sunday, since no death of that week is later
        report_day = report.rows() + report.where(list(report.parsed.is_week)) * np.int8(6)
    else:
        report_day = death_day if delay else rows.per_row(snapshots.data_date, np.int32)
    counted = faults.good if count is None else faults.good & (count != 0)
    periods, period_notes = _periods(death, (death_day - report_day)[counted], faults, anchor, week_start)
    if periods != DAYS:
        death_day = periods.start(periods.of(death_day))
    if any(death.parsed.is_week):
        is_list = report and not is_cumulative
        moved = _moved_back(death_day, report_day, count, faults.good) if is_list else _out_of_turn(death_day)
        cause = "seems to lie a year too early. Is its year the calendar year? Give the ISO year, or dates"
        faults.add(moved, f"{rows.heading(DEATH.name)} {cause}", DEATH.name)
    early = report_day < death_day
    placeholders = early & (count == 0)
    if delay:
        steps = np.array([int(text.rstrip("dw") or 0) for text in delay.cells.texts], np.int32)[
            delay.cells.codes
        ]
        unit = {"d": "days", "w": "weeks"}.get(delay.cells.texts[0][-1])
        report_day, unit = _after_delays(death_day, steps.clip(min=0), unit, periods)
        notes.append(Note("triangle-layout", {"unit": unit}))
        # A delay of -1 holds the reports of the running week, and counts as 0 once that week has ended.
        is_ahead = report_day > report_day[counted & (steps >= 0)].max(initial=0)
        placeholders = np.where(steps < 0, is_cumulative | (is_ahead & ~counted), is_ahead)
        report_day = np.where(is_ahead & (steps < 0), death_day, report_day)
    elif (wrong := early & ~placeholders).any():
        faults.traits["are reported less than a week before their date of death"] = early & (
            death_day - report_day < 7
        )
        if report:
            faults.add(
                wrong,
                f"the report comes before the death: {rows.heading(REPORT.name)} is too early",
                REPORT.name,
            )
        else:
            faults.add(wrong, f"{rows.heading(DEATH.name)} lies after the file's as-of date", DEATH.name)
    if faults.found:
        same_week = (weeks.week_of(report_day) == weeks.week_of(death_day)) & (death_day != 0)  # 0 is unread
        faults.traits["are reported in their week of death"] = same_week
    seen = np.bincount(weeks.weekday_of(pd.unique(report_day[faults.good])), minlength=7)
    is_weekly = seen.max() >= max(0.9 * seen.sum(), 4)
    reported = Periods(7, (int(seen.argmax()) + 1) % 7) if is_weekly else DAYS
    return Days(death_day, report_day, (periods, reported), placeholders, notes + period_notes)


def _periods(
    death: Field, leads: np.ndarray, faults: Faults, anchor: str | None, week_start: int | None
) -> tuple[Periods, list[Note]]:
    """`leads` are the days by which reports come before their dates of death."""
    if not faults.good.any():
        return DAYS, []
    if death.where(list(death.parsed.is_week))[faults.good].all():
        return ISO_WEEKS, []
    heading, listed = faults.scan.heading(DEATH.name), DayCounts.of(death, faults.good)
    if (weekday := _shared(weeks.weekday_of(listed.days), listed.rows, _FEWEST_WEEKS, 0.98)) is None:
        months = weeks.to_datetimes(listed.days).astype("datetime64[M]")
        from_either_end = (listed.days - weeks.to_days(months), weeks.to_days(months + 1) - listed.days)
        if any(_shared(place, listed.rows, 3, 0.8) is not None for place in from_either_end):
            raise InputError(
                f"The deaths in {heading} are dated by month or year: nearly all rows have the same day of "
                "the month. No week can be told from that. Give the days or weeks of death."
            )
        return DAYS, []
    early = leads[(leads > 0) & (leads < 7)]
    lead = int(np.quantile(early, 0.9)) if len(early) >= max(5, len(leads) / 200) else 0  # fewer are typos
    if week_start is not None and not lead:
        anchor = anchor or {week_start: "first", (week_start - 1) % 7: "last"}.get(weekday)
    return weeks_of(weekday, anchor or stated_anchor(heading), lead, heading)


def _shared(places: Ints, rows: Ints, fewest: int, share: float) -> int | None:
    """Returns the place in the week or month that enough distinct days have, with this share of the rows."""
    usual = int(np.bincount(places, rows, 1).argmax())
    return (
        usual
        if (places == usual).sum() >= fewest and rows[places == usual].sum() >= share * rows.sum()
        else None
    )


def _moved_back(death: Ints, report: Ints, count: Ints | None, good: Mask) -> Mask:
    """Finds the last days of December where a calendar year stands beside their ISO week, which is week 1.

    They show as deaths of week 1 that are reported just a year late, far more than of the next weeks.
    """
    is_late = good & (report - death >= 364) & (report - death < 364 + 70)
    number = np.zeros(len(death), np.int8)
    number[is_late] = pd.DatetimeIndex(weeks.to_datetimes(death[is_late])).isocalendar().week
    late = np.bincount(number[is_late], None if count is None else count[is_late].clip(min=0), 6)
    return (number == 1) & (late[1] > 3 * late[2:6].max() + 2)


def _out_of_turn(death: Ints) -> Mask:
    """Finds the same in a triangle or snapshot, as a week that lies 52 weeks before its place in the rows."""
    starts = run_starts(death)
    steps = np.diff(death[starts], prepend=0, append=0)
    return np.repeat((steps[:-1] == -51 * 7) & (steps[1:] == 53 * 7), np.diff(starts, append=len(death)))


def _after_delays(
    death: np.ndarray, steps: Ints, unit: str | None, periods: Periods
) -> tuple[np.ndarray, str]:
    """A delay in weeks ends with its week. Without a unit, the one counts that levels the triangle's edge."""
    weekly = periods if periods != DAYS else ISO_WEEKS
    choices = {"days": death + steps, "weeks": weekly.start(weekly.of(death) + steps + 1) - 1}
    if unit is None:
        longest = pd.Series(steps).groupby(death).transform("max").to_numpy()
        edge = (steps == longest) & (longest < steps.max())  # the last cells of rows that are not yet full
        spread = {name: np.ptp(days[edge]) for name, days in choices.items() if edge.sum() > 1}
        unit = min(spread, key=spread.__getitem__, default="days" if periods == DAYS else "weeks")
    return choices[unit], unit


def ages_at_death(birth: Field, name: str, days: Days, faults: Faults) -> Field:
    """Completed years, in the place of dates of birth. A weekly death may be up to six days later."""

    def digits(day: np.ndarray) -> np.ndarray:
        codes, distinct = pd.factorize(day)
        return pd.DatetimeIndex(weeks.to_datetimes(distinct)).strftime("%Y%m%d").to_numpy(np.int32)[codes]

    born, known = birth.rows(), birth.where(~np.isnan(birth.parsed.values))
    age = np.maximum((digits(days.death) - digits(born)) // 10_000, 0)
    impossible = known & ((born >= days.death + days.periods[0].days) | (age > _OLDEST))
    faults.add(
        impossible,
        f"{faults.scan.heading(name)} is after the death, or over {_OLDEST} years before it",
        name,
        quote=False,
    )
    labels = tuple(map(str, range(_OLDEST + 1)))
    cells = Cells([*labels, ""], np.where(known & ~impossible, age, len(labels)).astype(np.uint8))
    return Field(cells, Parsed(np.append(np.arange(len(labels)), np.nan), birth.parsed.form, labels))
