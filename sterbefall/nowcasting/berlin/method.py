"""Applies the Berlin method's tuned or saved rules to the newest weeks."""

from dataclasses import replace

import numpy as np

from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.estimators import fit_regression, search_notes
from sterbefall.nowcasting.berlin.parameters import (
    ESTIMATORS,
    SHORTEST_REGRESSION,
    Rule,
    check_parameters,
)
from sterbefall.nowcasting.berlin.tuning import Tuner
from sterbefall.nowcasting.estimate import MAX_LAG, Estimate, normal_estimate
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.triangle import Triangle


class Berlin:
    """Estimates by the Berlin method, or by `only` one of its estimators. `corrected` removes the bias."""

    def __init__(self, options: NowcastOptions, only: str | None = None, corrected: bool = False) -> None:
        window, offset = options.window, options.offset
        if window is not None and window < SHORTEST_REGRESSION and only != "moving-average":
            raise InputError(
                f"--window is {window}, but a regression needs {SHORTEST_REGRESSION} weeks or more."
            )
        self._options, self._corrected = options, corrected
        fixed = (window, offset) if window and offset else None
        self.tuner = Tuner((only,) if only else ESTIMATORS, fixed)

    def __call__(self, triangle: Triangle) -> Estimate:
        saved = self._options.parameters
        notes = check_parameters(saved, triangle) if saved else []
        parameters = saved or self.tuner.tune(triangle)
        rules = parameters.rules
        triangle.require_weeks(
            max(rule.window + rule.offset for rule in rules), "the parameters' longest window"
        )
        points, stood_in = zip(*(_apply(triangle, rule) for rule in rules), strict=True)
        if any(rule.estimator != "moving-average" for rule in rules):
            notes += search_notes(triangle)
        notes += [*self._offset_notes(), *_unjudged_notes(rules), *_stand_in_notes(stood_in)]
        mse = np.array([rule.mse for rule in rules])
        estimate = normal_estimate(triangle, np.array(points), mse, tuple(notes))
        if self._corrected:
            # The bias is that of estimates raised to the reported count, and the MSE holds its square.
            bias = np.array([rule.bias for rule in rules])
            estimate = normal_estimate(triangle, estimate.point - bias, (mse - bias**2).clip(0), tuple(notes))
        return replace(estimate, parameters=parameters)

    def _offset_notes(self) -> list[Note]:
        offset = self._options.offset
        if offset is None or offset >= MAX_LAG:
            return []
        return [Note("offset-raised", {"offset": offset}, tuple(range(offset + 1, MAX_LAG + 1)))]


_REASONS = ("nothing-arrived", "constant")  # for which the regression has no estimate


def _apply(triangle: Triangle, rule: Rule) -> tuple[float, str | None]:
    """The estimate before the floor, and why the average stood in, if it did."""
    stop, target = triangle.length - rule.offset, triangle.length - 1 - rule.lag
    average = float(triangle.reported[stop - rule.window : stop].mean())
    if rule.estimator == "moving-average":
        return average, None
    if triangle.reported[target] == 0:
        return average, "nothing-arrived"
    fit = fit_regression(triangle, rule.lag, rule.window, rule.offset)
    if fit is None:
        return average, "constant"
    line = fit.slope * fit.partial[target] + fit.intercept
    return (line if rule.estimator == "regression" else (line + average) / 2), None


def _stand_in_notes(reasons: tuple[str | None, ...]) -> list[Note]:
    notes = []
    for reason in _REASONS:
        if lags := tuple(lag for lag, found in enumerate(reasons, start=1) if found == reason):
            notes.append(Note("average-stands-in", {"reason": reason, "lags": list(lags)}, lags))
    return notes


def _unjudged_notes(rules: tuple[Rule, ...]) -> list[Note]:
    lags = tuple(rule.lag for rule in rules if rule.weeks == 0)
    return [Note("unjudged-interval", lags=lags)] if lags else []
