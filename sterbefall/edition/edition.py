"""Defines all numbers of one week's publication.

Series and frames "by week" have the weeks of weeks.py as index.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.edition.accuracy import Accuracy
from sterbefall.edition.excess import Excess, LeftOut
from sterbefall.edition.illustration import Illustration
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.parameters import Parameters

POOLED = " + "  # joins the codes of the groups that are published as one


@dataclass(frozen=True)
class Correction:
    """Marks an edition as the correction of an earlier one, and gives the reason."""

    number: int  # 1 for the first correction of its as-of date
    reason: str = ""  # in the office's words, if it gave any


@dataclass(frozen=True)
class Pooling:
    """Says how the groups of one column are published. A project keeps it from edition to edition."""

    below: int  # the threshold that it was made for
    weeks: int  # in a period
    pools: Mapping[str, list[str]]  # by the published code, the codes of its members
    since: str = ""  # the ISO week before which no period may begin, since those came out in another form
    # By period: the deaths in its unmasked weeks when its rows were last brought up to date.
    counted: Mapping[str, int] = field(default_factory=dict)

    def pool_of(self, code: str) -> str:
        """Returns the code under which a group is published. One that no pool lists joins the last pool."""
        return next((pool for pool, members in self.pools.items() if code in members), list(self.pools)[-1])

    def unlisted(self, codes: Iterable[str]) -> list[str]:
        """Returns those of the codes that no pool lists."""
        return [code for code in codes if code not in self.pools[self.pool_of(code)]]


@dataclass(frozen=True, eq=False)
class Revisions:
    """Records what has become of the figures of the edition before."""

    as_of: int  # of that edition
    # A row for each of its weeks: week, iso_week, previous_reported, previous_estimate, previous_lower,
    # previous_upper, previous_band_lower, previous_band_upper, and today's reported and estimate.
    # A week that is no longer estimated has no estimate.
    table: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Edition:
    """Holds all numbers of one week's publication.

    The first release did not record the fields that have a default. A masked number is NaN.
    """

    source: Mapping[str, Any]  # the input's name, sha256, skipped_rows, and whether it is simulated
    package_version: str
    as_of: int
    method: str
    options: Mapping[str, Any]  # as the user gave them: max_delay, level, window and others
    table: pd.DataFrame  # that of `nowcast`, with `berlin_estimate` where that stands beside it
    parameters: Parameters | None  # the Berlin method's; None where the history is too short for it
    accuracy: Accuracy | None
    excess: Excess | LeftOut
    notes: tuple[Note, ...]
    engine: str | None  # that rendered it
    reported: pd.Series = field(default_factory=pd.Series)  # by week, over the whole history
    earlier: Mapping[int, pd.Series] = field(default_factory=dict)  # by as-of day, what was reported then
    later: Mapping[int, pd.Series] = field(default_factory=dict)  # likewise, if the file goes on
    districts: int | None = None
    four_weeks: Mapping[str, float] | None = None  # estimate, lower and upper of the newest weeks' sum
    speed: Mapping[str, Any] | None = None  # the `shares` in after 1 and 4 weeks, in weeks `first` to `last`
    illustration: Illustration | None = None
    # Rows as in `table`, for the weeks before it that are still materially incomplete.
    older: pd.DataFrame = field(default_factory=pd.DataFrame)
    counted_until: int | None = None  # the last day whose reports count
    # The newest week less the one before: estimate, and from joint draws lower, upper and probability_up.
    change: Mapping[str, float] | None = None
    # A row for each column `by`, `group` and period: the `week` and `lag` at which that ends, iso_week, its
    # length in `weeks` (0.2.0 lacks it), estimate, lower, upper, `masked`, and the excess if it has a band.
    groups: pd.DataFrame = field(default_factory=pd.DataFrame)
    mask_below: int | None = None  # counts from 1 up to this one, without it, are masked
    names: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by column, then code
    revisions: Revisions | None = None
    # By lag, of the intervals published for weeks that have settled: lag, level, n, and how many `held`.
    coverage: pd.DataFrame = field(default_factory=pd.DataFrame)
    forced: tuple[Note, ...] = ()  # why the gate would have held it back
    correction: Correction | None = None
    next_release: int | None = None  # a day
    editor_note: str = ""  # the editor's own paragraph
    inhabitants: float | None = None  # of the whole area, for rates
    # Like `change`, for the newest week that stands on its own reports, whose `lag` it also has.
    own_change: Mapping[str, float] | None = None
    pooling: Mapping[str, Pooling] = field(default_factory=dict)  # by column
    true_table: pd.DataFrame | None = None  # where `table` rests on stand-ins. `mask` takes it away

    @property
    def own_table(self) -> pd.DataFrame:
        """Returns, before masking, the table for the office itself. Its numbers are those of `nowcast`."""
        return self.table if self.true_table is None else self.true_table

    @property
    def simulated(self) -> bool:
        """Returns whether the register is simulated."""
        return self.source["simulated"]

    @property
    def level(self) -> float:
        """Returns the nominal coverage of the prediction intervals."""
        return self.options["level"]

    @property
    def last_week(self) -> int:
        """Returns the last full week as of the as-of date."""
        return weeks.last_full_week(self.as_of)

    @property
    def estimated_weeks(self) -> Ints:
        """Returns the week of each row of the table."""
        return self.last_week - self.table["lag"].to_numpy()

    @property
    def curve(self) -> pd.DataFrame:
        """Returns every estimate by week.

        A figure that drew only those of the table would dip where they end.
        """
        rows = self.table if self.older.empty else pd.concat([self.older, self.table])
        return rows.set_axis(self.last_week - rows["lag"].to_numpy())

    @property
    def has_comparison(self) -> bool:
        """Returns whether the table also has the Berlin method's estimates."""
        return "berlin_estimate" in self.table

    def members(self, code: str, by: str) -> list[str]:
        """Returns the codes of the groups that are pooled under this code, or else the code alone."""
        return [code] if code in self.names.get(by, {}) else code.split(POOLED)

    def name(self, code: str, by: str = "district") -> str:
        """Returns the display name of a district or another group."""
        return self.names.get(by, {}).get(code, code)
