"""Learns the prior of each unit's completeness in the open weeks from past weeks."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from sterbefall.arrays import Floats
from sterbefall.nowcasting.auto.ladder import Ladder, share_now
from sterbefall.nowcasting.auto.priors import HALF, PRIORS, TINY
from sterbefall.nowcasting.auto.signals import Scale, Signals
from sterbefall.nowcasting.auto.units import Units
from sterbefall.nowcasting.delays import by_time, smooth3

KNOTS = np.array([-5, -2, -1.3, -0.65, 0, 0.65, 1.3, 2, 5])  # normal scores
CERTAIN = 25.0  # log odds


@dataclass(frozen=True, eq=False)
class Completeness:
    """Holds the prior of completeness, a Gaussian copula. `logits` maps a normal score to a share."""

    logits: Floats  # [unit, lag, knot]
    common: Floats  # [lag]: the part of the scores' variance that all units share
    correlation: Floats  # [lag, lag]


@dataclass(frozen=True, eq=False)
class _Past:
    """All arrays are [time, lag, unit]."""

    score: Floats
    noise: Floats  # the score's binomial variance
    weight: Floats

    def mean(self, values: Floats) -> Floats:
        weight = np.expand_dims(self.weight, tuple(range(3, values.ndim)))
        return (weight * values).sum(axis=0) / weight.sum(axis=0)

    @property
    def weeks(self) -> Floats:
        """[lag, unit]: how many independent weeks it is worth. Neighbours are alike, so two count as one."""
        total = self.weight.sum(axis=0)
        return np.minimum(total**2 / (self.weight**2).sum(axis=0) / 2, total)


def learn_completeness(units: Units, ladder: Ladder, signals: Signals, max_delay: int) -> Completeness:
    """Fits the prior of completeness by a robust regression on the signals of reporting speed."""
    past = _past(units, ladder, signals.scale, max_delay)
    share = ladder.share[: past.score.shape[1]]
    # A score's effect on the count, so that large units and half-complete weeks matter most.
    importance = np.sqrt(signals.scale.size * share * (1 - share) + TINY)
    fitted = signals.values @ _effects(past, signals, importance)
    mean = past.mean(past.score - fitted)
    residual = past.score - fitted - mean
    variance, noise = _variances(past, residual)
    variance = variance * _volatility(past, residual, variance, noise)
    shape = _shape(past, residual, variance / (variance + noise))

    def at_last_delivery(values: Floats) -> Floats:
        return values[len(values) - 1 - units.gap[-1], :, np.arange(values.shape[2])].T

    centre = at_last_delivery(fitted) + mean * past.weeks / (
        past.weeks + PRIORS.mean_weeks * (1 - units.batching) + HALF
    )
    spread = np.sqrt(variance + PRIORS.change_sd**2 * at_last_delivery(signals.change))
    logits = Scale(at_last_delivery(signals.scale.usual), signals.scale.size).logit(centre + spread * shape)
    return Completeness(
        _by_lag(logits.T, units, max_delay), *_dependence(past, residual, variance, noise, importance)
    )


def _past(units: Units, ladder: Ladder, scale: Scale, max_delay: int) -> _Past:
    times, lags = scale.usual.shape[:2]

    def of_week(values: Floats) -> Floats:
        return by_time(np.repeat(values[:, None], lags, axis=1))

    final = of_week(ladder.final)
    share = by_time(units.cumulative[:, :lags]) / np.maximum(final, HALF)
    # A week that is still open teaches only as far as what was missing then has come in since.
    # The same holds for one that passed the maximum delay during a gap.
    still_missing = of_week(1 - share_now(units, ladder.share, max_delay)) / (1 - ladder.share[:lags]).clip(
        TINY
    )
    recency = 0.5 ** (np.arange(times)[::-1, None, None] / PRIORS.past_half_life)
    weight = (1 - still_missing).clip(0, 1) * recency * (units.gap == 0)[:, None] * (final > 0)
    middle = (share + scale.usual) / 2
    noise = middle * (1 - middle) / np.maximum(final, HALF) * scale.slope(middle) ** 2
    exists = of_week(np.ones_like(ladder.final))
    # Chance alone lifts the mean score of a small unit, as the scale is curved.
    lift = scale.curvature(scale.usual) / 2 * scale.usual * (1 - scale.usual) / np.maximum(final, HALF)
    return _Past(scale.score(share) - PRIORS.bias_correction * lift, noise + TINY, weight + TINY * exists)


def _effects(past: _Past, signals: Signals, importance: Floats) -> Floats:
    """One robust ridge regression over all units and lags."""
    score = past.score - past.mean(past.score)
    design = signals.values - past.mean(signals.values)
    effects, flat = signals.prior, design.reshape(-1, len(signals.prior))
    for _ in range(PRIORS.refits):
        squared = (score - design @ effects) ** 2
        variance = past.mean(squared) + PRIORS.noise_floor * past.mean(past.noise) + 1e-4
        weight = (
            past.weight
            / variance
            * PRIORS.weekly_evidence
            * importance
            / importance.sum()
            / np.sqrt(1 + squared / variance / PRIORS.robust_scale**2)
        )
        weighted = flat.T * weight.ravel()
        normal = weighted @ flat
        ridge = np.diag(signals.prior_precision + PRIORS.ridge * np.diag(normal))
        effects = signals.prior + np.linalg.solve(
            normal + ridge, weighted @ (score.ravel() - flat @ signals.prior)
        )
    return np.maximum(effects, signals.least)


def _variances(past: _Past, residual: Floats) -> tuple[Floats, Floats]:
    """[lag, unit]: the variance of the reporting itself, and that of chance."""
    weeks = past.weeks
    total = past.mean(residual**2) * (weeks + 1) / np.maximum(weeks, HALF)
    noise = np.minimum(past.mean(past.noise), total)
    # What chance may hide in so few weeks is kept as variance.
    variance = np.maximum(total - noise, PRIORS.hidden_variance * total * np.sqrt(2 / (weeks + 2)))
    return np.exp(
        smooth3(
            (weeks * np.log(variance + TINY) + np.log(PRIORS.first_variance)) / (weeks + 1),
            PRIORS.variance_smoothing,
        )
    ), noise


def _volatility(past: _Past, residual: Floats, variance: Floats, noise: Floats) -> float:
    """The last weeks' variance over the usual one. Calm and restless spells last, at all lags alike."""
    recency = 0.5 ** (np.arange(len(residual))[::-1, None, None] / PRIORS.volatility_half_life)
    # A cell that is mostly chance says little of the reporting.
    weight = past.weight * recency * variance / (variance + noise) / variance.size
    squared = (residual**2 / (variance + noise)).clip(max=PRIORS.largest_residual**2)
    return float(
        ((weight * squared).sum() + PRIORS.volatility_weeks) / (weight.sum() + PRIORS.volatility_weeks)
    )


