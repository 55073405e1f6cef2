"""Turns what the detector found into notes: on the newest deliveries, and for `check` on all of them."""

import datetime as dt
from collections.abc import Container
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints
from sterbefall.notes import Note, listed
from sterbefall.nowcasting.calendar import days_lost, easter_days
from sterbefall.nowcasting.deliveries.detect import (
    FEWEST_TO_TELL,
    RARE,
    STOPPED_AFTER,
    arrivals_of,
    doubled_cells,
    first_delivery,
    gaps,
    shortfalls,
    suspect_withdrawals,
    unusual_pauses,
    usual_arrivals,
    usual_pause,
    withdrawals,
)
from sterbefall.register import Register
from sterbefall.triangle import Triangle

_RECENT = 10  # weeks for which an old gap is still worth a note
_MADE_UP = 1 / 3  # of a gap's usual reports, within three weeks
_WORTH_A_NOTE = 0.1  # of a usual week's reports
_HOLIDAY = 0.28  # the most of a week's reports that one holiday explains
_BEYOND_HABIT = 1.25  # times the usual shortfall, so that one of the same size passes
_YEAR = 52  # weeks
_CLOSED = 3  # weekdays between Christmas and New Year, from which a week may be one of closure

_LONG_SILENCE = 3  # weeks; a district's shorter one that is over needs no attention
_SHOWN = 6
_PARTIAL = ("stale-export", "partial-delivery")


@dataclass(frozen=True)
class _Pause:
    districts: list[str]  # none for the whole register
    now: int  # its length in weeks; 0 if it has just ended
    then: int  # its length a week ago
    share: float  # of the register's usual reports
    reports: int  # the stragglers that came in all the same


def delivery_notes(triangle: Triangle, *, allowed_for: bool, holidays: Container[dt.date] = ()) -> list[Note]:
    """Returns the notes on gaps, catch-ups and withdrawals in the newest deliveries.

    `allowed_for` says whether the method fills a gap. If not, the user is warned that it does not.
    """
    if triangle.length < 2:
        return []
    arrivals = arrivals_of(triangle.counts)
    total = arrivals.sum(axis=1, keepdims=True)
    total_gap = gaps(total)[:, 0]
    habit = usual_pause(total_gap[:, None])[0]
    lost = [note for note in _lost_notes(triangle, total, total_gap) if note.facts["weeks"] > habit]
    pauses = [
        _Pause([], total_gap[-1], 0 if lost else total_gap[-2], 1.0, _during(total, total_gap[-1])),
        *_district_pauses(triangle, arrivals, total_gap),
    ]
    if allowed_for:
        unusual = [pause for pause in pauses if (pause.now or pause.then) > habit]
        notes = [_gap_note(triangle, pause) for pause in unusual]
    else:
        notes = [
            Note("unheeded-delivery", _silence(triangle, pause))
            for pause in pauses
            if 0 < pause.now < STOPPED_AFTER
        ]
    named = sum(pause.share for pause in pauses if pause.now)
    # Where whole weeks often bring nothing, a week that brings little says nothing either.
    partial = [] if habit else _partial_notes(triangle, named, holidays, allowed_for)
    return notes + partial + lost + _revision_notes(triangle, total[:, 0])


def _district_pauses(triangle: Triangle, arrivals: Floats, total_gap: Ints) -> list[_Pause]:
    """The districts with an unusual gap of their own, by its length this week and last week."""
    gap, usual = gaps(arrivals), usual_arrivals(arrivals)
    is_unusual = unusual_pauses(gap, total_gap, usual, len(gap) - 1) & (gap[-1] <= STOPPED_AFTER + _RECENT)
    alike: dict[tuple[int, int], list[int]] = {}
    for district in np.flatnonzero(is_unusual):
        alike.setdefault((gap[-1, district], gap[-2, district]), []).append(int(district))
    return [
        _Pause(
            [triangle.districts[district] for district in districts],
            now,
            then,
            float(usual[-max(now, 1), districts].sum() / usual[-max(now, 1)].sum()),
            _during(arrivals[:, districts], now),
        )
        for (now, then), districts in sorted(alike.items())
    ]


def _during(arrivals: Floats, length: int) -> int:
    return int(arrivals[len(arrivals) - length :].sum())


