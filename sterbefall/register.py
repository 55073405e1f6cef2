"""Defines a checked register: counts by day of death, day of report and district."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from sterbefall.arrays import Ints
from sterbefall.notes import Note
from sterbefall.notes.wording import ENTRIES, READERS
from sterbefall.weeks import DAYS, Periods

NO_DISTRICT = "all"
UNKNOWN = "unknown"  # the district or group of a death whose cell is empty


@dataclass(frozen=True)
class Balance:
    """Accounts for an input: so many in the file, and so many left out for each reason.

    A register is balanced in deaths, any other table in rows. The figures are not masked, so they belong in
    no public file. The catalogue's branch `balance-line` words the reasons.
    """

    unit: str = "rows"
    found: int = 0
    left_out: Mapping[str, int] = field(default_factory=dict)

    @property
    def counted(self) -> int:
        """Returns what no reason has taken away."""
        return self.found - sum(self.left_out.values())

    def lines(self, code: str = "en") -> list[tuple[str, int]]:
        """Returns the wording ("de" or "en") and the amount of each line: the file, the reasons, the rest."""
        amounts = {f"found-{self.unit}": self.found, **self.left_out, f"counted-{self.unit}": self.counted}
        return [(READERS[code].fill(ENTRIES["balance"].en, line=line), n) for line, n in amounts.items()]


def unexplained(count: float) -> list[Note]:
    """Returns the doubt for counts of a file that no reason accounts for, if there are any."""
    return [Note("balance", {"line": "unexplained", "count": round(count)})] if round(count) else []


@dataclass(frozen=True, eq=False)
class Origin:
    """Says where a register came from, for the result record."""

    name: str = "data frame"  # a file's name, without its folder
    sha256: str = ""
    paths: tuple[Path, ...] = ()  # no output may be written over these
    skipped_rows: int = 0
    simulated: bool = False
    repeated: str | None = None  # the option of that name, as it was given
    balance: Balance = field(default_factory=Balance)

    def without(self, reason: str, amount: float) -> "Origin":
        """Books an amount in the balance as left out."""
        booked = {**self.balance.left_out, reason: self.balance.left_out.get(reason, 0) + int(amount)}
        return replace(self, balance=replace(self.balance, left_out=booked)) if amount else self


@dataclass(frozen=True, eq=False)
class Register:
    """Holds the counts of deaths by day of death, day of report and district.

    The arrays have one entry per row, in any order. A row may stand for many deaths, or revise some away.

    There is at least one row, and no report lies before its death.
    """

    death_day: Ints
    report_day: Ints
    count: Ints
    district: Ints  # positions in `districts`
    districts: tuple[str, ...]  # sorted; (NO_DISTRICT,) where the file has none
    group: Ints | None = None  # positions in `groups`, the values of the columns that `by` names
    groups: tuple[str, ...] = ()  # sorted
    origin: Origin = field(default_factory=Origin)
    notes: tuple[Note, ...] = ()
    splits: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by column, each group's label in it
    death_periods: Periods = DAYS  # weekly deaths are dated by the first day of their week
    report_periods: Periods = DAYS  # weekly reports are dated by the last day of theirs

    def grouped(self, column: str, rename: Callable[[str], str] = str) -> "Register":
        """Returns the same rows grouped by a column that was read. Labels with one new name are merged."""
        names, position = np.unique([rename(label) for label in self.splits[column]], return_inverse=True)
        groups = tuple(names.tolist())
        return replace(self, group=position[self.group], groups=groups, splits={column: groups})

    def by_group(self) -> "Register":
        """Returns the same rows, with the groups in the place of the districts."""
        if self.group is None:
            raise ValueError("the register was read without groups")
        return replace(self, district=self.group, districts=self.groups, group=None, groups=(), splits={})

    def reported_before(self, day: int) -> "Register":
        """Returns the rows that were reported before a day."""
        keep = np.flatnonzero(self.report_day < day)
        return replace(
            self,
            death_day=self.death_day[keep],
            report_day=self.report_day[keep],
            count=self.count[keep],
            district=self.district[keep],
            group=None if self.group is None else self.group[keep],
        )
