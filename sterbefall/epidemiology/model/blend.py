"""Continues an observed series: the model's forecast and simple ones, weighted by their past errors.

Arrays are (origin, day), as in calibration.py. All forecasts start from the newest observed level, and are
averaged on the log scale.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats

# The share of a day's growth that is left on the next. All four were tuned on April 2021 to March 2022.
_MODEL_DAMPING, _TREND_DAMPING = 0.97, 0.93
_HALF_LIFE = 26  # weeks, of a past error's weight
_SHARPNESS = 8  # a forecast's weight is its mean error to the power of minus this
_FEW = 0.1  # added to a daily count before its log is taken


@dataclass(frozen=True, eq=False)
class Observed:
    before: Floats  # (origin, day) up to each origin; NaN where unknown
    after: Floats  # (origin, day) from it on; NaN where that is still to come
    span: int  # the days that a level rests on: 1 for beds, 7 for daily counts

    def level(self, back: int = 0) -> Floats:
        """(origin, 1), on the log scale."""
        days = self.before[:, self.before.shape[1] - back - self.span :][:, : self.span]
        return np.log(_mean(days, np.ones(self.span), axis=1) + _FEW)[:, None]

    def weekly(self, daily: Floats) -> Floats:
        """(..., week): each week's sum, or its last day."""
        return daily.reshape(*daily.shape[:-1], -1, 7)[..., -self.span :].sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Blend:
    paths: Floats  # (origin, day) from each origin on
    said: Floats  # (origin, week)
    came: Floats  # (origin, week); NaN where unknown


def follow(model: Floats, observed: Observed, damping: float = 1.0) -> Floats:
    """The observed level, carried on by the growth of `model`, whose days are those before and after."""
    start, middle = observed.before.shape[1], observed.span // 2
    level = np.log(model[:, start - observed.span : start].mean(axis=1, keepdims=True) + _FEW)
    # A week's mean belongs to its middle, so growth counts from there.
    growth = np.diff(np.log(model[:, start - middle :] + _FEW), prepend=level)
    return _carried(observed, growth, damping)


def damped_forecasts(model: Floats, observed: Observed) -> list[Floats]:
    """The model's growth and the last week's own, each dying away."""
    slope = np.nan_to_num(observed.level() - observed.level(7)) / 7
    days = np.ones(observed.after.shape[1] + observed.span // 2)
    return [follow(model, observed, _MODEL_DAMPING), _carried(observed, slope * days, _TREND_DAMPING)]


def no_change(observed: Observed) -> Floats:
    return observed.level() + np.zeros(observed.after.shape)


def blend(forecasts: Sequence[Floats], observed: Observed) -> Blend:
    """Each week ahead has its own weights. Without past errors, they are equal."""
    logs, came = np.array(forecasts), observed.weekly(observed.after)
    errors = np.abs(np.log((observed.weekly(_counts(logs)) + 1) / (came + 1)))  # (forecast, origin, week)
    recency = 0.5 ** (np.arange(len(came))[:, None] / _HALF_LIFE)
    weights = (np.nan_to_num(_mean(errors, recency, axis=1)) + 1e-6) ** -_SHARPNESS
    days = np.arange(logs.shape[-1])
    daily = np.array([np.interp(days, days[3::7], row) for row in weights / weights.sum(axis=0)])
    paths = _counts(np.einsum("fod,fd->od", logs, daily))
    return Blend(paths, observed.weekly(paths), came)


def _carried(observed: Observed, growth: Floats, damping: float) -> Floats:
    damped = growth * damping ** np.arange(1, growth.shape[1] + 1)
    return observed.level() + damped.cumsum(axis=1)[:, observed.span // 2 :]


def _counts(logs: Floats) -> Floats:
    return (np.exp(logs) - _FEW).clip(0)


def _mean(values: Floats, weights: Floats, axis: int) -> Floats:
    """Of the known values; NaN where there is none."""
    total = (np.isfinite(values) * weights).sum(axis=axis)
    return np.nansum(values * weights, axis=axis) / np.where(total > 0, total, np.nan)