def _silence(triangle: Triangle, pause: _Pause) -> dict[str, object]:
    """The facts of a pause that is still going on."""
    since = triangle.report_periods.start(triangle.last_week - pause.now + 1)
    if not pause.reports:  # stragglers are counted from the start of the silent weeks, which is true too
        since = max(triangle.last_reports[name] for name in pause.districts or triangle.districts)
    return {
        "districts": pause.districts,
        "since": str(weeks.to_date(since)),
        "weeks": int(pause.now),
        "share": pause.share,
        "reports": pause.reports,
    }


def _gap_note(triangle: Triangle, pause: _Pause) -> Note:
    if not pause.now:
        week = _report_week(triangle, triangle.length - 1)
        return Note("catch-up", {"districts": pause.districts, "week": week, "weeks": int(pause.then)})
    if pause.districts and pause.now >= STOPPED_AFTER:
        return Note("district-stopped", _silence(triangle, pause))
    return Note("missing-delivery", _silence(triangle, pause))


def _partial_notes(
    triangle: Triangle, named: float, holidays: Container[dt.date], allowed_for: bool
) -> list[Note]:
    """The newest week's lack beyond what holidays, habit and the share of `named` districts explain."""
    found, periods, newest = shortfalls(triangle.daily), triangle.report_periods, triangle.last_week
    # Without --holidays, Easter and any one silent day may have been holidays.
    known = easter_days(weeks.to_date(triangle.last_report_day).year) if holidays == () else holidays
    lost = found.lost[-_YEAR - 1 :]
    closed = days_lost(periods, range(newest + 1 - len(lost), newest + 1), known).sum(axis=1)
    # What one in ten of the earlier weeks has lacked without a holiday is the register's habit.
    habit = _BEYOND_HABIT * np.quantile((lost * (closed == 0))[:-1], 1 - RARE)
    excused = max(_HOLIDAY if holidays == () else _WORTH_A_NOTE, habit) + _HOLIDAY * closed[-1]
    stale, absent = float(found.stale[-1]), float(found.absent[-1])
    week = _report_week(triangle, triangle.length - 1)
    facts = {"week": week, "allowed_for": allowed_for}
    if stale > max(excused, absent / 2):
        day = str(weeks.to_date(triangle.last_report_day - (periods.days - 1) + found.last_day[-1]))
        facts |= {"newest_report": day, "days": int(found.days_since[-1]), "share": max(stale, absent)}
        return [Note("stale-export", facts | {"usual_share": stale})]
    if absent > max(excused, _HOLIDAY) + named:
        return [Note("partial-delivery", facts | {"days": int(found.silent_days[-1]), "share": absent})]
    return []


def _lost_notes(triangle: Triangle, total: Floats, gap: Ints) -> list[Note]:
    """A recent gap that no catch-up has made good, as when one of the weekly files has gone astray."""
    low, middle, high = np.quantile(total[-52:], [0.25, 0.5, 0.75])
    if middle < 3 * FEWEST_TO_TELL or high - low > middle / 2:
        return []  # where deliveries vary this much, a catch-up cannot be told from an ordinary week
    notes, usual = [], usual_arrivals(total)[:, 0]
    for resumed in range(max(len(gap) - _RECENT, 1), len(gap)):
        length, after = gap[resumed - 1], total[resumed : resumed + 3, 0]
        weekly = usual[resumed - length]
        if length and not gap[resumed] and (after - weekly).cumsum().max() < _MADE_UP * length * weekly:
            week, reports = _report_week(triangle, resumed - length), _during(total[:resumed], length)
            notes.append(Note("lost-delivery", {"week": week, "weeks": int(length), "reports": reports}))
    return notes


def _revision_notes(triangle: Triangle, total: Floats) -> list[Note]:
    newest = np.flatnonzero(total).max(initial=0)
    if newest not in suspect_withdrawals(triangle):
        return []
    week, count = _report_week(triangle, newest), int(withdrawals(triangle)[newest])
    return [Note("suspect-revision", {"week": week, "count": count})]


def _report_week(triangle: Triangle, time: int) -> str:
    return triangle.report_periods.label(triangle.first_period + time)


