"""Chooses estimator, window and offset for each lag by the errors they would have made."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from sterbefall import progress
from sterbefall.arrays import Floats
from sterbefall.nowcasting.berlin.estimators import Grid, past_estimates
from sterbefall.nowcasting.berlin.parameters import ESTIMATORS, SHORTEST_REGRESSION, Parameters, Rule
from sterbefall.nowcasting.cache import Cache
from sterbefall.nowcasting.delays import INCOMPLETE, SHORTEST_HISTORY
from sterbefall.nowcasting.estimate import MAX_LAG
from sterbefall.triangle import Triangle

LONGEST_WINDOW = 52
LONGEST_OFFSET = 26
SPAN = 156  # weeks over which the as-of date slides
ENOUGH_JUDGED = 52
FEWEST_JUDGED = 4
_ROOM = 520  # weeks by which the as-of date may advance before the past estimates are searched anew


@dataclass
class Tuner:
    """Tunes the Berlin method by a grid search for the lowest mean squared error (MSE).

    It keeps the candidates' past estimates: they depend on no later report, so later dates can share them.
    """

    estimators: tuple[str, ...] = ESTIMATORS
    fixed: tuple[int, int] | None = None  # window and offset
    cache: Cache | None = None
    _axes: tuple[object, ...] = ()
    _past: dict[int, tuple[Floats, set[int]]] = field(default_factory=dict)  # by lag, with the times filled

    def tune(self, triangle: Triangle) -> Parameters:
        """Returns the best rule for each lag, as of the triangle's date."""
        if self.fixed is None:
            triangle.require_weeks(SHORTEST_HISTORY, "tuning the Berlin method")
        else:
            window, offset = self.fixed
            triangle.require_weeks(window + max(offset, MAX_LAG), f"a window of {window} at offset {offset}")
        lags = range(1, MAX_LAG + 1)
        if (axes := (triangle.first_period, triangle.districts)) != self._axes:
            self._axes, self._past = axes, {}
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            rules = tuple(
                progress.track(pool.map(partial(self._best_rule, triangle), lags), "Tuning", MAX_LAG)
            )
        return Parameters(triangle.as_of, triangle.max_delay, triangle.districts, rules)

    def _best_rule(self, triangle: Triangle, lag: int) -> Rule:
        grid = self._grid(lag)
        times = _judged_times(triangle.length, grid, shrink=self.fixed is None)
        if len(times) < FEWEST_JUDGED:
            return self._unjudged_rule(triangle, grid)
        final = triangle.reported[np.array(times) - lag, None, None, None].astype(float)
        errors = self._estimates(triangle, grid, times) - final
        # A candidate that reaches back before the first week has a NaN, and so leaves the grid.
        mse = np.einsum("tewo,tewo->ewo", errors, errors) / len(times)
        mse[[name not in self.estimators for name in ESTIMATORS]] = np.nan
        best = np.unravel_index(np.nanargmin(mse), mse.shape)
        return Rule(
            lag=lag,
            estimator=ESTIMATORS[best[0]],
            window=grid.windows[best[1]],
            offset=grid.offsets[best[2]],
            mse=float(mse[best]),
            bias=float(errors[:, :, best[1], best[2]].mean(axis=0)[best[0]]),
            weeks=len(times),
        )

    def _unjudged_rule(self, triangle: Triangle, grid: Grid) -> Rule:
        """A fixed window may leave no past estimates. The counts' own variance then stands for the MSE."""
        window, offset = grid.windows[0], grid.offsets[0]
        counts = triangle.reported[: triangle.length - offset]
        variance = float(max(counts.var(), counts.mean()))
        return Rule(grid.lag, self.estimators[-1], window, offset, variance, 0.0, 0)

    def _grid(self, lag: int) -> Grid:
        if self.fixed is None:
            return Grid(lag, range(1, LONGEST_WINDOW + 1), range(lag, LONGEST_OFFSET + 1))
        window, offset = self.fixed[0], max(self.fixed[1], lag)
        return Grid(lag, range(window, window + 1), range(offset, offset + 1))

    def _estimates(self, triangle: Triangle, grid: Grid, times: range) -> Floats:
        """[time, estimator, window, offset], floored as they would have been."""
        past, filled = self._past.get(grid.lag, (np.empty(0), set()))
        if len(past) < times.stop:  # with room for later dates, which takes no memory until it is filled
            shape = (times.stop + _ROOM, len(ESTIMATORS), len(grid.windows), len(grid.offsets))
            past, filled = self._past[grid.lag] = np.empty(shape), set()
        if missing := [time for time in times if time not in filled]:
            span = range(missing[0], missing[-1] + 1)
            floor = triangle.within(grid.lag).sum(axis=1)[np.array(span) - grid.lag]
            if triangle.first_revision is not None:
                floor[np.array(span) >= triangle.first_revision] = 0
            past[span] = np.maximum(
                past_estimates(triangle, grid, span, self.cache), floor[:, None, None, None]
            )
            filled.update(span)
        return past[times.start : times.stop]


def _judged_times(length: int, grid: Grid, shrink: bool) -> range:
    """The same weeks for all candidates. A short history gives half of its weeks to them, up to a year."""
    stop = length - INCOMPLETE + grid.lag
    start = grid.windows[-1] + grid.offsets[-1] - 1
    if shrink:
        available = stop - (SHORTEST_REGRESSION + grid.lag - 1)
        start = min(start, stop - min(ENOUGH_JUDGED, (available + 1) // 2))
    return range(max(start, length - SPAN), stop)
