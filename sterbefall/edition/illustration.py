"""Picks the one regression of the Berlin method that figures b to e show."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sterbefall.nowcasting.berlin.estimators import Regression, fit_regression
from sterbefall.nowcasting.berlin.parameters import SHORTEST_REGRESSION, Parameters
from sterbefall.nowcasting.estimate import MAX_LAG
from sterbefall.triangle import Triangle

SHOWN = 26  # the weeks of a figure
EARLY = ["everyone", "best", "single"]  # deaths reported within the lag, by these districts
_UNTUNED_WINDOW = 20


@dataclass(frozen=True, eq=False)
class Illustration:
    """Holds the data and the line of one regression of the Berlin method."""

    lag: int
    window: int
    offset: int
    is_used: bool  # whether the published Berlin estimate of that lag rests on it
    slope: float
    intercept: float
    r_squared: float
    arrived: int  # in the best set, for the estimated week
    best: list[str]  # the districts of the winning set
    single: str | None  # the largest district that is not the winning set by itself
    counts: pd.DataFrame  # by week, up to the newest: `reported`, and EARLY where the lag has passed

    @property
    def window_weeks(self) -> pd.Index:
        """Returns the weeks to which the line is fitted."""
        return self.counts.index[-self.offset - self.window : -self.offset]

    @property
    def value(self) -> float:
        """Returns the line's prediction for the reports that have arrived."""
        return self.slope * self.arrived + self.intercept

    def gives_away(self, below: int) -> bool:
        """Returns whether it has a small count of some districts, or its line rests on a small total."""
        everyone, best, single = (self.counts[name] for name in EARLY)
        # Their differences are counts too: those of the other districts.
        others = everyone - (best if self.single in self.best else best + single)
        parts = [everyone, best, single, everyone - best, everyone - single, others]
        parts += [best - single] if self.single in self.best else []
        counts = pd.concat([*parts, self.counts.loc[self.window_weeks, "reported"]])
        return bool((counts.abs().between(1, below - 1)).any() or 0 < abs(self.arrived) < below)


def illustrate(triangle: Triangle, parameters: Parameters | None, mask_below: int) -> Illustration | None:
    """Picks the newest week's regression that can be shown and rises, or an example with a fixed window."""
    rules = parameters.rules if parameters else ()
    used = [
        (rule.lag, rule.window, rule.offset, True) for rule in rules if rule.estimator != "moving-average"
    ]
    found = []
    for lag, window, offset, is_used in [*used, *_examples(triangle)]:
        is_estimated = lag < triangle.max_delay and triangle.reported[-1 - lag] != 0
        if is_estimated and (fit := fit_regression(triangle, lag, window, offset)):
            found.append(shown := _illustration(triangle, lag, offset, fit, is_used))
            if shown.slope > 0 and not shown.gives_away(mask_below):
                return shown
    return min(found, key=lambda shown: shown.gives_away(mask_below), default=None)


def _illustration(triangle: Triangle, lag: int, offset: int, fit: Regression, is_used: bool) -> Illustration:
    by_size = np.argsort(-triangle.counts.sum(axis=(0, 1)), kind="stable")
    single = next((place for place in by_size if (triangle.districts[place],) != fit.districts), None)
    alone = np.nan if single is None else triangle.within(lag)[:, single]
    early = dict(zip(EARLY, (triangle.cumulative[:, lag], fit.partial, alone), strict=True))
    counts = pd.DataFrame(early, range(triangle.first_period, triangle.last_week + 1), dtype=float)
    counts.iloc[-lag:] = np.nan
    counts = counts.assign(reported=triangle.reported).tail(max(SHOWN, len(fit.weeks) + offset + 3))
    line = (float(fit.slope), float(fit.intercept), float(fit.r_squared), int(fit.partial[-1 - lag]))
    name = None if single is None else triangle.districts[single]
    return Illustration(lag, len(fit.weeks), offset, is_used, *line, list(fit.districts), name, counts)


def _examples(triangle: Triangle) -> list[tuple[int, int, int, bool]]:
    offsets = {lag: max(lag, min(MAX_LAG, triangle.length // 2)) for lag in range(1, MAX_LAG + 1)}
    return [
        (lag, min(_UNTUNED_WINDOW, triangle.length - offset), offset, False)
        for lag, offset in offsets.items()
        if triangle.length - offset >= SHORTEST_REGRESSION
    ]
