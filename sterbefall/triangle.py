"""Builds the reporting triangle: counts by week of death, delay and district, as known on one day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.errors import InputError, RefusedError
from sterbefall.notes import Note
from sterbefall.register import NO_DISTRICT, Register
from sterbefall.weeks import DAYS, ISO_WEEKS, Periods

MAX_CELLS = 100_000_000
# Weeks that ended longer than this before the first report cannot show how fast reports come in.
_LONGEST_LEAD = 10
_HABIT = 13  # weeks that show on which weekdays reports come
_FEWEST_MISSED = 6  # with fewer usual reports, days are empty by chance
_BLOCK = 1_000_000  # rows


@dataclass(frozen=True, eq=False)
class Triangle:
    """Holds the reporting triangle, which is all that an estimator sees of a register.

    Weeks are given by position: 0 is `first_period`, and the last is the newest finished week.

    A cell whose week plus delay lies beyond the last week is not yet due, and holds 0. With a `cut`,
    every week of reports ends that many days after its week of death. The past then shows how complete a
    week was at exactly this point of the following one, whatever each district's weekday rhythm.
    """

    counts: Ints  # [week, delay, district], for the delays 0 to max_delay
    daily: Ints  # [week of report, day of it]: the deaths reported that day, less those withdrawn
    first_period: int  # the number of the oldest week, or of the oldest day where the periods are days
    districts: tuple[str, ...]
    as_of: int
    first_revision: int | None = None  # position of the first week in which a count was revised downwards
    notes: tuple[Note, ...] = ()
    periods: Periods = ISO_WEEKS
    cut: int = 0  # the days of the unfinished week whose reports count
    last_reports: Mapping[str, int] = field(default_factory=dict)  # by district, the day of its newest report

    @property
    def report_periods(self) -> Periods:
        """Returns the periods in which reports are counted, which begin `cut` days later."""
        return self.periods.later_by(self.cut)

    @property
    def unfinished_days(self) -> int:
        """Returns how many days of the unfinished week are over."""
        return self.as_of - self.periods.start(self.last_week + 1)

    @property
    def last_report_day(self) -> int:
        """Returns the last day whose reports count."""
        return self.report_periods.start(self.last_week + 1) - 1

    @property
    def length(self) -> int:
        """Returns the number of periods of death."""
        return self.counts.shape[0]

    @property
    def last_week(self) -> int:
        """Returns the number of the newest finished period."""
        return self.first_period + self.length - 1

    @property
    def max_delay(self) -> int:
        """Returns the longest delay that is counted."""
        return self.counts.shape[1] - 1

    @property
    def is_revised(self) -> bool:
        """Says whether a count was ever revised downwards."""
        return self.first_revision is not None

    @cached_property
    def cumulative(self) -> Ints:
        """Returns the deaths of all districts reported up to each delay, as [week, delay]."""
        return self.counts.sum(axis=2).cumsum(axis=1)

    @property
    def reported(self) -> Ints:
        """Returns the deaths reported so far for each week."""
        return self.cumulative[:, -1]

    def rolling(self, span: int) -> Ints:
        """Returns for each week the reported deaths of the `span` weeks that end with it."""
        return np.convolve(self.reported, np.ones(span, np.int64))[: self.length]

    def label(self, position: int) -> str:
        """Names the period at a position."""
        return self.periods.label(self.first_period + position)

    def reported_at(self, lags: Ints) -> Ints:
        """Returns the deaths reported so far at these lags."""
        return self.reported[self.length - 1 - lags]

    def within(self, delay: int) -> Ints:
        """Returns the deaths reported up to that delay, as [week, district]."""
        return self.counts[:, : delay + 1].sum(axis=1)

    def known_in(self, times: Ints) -> Ints:
        """Returns the totals as they stood at the end of each of those weeks, as [time, week]."""
        delay = times[:, None] - np.arange(self.length)
        return np.where(delay >= 0, self.cumulative[np.arange(self.length), delay.clip(0, self.max_delay)], 0)

    def only(self, district: int) -> "Triangle":
        """Returns the triangle of one district."""
        return replace(self, counts=self.counts[..., [district]], districts=(self.districts[district],))

    def require_weeks(self, needed: int, purpose: str) -> None:
        """Refuses a history of fewer than `needed` periods, and names the earliest possible date."""
        if self.length < needed:
            earliest = weeks.to_date(self.periods.start(self.first_period + needed))
            raise RefusedError(
                f"The history is too short: {purpose} needs {needed} finished {self.periods.unit}s, "
                f"and as of {weeks.to_date(self.as_of)} the register has {self.length}. "
                f"Add older reports, or choose a date from {earliest} on."
            )


def build_triangle(
    register: Register, as_of: int, max_delay: int, periods: Periods = ISO_WEEKS, partial_week: bool = False
) -> Triangle:
    """Builds the reporting triangle of a register as of a day.

    Nothing in it depends on a report from the week of `as_of` or later, not even its shape.

    With `partial_week`, the reports of that week count up to the day before `as_of`.
    """
    last = periods.of(as_of) - 1
    cut, silence = _cut(register, periods.start(last + 1), as_of) if partial_week else (0, ())
    reporting = periods.later_by(cut)
    known = (register.report_day < reporting.start(last + 1)) & (register.death_day < periods.start(last + 1))
    if not known.any():
        raise RefusedError(
            f"The as-of date {weeks.to_date(as_of)} lies outside the data: no week with reports had ended by "
            f"then. The first report is of {weeks.to_date(register.report_day.min())}; choose a later date."
        )
    # Rows are masked, not cut out: a copy of ten million would double the memory.
    death, report = (periods.of(days).astype(np.int32) for days in (register.death_day, register.report_day))
    first = _first_full_week(death[known], int(report[known].min()), register.count[known])
    early = known & (death < first)
    late = known & ~early & (report - death > max_delay)
    keep = known & ~early & ~late
    if cut:
        report = np.maximum(reporting.of(register.report_day).astype(np.int32), death)
    present = np.bincount(register.district[keep], minlength=len(register.districts)) > 0
    shape = (last - first + 1, max_delay + 1, int(present.sum()))
    _check_size(shape)
    cell = ((death - first) * shape[1] + report - death) * shape[2] + (present.cumsum() - 1)[
        register.district
    ]
    revised = report[known & (register.count < 0)]
    day = register.report_day - reporting.start(first)
    # A report on a death of the unfinished week has no cell yet, but shows that something was sent that day.
    sent = (keep | (death > last)) & (day >= 0) & (day < shape[0] * periods.days)
    newest = np.zeros(len(register.districts), np.int64)
    np.maximum.at(newest, register.district, np.where(keep & (register.count != 0), register.report_day, 0))
    return Triangle(
        counts=_tally(cell, register.count, keep, shape),
        daily=_tally(day, register.count, sent, (shape[0], periods.days)),
        first_period=first,
        districts=tuple(compress(register.districts, present)),
        as_of=as_of,
        first_revision=int(revised.min()) - first if len(revised) else None,
        notes=silence
        + _left_out(
            int(register.count[early].sum()), int(register.count[late].sum()), periods.label(first), max_delay
        ),
        periods=periods,
        cut=cut,
        last_reports=dict(zip(register.districts, newest.tolist(), strict=True)),
    )


def _cut(register: Register, start: int, as_of: int) -> tuple[int, tuple[Note, ...]]:
    """The days from `start` whose reports count, and a note if they end before the day before `as_of`.

    Last days that are empty against their habit, as in an old export or on a holiday, tell nothing of the
    deaths. Left in, they would pass for a fall in them.
    """
    day = register.report_day - start + 7 * _HABIT
    recent = (day >= 0) & (register.report_day < as_of)
    sent = np.bincount(day[recent], np.abs(register.count[recent]), 7 * _HABIT + 7).reshape(-1, 7)
    cut = int(np.flatnonzero(sent[-1]).max(initial=-1)) + 1
    if np.median(sent[:-1, cut : as_of - start].sum(axis=1)) < _FEWEST_MISSED:
        return as_of - start, ()
    since, last = (str(weeks.to_date(start + cut - back)) for back in (0, 1))
    return cut, (Note("silent-last-days", {"since": since, "last": last}, lags=()),)


def by_day(register: Register, weekly: Triangle, length: int, districts: Sequence[str] = ()) -> Ints:
    """Counts the newest `length` weeks of `weekly` as [week, delay, day of the week, district].

    Without `districts`, all are counted as one.
    """
    first, delays = weekly.last_week + 1 - length, weekly.max_delay + 1
    keep, district = _counted(register, weekly, districts)
    week, day = np.divmod(register.death_day - weekly.periods.start(first), 7)
    delay = (weekly.report_periods.of(register.report_day) - first - week).clip(0)
    shape = (length, delays, 7, max(len(districts), 1))
    cell = ((week * delays + delay) * 7 + day) * shape[-1] + district
    return _tally(cell, register.count, keep & (week >= 0) & (week < length), shape)


def days_reported(register: Register, weekly: Triangle, districts: Sequence[str] = ()) -> Triangle:
    """Returns the counts of `weekly` and of the unfinished week by day of death, all delays as one."""
    first = weekly.periods.start(weekly.first_period)
    keep, district = _counted(register, weekly, districts)
    shape = (weekly.as_of - first, 1, max(len(districts), 1))
    cell = (register.death_day - first) * shape[-1] + district
    return replace(
        weekly,
        counts=_tally(cell, register.count, keep & (register.death_day >= first), shape),
        daily=np.pad(weekly.daily.ravel(), (weekly.cut, weekly.unfinished_days - weekly.cut))[:, None],
        first_period=DAYS.of(first),
        districts=tuple(districts) or (NO_DISTRICT,),
        first_revision=None if weekly.first_revision is None else 7 * weekly.first_revision,
        periods=DAYS,
        cut=0,
    )


def is_in_time(register: Register, periods: Periods, max_delay: int) -> NDArray[np.bool_]:
    """Says for each row whether it was reported within `max_delay`, and so is part of what is estimated."""
    return periods.of(register.report_day) - periods.of(register.death_day) <= max_delay


def _counted(
    register: Register, weekly: Triangle, districts: Sequence[str]
) -> tuple[NDArray[np.bool_], Ints]:
    """[row]: whether it is known, in time and of one of the districts; and the position of that district."""
    positions = {name: position for position, name in enumerate(districts)}
    district = np.array([positions.get(name, -1 if districts else 0) for name in register.districts])
    district = district[register.district]
    known = register.report_day <= weekly.last_report_day
    return known & is_in_time(register, weekly.periods, weekly.max_delay) & (district >= 0), district


def _tally(cell: Ints, count: Ints, keep: NDArray[np.bool_], shape: tuple[int, ...]) -> Ints:
    cells = np.zeros(shape, np.int64)
    for start in range(0, len(cell), _BLOCK):
        rows = start + np.flatnonzero(keep[start : start + _BLOCK])
        np.add.at(cells.reshape(-1), cell[rows], count[rows])
    return cells


def _first_full_week(death: NDArray[np.int32], first_report: int, count: Ints) -> int:
    """An export by report date opens with stragglers from weeks that it does not cover. Skip those weeks."""
    start = max(int(death.min()), first_report - _LONGEST_LEAD)
    lead = first_report - start
    totals = np.bincount(death[death >= start] - start, count[death >= start], lead + 8)
    usual = np.median(totals[lead : lead + 8])
    return start + int(np.argmax(np.append(totals[:lead] >= max(usual / 2, 1), True)))


def _check_size(shape: tuple[int, int, int]) -> None:
    if shape[2] == 0:
        raise RefusedError(
            "No death was reported within the maximum delay. Raise --max-delay, or check the dates."
        )
    if np.prod(shape) > MAX_CELLS:
        raise InputError(
            f"{shape[0]} weeks, {shape[1]} delays and {shape[2]} districts make over {MAX_CELLS:,} cells. "
            "Use fewer years, coarser districts or a smaller --max-delay."
        )


def _left_out(early: int, late: int, start: str, max_delay: int) -> tuple[Note, ...]:
    before = Note("early-deaths", {"count": early, "first_week": start}, lags=())
    after = Note("late-reports", {"count": late, "max_delay": max_delay}, lags=())
    return tuple(note for note, count in ((before, early), (after, late)) if count > 0)
