"""Estimates on which days of a week its missing deaths fell, from the delays and from heat.

A day's count so far is its deaths times its completeness. Both have a usual value and a spread around it,
and the count's deviation is laid to each by its variance. Arrays are [week, day of the week], the oldest
week first, unless they say otherwise.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, softmax

from sterbefall.arrays import Floats, Ints
from sterbefall.nowcasting.covariates import priors
from sterbefall.nowcasting.covariates.given import Covariates
from sterbefall.nowcasting.covariates.heat import Climate, climate_of
from sterbefall.nowcasting.covariates.model import daily_heat
from sterbefall.nowcasting.delays import completeness, shares, shrunken_ratios, steps
from sterbefall.triangle import Triangle

_DAYS_BACK = 4  # the heat of a day and of the three before it enters the regression
_PRIOR_SD = 0.05  # prior standard deviation of a ridge coefficient, in log deaths at extreme heat
_COMPLETE = 0.9  # only weeks that are more complete than this enter the regression

_HALF_LIFE = 13  # weeks after which a past week has half its weight
# The prior weight, in deaths, of the development ratio pooled over weekdays. After the first `_OWN_DELAYS`
# delays it grows by the number of deaths among which `_POOLED_LATE` late reports are expected.
_POOLED_DEATHS, _POOLED_LATE = 5, 50
_OWN_DELAYS = 2
_DEGREES = 5  # degrees of freedom of Student's t, since single days have heavier tails than the normal
_EPSILON = 1e-4  # keeps shares off 0 and 1, and denominators off 0
_MOST_SPREAD = 1.5  # upper limit on the standard deviation of the log odds of completeness


def heat_by_day(covariates: Covariates, triangle: Triangle, days: Ints, deaths: Ints) -> Floats:
    """Returns each day's log relative risk, up to a constant per week. Arrays are [week, day].

    It is the weekly model's response, corrected by a ridge regression on the last single days' heat.
    """
    usual, known = daily_heat(covariates, triangle, days), covariates.before(triangle.as_of).temperature
    if known is None or (climate := climate_of(known)) is None:
        return usual
    terms, size = _within(_single_days(climate, days)), deaths.clip(0).mean(axis=1, keepdims=True)
    residual = _within(deaths / (size + 0.5) - np.exp(usual) / np.exp(usual).mean(axis=1, keepdims=True))
    weight = size * (completeness(triangle) > _COMPLETE)[:, None] * np.ones(7)
    weight /= max((weight * residual**2).sum() / max(np.count_nonzero(weight), 1), 1)  # overdispersion
    precision = np.einsum("wd,wda,wdb->ab", weight, terms, terms) + np.eye(terms.shape[-1]) / _PRIOR_SD**2
    return usual + terms @ np.linalg.solve(precision, np.einsum("wd,wda->a", weight * residual, terms))


def _single_days(climate: Climate, days: Ints) -> Floats:
    """[week, day, term]: the heat of the day and of each day before it, and its square."""
    onset, extreme = climate.quantile(priors.ONSET), climate.quantile(priors.EXTREME)
    degrees = climate.temperature.on(days[..., None] - np.arange(_DAYS_BACK))
    strain = np.nan_to_num((degrees - onset) / (extreme - onset)).clip(0, priors.MOST_STRAIN)
    return np.concatenate([strain, strain**2], axis=-1)


def _within(values: Floats) -> Floats:
    return values - values.mean(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Calendar:
    """Holds the weekday and the effect of heat for each day."""

    weekday: Ints  # 0 for Monday; a public holiday counts as a Sunday
    log_factor: Floats  # what heat adds to the day's deaths


def missing_shares(
    counts: Ints, totals: Floats, calendar: Calendar, lags: int, draws: int, rng: np.random.Generator
) -> Floats:
    """Draws each day's share of its week's missing deaths, as [draw, lag, day].

    `counts` is [week, delay, day], and `totals` has each week's estimate.
    """
    cumulative = counts.cumsum(axis=1, dtype=float).clip(0)
    reported, age = cumulative[:, -1], np.arange(len(counts))[::-1]
    share = _usual_shares(cumulative)
    usual = share[age.clip(max=len(share) - 1)]
    pattern, rate_variance = _pattern(reported, usual, totals, calendar)
    deaths = (np.maximum(totals, reported.sum(axis=1))[:, None] + 0.5) * pattern
    deaths, reported, usual = (each[::-1][:lags] for each in (deaths, reported, usual))
    seen = _shifted(usual, deaths, reported.sum(axis=1))
    odds_variance = np.array([[_odds_variance(cumulative, share, lag)] for lag in range(lags)])
    # The log of the count and the log of the missing deaths are jointly normal, to first order.
    expected = deaths * seen + 0.5
    variance = rate_variance + (1 - seen) ** 2 * odds_variance + 1 / expected
    covariance = rate_variance - seen * (1 - seen) * odds_variance
    mean = np.log(deaths * (1 - seen)) + covariance / variance * np.log((reported + 0.5) / expected)
    spread = np.sqrt(rate_variance + seen**2 * odds_variance - covariance**2 / variance)
    return softmax(mean + spread * rng.standard_t(_DEGREES, (draws, *mean.shape)), axis=-1)


def _recency(length: int) -> Floats:
    return 0.5 ** (np.arange(length)[::-1] / _HALF_LIFE)


def _usual_shares(cumulative: Floats) -> Floats:
    """[delay, day]: a chain ladder for each day of the week, which so has the weekdays of report in it."""
    before, after = (np.tensordot(_recency(len(side)), side, 1) for side in steps(cumulative))
    pooled = ((before.sum(axis=1) + _EPSILON) / (after.sum(axis=1) + _EPSILON)).clip(max=1)[:, None]
    is_late = np.arange(len(pooled))[:, None] >= _OWN_DELAYS
    prior_weight = _POOLED_DEATHS + np.where(is_late, _POOLED_LATE / (1 - pooled + _EPSILON), 0)
    ratios = shrunken_ratios(before, after, pooled, prior_weight).clip(max=1)
    return shares(ratios, axis=0).clip(_EPSILON, 1 - _EPSILON)


def _pattern(reported: Floats, usual: Floats, totals: Floats, calendar: Calendar) -> tuple[Floats, float]:
    """Each day's share of its week by trend, heat and weekday; and the log variance of days around it."""
    slope = np.gradient(np.log(totals.clip(0) + 5) - calendar.log_factor.mean(axis=1))
    trend = np.exp(np.outer(slope, np.arange(7) / 7) + calendar.log_factor)
    weight = (_recency(len(usual)) * usual.mean(axis=1) ** 2)[:, None]

    def fitted(pattern: Floats) -> Floats:
        return reported.sum(axis=1, keepdims=True) * _as_shares(pattern * usual)

    def by_weekday(values: Floats) -> Floats:
        return np.bincount(calendar.weekday.ravel(), values.ravel(), 7).astype(float) + _EPSILON

    expected = by_weekday(weight * fitted(trend))
    effect = by_weekday(weight * reported) / expected - 1
    # James and Stein's shrinkage: weekday effects no larger than chance makes them are dropped.
    chance = (by_weekday(weight**2 * fitted(trend)) / expected**2).mean()
    effect *= max(1 - chance / ((effect**2).mean() + _EPSILON**2), 0)
    pattern = _as_shares(trend * (1 + effect[calendar.weekday] + _EPSILON))
    return pattern, _extra_variance(reported, fitted(pattern), 1, weight)


