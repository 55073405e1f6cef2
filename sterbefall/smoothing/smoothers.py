"""The ways to a trend."""

from dataclasses import dataclass

import numpy as np

from sterbefall.arrays import Floats
from sterbefall.errors import InputError
from sterbefall.smoothing.time_series import Series, cycle_of, is_seasonal, phases


@dataclass(frozen=True, eq=False)
class Smoothed:
    trend: Floats  # NaN where a moving average does not reach
    description: str
    alpha: float | None = None


def exponential(series: Series, alpha: float | None, period: int) -> Smoothed:
    """With a given alpha, or without a cycle, this is the paper's formula on the series as it is."""
    values, how = series.values, ""
    if alpha is None:
        _require(values, 3, "Choosing alpha", "Give alpha")
        if period > 1:
            return _under_the_cycle(series, period)
        alpha, how = _best_alpha(values, values[0], 1, 1), ", chosen by one-step error"
    trend = _smooth(values, values[0], np.array([alpha]))[:, 0]
    return Smoothed(trend, f"exponential smoothing, alpha {alpha:g}{how}", alpha)


def _under_the_cycle(series: Series, period: int) -> Smoothed:
    """The alpha that best predicts the next step follows the season and every wave, and so smooths nothing.

    The season is therefore taken out, and alpha must predict a whole period ahead.
    """
    values, season = series.values, _season(series, period)
    adjusted = values if season is None else values - season
    start = float(adjusted[:period].mean())
    # The values that this alpha weighs are as old, on average, as those of a mean over half the period.
    highest = min(2 / (period / 2 + 1), 0.5)
    alpha = _best_alpha(adjusted, start, period, highest)
    subject = "" if season is None else f" without the season of {period} steps"
    trend = _smooth(adjusted, start, np.array([alpha]))[:, 0]
    return Smoothed(trend, f"exponential smoothing{subject}, alpha {alpha:g}, chosen by past errors", alpha)


def _season(series: Series, period: int) -> Floats | None:
    """[step], by the classical decomposition. Towards the ends, the nearest average stands in."""
    if len(series.values) < 2 * period:
        return None
    average = moving_average(series.values, period).trend
    distance = series.values - np.pad(average[~np.isnan(average)], period // 2, "edge")
    phase = phases(series.steps, series.unit, period)
    return cycle_of(distance, phase, period)[phase] if is_seasonal(distance, phase, period) else None


def _smooth(values: Floats, start: float, alphas: Floats) -> Floats:
    """[step, alpha]"""
    trend = np.full((len(values), len(alphas)), start)
    for step in range(1, len(values)):
        trend[step] = alphas * values[step] + (1 - alphas) * trend[step - 1]
    return trend


def _best_alpha(values: Floats, start: float, ahead: int, highest: float) -> float:
    """With the least squared error over the next 1 to `ahead` steps."""
    # The error can have several minima, so a grid is safer than a search.
    alphas = np.arange(int(1000 * highest) + 1) / 1000
    trend = _smooth(values, start, alphas)
    errors = sum(((values[step:, None] - trend[:-step]) ** 2).sum(axis=0) for step in range(1, ahead + 1))
    return float(alphas[np.argmin(errors)])


def moving_average(values: Floats, window: int) -> Smoothed:
    _require(values, window // 2 * 2 + 1, f"A centred average of {window}", "Choose a smaller window")
    # An even window has no middle. The mean of the two that straddle the step has one.
    weights = np.ones(window) if window % 2 else np.convolve(np.ones(window), [0.5, 0.5])
    return Smoothed(_centred(values, weights), f"centred moving average of {window}")


def weighted_average(values: Floats, weights: Floats) -> Smoothed:
    if len(weights) % 2 == 0 or weights.sum() <= 0:
        raise InputError(
            "A centred average needs an odd number of weights with a positive sum, such as 1,2,1."
        )
    _require(values, len(weights), f"An average with {len(weights)} weights", "Give fewer weights")
    listed = ", ".join(f"{weight:g}" for weight in weights)
    return Smoothed(_centred(values, weights), f"centred moving average with the weights {listed}")


def _centred(values: Floats, weights: Floats) -> Floats:
    inner = np.correlate(values, weights / weights.sum(), "valid")
    return np.pad(inner, len(weights) // 2, constant_values=np.nan)


def holt_winters(values: Floats, alpha: float | None, period: int) -> Smoothed:
    """The trend is the level of the additive model. Without a cycle this is Holt's linear method."""
    from statsmodels.tsa.holtwinters import ExponentialSmoothing

    _require(values, max(2 * period, 5), "Holt-Winters", "Choose another method or a shorter period")
    description = "Holt-Winters" + (f" with a cycle of {period}" if period > 1 else " without a cycle")
    if np.ptp(values) == 0:
        return Smoothed(values.copy(), description, alpha)
    # The optimiser stops early or fails on large numbers, and the additive model does not mind the scale.
    centre, scale = values.mean(), values.std()
    cycle = {"seasonal": "add", "seasonal_periods": period} if period > 1 else {}
    model = ExponentialSmoothing(
        (values - centre) / scale, trend="add", initialization_method="estimated", **cycle
    )
    fit = model.fit(smoothing_level=alpha)
    alpha = float(fit.params["smoothing_level"])
    # Level and cycle are only known as a sum. The cycle's mean belongs to the trend.
    level = fit.level + (fit.season.mean() if period > 1 else 0)
    return Smoothed(centre + scale * level, f"{description}, alpha {alpha:.3g}", alpha)


def _require(values: Floats, needed: int, purpose: str, fix: str) -> None:
    if len(values) < needed:
        raise InputError(
            f"{purpose} needs at least {needed} values, not {len(values)}. {fix}, or add values."
        )
