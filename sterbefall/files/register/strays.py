"""Dates that the calendar has but the register cannot: typos such as 1920 or 2202.

A long delay is never a sign of one, since real deaths are reported years late. A gap is: a few rows
that lie far from all others.
"""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.files.columns.coded_column import Mask
from sterbefall.files.table.faults import Faults
from sterbefall.files.table.typed import Field
from sterbefall.notes import Note

_YEAR = 365
_POSSIBLE = range(weeks.to_day(dt.date(1901, 1, 1)), weeks.to_day(dt.date(2100, 1, 1)))
_FAR = {"report_date": 300, "death_date": 5 * _YEAR}  # days
_EDGE_ROWS = 50  # how far these reach back tells a register that stops from one that thins out


@dataclass(frozen=True, eq=False)
class DayCounts:
    """Distinct days in rising order, with their numbers of rows."""

    days: Ints
    rows: Ints

    @classmethod
    def of(cls, field: Field, good: Mask) -> "DayCounts":
        weights = field.cells.take(good).weights()
        days, position = np.unique(field.parsed.values[weights > 0], return_inverse=True)
        return cls(days.astype(np.int64), np.bincount(position, weights[weights > 0]).astype(np.int64))

    def mirrored(self) -> "DayCounts":
        return DayCounts(-self.days[::-1], self.rows[::-1])

    def last_before_gap(self, gap: int, most_rows: float) -> float:
        """The day after which come only a gap and few rows. A thinner edge needs a longer gap."""
        before = np.cumsum(self.rows)[:-1]
        after = self.rows.sum() - before
        edge = self.days[:-1] - self.days[np.searchsorted(before, before - _EDGE_ROWS, "right")]
        gaps = np.diff(self.days)
        far = (gaps > 10 * _YEAR) & (after <= before)
        apart = (
            (gaps > np.maximum(gap, np.minimum(10 * edge, 5 * _YEAR)))
            & (after <= most_rows)
            & (before >= _EDGE_ROWS)
        )
        found = self.days[:-1][far | apart]
        return float(found[0]) if len(found) else np.inf

    def handful(self) -> float:
        """Far fewer rows than a delivery has."""
        by_week = np.bincount(weeks.week_of(self.days) - weeks.week_of(self.days[0]), self.rows)
        return max(3, float(np.median(by_week[by_week > 0])) / 10)

    def longest_pause(self) -> int:
        """Among the rows that are surely no typos."""
        share = np.cumsum(self.rows) / self.rows.sum()
        return int(np.diff(self.days[(share > 0.05) & (share < 0.95)]).max(initial=0))


def flag_strays(death: Field, report: Field | None, faults: Faults) -> list[Note]:
    fields = {"death_date": death} if report is None else {"report_date": report, "death_date": death}
    for column, field in fields.items():
        days = field.parsed.values
        _flag(
            field,
            (days < _POSSIBLE.start) | (days >= _POSSIBLE.stop),
            column,
            "has an impossible year",
            faults,
        )
    if not faults.good.any():
        return []
    for column, field in fields.items():
        _flag_far(field, column, _FAR[column], faults)
    return [] if report is None else _flag_newest(report, faults)


def _flag(field: Field, texts: Mask, column: str, cause: str, faults: Faults) -> None:
    if texts.any():
        faults.add(field.where(texts), f"{faults.scan.heading(column)} {cause}", column)


def _flag_far(field: Field, column: str, gap: int, faults: Faults) -> None:
    days = DayCounts.of(field, faults.good)
    few = max(2, days.rows.sum() / 50)
    last = days.last_before_gap(gap, few)
    _flag(field, field.parsed.values > last, column, "lies far after all other dates, like a typo", faults)
    first = -DayCounts.of(field, faults.good).mirrored().last_before_gap(gap, few)
    _flag(field, field.parsed.values < first, column, "lies far before all other dates, like a typo", faults)


def _flag_newest(report: Field, faults: Faults) -> list[Note]:
    """The newest report sets the default as-of date, so it is held to more than the others."""
    days = DayCounts.of(report, faults.good)
    handful, pause = days.handful(), days.longest_pause()
    tomorrow = weeks.to_day(dt.date.today()) + 1
    if days.rows[days.days > tomorrow].sum() <= min(handful, days.rows.sum() / 10):
        _flag(report, report.parsed.values > tomorrow, "report_date", "lies in the future", faults)
    last = days.last_before_gap(max(60, 3 * pause), handful)
    _flag(
        report,
        report.parsed.values > last,
        "report_date",
        "lies months after all other dates, like a typo",
        faults,
    )
    days = DayCounts.of(report, faults.good)
    last = days.last_before_gap(max(14, 2 * pause), handful)
    if last == np.inf:
        return []
    facts = {
        "last_regular": str(weeks.to_date(int(last))),
        "rows": int(days.rows[days.days > last].sum()),
        "last": str(weeks.to_date(days.days[-1])),
    }
    return [Note("lone-reports", facts)]