def _odds_variance(cumulative: Floats, share: Floats, lag: int) -> float:
    """Of a day's log odds of completeness at that lag, beyond what the days of its week have in common."""
    older = cumulative[: -lag - 1]
    if lag >= len(share) - 1 or not len(older):
        return _MOST_SPREAD**2
    now = share[(lag + 1 + np.arange(len(older))[::-1]).clip(max=len(share) - 1)]
    usual, final = (share[lag] / now).clip(_EPSILON, 1 - _EPSILON), older[:, -1] + _EPSILON
    then = np.minimum(older[:, lag], final)
    seen = _shifted(usual, final, then.sum(axis=1))
    variance = _extra_variance(final - then, final * (1 - seen), seen, _recency(len(older))[:, None])
    return min(variance, _MOST_SPREAD**2)


def _extra_variance(count: Floats, fitted: Floats, slope: Floats | float, weight: Floats) -> float:
    """By the method of moments, where a count has the variance fitted·slope + extra·(fitted·slope)².

    Fitting a week's total takes one of its seven degrees of freedom.
    """
    chance = fitted * slope
    extra = (weight * ((count - fitted) ** 2 * 7 / 6 - chance)).sum() / ((weight * chance**2).sum() + 1)
    return float(max(extra, _EPSILON))


def _shifted(usual: Floats, deaths: Floats, reported: Floats) -> Floats:
    """The usual completeness, moved alike on all days of a week until it gives the `reported` [week]."""
    odds, shift = logit(usual), np.zeros((len(usual), 1))
    for step in 8 * 0.5 ** np.arange(16):
        shift += step * np.sign(reported - (deaths * expit(odds + shift)).sum(axis=1))[:, None]
    return expit(odds + shift).clip(_EPSILON**2, 1 - _EPSILON**2)


def _as_shares(values: Floats) -> Floats:
    return values / values.sum(axis=-1, keepdims=True)