def _shape(past: _Past, residual: Floats, reliability: Floats) -> Floats:
    """[knot, lag, unit]: standardised quantiles. An office that sends batches is far from normal."""
    standard = (residual / np.sqrt(past.mean(residual**2) + TINY)).clip(KNOTS[0], KNOTS[-1])
    inner = KNOTS[1:-1]
    seen = smooth3(_quantiles(standard, past.weight, ndtr(inner)).swapaxes(0, 1)).swapaxes(0, 1)
    trust = reliability * past.weeks / (past.weeks + PRIORS.shape_weeks)
    shape = trust * seen + (1 - trust) * inner[:, None, None]
    median, beyond = shape[len(inner) // 2], KNOTS[-1] - KNOTS[-2]
    slowest = shape[0] - beyond * np.maximum(PRIORS.outer_slopes[0], (median - shape[0]) / inner[-1])
    fastest = shape[-1] + beyond * np.maximum(PRIORS.outer_slopes[1], (shape[-1] - median) / inner[-1])
    return np.array([slowest, *shape, fastest])


def _quantiles(values: Floats, weight: Floats, probabilities: Floats) -> Floats:
    order = np.argsort(values, axis=0)
    values, weight = np.take_along_axis(values, order, 0), np.take_along_axis(weight, order, 0) + 1e-12
    below = (weight.cumsum(axis=0) - weight / 2) / weight.sum(axis=0)
    columns = zip(below.reshape(len(below), -1).T, values.reshape(len(values), -1).T, strict=True)
    return np.array([np.interp(probabilities, *column) for column in columns]).T.reshape(
        -1, *values.shape[1:]
    )


def _dependence(
    past: _Past, residual: Floats, variance: Floats, noise: Floats, importance: Floats
) -> tuple[Floats, Floats]:
    """A backlog holds back several weeks at once, and a holiday all units."""
    standard = (
        (residual / np.sqrt(variance + noise)).clip(-PRIORS.largest_residual, PRIORS.largest_residual)
        * np.sqrt(past.weight)
        * importance
    )
    perfect = np.sqrt(past.weight * variance / (variance + noise)) * importance  # if the correlation were 1
    near, far = (
        (standard[:, :-apart] * standard[:, apart:]).sum()
        / ((perfect[:, :-apart] * perfect[:, apart:]).sum() + TINY)
        for apart in (1, 3)
    )
    near = np.clip(near, *PRIORS.lag_correlation)
    decay = np.clip(np.sqrt(max(far, 0) / near), near, PRIORS.lag_correlation[1])
    apart = np.abs(np.subtract.outer(*[np.arange(len(importance))] * 2))
    common = smooth3(_between_units(standard) / (_between_units(perfect) + TINY)) * PRIORS.common
    return common.clip(*PRIORS.unit_correlation), np.where(apart == 0, 1, near * decay ** (apart - 1.0))


def _between_units(values: Floats) -> Floats:
    return (values.sum(axis=2) ** 2 - (values**2).sum(axis=2)).sum(axis=0)


def _by_lag(logits: Floats, units: Units, max_delay: int) -> Floats:
    """A unit that has sent nothing for a while is as complete as the week was at its last delivery."""
    age = (np.arange(logits.shape[1]) - units.gap[-1][:, None])[..., None]
    shifted = np.take_along_axis(logits, age.clip(0), axis=1)
    return np.where(age < 0, -CERTAIN, np.where(age >= max_delay, CERTAIN, shifted))