def doubling_notes(register: Register, triangle: Triangle) -> list[Note]:
    """Returns a note if a delivery of the last year is in the counts twice, unless the reader said so."""
    is_known = any(note.kind == "repeated-delivery" and not note.facts["dropped"] for note in register.notes)
    if is_known or register.origin.repeated == "keep":
        return []
    cells = doubled_cells(register, triangle.last_report_day - 7 * _YEAR, triangle.last_report_day)
    if cells.empty:
        return []
    names = [register.districts[district] for district in cells["district"].unique()]
    first, last = (str(weeks.to_date(day)) for day in (cells["report"].min(), cells["report"].max()))
    districts = [] if set(triangle.districts) <= set(names) else names
    facts = {"districts": districts, "first": first, "last": last, "count": int(cells["count"].sum() // 2)}
    return [Note("doubled-delivery", facts)]


def is_yearly_closure(triangle: Triangle, absent: float) -> bool:
    """Says whether the newest week lies at New Year, and lacks about what it lacked a year ago.

    `absent` is the share of the usual reports that it lacks. Some must have come in its last days, or else
    the closure cannot be told from an old export.
    """
    closed = days_lost(triangle.report_periods, range(triangle.last_week, triangle.last_week + 1), ())[0, 0]
    if closed < _CLOSED or triangle.length <= _YEAR + 2 or not triangle.daily[-1, -3:].any():
        return False
    total = arrivals_of(triangle.counts).sum(axis=1)
    a_year_ago = total[-_YEAR - 2 : -_YEAR + 1].min() / max(np.median(total[-_YEAR:]), 1)
    return bool(absent - (1 - a_year_ago) < _HOLIDAY)


def district_deliveries(triangle: Triangle) -> pd.DataFrame:
    """Tabulates each district's reports of the newest week beside its usual ones. Nothing is masked.

    `lowest` and `highest` span the year before, and `silent_weeks` counts since its last delivery.
    """
    arrivals = arrivals_of(triangle.counts)
    year = arrivals[-_YEAR - 1 : max(triangle.length - 1, 1)].astype(int)
    columns = {"reports": arrivals[-1].astype(int), "usual": usual_arrivals(arrivals)[-1]}
    spread = {"lowest": year.min(axis=0), "highest": year.max(axis=0), "silent_weeks": gaps(arrivals)[-1]}
    return pd.DataFrame({"district": triangle.districts, **columns, **spread})


def history_notes(register: Register, triangle: Triangle, holidays: Container[dt.date] = ()) -> list[Note]:
    """Lists the gaps, silent districts and large withdrawals of the whole history, for `check`."""
    arrivals = arrivals_of(triangle.counts)
    total_gap, now = gaps(arrivals.sum(axis=1, keepdims=True))[:, 0], triangle.length - 1
    ends = [end for end in _ends(total_gap) if end >= first_delivery(arrivals)]
    # In the past, a pause that is part of the register's rhythm is no finding.
    rare = [end for end in ends if end >= now - 1 or np.mean(total_gap >= total_gap[end]) <= RARE]
    gap, usual = gaps(arrivals), usual_arrivals(arrivals)
    pauses = [
        (end, f"{triangle.districts[district]} in {_span(triangle, end, gap[end, district])}")
        for end in range(1, now + 1)
        for district in np.flatnonzero(unusual_pauses(gap, total_gap, usual, min(end + 1, now)))
        if end in _ends(gap[:, district]) and (end >= now - 1 or gap[end, district] >= _LONG_SILENCE)
    ]
    withdrawn = [_withdrawal(register, triangle, time) for time in suspect_withdrawals(triangle)]
    found = [
        Note("delivery-gaps", {"found": _newest([_span(triangle, end, total_gap[end]) for end in rare])}),
        Note("silent-districts", {"found": _newest([text for end, text in pauses if end == now])}),
        Note("paused-districts", {"found": _newest([text for end, text in pauses if end < now])}),
        Note("withdrawals", {"found": _newest(withdrawn)}),
    ]
    newest = delivery_notes(triangle, allowed_for=True, holidays=holidays)
    return [note for note in newest if note.kind in _PARTIAL] + [
        note for note in found if note.facts["found"]
    ]


def _ends(gap: Ints) -> Ints:
    """The last week of each run of silence."""
    return np.flatnonzero((gap > 0) & (np.append(gap[1:], 0) == 0))


def _span(triangle: Triangle, end: int, length: int) -> str:
    return " to ".join(dict.fromkeys(triangle.label(time) for time in (end - length + 1, end)))


def _withdrawal(register: Register, triangle: Triangle, time: int) -> str:
    """The day of that week which took back the most, and how many."""
    rows = (triangle.periods.of(register.report_day) == triangle.first_period + time) & (register.count < 0)
    days, position = np.unique(register.report_day[rows], return_inverse=True)
    removed = -np.bincount(position, register.count[rows])
    return f"{weeks.to_date(days[removed.argmax()])} ({removed.max():,.0f})"


def _newest(texts: list[str]) -> str:
    return listed(texts[-_SHOWN:] + texts[:-_SHOWN], _SHOWN)
