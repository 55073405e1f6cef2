"""`nowcast` estimates the deaths of the newest weeks."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import pandas as pd

from sterbefall import weeks
from sterbefall.api import options
from sterbefall.api.result import Result
from sterbefall.errors import InputError, whole_number
from sterbefall.files.nowcast_files import NowcastFiles
from sterbefall.files.register.reader import read_register
from sterbefall.files.writing.hub import check_hub, hub_table
from sterbefall.files.writing.output import Outputs
from sterbefall.notes import announce
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.nowcasting.estimate import Estimate
from sterbefall.nowcasting.methods import choose_method
from sterbefall.nowcasting.options import NowcastOptions, take
from sterbefall.nowcasting.run import Nowcaster

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TOTAL = "total"
_SHOWN = ["iso_week", "period", "week", "date", "lag", "reported", "estimate", "lower", "upper"]


@dataclass(frozen=True, eq=False, repr=False)
class Nowcast(Result):
    """`draws` has a row per joint draw and a column per week or day; only the method auto has them.

    With `by`, `draws` are those of the total, and `group_draws` has those of each group.
    """

    draws: pd.DataFrame | None
    group_draws: Mapping[str, pd.DataFrame]
    _estimate: Estimate
    _groups: Mapping[str, Estimate]
    _by: str | None
    _nowcaster: Nowcaster
    _grid: pd.DataFrame

    def summary(self) -> str:
        """Returns the table as rounded text."""
        title = f"{self._title()}, method {self.table['method'].iloc[0]}, {100 * self._level:g}% interval"
        columns = [name for name in dict.fromkeys([self._by, *_SHOWN]) if name in self.table]
        shown = self.table[columns].astype({"reported": float})
        return f"{title}\n\n{shown.to_string(index=False, float_format='{:,.0f}'.format)}"

    def plot(self) -> "Figure":
        """Draws the reported counts, with the estimates and their intervals; with `by`, a panel per group."""
        from sterbefall.plots.nowcast import plot_nowcast

        return plot_nowcast(self._curves, self._estimate.triangle.periods, self._level, self._title())

    def total(self, weeks: int = 4) -> pd.DataFrame:
        """Sums the newest weeks. The estimate and interval come from the summed joint draws."""
        periods = self._estimate.triangle.periods
        in_a_week = 7 // periods.days
        count = whole_number(weeks, "weeks", 1, len(self._estimate.lags) // in_a_week) * in_a_week
        sums = asdict(self._estimate.sum(count, self._level))
        span = {f"{end}_{periods.column}": periods.label(sums.pop(end)) for end in ("first", "last")}
        return pd.DataFrame([span | sums])

    @property
    def _level(self) -> float:
        return self._nowcaster.options.level

    @cached_property
    def _curves(self) -> dict[str, pd.DataFrame]:
        """Returns what the plot shows of the total and of each group.

        Only where periods before the table's first are still incomplete does that take another fit, once.
        """
        extended = self._nowcaster.all_incomplete(self._estimate, in_any_group=self._by is not None)
        announce(note for note in extended.notes if note.kind == "older-refused")
        needs_fit = self._by is not None and len(extended.lags) > len(self._estimate.lags)
        estimates = {TOTAL: extended, **(self._nowcaster.groups(extended) if needs_fit else self._groups)}
        tables = dict(iter(self.table.groupby(self._by))) if self._by else {TOTAL: self.table}
        return {name: each.curve(self._level, tables[name]) for name, each in estimates.items()}

    def _title(self) -> str:
        triangle, span = self._estimate.triangle, self._estimate.span
        subject, unit = (
            "Simulated deaths" if self._nowcaster.register.origin.simulated else "Deaths",
            triangle.periods.unit,
        )
        title = f"{subject} by {unit}" if span == 1 else f"{subject} in {span} {unit}s"
        if first := triangle.periods.first_weekday:
            title += f" ({weeks.WEEKDAYS[first]} to {weeks.WEEKDAYS[first - 1]})"
        title += f" as of {weeks.to_date(triangle.as_of)}"
        if triangle.cut:
            title += f", with reports up to {weeks.to_date(triangle.last_report_day)}"
        return title


@options.with_options(NowcastOptions, NowcastFiles)
def nowcast(
    data: options.RegisterData,
    *,
    as_of: options.AsOf = None,
    method: options.Method = None,
    by: Annotated[str | None, "COLUMN", "Also estimate each group in it."] = None,
    out: options.Out = None,
    hub: Annotated[str | None, "KIND", "Write --out in the hubverse's format: quantile or sample."] = None,
    german: options.German = False,
    plot: options.Plot = None,
    **keywords: Any,
) -> Nowcast:
    """Estimate the deaths of the newest weeks from a register, given as a path or a data frame.

    The method is `auto`, or `berlin` where `parameters` or a `window` are given. The target is the count
    that will have been reported within `max_delay` weeks. Reports from the week of `as_of` on are not used;
    with `partial_week` or `per="day"`, those up to the day before it are.
    """
    options.check_names(nowcast, keywords)
    files = take(NowcastFiles, keywords)
    settings = files.read_into(take(NowcastOptions, keywords))
    name = choose_method(method, settings)
    if by is not None and name != "auto":
        raise InputError(f"--by needs the method auto, and {name} has no groups. Leave out one of the two.")
    check_hub(hub, out)
    outputs = Outputs(out, plot, german, (data, files.paths))
    register = read_register(data, by=by, week_start=settings.weeks.first_weekday or None, **keywords)
    day, date_notes = choose_as_of(register, as_of)
    nowcaster = Nowcaster(register, settings)
    estimate = nowcaster.estimate(day, name)
    groups = {} if by is None else nowcaster.groups(estimate)
    table = estimate.table(settings.level)
    if by is not None:
        table = _with_groups(table, by, groups, settings.level)
    notes = announce(
        [*register.notes, *settings.notes, *date_notes, *estimate.triangle.notes, *estimate.notes]
    )
    draws = {group: one.draws_table() for group, one in groups.items()}
    estimates = {TOTAL: estimate, **groups}
    grid = pd.concat([one.grid() for one in estimates.values()])
    result = Nowcast(table, notes, estimate.draws_table(), draws, estimate, groups, by, nowcaster, grid)
    outputs.write(hub_table(estimates, hub, by) if hub else table, result.plot)
    return result


def _with_groups(totals: pd.DataFrame, by: str, groups: Mapping[str, Estimate], level: float) -> pd.DataFrame:
    if by in totals.columns or TOTAL in groups:
        raise InputError(
            f"The result uses the name {by if by in totals else TOTAL!r} itself. Rename it in the file."
        )
    tables = {TOTAL: totals, **{name: group.table(level) for name, group in groups.items()}}
    return pd.concat(tables, names=[by]).reset_index(level=0).reset_index(drop=True)
