"""Continues the country's cases, ICU beds and deaths from their newest observed values.

The model's forecast and simple ones all start from that level. They are averaged on the log scale, weighted
by their past errors. Arrays are (origin, day), as in calibration.py.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.epidemiology.model import calibration
from sterbefall.epidemiology.model.calibration import LEAD_IN, model_paths, observed_days
from sterbefall.epidemiology.model.cases import weekday_pattern
from sterbefall.epidemiology.model.chain import Fit

STALE_DAYS = 14  # a series that ends longer before the cases do is not continued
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
class Continuation:
    """`values` and `width` run over all days of the fit."""

    values: Floats  # observed before `start`, and NaN where a value is missing
    start: int
    path: Floats  # the days from `start` on, without the weekday pattern
    width: Floats | None  # of the bounds; None with too few past errors


def continue_series(fit: Fit, infections: Floats, adjust: bool) -> dict[str, Continuation]:
    """Without `adjust` only the cases, and by the model alone, for the sake of their bounds."""
    delay, origin = fit.settings.reporting.case_delay, fit.origin
    models = model_paths(fit, infections, len(fit.days) - origin)
    daily = {"cases": np.append(np.full(delay, np.nan), fit.cases.sum(axis=0))}
    for quantity, series in {"icu_beds": fit.data.icu, "deaths": fit.data.deaths}.items():
        if adjust and series:
            days = observed_days(series.before(fit.as_of), int(fit.days[0]), int(fit.days[origin]))
            # Where the model has no one, it cannot share an observed count out over the regions.
            if np.isfinite(days[-STALE_DAYS:]).any() and (models[quantity][0] > 0).all():
                daily[quantity] = days[: np.flatnonzero(np.isfinite(days))[-1] + 1]
    continued: dict[str, Continuation] = {}
    beds = None
    for quantity, days in daily.items():
        before, model = LEAD_IN - (origin - len(days)), models[quantity]
        observed = _by_origin(days, len(model), before, model.shape[1], 1 if quantity == "icu_beds" else 7)
        model = model[:, : before + observed.after.shape[1]]
        forecasts = [follow(model, observed)]
        if quantity == "deaths" and beds is not None:
            # The coming weeks' dead are ill already, so here the beds tell more than a damped growth.
            forecasts += [no_change(observed), follow(_delayed(beds, fit)[:, : model.shape[1]], observed)]
        elif adjust:
            forecasts += [no_change(observed), *damped_forecasts(model, observed)]
        paths = blend(forecasts, observed)
        if quantity == "icu_beds":
            beds = np.hstack([observed.before, paths])
        continued[quantity] = _on_all_days(days, paths, observed, len(fit.days))
    return continued


def _by_origin(daily: Floats, origins: int, before: int, length: int, span: int) -> Observed:
    """Windows of the series with `before` days up to each origin, and as many whole weeks as fit `length`."""
    length -= (length - before) % 7
    padded = np.pad(daily, (LEAD_IN + 7 * origins, length), constant_values=np.nan)
    first = LEAD_IN + 7 * origins + len(daily) - before - 7 * np.arange(origins)
    windows = padded[first[:, None] + np.arange(length)]
    return Observed(windows[:, :before], windows[:, before:], span)


def _delayed(beds: Floats, fit: Fit) -> Floats:
    """Deaths follow the ICU's occupancy, by half a stay and the time until they are reported."""
    filled = np.array([_without_gaps(row) for row in beds])
    lag = fit.settings.stages.icu // 2 + fit.settings.reporting.death_delay
    return np.pad(filled, [(0, 0), (lag, 7)], mode="edge")


def _without_gaps(daily: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(daily))
    return np.interp(np.arange(len(daily)), known, daily[known]) if len(known) else daily


def _on_all_days(daily: Floats, paths: Floats, observed: Observed, length: int) -> Continuation:
    start, ahead = len(daily), np.arange(length - len(daily))
    path = np.interp(ahead, np.arange(paths.shape[1]), paths[0])
    pattern = weekday_pattern(_without_gaps(daily))[(start + ahead) % 7] if observed.span > 1 else 1
    said, came = observed.weekly(paths), observed.weekly(observed.after)
    width = calibration.blend_widths(said, came, ahead, at_week_end=observed.span == 1)
    return Continuation(
        np.append(daily, path * pattern), start, path, None if width is None else np.pad(width, (start, 0))
    )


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


def blend(forecasts: Sequence[Floats], observed: Observed) -> Floats:
    """Averages the forecasts into counts (origin, day).

    Each week ahead has its own weights. Without past errors, they are equal.
    """
    logs, came = np.array(forecasts), observed.weekly(observed.after)
    errors = np.abs(np.log((observed.weekly(_counts(logs)) + 1) / (came + 1)))  # (forecast, origin, week)
    recency = 0.5 ** (np.arange(len(came))[:, None] / _HALF_LIFE)
    weights = (np.nan_to_num(_mean(errors, recency, axis=1)) + 1e-6) ** -_SHARPNESS
    days = np.arange(logs.shape[-1])
    daily = np.array([np.interp(days, days[3::7], row) for row in weights / weights.sum(axis=0)])
    return _counts(np.einsum("fod,fd->od", logs, daily))


def _carried(observed: Observed, growth: Floats, damping: float) -> Floats:
    damped = growth * damping ** np.arange(1, growth.shape[1] + 1)
    return observed.level() + damped.cumsum(axis=1)[:, observed.span // 2 :]


def _counts(logs: Floats) -> Floats:
    return (np.exp(logs) - _FEW).clip(0)


def _mean(values: Floats, weights: Floats, axis: int) -> Floats:
    """Of the known values; NaN where there is none."""
    total = (np.isfinite(values) * weights).sum(axis=axis)
    return np.nansum(values * weights, axis=axis) / np.where(total > 0, total, np.nan)
