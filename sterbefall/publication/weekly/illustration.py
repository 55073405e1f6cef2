"""Picks the one regression of the Berlin method that figures b to e show."""

from dataclasses import dataclass

from sterbefall.nowcasting.berlin.estimators import Regression, fit_regression
from sterbefall.nowcasting.berlin.parameters import SHORTEST_REGRESSION, Parameters
from sterbefall.nowcasting.estimate import MAX_LAG
from sterbefall.triangle import Triangle

_UNTUNED_WINDOW = 20


@dataclass(frozen=True, eq=False)
class Illustration:
    lag: int
    window: int
    offset: int
    fit: Regression
    is_used: bool  # whether the published Berlin estimate of that lag rests on it

    @property
    def arrived(self) -> int:
        return int(self.fit.partial[-1 - self.lag])

    @property
    def value(self) -> float:
        return self.fit.slope * self.arrived + self.fit.intercept


def illustrate(triangle: Triangle, parameters: Parameters | None) -> Illustration | None:
    """The newest week that a regression estimates. Where none does, an example with a fixed window."""
    rules = parameters.rules if parameters else ()
    used = [
        (rule.lag, rule.window, rule.offset, True) for rule in rules if rule.estimator != "moving-average"
    ]
    for lag, window, offset, is_used in [*used, *_examples(triangle)]:
        is_estimated = lag < triangle.max_delay and triangle.reported[-1 - lag] != 0
        if is_estimated and (fit := fit_regression(triangle, lag, window, offset)):
            return Illustration(lag, window, offset, fit, is_used)
    return None


def _examples(triangle: Triangle) -> list[tuple[int, int, int, bool]]:
    offsets = {lag: max(lag, min(MAX_LAG, triangle.length // 2)) for lag in range(1, MAX_LAG + 1)}
    return [
        (lag, min(_UNTUNED_WINDOW, triangle.length - offset), offset, False)
        for lag, offset in offsets.items()
        if triangle.length - offset >= SHORTEST_REGRESSION
    ]
