"""Turns a register into an estimate, for one date or for a back-test. Every command takes this path."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sterbefall import progress, weeks
from sterbefall.errors import InputError, RefusedError
from sterbefall.notes import Note
from sterbefall.nowcasting.backtest import Refusal, Replay
from sterbefall.nowcasting.berlin.method import Berlin
from sterbefall.nowcasting.cache import Cache
from sterbefall.nowcasting.estimate import MAX_LAG, Estimate, Estimator
from sterbefall.nowcasting.methods import METHODS
from sterbefall.nowcasting.older_weeks import incomplete_lags, reachable_lags, with_older_weeks
from sterbefall.nowcasting.options import MOST_LAGS, NowcastOptions
from sterbefall.nowcasting.split.sharing import matching_points
from sterbefall.register import Register
from sterbefall.triangle import Triangle, build_triangle, is_in_time


@dataclass(eq=False)
class Nowcaster:
    """Estimates from one register with one set of options.

    It keeps its estimators, so that what one has worked out for a date can serve the next.
    """

    register: Register
    options: NowcastOptions
    cache: Cache | None = None  # a project's results of last week
    _estimators: dict[tuple[str, weeks.Periods, int], Estimator] = field(default_factory=dict)
    _triangle: Triangle | None = None

    def __post_init__(self) -> None:
        _check_dates(self.register, self.options)

    def triangle(self, as_of: int) -> Triangle:
        """Returns the reporting triangle as of a day. It is by week, even if the estimate is by day."""
        if self._triangle is None or self._triangle.as_of != as_of:
            options = self.options
            self._triangle = build_triangle(
                self.register,
                as_of,
                options.max_delay,
                options.weeks,
                options.partial_week or options.is_daily,
            )
        return self._triangle

    def estimate(self, as_of: int, method: str) -> Estimate:
        """Returns the nowcast of a method as of a day, with the rows that the options ask for."""
        options, triangle = self.options, self.triangle(as_of)
        options.check_draws(method)
        sources: tuple[Estimate, ...] = (
            with_older_weeks(self._run(method, triangle), self._oldest_week(triangle), options),
        )
        if not options.is_daily:
            return replace(self._rows(sources[0]), sources=sources)
        if triangle.unfinished_days:
            sources += (self._run(method, _up_to_yesterday(self._in_time, triangle)),)
        return replace(self._rows(self._days(sources, [{}] * len(sources))[0]), sources=sources)

    def all_incomplete(self, estimate: Estimate, *, in_any_group: bool = False) -> Estimate:
        """Extends an estimate back to the oldest period that is still incomplete, for figures and sums."""
        options, weekly = self.options, self.triangle(estimate.triangle.as_of)
        oldest = incomplete_lags(weekly)
        if in_any_group:
            groups = Nowcaster(self.register.by_group(), options).triangle(weekly.as_of)
            oldest = max(oldest, *(incomplete_lags(groups.only(g)) for g in range(len(groups.districts))))
        if options.is_daily:
            oldest = min(7 * oldest + 6 + weekly.unfinished_days, 7 * MOST_LAGS)
        oldest = min(oldest, estimate.triangle.length - options.sum)
        if oldest <= estimate.lags[-1]:
            return estimate
        try:
            if options.is_daily or options.sum > 1:
                return self._back_to(oldest).estimate(weekly.as_of, estimate.method)
            return with_older_weeks(estimate.sources[0], oldest, options)
        except RefusedError as error:  # the rows that were asked for still stand
            note = Note("older-refused", {"last_lag": int(estimate.lags[-1]), "message": str(error)}, lags=())
            return replace(estimate, notes=(*estimate.notes, note))

    def groups(self, total: Estimate) -> dict[str, Estimate]:
        """Returns an estimate for each group of the register. Their draws add up to those of `total`."""
        from sterbefall.nowcasting.split.groups import split_by_group

        def split(weekly: Estimate, triangle: Triangle) -> dict[str, Estimate]:
            # What `all_incomplete` has extended has no sources, and is split in one piece.
            default_lag = self._default_week(triangle) if total.sources else int(weekly.lags[-1])
            parts = split_by_group(weekly, triangle, self.options, default_lag)
            return dict(zip(triangle.districts, parts, strict=True))

        grouped = Nowcaster(self.register.by_group(), self.options)
        triangle = grouped.triangle(total.triangle.as_of)
        if not self.options.is_daily and total.span == 1:
            # Fewer lags than usual are cut from the usual split, so that the rows stay the same.
            uncut = total if total.lags[-1] >= MAX_LAG else replace(total.sources[0], notes=total.notes)
            return {name: part.up_to(int(total.lags[-1])) for name, part in split(uncut, triangle).items()}
        if total.lags[-1] != self.options.last_lag:
            return self._back_to(int(total.lags[-1])).groups(total)
        weekly = [split(total.sources[0], triangle)]
        weekly += [split(each, _up_to_yesterday(grouped._in_time, triangle)) for each in total.sources[1:]]
        parts = self._days(total.sources, weekly)[1] if self.options.is_daily else weekly[0]
        rows = {name: self._rows(part) for name, part in parts.items()}
        return rows if total.span == 1 else _with_matching_points(rows, total)

    def replay(self, days: Sequence[int], methods: Sequence[str], with_grid: bool = False) -> Replay:
        """Repeats the nowcast for past dates, each with only the reports that were known then.

        A method that refuses one date goes on with the next.
        """
        if self.options.parameters is not None:
            # Saved parameters have seen the replayed weeks, so each date tunes for itself.
            untuned = replace(self.options, parameters=None)
            return Nowcaster(self.register, untuned, self.cache).replay(days, methods, with_grid)
        tables, grids, refusals = [], [], []
        for day in progress.track(days, "Back-testing", len(days)):
            for method in methods:
                try:
                    estimate = self.estimate(day, method)
                    tables.append(estimate.table(self.options.level))
                    if with_grid:
                        grids.append(estimate.grid())
                except RefusedError as error:
                    refusals.append(Refusal(day, method, error.kind, str(error)))
        rows = pd.concat(tables or [pd.DataFrame()], ignore_index=True)
        return Replay(rows, tuple(refusals), len(days), pd.concat(grids) if grids else None)

    def _default_week(self, triangle: Triangle) -> int:
        """Returns the lag of the oldest week that is estimated if `--lags` is not given."""
        return max(self._back_to(None)._oldest_week(triangle), MAX_LAG)

    def _back_to(self, last_lag: int | None) -> "Nowcaster":
        return Nowcaster(self.register, replace(self.options, lags=last_lag), self.cache)

    def _run(self, method: str, triangle: Triangle) -> Estimate:
        key = method, triangle.periods, triangle.cut  # otherwise the past weeks hold other reports
        if key not in self._estimators:
            estimator = self._estimators[key] = METHODS[method](self.options)
            if isinstance(estimator, Berlin):
                estimator.tuner.cache = self.cache
        return replace(self._estimators[key](triangle), method=method)

    def _oldest_week(self, triangle: Triangle) -> int:
        """The lag back to which weeks are estimated: that of the rows or, if possible, of their sums."""
        rows, summed = self.options.last_lag, self.options.last_lag + self.options.sum - 1
        if self.options.is_daily:
            rows, summed = ((lag - triangle.unfinished_days) // 7 for lag in (rows, summed))
        return max(rows, min(summed, reachable_lags(triangle)))

    def _rows(self, estimate: Estimate) -> Estimate:
        span, last_lag = self.options.sum, self.options.last_lag
        if last_lag < estimate.lags[0]:
            raise RefusedError(f"{estimate.method} has no lag 0. Raise --lags, or use auto.", "no-such-lag")
        return estimate.up_to(last_lag) if span == 1 else estimate.summed(span, last_lag)

    def _days(
        self, totals: Sequence[Estimate], groups: Sequence[Mapping[str, Estimate]]
    ) -> tuple[Estimate, dict[str, Estimate]]:
        from sterbefall.nowcasting.split.days import daily_estimates  # brings scipy

        default_lag = self._default_week(totals[0].triangle)
        return daily_estimates(self._in_time, self.options, totals, groups, default_lag)

    @cached_property
    def _in_time(self) -> Register:
        """Without the deaths beyond `max_delay`, so that weeks with another start estimate the same count."""
        in_time = is_in_time(self.register, self.options.weeks, self.options.max_delay)
        return replace(self.register, count=self.register.count * in_time)


def _up_to_yesterday(register: Register, finished: Triangle) -> Triangle:
    """In weeks that end on the day before the as-of date. In those, a delay can be one week longer."""
    periods = weeks.Periods(7, weeks.weekday_of(finished.as_of))
    return build_triangle(register, finished.as_of, finished.max_delay + 1, periods)


def _with_matching_points(groups: Mapping[str, Estimate], total: Estimate) -> dict[str, Estimate]:
    draws = np.stack([group.sample() for group in groups.values()], axis=-1)
    points = np.array([matching_points(draws[:, lag], total.point[lag]) for lag in total.lags])
    return {name: replace(groups[name], point=point) for name, point in zip(groups, points.T, strict=True)}


def _check_dates(register: Register, options: NowcastOptions) -> None:
    """Refuses to cut deaths that are dated by the week into days, or into other weeks."""
    theirs = register.death_periods
    if theirs.days == 1:
        return
    first = weeks.WEEKDAYS[theirs.first_weekday]
    if options.is_daily:
        raise InputError(
            "--per day needs the day of each death, and this register dates its deaths by the week. "
            "Leave out --per day, or export the register with daily dates."
        )
    if theirs != options.weeks:
        raise InputError(
            f"The register dates its deaths by weeks that begin on a {first}, which cannot be cut into weeks "
            f"that begin on a {weeks.WEEKDAYS[options.weeks.first_weekday]}. Export it with daily dates, or "
            f"run nowcast or backtest with --week-start {first.lower()}."
        )
